"""Speed and accuracy of peaksift beside pyOpenMS, asari and MassCube."""
