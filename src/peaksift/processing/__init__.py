"""From raw runs to features and their areas."""
