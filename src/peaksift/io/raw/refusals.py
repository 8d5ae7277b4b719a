"""Runs that can be read but not analysed. The pre-flight and the full reading share the words."""

from collections.abc import Collection

from peaksift.io.atomic import PathLike
from peaksift.io.raw.faults import RunFault, msconvert


def ion_mobility(path: PathLike) -> RunFault:
    """The MS1 scans have a mobility dimension."""
    summed = '--combineIonMobilitySpectra --filter "scanSumming sumMs1=1"'
    return RunFault(
        "holds ion-mobility frames. Sum each frame into one centroided spectrum with ProteoWizard, "
        f"giving it the instrument's own file if you have it: {msconvert(path, summed)}"
    )


def no_ms1(levels: Collection[int]) -> RunFault:
    """There is nothing to find peaks in. `levels` are those of the spectra that there are."""
    holds = "MS2 only" if max(levels, default=0) > 1 else "chromatograms only"
    if levels and max(levels) == 0:
        holds = "only spectra with no MS level, such as UV"
    return RunFault(f"has no MS1 spectra ({holds}). peaksift needs full scans.")


def switching() -> RunFault:
    """The run has MS1 scans of both polarities, and none was chosen."""
    return RunFault(
        "switches between positive and negative scans. Choose the polarity: positive or "
        "negative or, for a whole analysis, --set polarity=both."
    )


def check_polarity(stated: Collection[str], wanted: str) -> None:
    """Make sure that the `polarity` setting picks one polarity from those of a run's MS1 scans."""
    known = set(stated) - {"unknown"}
    if wanted == "auto" and len(known) > 1:
        raise switching()
    if wanted != "auto" and known and wanted not in known:
        raise RunFault(f"has only {known.pop()} scans, but the polarity is set to {wanted}.")
