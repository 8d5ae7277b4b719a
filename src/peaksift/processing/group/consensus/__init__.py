"""The `consensus` method: each ion's compounds and areas, decided from all runs' traces."""
