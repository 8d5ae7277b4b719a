"""What a run's own data say about its instrument and chromatography."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from statistics import median

from peaksift.core.notes import warn

WIDTH_SLACK = 2.0  # how many times a given range of widths may miss the usual one


@dataclass(frozen=True)
class Estimates:
    """`floor` is the lowest intensity that the instrument records. `half_widths` are the lower
    quartile, the median and the ninth decile of clear peaks' widths at half height, in seconds.
    Points above `noise_ceiling` seldom share an EIC by chance. `polarity` and `from_profile` are
    the run's.
    """

    ppm: float
    floor: float
    half_widths: tuple[float, float, float]
    noise_ceiling: float
    polarity: str = "unknown"
    from_profile: bool = False


def polarity_of_runs(runs: Iterable[Estimates]) -> str:
    """The polarity of runs that are analysed together; empty if none states it."""
    return min({run.polarity for run in runs} - {"unknown"}, default="")


def check_same_mode(names: Sequence[str], runs: Sequence[Estimates]) -> None:
    """Warn if only some of the runs that are analysed together were stored as profile data."""
    profile = [name for name, run in zip(names, runs, strict=True) if run.from_profile]
    others = [name for name in names if name not in profile]
    if profile and others:
        warn(
            f"The study mixes {len(profile)} profile run(s), such as {profile[0]}, with "
            f"{len(others)} centroided, such as {others[0]}. "
            "Their intensities may differ in scale.",
            "Convert all runs the same way.",
        )


def check_peak_width(given: Sequence[float] | str, measured: Sequence[Estimates]) -> None:
    """Warn of a `detect.peak_width` made for other chromatography, as a preset's may be."""
    if isinstance(given, str):
        return
    narrowest, widest = given
    usual = 2 * median(run.half_widths[1] for run in measured)  # at the base
    if not narrowest / WIDTH_SLACK <= usual <= widest * WIDTH_SLACK:
        warn(
            f"detect.peak_width is {narrowest:g} to {widest:g} s, but the strong peaks of these "
            f"runs are about {usual:.1f} s wide. Many peaks will be missed or badly bounded.",
            "Use `--set detect.peak_width=auto`, or give a range that holds that width.",
        )
