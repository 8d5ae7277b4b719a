"""The ways to fit a model to labelled features."""
