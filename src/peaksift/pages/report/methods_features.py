"""The methods paragraph, from the runs or the table to the features."""

import json
from collections.abc import Iterator
from pathlib import PurePath
from typing import Any

from peaksift.pages.report.calibration import calibration_sentences
from peaksift.pages.report.estimates import estimate_values, summary
from peaksift.pages.report.results import Results
from peaksift.pages.report.words import count_of, joined, rounded
from peaksift.processing.align.aligners import ALIGNERS
from peaksift.processing.detect.detectors import DETECTORS, EIC_BUILDERS
from peaksift.processing.group.groupers import GROUPERS

_PHRASES = {
    "detect.ppm": "m/z tolerance {} ppm",
    "detect.peak_width": "peak width {} to {} s",
    "detect.prefilter": "at least {} points of intensity {}",
    "detect.snr": "signal-to-noise ratio at least {}",
    "detect.noise": "points under intensity {} ignored",
    "group.bandwidth": "bandwidth {} s",
    "group.ppm": "m/z tolerance {} ppm",
    "group.mz_bin": "m/z bin {}",
    "group.min_fraction": "least fraction of a group {}",
    "group.min_samples": "least number of runs {}",
    "fill.ppm": "m/z range widened by {} ppm",
}


def feature_sentences(results: Results) -> Iterator[str]:
    """Where the features and their areas came from."""
    inputs = {entry["role"]: entry["path"] for entry in results.provenance["inputs"]}
    features = count_of(len(results.features), "feature")
    if results.traces is None:
        yield f"The areas of {features} were read from {PurePath(inputs['table']).name}."
    elif "features" in inputs:
        yield from _alignment(results)
        yield (
            f"The positions of {features} were read from {PurePath(inputs['features']).name}, and "
            f"their areas were measured in the raw data{_stated(results, 'fill')}."
        )
    else:
        yield _detection(results)
        yield from calibration_sentences(results)
        yield from _alignment(results)
        yield from _grouping(results, features)
    if limits := results.settings["rt_range"]:
        yield f"Only features from {limits[0]:g} to {limits[1]:g} s were used."


def _detection(results: Results) -> str:
    detect = results.settings["detect"]
    polarities = sorted({run["polarity"] for run in results.facts("detect").values()} - {"unknown"})
    scans = f"the {joined(polarities)}-mode MS1 scans" if polarities else "the MS1 scans"
    negative = results.provenance["facts"].get("negative", {}).get("detect", {})
    if negative:
        scans = (
            "the positive- and negative-mode MS1 scans separately (values are for positive mode)"
        )
    if any(
        run.get("from_profile") for run in [*results.facts("detect").values(), *negative.values()]
    ):
        scans = f"{scans}, after centroiding profile spectra by a Gaussian fit to each apex,"
    extras, builder = _own_settings(detect), EIC_BUILDERS[detect["eic"]].phrase
    return (
        f"Peaks were detected in {scans} by {DETECTORS[detect['method']].phrase}"
        f"{builder and ' '}{builder}{_stated(results, 'detect', extras)}."
    ).replace(") (", "; ")


def _own_settings(detect: dict[str, Any]) -> list[str]:
    """Those of the detector and EIC builder in use. One left on `auto` follows from the others."""
    own = detect.get(detect["method"].replace("-", "_"), {})
    if detect["eic"] == "adap":
        own = own | {"start_intensity": detect["adap"]["start_intensity"]}
    elif detect["eic"] != "auto":
        own = {key: value for key, value in own.items() if key != "start_intensity"}
    return [
        f"{key.replace('_', ' ')} {value if isinstance(value, str) else json.dumps(value)}"
        for key, value in own.items()
        if value != "auto"
    ]


def _alignment(results: Results) -> Iterator[str]:
    facts, runs = results.facts("align"), len(results.samples)
    unaligned = [s for s in results.samples if s.name in facts.get("not_aligned", ())]
    left, kind = len(unaligned), "blank" if {s.type for s in unaligned} == {"blank"} else "run"
    if facts.get("method") in ALIGNERS and left < runs - 1:
        but = f"; {count_of(left, kind)} could not be aligned" if left else ""
        yield f"Retention times were aligned {ALIGNERS[facts['method']].phrase}{but}."
    elif runs > 1:
        yield "Retention times were not aligned."


def _grouping(results: Results, features: str) -> Iterator[str]:
    if len(results.samples) == 1:
        yield f"They gave {features}."
        return
    method = GROUPERS[results.facts("group")["method"]]
    how, integration = method.phrase, method.text("INTEGRATION_PHRASE")
    how = f"{how}{_stated(results, 'group')}".replace(") (", "; ")
    yield f"Peaks were grouped across runs {how}, giving {features}."
    yield f"{integration}{_stated(results, 'fill')}."


def _stated(results: Results, section: str, extras: list[str] | None = None) -> str:
    """In brackets, the section's settings as given, and then as they were chosen from the data."""
    estimates = estimate_values(results.provenance)
    explicit, chosen, per_run = [], [], False
    for key, phrase in _PHRASES.items():
        if not key.startswith(f"{section}.") or key in _unused(results):
            continue
        value = results.settings[section].get(key.removeprefix(f"{section}."), "auto")
        if value != "auto" and (value or key != "detect.noise"):
            explicit.append(phrase.format(*(f"{number:,.10g}" for number in _numbers(value))))
        elif key in estimates and (median := summary(estimates[key])):
            chosen.append(phrase.format(*map(rounded, _numbers(median))))
            per_run |= len(estimates[key]) > 1
    parts = [", ".join(explicit + (extras or []))]
    if chosen:
        how = "set automatically for each run, with medians" if per_run else "set automatically"
        parts.append(f"{how}: {', '.join(chosen)}")
    return f" ({'; '.join(filter(None, parts))})" if any(parts) else ""


def _unused(results: Results) -> set[str]:
    return {"detect.snr"} if results.settings["detect"]["method"] == "local-minimum" else set()


def _numbers(value: Any) -> list[float]:
    return value if isinstance(value, list) else [value]
