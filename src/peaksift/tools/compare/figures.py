"""The Venn diagram, and the lobes' shares of good peaks."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from peaksift.charts.chart import Axis, Band, Chart, Intervals, Labels, Layer, Lines, Points
from peaksift.charts.palette import colors_for
from peaksift.tools.compare.lobes import lobe_names

# Centres of unit circles, and where each lobe's count stands, by the lobe's mask.
_CENTRES = {2: [(-0.55, 0.0), (0.55, 0.0)], 3: [(-0.55, 0.32), (0.55, 0.32), (0.0, -0.63)]}
_PLACES = {
    2: {1: (-1.0, 0.0), 2: (1.0, 0.0), 3: (0.0, 0.0)},
    3: {
        **{1: (-0.98, 0.56), 2: (0.98, 0.56), 4: (0.0, -1.13), 7: (0.0, 0.0)},
        **{3: (0.0, 0.68), 5: (-0.6, -0.35), 6: (0.6, -0.35)},
    },
}
_PIXELS_PER_UNIT = 110


def venn_chart(lobes: pd.DataFrame, results: Sequence[str]) -> Chart:
    """The number of peaks in each lobe. Areas are not to scale."""
    half, turn = np.linspace(np.pi, 0, 61), np.linspace(0, 2 * np.pi, 121)
    centres, layers = _CENTRES[len(results)], list[Layer]()
    for name, (x, y) in zip(results, centres, strict=True):
        layers.append(Band(x + np.cos(half), y - np.sin(half), y2=y + np.sin(half), by=name))
        layers.append(Lines(x + np.cos(turn), y + np.sin(turn), by=name))
    places = np.array([_PLACES[len(results)][mask] for mask in lobe_names(results)])
    layers.append(Labels(*places.T, text=[f"{count:,}" for count in lobes["peaks"]], size=15))
    low, high = np.min(centres, axis=0) - 1.05, np.max(centres, axis=0) + 1.05
    across, up = (Axis(limits=limits, hidden=True) for limits in zip(low, high, strict=True))
    width, height = (round(side * _PIXELS_PER_UNIT) for side in high - low)
    return Chart(
        layers, across, up, "Peaks", colors=colors_for(results), width=width, height=height
    )


def shares_chart(lobes: pd.DataFrame) -> Chart:
    """The share of good peaks in each labelled lobe, with its interval."""
    rows = lobes[lobes["labelled"] > 0]
    counts = [f"{row.good} of {row.labelled}" for row in rows.itertuples()]
    layers = [
        Intervals(rows["ci_low"], rows["lobe"], x2=rows["ci_high"], width=2),
        Points(rows["share_good"], rows["lobe"], names=counts, size=70),
    ]
    x = Axis("Share of good peaks", limits=(0, 1))
    return Chart(layers, x, Axis(), "Good peaks by lobe", width=340, height=34 * len(rows))
