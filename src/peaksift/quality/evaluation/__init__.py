"""How well a fitted model agrees with labels."""
