"""What a simulated study really holds."""

from dataclasses import dataclass

from peaksift.core.alignment import Warp
from peaksift.core.arrays import Flags, Floats, Ints

STRONG_IN_FLOORS = 10


@dataclass(frozen=True)
class Truth:
    """A row an ion, and a column a run; runs are in order of their sample names.

    `kind` is a key of `amounts.KINDS`. `rt` is the apex in true time, and `apex` in each run's own.
    `area` is that of the whole noiseless peak, with no baseline. Run `i` took its scans at
    `times[i]`, which are `true_times[i]` without its drift. `match_mz` is how far off a
    feature's m/z may be. `formula` is the compound's, or "" for one of random mass.
    """

    samples: tuple[str, ...]
    floor: float
    compound: Ints
    ion: tuple[str, ...]
    kind: tuple[str, ...]
    charge: Ints
    mz: Floats
    match_mz: Floats
    rt: Floats
    fwhm_seconds: Floats
    tailing: Floats
    apex: Floats
    height: Floats
    area: Floats
    times: Floats
    true_times: Floats
    formula: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.mz)

    @property
    def strong(self) -> Flags:
        """Ions x runs: where an ion stands ten times above the detection floor."""
        return self.height >= STRONG_IN_FLOORS * self.floor

    def warp(self, run: int) -> Warp:
        """The map from one run's times to true ones."""
        return Warp(self.times[run], self.true_times[run])
