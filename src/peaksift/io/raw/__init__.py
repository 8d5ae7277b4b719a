"""Reading LC-MS runs: the formats, their checks and their cleaning."""
