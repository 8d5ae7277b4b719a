"""Group isotopes and adducts into compounds, and name the known ones."""

from peaksift.annotation.ion_groups.columns import PLACE_COLUMNS
from peaksift.annotation.ion_groups.polarities import compounds_of_study
from peaksift.annotation.known_compounds import name_features
from peaksift.core.features import Areas, Traces
from peaksift.core.spectra import FeatureSpectra
from peaksift.io.compound_lists.known import read_known
from peaksift.io.parquet_columns import read_numbers, read_texts, write_columns
from peaksift.io.records import load_record
from peaksift.workflow.job import Job

with Job(snakemake) as job:
    inputs, settings = snakemake.input, snakemake.params.settings
    stated = read_texts(inputs.metrics, ["polarity"])["polarity"]
    polarities = [cell or settings["polarity"] for cell in stated]
    places = read_numbers(inputs.metrics, PLACE_COLUMNS)
    places |= read_numbers(inputs.probability, ["probability"])
    traces = load_record(inputs.traces, Traces, mapped=True) if inputs.traces else None
    areas = load_record(inputs.areas, Areas, mapped=True)
    spectra = load_record(inputs.spectra, FeatureSpectra) if inputs.spectra else None
    found = compounds_of_study(places, areas, traces, polarities, spectra)
    if known := settings["compounds.known"]:
        tolerances = settings["compounds.known_ppm"], settings["compounds.known_seconds"]
        place = places["mz"], places["rt"]
        found.columns["name"] = name_features(*place, read_known(known), *tolerances, polarities)
    write_columns(snakemake.output.compounds, found.columns)
    job.facts = found.facts
