"""Give each feature its probability of being a good one, and settle the threshold."""

from pathlib import Path

import pandas as pd

from peaksift.core.threshold import KeepThreshold
from peaksift.io.records import save_record
from peaksift.io.results import write_parquet
from peaksift.quality.classify import decide, probability_table
from peaksift.quality.job import ClassifierSettings, labelled_study, score
from peaksift.settings.build import build
from peaksift.workflow.job import Job

with Job(snakemake) as job:
    settings = build(ClassifierSettings, snakemake.params.settings["classifier"])
    seed = snakemake.params.settings["seed"]
    study = labelled_study(pd.read_parquet(snakemake.input.metrics), settings.labels)
    scores = score(study, settings, seed, job.results, snakemake.params.from_table)
    write_parquet(snakemake.output.probability, probability_table(scores, study))
    job.facts = decide(scores, study, settings.threshold, settings.fdr, seed)
    save_record(snakemake.output.threshold, KeepThreshold(job.facts["threshold"]))
    if scores.training:
        from peaksift.pages.model_evaluation.output import write_training

        write_training(Path(snakemake.output.model), [scores.training])
