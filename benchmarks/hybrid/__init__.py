"""Real peaks, scaled by known amounts and put at free masses in the real runs that gave them."""
