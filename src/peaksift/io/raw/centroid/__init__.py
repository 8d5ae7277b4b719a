"""Profile spectra: telling them from centroided ones, and centroiding them."""
