"""Fitting and measuring the built-in default model."""
