"""Part 1: what came out."""

from collections import Counter
from pathlib import PurePath

import pandas as pd

from peaksift.analysis.stats.settings import SIGNIFICANCE
from peaksift.core.corrections import KEEP, REVIEW
from peaksift.pages.report.results import Results
from peaksift.pages.report.verdict import add_verdict
from peaksift.pages.report.words import count_of, joined
from peaksift.pages.template.page import Page

_SHOWN_MESSAGES = 12
_TYPE_NOUNS = {"sample": "study sample", "qc": "pooled QC", "blank": "blank"}


def study_title(results: Results) -> str:
    """Named after the table, or else the folder of the runs or sheet, to tell reports apart."""
    inputs = {entry["role"]: entry for entry in results.provenance["inputs"]}
    if "table" in inputs:
        name = "/".join(PurePath(inputs["table"]["path"]).parts[-2:])
    elif "samples" in inputs:
        path = PurePath(inputs["samples"]["path"])
        name = (path.parent if inputs["samples"]["sha256"] else path).name  # a folder has none
    else:
        name = ""
    return f"peaksift report: {name}" if name else "peaksift report"


def study_summary(results: Results) -> str:
    """The design in a line, such as `20 study samples (2 groups) and 4 blanks in 2 batches`."""
    types = Counter(sample.type for sample in results.samples)
    parts = {
        kind: count_of(types[kind], _TYPE_NOUNS.get(kind, kind))
        for kind in ("sample", "qc", "blank", "standard")
        if types[kind]
    }
    if results.groups:
        parts["sample"] += f" ({count_of(len(results.groups), 'group')})"
    batches = len({sample.batch for sample in results.samples})
    return joined(parts.values()) + (f" in {batches} batches" if batches > 1 else "")


def add_overview(page: Page, results: Results) -> None:
    """The verdict, the counts, what the filters removed and the warnings."""
    page.section("1. What came out", "Summary")
    add_verdict(page, results)
    page.tiles(headline_counts(results))
    steps = filter_steps(results)
    if len(steps):
        page.table(
            steps,
            "A feature can fail several filters, and counts as removed by the first. No feature is "
            "deleted: features.csv has them all, each with its reason.",
        )
    else:
        page.text("No filter was applied, so every feature is kept.")
    _add_messages(page, results.provenance["warnings"])


def headline_counts(results: Results) -> dict[str, int]:
    """From runs to findings, as far as the study allows."""
    counts = {"injections" if len(results.samples) > 1 else "injection": len(results.samples)}
    if results.quality is not None and results.quality.peaks.any():
        counts["peaks picked"] = int(results.quality.peaks.sum())
    counts |= {"features": len(results.features), "features kept": int(results.kept.sum())}
    if results.has("compound"):
        compounds = results.features["compound"][results.kept]
        alone = int((compounds == "").sum())
        counts["putative compounds"] = compounds[compounds != ""].nunique() + alone
    if results.groups:
        facts = results.facts("statistics")
        test = "model" if facts["model_leads"] else "ranks"
        counts[f"features at q < {SIGNIFICANCE}"] = facts["significant"][test]
    return counts


def filter_rules(results: Results) -> dict[str, str]:
    """What each filter that was applied asks of a feature, in order."""
    applied = results.applied_filters
    rules = dict(zip(applied["step"], applied["rule"], strict=True))
    for name, remark in results.facts("filter")["remarks"].items():
        rules[name] += f" ({remark})"
    if not results.has("probability"):
        return rules
    return {"probability": f"at least {results.facts('classify')['threshold']:.3g}"} | rules


def filter_steps(results: Results) -> pd.DataFrame:
    """For each filter in order: the features that fail it, that it removes, and that are left."""
    reasons = [reason.split(";") for reason in results.features["reason"] if reason]
    failed = Counter(name for names in reasons for name in names)
    first = Counter(names[0] for names in reasons)
    rules = filter_rules(results)
    if results.has(REVIEW):
        accepted = (results.features[REVIEW] == KEEP).sum()
        rules[REVIEW] = f"not rejected by you; the {accepted:,} that you kept pass every filter"
    names = list(rules)
    removed = pd.Series([first[name] for name in names], dtype=int)
    return pd.DataFrame(
        {
            "Filter": names,
            "Rule": list(rules.values()),
            "Fail it": [failed[name] for name in names],
            "Removed": removed,
            "Left": len(results.features) - removed.cumsum(),
        }
    )


def _add_messages(page: Page, messages: list[dict[str, str]]) -> None:
    for level, heading in ("warning", "Warnings"), ("note", "Notes"):
        chosen = [message for message in messages if message["level"] == level]
        if chosen:
            page.heading(heading)
            _add_boxes(page, chosen[:_SHOWN_MESSAGES])
        elif level == "warning":
            page.text("There were no warnings.")
        if rest := chosen[_SHOWN_MESSAGES:]:
            with page.folded(count_of(len(rest), f"more {level}")):
                _add_boxes(page, rest)


def _add_boxes(page: Page, messages: list[dict[str, str]]) -> None:
    for entry in messages:
        page.note(entry["message"], entry["advice"], warning=entry["level"] == "warning")
