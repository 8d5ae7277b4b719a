"""What a simulated study is like."""

from dataclasses import dataclass

from peaksift.core.arrays import Floats
from peaksift.tools.simulate.metabolites import FORMULAS

REFERENCE_MZ = 400.0
MZ_RANGE = (70.0, 1000.0)


@dataclass(frozen=True)
class Instrument:
    """A mass analyser. Resolution and errors are those at `REFERENCE_MZ`.

    The two exponents say how a spectral peak's width and the error, both in m/z units, grow with
    m/z. Errors are standard deviations: of a strong ion, what is added at the detection floor,
    and of a whole run's calibration. `match_ppm` is how far off a feature may be and still count.
    """

    resolution: float
    width_exponent: float
    error_exponent: float
    strong_error_ppm: float
    weak_error_ppm: float
    offset_ppm: float
    match_ppm: float
    floor: float
    intensity_cv: float

    def resolved_mz(self, mz: Floats) -> Floats:
        """The distance under which two ions give one centroid."""
        return REFERENCE_MZ / self.resolution * (mz / REFERENCE_MZ) ** self.width_exponent

    def mz_per_ppm(self, mz: Floats) -> Floats:
        """What one nominal ppm of error is at each m/z."""
        return REFERENCE_MZ * 1e-6 * (mz / REFERENCE_MZ) ** self.error_exponent


INSTRUMENTS = {
    "orbitrap": Instrument(60_000, 1.5, 1.0, 0.5, 2.5, 0.7, 10, floor=2000, intensity_cv=0.05),
    "tof": Instrument(20_000, 1.0, 1.0, 2.0, 10.0, 2.5, 25, floor=100, intensity_cv=0.06),
    "unit": Instrument(700, 0.0, 0.0, 75, 250, 50, 750, floor=300, intensity_cv=0.08),
}


@dataclass(frozen=True)
class SimulationDesign:
    """A study to simulate. The defaults give 12 runs of 1,500 scans of about 1,000 centroids.

    `peak_width_seconds` is the typical width at the base, twice that at half height. Unless
    given, the scan rate and the retention drift follow from it. `noise_points` is a number a
    scan. `intensity_drift` is the typical change of log response over a batch. Compounds have
    random masses, unless they are drawn from `formulas`; then the QCs can have `dda` scans.
    """

    seed: int = 0
    instrument: str = "orbitrap"
    polarity: str = "positive"
    peak_width_seconds: float = 12.0
    scans: int = 1500
    scan_seconds: float | None = None
    drift_seconds: float | None = None
    compounds: int = 800
    background_ions: int = 120
    wandering_ions: int = 0
    noise_points: int = 800
    groups: int = 2
    replicates: int = 4
    qcs: int = 3
    blanks: int = 1
    batches: int = 1
    intensity_drift: float = 0.0
    formulas: tuple[str, ...] = ()
    dda: bool = False

    def __post_init__(self) -> None:
        if self.instrument not in INSTRUMENTS:
            raise ValueError(f"The instrument must be one of {', '.join(INSTRUMENTS)}")
        if self.dda and not self.formulas:
            raise ValueError("DDA scans need compounds with formulas")
        if self.duration_seconds < 2 * self.margin_seconds + self.peak_width_seconds:
            raise ValueError("The run is too short for peaks of this width and drift")

    @property
    def analyser(self) -> Instrument:
        """The instrument's properties."""
        return INSTRUMENTS[self.instrument]

    @property
    def step_seconds(self) -> float:
        """The time between scans."""
        return self.scan_seconds or min(max(self.peak_width_seconds / 24, 0.1), 2.0)

    @property
    def duration_seconds(self) -> float:
        """The length of a run."""
        return self.scans * self.step_seconds

    @property
    def shift_seconds(self) -> float:
        """The typical distance between a run's times and the true ones."""
        if self.drift_seconds is None:
            return 1 + self.peak_width_seconds / 6
        return self.drift_seconds

    @property
    def margin_seconds(self) -> float:
        """The stretch at either end of the run in which no compound has its apex."""
        return 2 * self.peak_width_seconds + 2 * self.shift_seconds


DEMO = SimulationDesign(
    seed=1,
    scans=600,
    compounds=150,
    background_ions=30,
    noise_points=120,
    groups=3,
    blanks=2,
    formulas=FORMULAS,
    dda=True,
)
