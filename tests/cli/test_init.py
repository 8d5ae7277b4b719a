import argparse
from datetime import UTC, datetime, timedelta
from pathlib import Path

import numpy as np
import pytest
import yaml
from support.clean import TEST_PEAK, clean_spectra

from peaksift.cli import init
from peaksift.core.errors import InputError
from peaksift.core.samples import Sample
from peaksift.io.sample_sheet.guesses import guess_design
from peaksift.io.sample_sheet.sheet import read_sheet
from peaksift.settings.schema import defaults, schema
from peaksift.settings.template import config_text
from peaksift.tools.simulate.mzml import write_mzml

INJECTED = ["Blank_1", "wt_2", "QC_1", "café_1", "wt_1", "café_2"]


def run_init(folder, output=None):
    return init.main(argparse.Namespace(folder=folder, output=output))


@pytest.fixture
def runs(tmp_path):
    spectra = clean_spectra([TEST_PEAK], np.arange(95.0, 105))
    (tmp_path / "runs").mkdir()
    for hour, name in enumerate(INJECTED):
        started = datetime(2024, 1, 31, tzinfo=UTC) + timedelta(hours=hour)
        write_mzml(tmp_path / f"runs/{name}.mzML", spectra, started=started)
    return tmp_path / "runs"


@pytest.mark.parametrize("elsewhere", [False, True])
def test_the_sheet_reads_back_with_its_guesses(runs, elsewhere, capsys):
    target = runs.parent / "study" if elsewhere else runs
    run_init(runs, target if elsewhere else None)
    samples = read_sheet(target / "samples.tsv", True)
    assert [s.file for s in samples] == [runs / f"{name}.mzML" for name in INJECTED]
    assert [s.order for s in samples] == [1, 2, 3, 4, 5, 6]
    assert [s.group or s.type for s in samples] == ["blank", "wt", "qc", "café", "wt", "café"]
    assert "wt (2), café (2)" in capsys.readouterr().out


def test_nothing_is_overwritten(runs):
    (runs / "config.yaml").write_text("seed: 2\n")
    run_init(runs)
    (runs / "samples.tsv").write_text("edited")
    with pytest.raises(InputError, match="exists already"):
        run_init(runs)
    assert (runs / "config.yaml").read_text() == "seed: 2\n"
    assert (runs / "samples.tsv").read_text() == "edited"


def test_each_line_of_the_config_states_a_default():
    lines = [line[2:] for line in config_text(schema()).splitlines() if line.startswith("# ")]
    stated = yaml.safe_load("\n".join(lines))
    assert "detect.ppm" in stated
    for key, value in stated.items():
        node = defaults()
        for part in key.split("."):
            node = node[part]
        assert node == value


@pytest.mark.parametrize(
    ("names", "groups"),
    [
        ("A1 A2 B1 B2", "A A B B"),
        ("d0_1 d0_2 d7_1 d7_2", "d0 d0 d7 d7"),
        ("01_ko_A 02_ko_B 03_wt_A 04_wt_B", "ko ko wt wt"),
        (
            "x_ko_fed_1 x_ko_fed_2 x_ko_no_1 x_ko_no_2 x_wt_no_1 x_wt_no_2",
            "ko_fed " * 2 + "ko_no " * 2 + "wt_no " * 2,
        ),
        ("ko/1 ko/2 wt/1 wt/2", "ko ko wt wt"),
        ("batch1/s1 batch1/s2 batch2/s3 batch2/s4", ""),
        ("HU_011_b2 HU_017 HU_028 HU_039_b2", ""),
        ("ann bob cy", ""),
    ],
)
def test_groups_from_names(names, groups):
    files = [Path(f"/runs/{name}.mzML") for name in names.split()]
    samples = [Sample(file.stem, file) for file in files]
    guessed = guess_design(samples, Path("/runs"), [None] * len(files))
    assert [sample.group for sample in guessed if sample.group] == groups.split()
    assert len({sample.name for sample in guessed}) == len(files)


@pytest.mark.parametrize(
    ("hours", "batches"),
    [
        ([0, 1, 2, 1950, 1951, 4000], "111223"),
        ([20, 0.5, 0, 20.5, 1], "21121"),
        ([0, 0.2, 0.4, 6, 6.2], "11111"),  # a pause within a day
        ([0, 24, 48, 96], "1111"),  # a run a day
        ([0, 1, 500, None], "1111"),
    ],
)
def test_a_long_pause_starts_a_batch(hours, batches):
    start = datetime(2024, 1, 31, tzinfo=UTC)
    samples = [Sample(f"s{i}", Path(f"/runs/s{i}.mzML")) for i in range(len(hours))]
    times = [None if hour is None else start + timedelta(hours=hour) for hour in hours]
    guessed = sorted(guess_design(samples, Path("/runs"), times), key=lambda s: s.name)
    assert "".join(sample.batch for sample in guessed) == batches


def test_the_sheet_offers_a_column_for_subjects(runs, capsys):
    run_init(runs)
    assert all(s.extra == {"subject": ""} for s in read_sheet(runs / "samples.tsv", True))
    assert "Subject:" in capsys.readouterr().out
