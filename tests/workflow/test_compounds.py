"""The compounds rule, from a table and a list of known compounds."""

import numpy as np
from support.command import peaksift

from peaksift.io.results import read_csv


def test_table_is_grouped_and_named(tmp_path):
    amounts = np.random.default_rng(0).lognormal(12, 0.5, (2, 6))
    ions = [(150.0583, amounts[0]), (151.0617, amounts[0] / 18), (172.0403, amounts[0] / 4)]
    rows = [[mz, 90, *areas] for mz, areas in [*ions, (132.1019, amounts[1])]]
    lines = [",".join(map(str, [f"f{i}", *row])) for i, row in enumerate(rows)]
    (tmp_path / "table.csv").write_text("\n".join(["feature,mz,rt (s),a,b,c,d,e,f", *lines]))
    (tmp_path / "samples.csv").write_text("sample\n" + "\n".join("abcdef"))
    (tmp_path / "known.csv").write_text("Name;m/z;RT (min)\nmethionine;150,0583;1,52\n")
    settings = ["--set", "compounds.known=known.csv", "--set", "polarity=positive"]
    peaksift("stats", "table.csv", "--samples", "samples.csv", "-o", "out", *settings, cwd=tmp_path)
    features = read_csv(tmp_path / "out/features.csv").fillna({"name": ""})
    assert features["compound"].tolist() == ["CP1", "CP1", "CP1", "CP2"]
    assert features["ion"].tolist() == ["[M+H]+", "[M+H]+ 13C", "[M+Na]+", ""]
    assert features["main_ion"].tolist() == [True, False, False, True]
    assert features["name"].tolist() == ["methionine", "", "", ""]
