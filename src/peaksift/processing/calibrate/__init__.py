"""Correction of each run's m/z, toward the other runs and toward true masses."""
