"""Comparison of sample groups."""
