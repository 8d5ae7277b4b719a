"""The known compounds as they were measured."""

from dataclasses import dataclass

from peaksift.core.arrays import Bytes, Flags, Floats, Ints, Singles


@dataclass(frozen=True)
class Targets:
    """A row an entry of the list. The last five fields are laid out as in `Traces`.

    `place` has the m/z, the aligned apex and the two bounds that were found, in the runs of
    `polarities`. `areas`, `run_mz`
    and `run_rt` have a column a sample. The last two are for internal standards only, and are as
    the instrument gave them: before calibration and alignment.
    """

    names: tuple[str, ...]
    polarities: tuple[str, ...]
    samples: tuple[str, ...]
    is_standard: Flags
    place: Floats
    areas: Floats
    run_mz: Floats
    run_rt: Floats
    start: Floats
    stop: Floats
    sample: Ints
    top: Singles
    levels: Bytes
