"""Figures, drawn as interactive charts or as SVG."""
