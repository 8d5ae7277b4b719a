"""Normalisation of areas."""
