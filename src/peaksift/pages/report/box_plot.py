"""One feature's areas by group, on a log axis, with each subject's points joined."""

import altair as alt
import numpy as np
import pandas as pd

from peaksift.analysis.stats.zeros import log_areas
from peaksift.charts.parts import Figure, color_by, layered
from peaksift.pages.report.results import Results

FEW_GROUPS = 6
_GOLDEN_RATIO = 0.618034  # its multiples spread points evenly, with no randomness


def box_plot(results: Results, row: int) -> Figure:
    """The values that were tested: replicates averaged, and zeros where the model puts them."""
    design, feature = results.design, results.features.iloc[row]
    values = design.averaged(results.normalized[[row]])
    areas = pd.DataFrame(
        {
            "feature": feature["feature"],
            "sample": design.names,
            "group": design.group,
            "subject": design.subject,
            "area": 2 ** log_areas(values)[0],
            "remark": np.where(values[0] <= 0, "No signal", ""),
            "spread": (design.subject * _GOLDEN_RATIO % 1 - 0.5).round(3),
            "place": [results.groups.index(name) for name in design.group],
        }
    )
    areas = areas.dropna().sort_values("place", kind="stable")
    x = alt.X("group:N", scale={"domain": results.groups})
    y = alt.Y("area:Q", title=results.area_label, scale={"type": "log"}, axis=_ticks(areas["area"]))
    color = color_by(areas["group"], results.classes.colors, legend=None)
    sideways = alt.XOffset("spread:Q", scale={"domain": [-1.5, 1.5], "nice": False})
    seen, unseen = (alt.Chart(areas[areas["remark"].eq("") == has]) for has in (True, False))
    base = alt.Chart(areas)
    layers = [
        base.mark_boxplot(opacity=0.4, outliers=False).encode(x, y, color, detail="feature:N")
    ]
    if design.is_paired:
        lines = base.mark_line(color="#888", strokeWidth=0.8, opacity=0.6, tooltip=False)
        layers.append(lines.encode(x, y, sideways, detail="subject:N"))
    layers += [
        seen.mark_circle(size=18, opacity=0.8).encode(x, y, color, sideways),
        unseen.mark_point(size=18, strokeWidth=1).encode(x, y, color, sideways),
    ]
    place = f"m/z {feature['mz']:.4f}, {feature['rt']:.0f} s" if results.has("mz", "rt") else ""
    name, width = results.feature_names[feature["feature"]], 200
    width = width if len(results.groups) <= FEW_GROUPS else 460
    title = alt.Title(feature["feature"], subtitle=name or place, limit=width)
    return layered(*layers, title=title, width=width, height=180)


def _ticks(areas: pd.Series) -> dict[str, list[float]]:
    """At 1, 2 and 5 of each decade, if that gives a few; the axis chooses well in other ranges."""
    low, high = areas.min(), areas.max()
    ticks = np.outer(10.0 ** np.arange(np.floor(np.log10(low)), np.log10(high) + 1), [1, 2, 5])
    ticks = ticks[(ticks >= low) & (ticks <= high)]
    return {"values": ticks.tolist()} if len(ticks) > 1 and high <= 100 * low else {}
