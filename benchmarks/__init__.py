"""Speed and accuracy of peaksift beside pyOpenMS and asari."""
