"""Each feature's MS2 spectrum, from the DDA scans of all runs."""
