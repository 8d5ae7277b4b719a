"""Colours that readers with any common colour blindness can tell apart."""

from collections.abc import Iterable
from itertools import cycle

# Okabe and Ito's palette
BLUE = "#0072b2"
ORANGE = "#e69f00"
GREEN = "#009e73"
PINK = "#cc79a7"
SKY = "#56b4e9"
VERMILION = "#d55e00"
YELLOW = "#f0e442"
BLACK = "#222222"
GREY = "#a6a6a6"

# Beyond seven series, Tol's indigo, olive and wine follow; beyond ten, colours repeat.
SERIES = (BLUE, ORANGE, GREEN, PINK, SKY, VERMILION, YELLOW, "#332288", "#999933", "#882255")
UNLABELLED = "Not labelled"
LABEL_COLORS = {
    "Good": BLUE,
    "Bad": VERMILION,
    "Ambiguous": ORANGE,
    "Stans only": PINK,
    UNLABELLED: GREY,
}
HIGH, LOW, UNKNOWN = "High quality", "Low quality", "Unknown quality"
QUALITY_COLORS = {HIGH: LABEL_COLORS["Good"], LOW: LABEL_COLORS["Bad"], UNKNOWN: GREY}


def colors_for(names: Iterable[str]) -> dict[str, str]:
    """A colour for each distinct name, in order of first appearance."""
    return dict(zip(dict.fromkeys(names), cycle(SERIES)))
