"""Figures described once, drawn as interactive charts or SVG, and the pages that hold them."""
