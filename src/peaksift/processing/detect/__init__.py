"""Ion chromatograms and peaks of one run."""
