"""Areas, metrics and short traces, taken from the raw points."""
