"""Peaks and artefacts that shape alone gets wrong, from the runs to the probabilities."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from support.clean import OTHER_PEAKS, Peak, clean_run, scaled
from support.scored import near, probability, scored

from peaksift.quality.models.predictors import DISPENSABLE, all_metrics
from peaksift.quality.training.blended_trees import suits_built_in
from peaksift.tools.simulate.design import SimulationDesign
from peaksift.tools.simulate.score import score_features
from peaksift.tools.simulate.study import plan_study

pytestmark = pytest.mark.filterwarnings("ignore::peaksift.core.notes.StudyWarning")

STRONG = Peak(300.1000, 150, 1e8)
AMOUNTS = (1.0, 0.5, 1.6, 0.8, 1.3, 0.6)
OTHER_AMOUNTS = (1.2, 1.5, 0.6, 0.5, 1.0, 0.9)


def study(following=(), independent=(), amounts=AMOUNTS, noise=0.04):
    random, runs = np.random.default_rng(1), {}
    for i, (amount, other) in enumerate(zip(amounts, OTHER_AMOUNTS, strict=False)):
        run = clean_run((*OTHER_PEAKS, *scaled(following, amount), *scaled(independent, other)))
        ragged = run.intensity * random.lognormal(0, noise, len(run.mz))
        runs[f"run{i}"] = replace(run, intensity=ragged.astype(np.float32))
    return runs


def kept(outcome, peaks):
    believed = outcome.features["probability"].to_numpy() >= 0.5
    return [int(believed[near(outcome, peak.mz)].sum()) for peak in peaks]


def beside(shift, times_weaker, **changes):
    return replace(STRONG, mz=STRONG.mz + shift, height=STRONG.height / times_weaker, **changes)


def test_humps_of_background_ions_fail_and_the_peaks_are_still_found():
    sizes = {"compounds": 150, "noise_points": 50, "background_ions": 20, "wandering_ions": 50}
    plan = plan_study(SimulationDesign(5, replicates=1, qcs=1, **sizes))
    outcome = scored({sample.name: plan.run(i) for i, sample in enumerate(plan.samples)})
    table, areas = outcome.features, outcome.areas.to_numpy()
    every, believed = (
        score_features(plan.truth, *table[rows][["mz", "rt"]].to_numpy().T, areas[rows])
        for rows in (table["probability"] >= 0, table["probability"] >= 0.5)
    )
    assert every.false > 0.1
    assert believed.false <= 0.01 and believed.found >= 0.99


@pytest.mark.parametrize("runs", [1, 6])
def test_broad_ragged_peaks_among_sharp_ones_pass(runs):
    broad = [Peak(905.5 + 7 * i, 100 + 20 * i, 1e6, sigma=15 + 4 * i) for i in range(6)]
    assert kept(scored(study(broad, amounts=AMOUNTS[:runs], noise=0.15)), broad) == [1] * 6


@pytest.mark.parametrize("amounts", [AMOUNTS, (1, 1, 1, 1), (1,)])
def test_side_peaks_and_ringing_fail_while_isotopes_and_neighbours_stay(amounts):
    artefacts = [beside(-0.2211, 450), beside(0.2213, 700), beside(0.12, 200), beside(0.38, 900)]
    isotopes = [beside(1.99705, 3), beside(2.004245, 400), beside(1.003355, 8)]
    later = [beside(-0.08, 300, apex=157)]
    outcome = scored(study([STRONG, *artefacts, *isotopes, *later], amounts=amounts))
    assert kept(outcome, artefacts) == [0] * 4
    parents = [outcome.features["side_peak_of"][near(outcome, one.mz)[0]] for one in artefacts]
    assert parents == pytest.approx([STRONG.mz] * 4)
    assert kept(outcome, [STRONG, *isotopes, *later]) == [1] * 5


def test_a_faint_neighbour_that_co_elutes_stays_if_its_amounts_are_its_own():
    neighbour = beside(0.0364, 300)
    assert kept(scored(study([STRONG], [neighbour])), [neighbour]) == [1]


def test_a_faint_peak_passes_if_every_run_has_it():
    faint = [Peak(905.5 + 7 * i, 60 + 30 * i, height) for i, height in enumerate((300, 400, 600))]
    assert kept(scored(study(faint, amounts=(1, 1), noise=0.08)), faint) == [1] * 3


def test_a_carbon_partner_is_seen_only_where_it_follows_and_could_be_one():
    ions = [Peak(mz, 150, 1e6) for mz in (410.2, 420.2, 430.2, 440.2)]
    follows, too_high, later = (
        Peak(ion.mz + 1.003355, apex, height)
        for ion, apex, height in zip(ions, (150, 150, 170), (2e5, 9e5, 2e5), strict=False)
    )
    outcome = scored(study([*ions, follows, too_high, later]))
    values = [outcome.features["peak_isotope"][near(outcome, p.mz)[0]] for p in (follows, *ions)]
    assert values[0] == values[1] < -1.5 and values[2:] == [0, 0, 0]


def test_the_evidence_ignores_the_runs_types_and_order_and_an_older_table_still_scores():
    runs = study([STRONG, beside(0.12, 200), beside(1.003355, 8)])
    plain = scored(runs).features
    other = scored(dict(reversed(runs.items())), {"run0": "qc", "run3": "qc"}).features
    columns = [*DISPENSABLE, "probability"]
    pd.testing.assert_frame_equal(plain[columns], other[columns], check_exact=True)
    older = plain.drop(columns=list(DISPENSABLE))
    assert suits_built_in(older) and all_metrics(older) == all_metrics(plain)
    assert probability(older).min() > 0.9
