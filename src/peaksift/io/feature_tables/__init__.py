"""Feature tables of other tools."""
