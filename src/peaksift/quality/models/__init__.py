"""Fitted models: what they read, how they score it, and how they are stored."""
