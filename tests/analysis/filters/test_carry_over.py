from dataclasses import replace

import numpy as np
import pytest
from support.analysis import filtered

from peaksift.core.samples import Sample

REAL, DIRT = slice(0, 12), slice(12, 24)


def study(kinds, carried):
    """A standard has 12 compounds and 6 contaminants at 100 times the samples' level."""
    samples = [Sample(f"{kind}{i}", type=kind, order=i) for i, kind in enumerate(kinds)]
    values = np.random.default_rng(0).lognormal(13, 0.15, (100, len(kinds)))
    kinds = np.array(kinds)
    values[:12, kinds == "blank"] = values[24:, kinds == "blank"] = 0
    values[:18, kinds == "standard"] *= 100
    for blank, share in carried.items():
        values[:18, blank] += share * values[:18, kinds == "standard"].max(axis=1)
    return values, samples


SEQUENCE = ["blank"] * 3 + ["sample"] * 6 + ["standard", "blank", "blank"]


@pytest.mark.parametrize("carried", [{10: 0.01}, {10: 0.1, 11: 0.01}, {10: 0.005}])
@pytest.mark.parametrize("ordered", [True, False])
def test_real_compounds_stay_and_the_blank_is_named(carried, ordered):
    values, samples = study(SEQUENCE, carried)
    samples = samples if ordered else [replace(s, order=None) for s in samples]
    result, said = filtered(values, samples)
    assert result.features.keep[REAL].all() and not result.features.keep[DIRT].any()
    assert all(f"blank{blank} holds" in said for blank in carried)


def test_a_batch_whose_only_blank_follows_the_standard_borrows_the_background():
    values, samples = study(SEQUENCE[:-1], {10: 0.01})
    samples = [replace(s, batch=str(s.order > 5)) for s in samples]
    keep = filtered(values, samples)[0].features.keep
    assert keep[REAL].all() and not keep[DIRT].any()


def test_a_dirty_blank_that_follows_nothing_strong_still_counts():
    result, said = filtered(*study(SEQUENCE, {1: 0.01}))
    assert not result.features.keep[REAL].any() and "Carry-over" not in said


def test_with_no_other_blank_the_doubt_is_stated():
    _, said = filtered(*study(SEQUENCE[3:-1], {7: 0.01}))
    assert "may remove real compounds" in said


def test_the_papers_filter_is_as_it_was_but_the_blank_is_named():
    result, said = filtered(*study(SEQUENCE, {10: 0.01}), extra_rescues=False)
    assert not result.features.keep[REAL].any()
    assert "blank10 holds 1 % of standard9" in said and "takes this for contamination" in said
