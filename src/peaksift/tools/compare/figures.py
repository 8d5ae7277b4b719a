"""The Venn diagram, and the regions' shares of good peaks."""

from collections.abc import Sequence

import altair as alt
import numpy as np
import pandas as pd

from peaksift.charts.palette import colors_for
from peaksift.charts.parts import Figure, color_by
from peaksift.tools.compare.regions import region_names

# Centres of unit circles, and where each region's count stands, by the region's mask.
_CENTRES = {2: [(-0.55, 0.0), (0.55, 0.0)], 3: [(-0.55, 0.32), (0.55, 0.32), (0.0, -0.63)]}
_PLACES = {
    2: {1: (-1.0, 0.0), 2: (1.0, 0.0), 3: (0.0, 0.0)},
    3: {
        **{1: (-0.98, 0.56), 2: (0.98, 0.56), 4: (0.0, -1.13), 7: (0.0, 0.0)},
        **{3: (0.0, 0.68), 5: (-0.6, -0.35), 6: (0.6, -0.35)},
    },
}
_PIXELS_PER_UNIT = 110


def venn_chart(regions: pd.DataFrame, results: Sequence[str]) -> Figure:
    """The number of peaks in each region. Areas are not to scale."""
    centres, half = _CENTRES[len(results)], np.linspace(np.pi, 0, 61)
    discs = pd.concat(
        pd.DataFrame(
            {"result": name, "x": x + np.cos(half), "y": y - np.sin(half), "top": y + np.sin(half)}
        )
        for name, (x, y) in zip(results, centres, strict=True)
    )
    counts = pd.DataFrame(
        [_PLACES[len(results)][mask] for mask in region_names(results)], columns=["x", "y"]
    ).assign(peaks=[f"{count:,}" for count in regions["peaks"]])
    low, high = np.min(centres, axis=0) - 1.05, np.max(centres, axis=0) + 1.05
    across = alt.X("x:Q", scale={"domain": [low[0], high[0]]}, axis=None)
    up = alt.Y("y:Q", scale={"domain": [low[1], high[1]]}, axis=None)
    circles = alt.Chart(discs).encode(across, color_by(discs["result"], colors_for(results)))
    width, height = (round(side * _PIXELS_PER_UNIT) for side in high - low)
    return alt.layer(
        circles.mark_area(opacity=0.2).encode(up, y2="top"),
        circles.mark_line().encode(up),
        circles.mark_line().encode(y="top:Q"),
        alt.Chart(counts).mark_text(fontSize=15).encode(across, up, text="peaks:N"),
    ).properties(title="Peaks", width=width, height=height)


def shares_chart(regions: pd.DataFrame) -> Figure:
    """The share of good peaks in each labelled region, with its interval."""
    rows = regions[regions["labelled"] > 0]
    counts = [f"{row.good} of {row.labelled}" for row in rows.itertuples()]
    shares = rows[["lobe", "share_good", "ci_low", "ci_high"]].assign(counts=counts)
    base = alt.Chart(shares).encode(y="lobe:N")
    x = alt.X("share_good:Q", title="Share of good peaks", scale={"domain": [0, 1]})
    return alt.layer(
        base.mark_rule(strokeWidth=2).encode(x="ci_low:Q", x2="ci_high"),
        base.mark_circle(size=70).encode(x),
    ).properties(title="Good peaks in each region", width=340, height=34 * len(rows))
