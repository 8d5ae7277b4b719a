"""What is planted in a hybrid study. A width is the donor's full width at half height."""

from dataclasses import dataclass, replace

import numpy as np

from benchmarks.hybrid.donors import Donor
from benchmarks.hybrid.hosts import Host
from peaksift.core.arrays import Floats

SCENES = ("clear", "faint", "rare", "pair", "tail", "scatter", "broad", "background")
TAIL_PARENT = "tail parent"  # the high peak of the scene `tail`

CLEAR_IN_FLOORS = (60, 1000)
FAINT_IN_FLOORS = (10, 25)
SMALL_ON_TAIL_IN_FLOORS = (30, 200)
AMOUNT_LOG_SD = 0.4  # between samples; the QCs all hold the mean
RARE_SHARE = 0.12  # of the runs, and at least two
PAIR_WIDTHS_APART = 1.3
PAIR_LARGEST_RATIO = 2.0
TAIL_WIDTHS_APART = 2.5
TAIL_HEIGHT = 0.1
SCATTER_SD_IN_WIDTHS = 1.0
SCATTER_LIMIT_IN_WIDTHS = 2.5
BROAD_STRETCH = 8
BROAD_NOISE = 0.15
BROAD_PLACE = (0.35, 0.5)  # of the run's length, so that little of the peak is cut off
BACKGROUND_LEVEL = (0.05, 0.3)  # of the peak's height
BODY_IN_WIDTHS = (-1.25, 3.0)  # about the apex: this much of a peak must lie inside the run


@dataclass(frozen=True)
class Compound:
    """A donor's peak, changed. `height` and `shift` (seconds) have a value a run."""

    scene: str
    donor: Donor
    height: Floats
    shift: Floats
    stretch: float = 1.0
    noise: float = 0.0


@dataclass(frozen=True)
class Site:
    """What shares one m/z: compounds, and perhaps a copy of a background ion at some level."""

    compounds: tuple[Compound, ...]
    background_level: float = 0.0


def plan_site(scene: str, host: Host, donors: list[Donor], rng: np.random.Generator) -> Site:
    """One instance of a scene."""
    ranges = {"faint": FAINT_IN_FLOORS, "tail": SMALL_ON_TAIL_IN_FLOORS}
    typical = host.floor * _log_uniform(rng, *ranges.get(scene, CLEAR_IN_FLOORS))
    donor = _donor(scene, typical / (TAIL_HEIGHT if scene == "tail" else 1), host, donors, rng)
    n_runs, width = len(host.runs), donor.width

    def compound(typical: float) -> Compound:
        return Compound(scene, donor, typical * _amounts(host, rng), np.zeros(n_runs))

    first = compound(typical)
    if scene == "rare":
        samples = np.flatnonzero(host.sheet["type"] == "sample")
        holders = rng.choice(samples, max(round(RARE_SHARE * len(host.filled)), 2), replace=False)
        first = replace(first, height=first.height * np.isin(np.arange(n_runs), holders))
    elif scene == "pair":
        second = compound(typical * _log_uniform(rng, 1 / PAIR_LARGEST_RATIO, PAIR_LARGEST_RATIO))
        return Site((first, replace(second, shift=np.full(n_runs, PAIR_WIDTHS_APART * width))))
    elif scene == "tail":
        parent = replace(compound(typical / TAIL_HEIGHT), scene=TAIL_PARENT)
        return Site((parent, replace(first, shift=np.full(n_runs, TAIL_WIDTHS_APART * width))))
    elif scene == "scatter":
        widths = rng.normal(0, SCATTER_SD_IN_WIDTHS, n_runs)
        first = replace(
            first, shift=width * widths.clip(-SCATTER_LIMIT_IN_WIDTHS, SCATTER_LIMIT_IN_WIDTHS)
        )
    elif scene == "broad":
        place = np.quantile(host.runs[0].times, rng.uniform(*BROAD_PLACE))
        shift = np.full(n_runs, place - donor.rt)
        first = replace(first, shift=shift, stretch=BROAD_STRETCH, noise=BROAD_NOISE)
    elif scene == "background":
        return Site((first,), typical * _log_uniform(rng, *BACKGROUND_LEVEL))
    return Site((first,))


def _donor(
    scene: str, height: float, host: Host, donors: list[Donor], rng: np.random.Generator
) -> Donor:
    """A random one of those whose scene fits inside the runs.

    Donors that must be scaled up, noise and all, are drawn less often, as are those that co-elute
    with many others.
    """
    earlier, later = {
        "pair": (0, PAIR_WIDTHS_APART),
        "tail": (0, TAIL_WIDTHS_APART),
        "scatter": (SCATTER_LIMIT_IN_WIDTHS, SCATTER_LIMIT_IN_WIDTHS),
    }.get(scene, (0, 0))
    times = host.runs[0].times
    fitting = [
        donor
        for donor in donors
        if donor.rt + (BODY_IN_WIDTHS[0] - earlier) * donor.width >= times[0]
        and donor.rt + (BODY_IN_WIDTHS[1] + later) * donor.width <= times[-1]
    ]
    weights = np.array(
        [
            min(donor.height / height, 1)
            / sum(abs(donor.rt - other.rt) < donor.width for other in fitting)
            for donor in fitting
        ]
    )
    return fitting[rng.choice(len(fitting), p=weights / weights.sum())]


def _amounts(host: Host, rng: np.random.Generator) -> Floats:
    kind = host.sheet["type"].to_numpy()
    amounts = rng.lognormal(0, AMOUNT_LOG_SD, len(kind))
    amounts[kind == "qc"] = amounts[kind == "sample"].mean()
    return amounts * (kind != "blank")


def _log_uniform(rng: np.random.Generator, low: float, high: float) -> float:
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))
