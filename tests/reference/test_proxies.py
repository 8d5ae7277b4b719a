import pandas as pd

from benchmarks.proxies import count_proxies
from benchmarks.table import Table


def test_the_proxies_give_the_published_counts_for_xcms(data):
    peaks = pd.read_csv(data / "sacurine/xcms_peaks.csv.gz").dropna(subset="feature")
    centres = peaks.groupby("feature")[["mz", "rt"]].median()
    areas = peaks.pivot_table("into", "feature", "sample", "max")
    table = Table(centres["mz"].to_numpy(), centres["rt"].to_numpy(), areas)
    counts = count_proxies(table, data / "sacurine/samples.tsv")
    assert counts == {"features": 900, "reproducible": 584, "confirmed": 144}
