"""The sample sheet, and the runs that it names."""
