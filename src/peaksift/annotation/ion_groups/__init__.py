"""Isotopes and adducts, joined into compounds."""
