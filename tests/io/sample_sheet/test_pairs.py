"""A sample's positive and negative run become one sample."""

import argparse
from datetime import datetime, timedelta

import pytest
from support.clean import TIMES, clean_spectra

from peaksift.cli import init
from peaksift.core.errors import InputError
from peaksift.io.sample_sheet.sheet import read_sheet
from peaksift.io.sample_table import write_samples
from peaksift.tools.simulate.mzml import write_mzml

pytestmark = pytest.mark.filterwarnings("ignore::peaksift.core.notes.StudyWarning")


def write_runs(folder, **names_by_polarity):
    start = datetime(2024, 1, 1)
    for polarity, names in names_by_polarity.items():
        for name in names:
            start += timedelta(minutes=20)
            spectra = clean_spectra(times=TIMES[200:203], polarity=polarity)
            write_mzml(folder / f"{name}.mzML", spectra, started=start)


def sheet(folder, text, need_files=True):
    write_runs(folder, positive="ac", negative="bd", unknown=["x_pos", "x_neg", "y", "z"])
    (folder / "sheet.csv").write_text(text.replace(" ", "\n"))
    return read_sheet(folder / "sheet.csv", need_files)


@pytest.mark.parametrize(
    "positive, negative, names",
    [
        (["x_pos", "y_pos"], ["x_neg", "y_neg"], ["x", "y"]),
        (["POS_01"], ["NEG_01"], ["01"]),
        (["HILICpos_x"], ["HILICneg_x"], ["HILIC_x"]),
        (["a-Positive-1"], ["a-negative-1"], ["a-1"]),
        (["pos/x"], ["neg/x"], ["x"]),
        (["pos/compost_pos"], ["neg/compost_neg"], ["compost"]),
        (["ERneg_pos", "ERpos_pos"], ["ERneg_neg", "ERpos_neg"], ["ERneg", "ERpos"]),
    ],
)
def test_runs_of_a_folder_are_paired_by_name(tmp_path, positive, negative, names):
    write_runs(tmp_path, positive=positive, negative=negative)
    assert [(s.name, s.file, s.negative_file) for s in read_sheet(tmp_path, True)] == [
        (name, tmp_path / f"{one}.mzML", tmp_path / f"{other}.mzML")
        for name, one, other in zip(names, positive, negative, strict=True)
    ]


def test_positive_and_negative_controls_stay_apart(tmp_path):
    write_runs(tmp_path, positive=["control_pos", "control_neg"])
    assert [s.name for s in read_sheet(tmp_path, True)] == ["control_neg", "control_pos"]


def test_init_writes_two_rows_a_sample(tmp_path):
    names = ["wt_1", "ko_1", "QC1", "wt_2", "ko_2"]
    positive, negative = ([f"{name}_{side}" for name in names] for side in ("pos", "neg"))
    write_runs(tmp_path, positive=positive, negative=negative[::-1])
    init.main(argparse.Namespace(folder=tmp_path, output=None))
    samples = read_sheet(tmp_path / "samples.tsv", True)
    assert [(s.name, s.group, s.order, s.negative_order) for s in samples] == [
        (name, None if name == "QC1" else name[:2], i + 1, 10 - i) for i, name in enumerate(names)
    ]
    write_samples(tmp_path / "samples.csv", samples)
    assert read_sheet(tmp_path / "samples.csv", True) == samples


@pytest.mark.parametrize(
    "text, files",
    [
        ("sample,file s,b.mzML s,a.mzML", ["a", "b"]),
        ("sample,file s,x_neg.mzML s,x_pos.mzML", ["x_pos", "x_neg"]),
        ("sample,file,Polarity s,y.mzML,negative s,z.mzML,positive", ["z", "y"]),
    ],
    ids=["stated by the runs", "by their names", "by the sheet"],
)
def test_two_rows_of_one_name_are_its_polarities(tmp_path, text, files):
    (sample,) = sheet(tmp_path, text)
    assert [file.stem for file in sample.files] == files


def test_same_sheet_serves_a_feature_table(tmp_path):
    (sample,) = sheet(tmp_path, "sample,file,group s,x_pos.mzML,A s,x_neg.mzML,A", False)
    assert (sample.name, sample.group, sample.files) == ("s", "A", [])


@pytest.mark.parametrize(
    "text, problem",
    [
        ("sample,file s,a.mzML s,c.mzML", "both named 's'"),
        ("sample,file s,y.mzML s,z.mzML", "both named 's'"),
        ("sample,file s,a.mzML s,b.mzML s,d.mzML", "both named 's'"),
        ("sample,file,group s,a.mzML,A s,b.mzML,B", "differ in 'group'"),
        ("sample,file,subject s,a.mzML,1 s,b.mzML,2", "differ in 'subject'"),
        ("sample,file,volume s,a.mzML,1 s,b.mzML,2 t,c.mzML,1 t,d.mzML,3", "differ in 'volume'"),
    ],
)
def test_other_repeats_and_contradictions_are_refused(tmp_path, text, problem):
    with pytest.raises(InputError, match=problem):
        sheet(tmp_path, text)
