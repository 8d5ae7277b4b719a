"""What is a feature? Ion groups, formulas and names."""
