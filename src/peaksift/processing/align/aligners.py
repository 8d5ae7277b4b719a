"""The aligners by name."""

from peaksift.settings.method_module import MethodModule

# Each has `aligner(reference: StudyRun) -> Callable[[StudyRun], Drift | None]`.
ALIGNERS = {
    "landmarks": MethodModule("processing.align.landmarks"),
    "obiwarp": MethodModule("processing.align.obiwarp"),
}
