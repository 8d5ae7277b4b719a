"""Names from spectral libraries, and how sure each is."""
