"""The overlap of the peaks of two or three results (Myers et al. 2017)."""
