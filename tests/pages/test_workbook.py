"""`results.xlsx`, read back by another library than the one that wrote it."""

import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from support.command import peaksift
from support.reviewed import CAFFEINE, FACTORS, SCALES, feature_at

from peaksift import load_results
from peaksift.pages import workbook


def test_one_row_has_all_about_a_feature(analysed):
    results, sheets = load_results(analysed), pd.read_excel(analysed / "results.xlsx", None)
    assert list(sheets) == ["Features", "Compounds", "Known compounds", "Samples", "Key"]
    table, name = sheets["Features"].set_index("Feature"), feature_at(results.features, CAFFEINE)
    kept = results.features[results.features["keep"]]
    assert table.index.tolist() == kept.index.tolist()
    row = table.loc[name]
    assert row["Name"] == "caffeine"
    assert row[["m/z", "RT (s)"]].tolist() == pytest.approx([CAFFEINE.mz, CAFFEINE.apex])
    assert row[list(FACTORS)].tolist() == pytest.approx(CAFFEINE.area * SCALES, rel=0.01)
    assert row["QC RSD (%)"] == pytest.approx(100 * 0.05 / 1.5, rel=0.01)
    assert row["Fold change B / A"] == pytest.approx(2, rel=0.01)
    linear = pd.read_csv(analysed / "stats/linear.csv", index_col="feature")
    assert table["q B / A"].tolist() == pytest.approx(linear["q"][table.index].tolist())
    assert table["p (ranks)"].tolist() == pytest.approx(results.univariate["p"].tolist())
    ions = [ion.split()[0] for own in sheets["Compounds"]["Features"] for ion in own.split("; ")]
    assert sorted(ions) == kept.index.tolist()
    assert len(sheets["Compounds"]) == kept["compound"].nunique()
    headings = {heading for part in list(sheets.values())[:3] for heading in part}
    assert headings - set(sheets["Key"]["Column"]) == set(FACTORS)
    assert sheets["Samples"]["file"].tolist() == [f"{sample}.mzML" for sample in FACTORS]


def test_headings_are_frozen_and_text_stays_text(analysed):
    book = openpyxl.load_workbook(analysed / "results.xlsx")
    assert {sheet.freeze_panes for sheet in book} == {"B2"}
    assert book["Features"]["B2"].number_format == "0.0000"
    cells = [cell for sheet in book for row in sheet for cell in row]
    risky = [cell for cell in cells if str(cell.value).startswith("=")]
    assert {cell.value for cell in risky} >= {"=B3", "=absent"}
    assert {cell.data_type for cell in risky} == {"s"}


def test_the_same_cells_give_the_same_bytes(tmp_path):
    path = tmp_path / "a.xlsx"
    column = workbook.Column("Feature", workbook.TEXT, "", ["007", "1-Mar", "a\x01b"])
    workbook.write_workbook(path, {"Features": [column]})
    with zipfile.ZipFile(path) as file:
        assert {member.date_time[0] for member in file.infolist()} == {1980}
        assert file.read("docProps/core.xml").count(b"2000-01-01") == 2
    assert pd.read_excel(path, dtype=object)["Feature"].tolist()[:2] == ["007", "1-Mar"]
    assert list(tmp_path.iterdir()) == [path]


def test_a_large_study_gets_csv_too(tmp_path):
    assert workbook.has_room(3000, 1000)
    assert not workbook.has_room(3001, 1000) and not workbook.has_room(1, 16_384)
    names = [f"s{number}" for number in range(201)]
    areas = pd.DataFrame(np.random.default_rng(0).lognormal(9, 1, (4, 201)), columns=names)
    areas.rename("F{}".format).assign(mz=[100, 200, 300, 400], rt=50).to_csv(
        tmp_path / "table.csv", index_label="feature"
    )
    (tmp_path / "sheet.csv").write_text("\n".join(["sample", *names]))
    (tmp_path / "edits.csv").write_text("action,mz,rt\nreject,200,50\n")
    words = "table.csv --samples sheet.csv -o out --cores 1 --set corrections=edits.csv"
    settings = ["--set", "normalize.method=none", "--set", "table.time_unit=seconds"]
    peaksift("stats", *words.split(), *settings, "--", "results.csv", cwd=tmp_path)
    table = pd.read_csv(tmp_path / "out/results.csv")
    assert table["Feature"].tolist() == ["F0", "F2", "F3"]
    assert table[names].to_numpy() == pytest.approx(areas.drop(1).to_numpy())
