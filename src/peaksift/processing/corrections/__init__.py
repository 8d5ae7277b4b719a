"""A user's corrections: finding their features, measuring them again, and the new tables."""
