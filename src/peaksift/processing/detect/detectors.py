"""The detectors and EIC builders by name."""

from dataclasses import dataclass

from peaksift.settings.method_module import MethodModule


@dataclass(frozen=True)
class Detector(MethodModule):
    """A module with `find_peaks(run, eics, settings)`, its own EIC builder and its `auto` snr."""

    eic: str
    snr: float


DETECTORS = {
    "auto": Detector("processing.detect.auto", "auto", 4.0),  # low, as the classifier decides
    "centwave": Detector("processing.detect.centwave", "roi", 10.0),  # a limit of quantification
    "adap": Detector("processing.detect.adap", "adap", 10.0),
    "local-minimum": Detector("processing.detect.local_minimum", "mzmine", 0.0),  # it uses none
}
# Each has `build_eics(run, settings)`.
EIC_BUILDERS = {
    "auto": MethodModule("processing.detect.eic_auto"),
    "roi": MethodModule("processing.detect.eic_roi"),
    "mzmine": MethodModule("processing.detect.eic_mzmine"),
    "adap": MethodModule("processing.detect.eic_adap"),
}
