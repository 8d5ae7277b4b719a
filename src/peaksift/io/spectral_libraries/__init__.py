"""Spectral libraries in MSP and MGF."""
