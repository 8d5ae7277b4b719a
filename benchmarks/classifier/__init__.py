"""Measurements of the trainable models."""
