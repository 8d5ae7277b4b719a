"""Molecular formulas, from masses, isotopes and fragments."""
