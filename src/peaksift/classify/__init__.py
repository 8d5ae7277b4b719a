"""Models that give a feature its probability of being real."""
