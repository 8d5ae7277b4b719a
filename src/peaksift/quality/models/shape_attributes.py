"""Kantz 2019's six shape attributes of a peak, and the group parameters made from them.

The paper's list of 59 parameters is not available. These are five statistics of each attribute
and of three ratios, among them its best one, `medRelFWHM`.
"""

import numpy as np
import pandas as pd

from peaksift.core.arrays import Floats
from peaksift.core.features import Traces

ATTRIBUTES = ("Duration", "Height", "Area", "FWHM", "Tailing", "Asymmetry")
RATIOS = ("RelFWHM", "RelArea", "AreaPerFWHM")
STATISTICS = ("med", "iqr", "min", "max", "top")
GROUP_PARAMETERS = tuple(stat + name for name in ATTRIBUTES + RATIOS for stat in STATISTICS)
_HEIGHTS = (0.5, 0.1, 0.05)  # shares of the apex at which FWHM, asymmetry and tailing are defined
PEAK_COLUMNS = ["feature", "sample", "rt", "rt_min", "rt_max", "rt_aligned", "area", "height"]
_LOGGED = ["Height", "Area", "Tailing", "Asymmetry", "AreaPerFWHM"]  # they span decades
_CHUNK = 20_000


def group_parameters(traces: Traces, peaks: pd.DataFrame) -> pd.DataFrame:
    """A row for each feature of `traces`, empty if it has no peak.

    `top` is the median over the three peaks of largest area.
    """
    values = shape_attributes(traces, peaks)
    values["RelFWHM"] = values["FWHM"] / values["Duration"]
    values["RelArea"] = values["Area"] / (values["Height"] * values["Duration"])
    values["AreaPerFWHM"] = values["Area"] / (values["Height"] * values["FWHM"])
    values[_LOGGED] = np.log10(values[_LOGGED].where(values[_LOGGED] > 0))
    values = values.where(np.isfinite(values)).sort_values("Area", ascending=False, kind="stable")
    groups = values.groupby(level=0)
    statistics = {
        "med": groups.median(),
        "iqr": groups.quantile(0.75) - groups.quantile(0.25),
        "min": groups.min(),
        "max": groups.max(),
        "top": groups.head(3).groupby(level=0).median(),
    }
    table = pd.concat([part.add_prefix(name) for name, part in statistics.items()], axis=1)
    return table.reindex(index=range(len(traces.features)), columns=GROUP_PARAMETERS)


def shape_attributes(traces: Traces, peaks: pd.DataFrame) -> pd.DataFrame:
    """A row for each peak that has a trace, indexed by its feature's number.

    Tailing is the width over twice its front part at 5 % of the height; asymmetry is the back
    part over the front part at 10 %.
    """
    peaks = _with_trace(traces, peaks)
    starts = range(0, len(peaks), _CHUNK)
    parts = [_widths(traces, peaks.iloc[start : start + _CHUNK]) for start in starts]
    front50, back50, front10, back10, front5, back5 = np.hstack([np.empty((6, 0)), *parts])
    with np.errstate(divide="ignore", invalid="ignore"):
        columns = {
            "Duration": (peaks["rt_max"] - peaks["rt_min"]).to_numpy(np.float64),
            "Height": peaks["height"].to_numpy(np.float64),
            "Area": peaks["area"].to_numpy(np.float64),
            "FWHM": front50 + back50,
            "Tailing": (front5 + back5) / (2 * front5),
            "Asymmetry": back10 / front10,
        }
    return pd.DataFrame(columns, index=peaks["row"].to_numpy())


def _with_trace(traces: Traces, peaks: pd.DataFrame) -> pd.DataFrame:
    """The largest peak of each feature and run, with the `row` and `slot` of its trace."""
    row, slot = np.indices(traces.sample.shape).reshape(2, -1)
    slots = pd.DataFrame({"row": row, "slot": slot, "run": traces.sample.ravel()})
    found = peaks.assign(
        row=pd.Index(traces.features).get_indexer(peaks["feature"]),
        run=pd.Index(traces.samples).get_indexer(peaks["sample"]),
    )
    found = found[(found["area"] > 0) & (found["run"] >= 0)].sort_values(["area", "rt"])
    return slots.merge(found.drop_duplicates(["row", "run"], keep="last"), on=["row", "run"])


def _widths(traces: Traces, peaks: pd.DataFrame) -> Floats:
    """Seconds from the apex to 50, 10 and 5 % of the height, front and back; at most to a bound."""
    row, points = peaks["row"].to_numpy(), np.arange(traces.levels.shape[-1])
    step = (traces.stop[row] - traces.start[row]) / points[-1]
    origin = traces.start[row] - (peaks["rt_aligned"] - peaks["rt"]).to_numpy()
    first, last = (
        np.clip(np.rint((peaks[bound].to_numpy() - origin) / step), 0, points[-1])[:, None]
        for bound in ("rt_min", "rt_max")
    )
    inside = (points >= first) & (points <= last)
    levels = np.where(inside, traces.levels[row, peaks["slot"].to_numpy()], -1.0)
    sides = (levels[:, ::-1], points[-1] - levels.argmax(1)), (levels, levels.argmax(1))
    return np.array([_fall(*side, share) * step for share in _HEIGHTS for side in sides])


def _fall(levels: Floats, apex: np.ndarray, share: float) -> Floats:
    """Points from the apex on until the trace drops under a share of it, or ends (at -1)."""
    levels = np.pad(levels, [(0, 0), (0, 1)], constant_values=-1)
    rows = np.arange(len(levels))
    line = share * levels[rows, apex]
    under = ((levels < line[:, None]) & (np.arange(levels.shape[1]) > apex[:, None])).argmax(1)
    high, low = levels[rows, under - 1], levels[rows, under]
    part = np.where(low < 0, 0, (high - line) / np.maximum(high - low, 1e-9))
    return np.where(line > 0, under - 1 - apex + part, np.nan)
