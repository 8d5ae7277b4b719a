"""Filters that decide which features are kept."""
