"""Simulated studies and their truth."""
