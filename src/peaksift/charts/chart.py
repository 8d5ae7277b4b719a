"""What a figure shows, apart from how it is drawn.

A column is anything that NumPy can make a vector of; a single value stands for every row. A
column of text makes its axis categorical. Rows that cannot be placed (NaN, or not above zero on
a log axis) are left out.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from peaksift.charts.palette import BLACK, BLUE

Column = Any


@dataclass(frozen=True)
class Axis:
    """`label` includes the unit. `categories` orders a categorical axis (default: as they come)."""

    label: str = ""
    log: bool = False
    limits: tuple[float, float] | None = None
    categories: Sequence[str] | None = None
    integer: bool = False
    hidden: bool = False


@dataclass(frozen=True)
class Layer:
    """Marks at `x` and `y`, coloured `by` a column of names or else all in `color`.

    `names` head the rows' tooltips.
    """

    x: Column
    y: Column
    by: Column = field(default=None, kw_only=True)
    color: str = field(default=BLUE, kw_only=True)
    names: Column = field(default=None, kw_only=True)
    opacity: float = field(default=1.0, kw_only=True)


@dataclass(frozen=True, kw_only=True)
class Points(Layer):
    """A scatter. `size` is an area in pixels.

    `spread`, from -1 to 1, moves points sideways within their category of `x`. `shape` is one of
    Vega's, such as `diamond`, or `stroke` for a dash.
    """

    spread: Column = None
    shape: str = "circle"
    size: float = 36
    hollow: bool = False


@dataclass(frozen=True, kw_only=True)
class Lines(Layer):
    """A line through the rows in their order, for each value of `by` and of `names`."""

    dashed: bool = False
    markers: bool = False
    width: float = 1.5


@dataclass(frozen=True, kw_only=True)
class Bars(Layer):
    """Bars from zero along the numeric axis; those of one category are stacked or side by side."""

    stacked: bool = True


@dataclass(frozen=True, kw_only=True)
class Rectangles(Layer):
    """Filled rectangles from `x`, `y` to `x2`, `y2`."""

    x2: Column
    y2: Column


@dataclass(frozen=True, kw_only=True)
class Intervals(Layer):
    """Error bars or segments, from `y` to `y2`, from `x` to `x2`, or both."""

    x2: Column = None
    y2: Column = None
    width: float = 1.5


@dataclass(frozen=True, kw_only=True)
class Band(Layer):
    """A ribbon between `y` and `y2`."""

    y2: Column
    opacity: float = 0.2


@dataclass(frozen=True, kw_only=True)
class Boxplots(Layer):
    """Tukey's box of the numeric column for each category (and each value of `by`)."""

    outliers: bool = True


@dataclass(frozen=True, kw_only=True)
class Labels(Layer):
    """Text at points. `offset` is in pixels, right and down."""

    text: Column
    color: str = BLACK
    align: str = "center"
    offset: tuple[float, float] = (0, 0)
    size: float = 11


@dataclass(frozen=True)
class Guide:
    """A dashed line across the chart at `x` or at `y`, such as a cut-off."""

    x: float | None = None
    y: float | None = None
    label: str = ""


@dataclass(frozen=True)
class Chart:
    """Layers on common axes, the first at the back.

    `colors` fixes the colour and the legend's order of the names in the layers' `by`; `legend` is
    the legend's title, or None for no legend.
    """

    layers: Sequence[Layer | Guide]
    x: Axis = Axis()
    y: Axis = Axis()
    title: str = ""
    subtitle: str = ""
    legend: str | None = ""
    colors: Mapping[str, str] = field(default_factory=dict)
    width: int = 380
    height: int = 250


@dataclass(frozen=True)
class Panels:
    """Charts in a grid, with their own axes and one legend."""

    charts: Sequence[Chart]
    columns: int = 3


Figure = Chart | Panels


def histogram(values: Column, bins: int | Sequence[float] = 30, by: Column = None) -> Rectangles:
    """Counts of the finite values in `bins` (a number, or the edges), stacked `by` name."""
    numbers = np.asarray(values, dtype=float)
    finite = np.isfinite(numbers)
    edges = np.histogram_bin_edges(numbers[finite], bins)
    groups = np.full(len(numbers), "") if by is None else np.asarray(by, dtype=str)
    names = list(dict.fromkeys(groups[finite].tolist()))
    counts = np.array(
        [np.histogram(numbers[finite & (groups == name)], edges)[0] for name in names], dtype=int
    ).reshape(len(names), len(edges) - 1)
    group, column = np.nonzero(counts)
    tops, heights = counts.cumsum(axis=0)[group, column], counts[group, column]
    return Rectangles(
        edges[column],
        tops - heights,
        x2=edges[column + 1],
        y2=tops,
        by=None if by is None else np.array(names, dtype=str)[group],
        names=[f"Count: {height:,}" for height in heights],
    )
