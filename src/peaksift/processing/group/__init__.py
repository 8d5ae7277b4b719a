"""Peaks of many runs, joined into features."""
