"""Figures are Altair charts. Here are their common parts and style, and the drawing of them."""
