"""Lists of known compounds and internal standards."""
