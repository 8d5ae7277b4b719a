"""The report and the other pages."""
