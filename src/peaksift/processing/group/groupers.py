"""The ways of matching peaks across runs, by name."""

from peaksift.settings.method_module import MethodModule

# Each has `group(pool, class_of_run, tolerances, settings, study)` and an `INTEGRATION_PHRASE`.
GROUPERS = {
    "consensus": MethodModule("processing.group.consensus.method"),
    "density": MethodModule("processing.group.by_density"),
}
