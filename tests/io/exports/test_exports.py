import json
import re
import shlex
import shutil
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pyteomics import mgf, mztab
from support.clean import TEST_PEAK, clean_spectra

from peaksift.core.errors import InputError
from peaksift.core.notes import StudyWarning
from peaksift.core.run import Fragments
from peaksift.core.samples import Sample
from peaksift.core.spectra import FeatureSpectra
from peaksift.io.exports.cells import decimals, plain_names
from peaksift.io.exports.exported_results import load_study
from peaksift.io.exports.formats import FORMATS, export
from peaksift.io.feature_tables.feature_table import read_feature_table
from peaksift.io.records import save_record
from peaksift.io.results import write_csv, write_parquet
from peaksift.io.sample_sheet.sheet import read_sheet
from peaksift.io.sample_table import write_samples
from peaksift.tools.simulate.mzml import SimulatedSpectrum, write_mzml

pytestmark = pytest.mark.filterwarnings("ignore::peaksift.core.notes.StudyWarning")

NAMES = ["007", "7", "café 5µl", '=a,"b"']
IDS, MZ, RT = ["F1", "F2", "=F3", "F4"], [200.1, 200.104, 200.1, 500.25], [100, 100, 130, 200]
AREAS = np.array([[7.52e6, 1.5e12, 2e-7, 4], [1, 2, 3, 4], [0, np.nan, 5.5, 6], [9, 9, 9, 9]])
KEPT = [0, 2, 3]
# For each run: the time, the precursor, and the one fragment's m/z and height.
MS2 = [
    [(99, 200.1, 50, 10), (101, 200.104, 51, 9999), (115, 200.1, 52, 9999), (200, 500.3, 53, 99)],
    [(108, 200.101, 60, 20), (139, 200.1, 61, 5)],  # this run is 5 s late
    [(108, 200.1, 70, 9999)],
    [],
]


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    folder = tmp_path_factory.mktemp("results")
    kinds = [("sample", "A b"), ("sample", "A b"), ("sample", "B"), ("qc", None)]
    samples = [
        Sample(name, folder / f"run {i}.mzML", *kinds[i], order=4 - i, extra={"body mass": "3"})
        for i, name in enumerate(NAMES)
    ]
    ms1 = clean_spectra([TEST_PEAK], np.arange(90.0, 110))
    for sample, scans in zip(samples, MS2, strict=True):
        ms2 = [
            SimulatedSpectrum(
                time + 0.5, np.array([mz * 1.0]), np.array([top * 1.0]), 2, precursor_mz=ion
            )
            for time, ion, mz, top in scans
        ]
        spectra = sorted([*ms1, *ms2], key=lambda spectrum: spectrum.seconds)
        write_mzml(sample.file, [replace(spectrum, polarity="negative") for spectrum in spectra])
    features = pd.DataFrame({"feature": IDS, "mz": MZ, "rt": np.array(RT, float)})
    features = features.assign(rt_min=features["rt"] - 6, rt_max=features["rt"] + 6)
    peaks = pd.concat([features.assign(sample=name, area=1.0) for name in NAMES], ignore_index=True)
    peaks.loc[peaks["sample"] == "7", ["rt", "rt_min", "rt_max"]] += 5
    features = features.assign(probability=[0.9, 0.1, 0.8, 0.7], keep=[True, False, True, True])
    write_csv(
        folder / "features.csv",
        features.assign(reason="", ion=["[M-H]-", "", "[M-?]- 13C", "[M-2H]2-"]),
    )
    for name, values in (("areas", AREAS), ("normalized", AREAS * 2)):
        table = pd.DataFrame(values, pd.Index(IDS, name="feature"), NAMES).reset_index()
        write_csv(folder / f"{name}.csv", table)
    write_parquet(folder / "peaks.parquet", peaks)
    write_samples(folder / "samples.csv", samples)
    (folder / "provenance.json").write_text(json.dumps({"settings": {"polarity": "negative"}}))
    return folder


@pytest.fixture(scope="module")
def study(results):
    return load_study(results, kept_only=True, normalized=False)


def test_mztab_is_read_by_pyteomics(study, tmp_path):
    (path,) = export(study, "mztab", tmp_path / "x.mztab")
    read = mztab.MzTab(str(path))
    features, molecules = read.small_molecule_feature_table, read.small_molecule_table
    assert (read.variant, read.metadata["ms_run[1]-scan_polarity[1]"]) == ("M", "negative scan")
    assert features["exp_mass_to_charge"].tolist() == [200.1, 200.1, 500.25]
    assert features["retention_time_in_seconds"].tolist() == [100, 130, 200]
    assert features["adduct_ion"].fillna("").tolist() == ["[M-H]1-", "", "[M-2H]2-"]
    assert features["isotopomer"].notna().tolist() == [False, True, False]
    assert "13C peak" in str(features["isotopomer"].iloc[1])
    assert features["charge"].tolist() == [1, 1, 2]
    assert_allclose(features.filter(like="abundance_assay").astype(float), AREAS[KEPT])
    assert_allclose(molecules["abundance_study_variable[1]"], np.nanmean(AREAS[KEPT, :2], axis=1))


def test_mztab_keeps_the_rules_of_the_specification(study):
    (text,) = FORMATS["mztab"](study).values()
    sections = [[row.split("\t") for row in part.splitlines()] for part in text.split("\n\n")]
    assert [(rows[0][0], rows[-1][0]) for rows in sections] == [
        ("MTD", "MTD"),
        ("SMH", "SML"),
        ("SFH", "SMF"),
    ]
    assert all(all(row) and len(row) == len(rows[0]) for rows in sections for row in rows)
    assert not re.search(r"\t[\d.]+e[+-]?\d|\tinf|\tnan", text)
    assert text.count("unit\t[PRIDE, PRIDE:0000330,") == 2 and "-label\tPRIDE\n" in text
    keys = list(dict.fromkeys(re.sub(r"\[\d+\]", "", row[1]) for row in sections[0]))
    assert " ".join(keys) == (
        "mzTab-version mzTab-ID software quantification_method ms_run-location "
        "ms_run-scan_polarity assay assay-ms_run_ref study_variable study_variable-assay_refs "
        "study_variable-description cv-label cv-full_name cv-version cv-uri database "
        "database-prefix database-version database-uri small_molecule-quantification_unit "
        "small_molecule_feature-quantification_unit id_confidence_measure"
    )
    assert " ".join(sections[2][0][1:12]) == (
        "SMF_ID SME_ID_REFS SME_ID_REF_ambiguity_code adduct_ion isotopomer exp_mass_to_charge "
        "charge retention_time_in_seconds retention_time_in_seconds_start "
        "retention_time_in_seconds_end abundance_assay[1]"
    )


def test_metaboanalyst_has_plain_names_and_positive_numbers(study, tmp_path):
    (path,) = export(study, "metaboanalyst", tmp_path / "x.csv")
    table = pd.read_csv(path, header=[0, 1], index_col=0)
    assert list(table) == [("007", "A_b"), ("7", "A_b"), ("cafe_5ul", "B"), ("_a__b_", "QC")]
    assert table.index[0] == "F1_mz200_1000_rt100s"
    assert_allclose(table, np.where(AREAS > 0, AREAS, np.nan)[KEPT])


def test_w4m_tables_agree_with_each_other(study, tmp_path):
    paths = export(study, "w4m", tmp_path)
    matrix, samples, features = (pd.read_csv(path, sep="\t", index_col=0) for path in paths)
    assert list(matrix) == list(samples.index) == ["X007", "X7", "cafe_5ul", "X_a__b_"]
    assert list(matrix.index) == list(features.index)
    assert samples["sampleType"].tolist() == ["sample", "sample", "sample", "pool"]
    assert samples["injectionOrder"].tolist() == [4, 3, 2, 1]
    assert samples["original_name"].iloc[3] == "'" + NAMES[3]
    assert_allclose(matrix, AREAS[KEPT])
    assert [sample.group for sample in read_sheet(paths[1], False)] == ["A b", "A b", "B", None]


def test_each_feature_gets_the_strongest_of_its_own_spectra(study, tmp_path):
    table, spectra, metadata, _ = export(study, "gnps", tmp_path)
    quant = pd.read_csv(table, index_col="row ID")
    assert_allclose(quant["row retention time"], np.array(RT)[KEPT] / 60)
    assert [f"{name} Peak area" for name in pd.read_csv(metadata, sep="\t")["filename"]] == list(
        quant.columns[2:]
    )
    with mgf.MGF(str(spectra)) as reader:
        found = {int(block["params"]["scans"]): block for block in reader}
    assert {row: block["m/z array"].tolist() for row, block in found.items()} == {1: [60], 3: [61]}
    for row, block in found.items():
        about = block["params"]
        assert (about["feature_id"], about["charge"]) == (str(row), [-1])
        assert about["pepmass"][0] == quant.loc[row, "row m/z"]
    assert read_feature_table(spectra).boxes.rt.tolist() == [100, 130]


def test_stored_spectra_serve_when_the_runs_have_moved(results, tmp_path):
    folder = shutil.copytree(results, tmp_path / "out")
    notes = folder / "intermediate/notes/detect/key.json"
    notes.parent.mkdir(parents=True)
    notes.write_text(json.dumps({"facts": {"file": str(tmp_path / "gone.mzML")}}))
    arrays = ([100.0], [200.1], [0], [0, 1], [42.0], [5.0])
    save_record(folder / "intermediate/runs/key.ms2.npz", Fragments(*map(np.array, arrays)))
    study = load_study(folder, kept_only=True, normalized=False)
    study = replace(
        study, samples=tuple(replace(s, file=tmp_path / "gone.mzML") for s in study.samples)
    )
    assert "\n42 5\n" in FORMATS["gnps"](study)["spectra.mgf"]


@pytest.mark.parametrize(("name", "absent"), [("mztab", None), ("w4m", None), ("gnps", 0.0)])
def test_our_importers_read_the_exports(results, tmp_path, name, absent):
    study = load_study(results, kept_only=False, normalized=True)
    table = read_feature_table(export(study, name, tmp_path)[0], study.samples)
    assert_allclose(table.values, 2 * (AREAS if absent is None else np.nan_to_num(AREAS)))
    assert_allclose([table.boxes.mz, table.boxes.rt], [MZ, RT])
    if name == "mztab":
        assert (list(table.boxes.ids), table.scores["probability"][1]) == (IDS, 0.1)


def test_results_of_a_table_without_positions(study, tmp_path):
    bare = replace(study, features=study.features[["feature", "keep"]])
    with pytest.raises(InputError, match="mzTab-M needs the column 'mz'"):
        export(bare, "mztab", tmp_path / "x.mztab")
    (path,) = export(bare, "metaboanalyst", tmp_path / "x.csv")
    assert read_feature_table(path, study.samples).boxes.ids == ("F1", "_F3", "F4")


def test_polarity_comes_from_the_runs_if_nothing_recorded_it(study):
    assert replace(study, provenance={}).polarity == "negative"


def test_no_spectra_is_a_warning(study, tmp_path):
    study = replace(study, samples=tuple(replace(s, file=None) for s in study.samples))
    with pytest.warns(StudyWarning, match="spectra.mgf is empty"):
        export(study, "gnps", tmp_path)


def test_only_an_earlier_export_is_replaced(study, results, tmp_path):
    first = [path.read_bytes() for path in export(study, "gnps", tmp_path)]
    assert [path.read_bytes() for path in export(study, "gnps", tmp_path)] == first
    for path in (results / "features.csv", tmp_path / "quant.csv"):
        before = path.read_bytes()
        with pytest.raises(InputError, match="not an earlier export"):
            export(study, "metaboanalyst", path)
        assert path.read_bytes() == before


@pytest.mark.parametrize(
    ("name", "file", "text"),
    [
        ("mztab", "peaksift.mztab", "MTD\tmzTab-version\t2.0.0-M\nMTD\tmzTab-ID\ttheirs\n"),
        ("w4m", "sampleMetadata.tsv", "sampleMetadata\tsampleType\n"),
        ("gnps", "metadata.tsv", "filename\tATTRIBUTE_site\n"),
        ("metaboanalyst", "metaboanalyst.csv", "Sample,Group\n"),
    ],
)
def test_a_users_file_in_the_same_format_is_not_replaced(results, tmp_path, name, file, text):
    study = load_study(results, kept_only=True, normalized=False)
    (tmp_path / file).write_text(text)
    with pytest.raises(InputError, match="not an earlier export"):
        export(study, name, tmp_path)
    assert (tmp_path / file).read_text() == text
    (tmp_path / file).unlink()
    assert export(study, name, tmp_path) == export(study, name, tmp_path)


@pytest.mark.parametrize(("column", "groups"), [("Body Mass", "3333"), ("order", "4321")])
def test_groups_are_those_that_the_statistics_compared(results, column, groups):
    study = load_study(results, kept_only=True, normalized=False)
    provenance = {"settings": {"stats": {"group": column}}}
    assert replace(study, provenance=provenance).groups == list(groups)


def test_plain_names_stay_distinct():
    assert plain_names(["a b", "a_b", "a-b", "葉", "根"], "") == [
        "a_b_2",
        "a_b",
        "a_b_3",
        "_",
        "__2",
    ]


def with_groups(study, *groups):
    samples = (replace(s, group=group) for s, group in zip(study.samples, groups, strict=True))
    return replace(study, samples=tuple(samples))


def test_labels_stay_readable_and_every_change_is_listed():
    labels = ["+/+", "-/-", "+/-", "CD4+", "-Fe", "day-1", "5% O2", "TNF\u03b1", "WT"]
    with pytest.warns(StudyWarning) as caught:
        plain = plain_names(labels, "groups")
    assert " ".join(plain) == (
        "plus_plus minus_minus plus_minus CD4_plus minus_Fe day_1 5_percent_O2 TNF_alpha WT"
    )
    assert all(repr(label) in str(caught[0].message) for label in labels[:-1])


def test_samples_with_spelled_out_names_are_read_back(study, tmp_path):
    names = ["+/+ 1", "-/- 1", "+/- 1", "QC"]
    samples = tuple(replace(s, name=name) for s, name in zip(study.samples, names, strict=True))
    (path,) = export(replace(study, samples=samples), "metaboanalyst", tmp_path / "x.csv")
    assert_allclose(read_feature_table(path, samples[::-1]).values[0], AREAS[0, ::-1])


def test_w4m_survives_a_reader_that_knows_both_quotes_and_comments(study):
    """Like R's `read.table`, `shlex` takes ' and " for quotes, and # for a comment."""
    groups, names = ["+/+", "Crohn's", "diet #1", None], ["5'-AMP", "a b", "#3"]
    study = replace(with_groups(study, *groups), features=study.features.assign(name=names))
    files = FORMATS["w4m"](study)

    def column(file, heading):
        header, *rows = (shlex.split(line, comments=True) for line in files[file].splitlines())
        return [dict(zip(header, row, strict=True))[heading] for row in rows]

    assert column("sampleMetadata.tsv", "group") == [*groups[:3], "NA"]
    assert column("variableMetadata.tsv", "name") == names


def test_gnps_attributes_share_no_value(study, tmp_path):
    metadata = export(with_groups(study, "sample", "+/+", None, None), "gnps", tmp_path)[2]
    table = pd.read_csv(metadata, sep="\t")
    assert set(table["ATTRIBUTE_type"]).isdisjoint(table["ATTRIBUTE_group"])
    assert table["ATTRIBUTE_group"].nunique() == 4 and table["ATTRIBUTE_group"][1] == "+/+"


def with_spectra(study, folder, stated):
    count = len(study.ids)
    points = np.arange(count + 1), 50.0 + np.arange(count), np.ones(count, np.float32)
    about = np.ones(count, int), np.ones(count), np.array(stated)
    save_record(folder / "spectra.npz", FeatureSpectra(tuple(study.ids), *points, *about))
    return replace(study, folder=folder)


@pytest.mark.parametrize(
    "isotopes, stated, written",
    [([1, np.nan, 2], [2, 2, 2], "112"), ([2, np.nan, 1], [1, 2, 0], "221")],
    ids=["instrument belied", "instrument trusted"],
)
def test_isotopes_overrule_the_instruments_charge(study, tmp_path, isotopes, stated, written):
    study = replace(study, features=study.features.assign(charge=isotopes))
    with pytest.warns(StudyWarning, match=r"disagrees with the isotopes of 1 .*F1"):
        _, spectra, _, ids = export(with_spectra(study, tmp_path, stated), "gnps", tmp_path)
    assert "".join(re.findall(r"CHARGE=(\d)-", spectra.read_text())) == written
    assert pd.read_csv(ids)["instrument_charge"].fillna(0).tolist() == stated


def test_formats_of_one_polarity_get_files_for_each(study, tmp_path):
    first, *others = study.samples
    paired = (replace(s, negative_file=s.file.with_stem(f"neg {s.order}")) for s in others)
    features = study.features.assign(polarity=["positive", "negative", "negative"])
    study = replace(study, samples=(first, *paired), features=features)
    study = with_spectra(study, tmp_path, [1, 1, 1])
    paths = export(study, "mztab", tmp_path / "x.mztab")
    assert [path.name for path in paths] == ["x_positive.mztab", "x_negative.mztab"]
    negative = mztab.MzTab(str(paths[1]))
    assert negative.metadata["ms_run[1]-scan_polarity[1]"] == "negative scan"
    assert negative.metadata["ms_run[1]-location"].endswith("neg%203.0.mzML")
    areas = negative.small_molecule_feature_table.filter(like="abundance_assay")
    assert_allclose(areas.astype(float), AREAS[2:, 1:])
    export(study, "gnps", tmp_path / "gnps")
    for polarity, charges in (("positive", ["1+"]), ("negative", ["1-", "2-"])):
        text = (tmp_path / "gnps" / polarity / "spectra.mgf").read_text()
        assert re.findall("CHARGE=(.*)", text) == charges
    assert len(export(study, "w4m", tmp_path / "w4m")) == 3


def test_decimals_have_no_exponent():
    values = np.array([0, 1.5e12, 2e-7, 9999999999.9, np.nan, np.inf])
    assert decimals(values, "-") == ["0", "1500000000000", "0.0000002", "10000000000", "-", "-"]
