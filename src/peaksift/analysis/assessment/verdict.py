"""From findings to a few sentences: can the data be trusted, and what should be done next?"""

import shlex
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

# What a finding means for the study, from the best to the worst.
SOUND, UNCHECKED, PROBLEM = "sound", "unchecked", "problem"
_HEADLINES = {
    SOUND: "These data look sound.",
    UNCHECKED: "No fault was found, but the quality of these data could not be fully checked.",
    PROBLEM: "These data need attention before the results are used.",
}


@dataclass(frozen=True)
class Finding:
    """A sentence of the verdict, and what to do about it."""

    level: str
    message: str
    advice: str = ""


def verdict(findings: Sequence[Finding], changes: Sequence[str]) -> dict[str, Any]:
    """Plain data for the provenance, the worst first. `changes` are values for `--set`."""
    ranked = sorted(findings, key=lambda finding: -list(_HEADLINES).index(finding.level))
    level = ranked[0].level if ranked else UNCHECKED
    return {
        "level": level,
        "headline": _HEADLINES[level],
        "findings": list(dict.fromkeys(finding.message for finding in ranked)),
        "next": list(dict.fromkeys(finding.advice for finding in ranked if finding.advice)),
        "set": list(changes),
    }


def verdict_text(record: Mapping[str, Any], warnings: Sequence[Mapping[str, str]]) -> str:
    """The findings as a paragraph, which also counts the warnings that it does not cover."""
    text = " ".join(record["findings"])
    others = sum(w["level"] == "warning" and w["message"] not in text for w in warnings)
    if others:
        text += (
            f" Read the {'warning' if others == 1 else f'{others} warnings'} on other matters too."
        )
    return text


def rerun_command(record: Mapping[str, Any], folder: str) -> str:
    """The command that redoes the results in `folder` with the best normalisation, or ""."""
    if not record["set"]:
        return ""
    config = "provenance.json" if folder == "." else f"{folder}/provenance.json"
    settings = [word for change in record["set"] for word in ("--set", change)]
    return shlex.join(["peaksift", "run", "--config", config, "-o", folder, *settings])
