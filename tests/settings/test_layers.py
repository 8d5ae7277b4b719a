from pathlib import Path

import pytest

from peaksift.analysis.normalize.settings import NormalizeSettings
from peaksift.core.errors import InputError
from peaksift.settings.build import build
from peaksift.settings.files import parse_assignment, read_config
from peaksift.settings.layers import SettingsSource, presets, resolve
from peaksift.settings.schema import defaults, leaves, lookup
from peaksift.settings.values import interpret

CONFIG = (
    'polarity: negative\ndetect:\n  ppm: 2.5\n  prefilter: [3, 1e5]\nstats:\n  group: "Région"\n'
)
MEANT = {
    "polarity": "negative",
    "detect.ppm": 2.5,
    "detect.prefilter": [3, 100000],
    "stats.group": "Région",
}


def resolved(*values, folder=Path()):
    problems = []
    return resolve([SettingsSource("config", one, folder) for one in values], problems), problems


def given(result):
    return {key: lookup(result.settings, key) for key in result.explicit_settings}


def test_every_default_is_described_and_allowed():
    for key, leaf in leaves().items():
        assert leaf["description"], key
        assert interpret(leaf["default"], leaf) == leaf["default"], key


@pytest.mark.parametrize("name", ["kumler2023", "myers2017", "kantz2019", "schiffman2019"])
def test_presets_are_valid(name):
    result, problems = resolved({"preset": name})
    assert name in presets() and not problems
    assert result.settings != defaults()


@pytest.mark.parametrize(
    ("values", "method"),
    [
        ({}, "auto"),
        ({"preset": "kumler2023"}, "none"),
        ({"detect.method": "adap"}, "none"),
        ({"detect.method": "adap", "calibrate.method": "auto"}, "auto"),
    ],
)
def test_the_papers_detectors_are_calibrated_only_on_request(values, method):
    assert resolved(values)[0].settings["calibrate"]["method"] == method


def test_later_sources_win_and_the_preset_comes_first():
    preset = resolved({"preset": "kumler2023"})[0].settings["detect"]
    file = {"detect": {"ppm": "7", "snr": "4"}}
    result, _ = resolved(file, parse_assignment("detect.snr=9"), {"preset": "kumler2023"})
    assert result.settings["detect"] == preset | {"ppm": 7, "snr": 9}
    assert preset["method"] == "centwave" and preset["ppm"] != 7


@pytest.mark.parametrize(
    "saved",
    [
        CONFIG.encode(),
        CONFIG.encode("utf-8-sig"),
        CONFIG.replace("\n", "\r\n").encode("utf-16"),
        CONFIG.replace("  ", "\t").encode(),
        CONFIG.replace(" ", "\xa0").encode(),
        CONFIG.replace('"R', "\u201cR").replace('n"', "n\u201d").encode(),
        CONFIG.replace("2.5", "2,5").replace("polarity: neg", "Polarity:  Neg").encode(),
        (CONFIG + "align:\n  # method: none\n").encode(),
        '{"polarity": "negative", "detect.ppm": 2.5, "detect": {"prefilter": [3, 1e5]},\n\t'
        '"stats": {"group": "Région"}}'.encode(),
    ],
)
def test_configs_as_people_save_them(tmp_path, saved):
    (tmp_path / "config").write_bytes(saved)
    result, problems = resolved(read_config(tmp_path / "config"))
    assert (given(result), problems) == (MEANT, [])


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("stats.group=007", "007"),
        ("stats.group=no", "no"),
        ("stats.group=a: b #c", "a: b #c"),
        ("stats.strata=null", None),
        ("align.method=none", "none"),
        ("filters.apply=[]", []),
        ("filters.apply=icc", ["icc"]),
        ("filters.apply=blank, icc", ["blank", "icc"]),
        ("rt_range=[30,600]", [30, 600]),
        ("classifier.threshold=0,125", 0.125),
        ("classifier.model=Two-Parameter", "two-parameter"),
    ],
)
def test_the_schema_decides_what_text_means(text, value):
    result, problems = resolved(parse_assignment(text))
    assert (list(given(result).values()), problems) == ([value], [])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("detect.pmm=5", "detect.pmm is not a setting. Did you mean detect.ppm?"),
        ("threshold=0.9", "Did you mean classifier.threshold?"),
        ("normalise.method=pqn", "Did you mean normalize.method?"),
        ("detect=5", "detect is a section"),
        ("polarity=all", "must be `auto`, `positive`, `negative` or `both`, not 'all'"),
        ("detect.ppm=-1", "must be `auto` or a number above 0"),
        ("detect.ppm=1e999", "must be `auto` or a number above 0"),
        ("detect.noise=1,000", "not '1,000'"),
        ("rt_range=[600, 30]", "rt_range must be [smaller, larger]"),
        ("classifier.labels=nowhere.csv", "nowhere.csv, which does not exist"),
        ("preset=kumler", "The presets are kantz2019, kumler2023"),
    ],
)
def test_faulty_settings_are_named(text, message):
    (problem,) = resolved(parse_assignment(text))[1]
    assert message in problem


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("seed: 1\nseed: 2\n", "'seed' twice"),
        ("seed: 1\n  polarity: auto\n", "line 2"),
        ("file,group\na,b\n", "not a config"),
        ("[" * 5000, "nested too deeply"),
        ("a: &a [*a]", "nested too deeply"),
        ("0: &0 x\n" + "".join(f"{n + 1}: &{n + 1} [*{n}, *{n}]\n" for n in range(60)), "limit"),
    ],
    ids=range(6),
)
def test_faulty_files_are_named(tmp_path, text, message):
    (tmp_path / "mine.yaml").write_text(text)
    with pytest.raises(InputError, match=f"mine.yaml.*{message}"):
        read_config(tmp_path / "mine.yaml")


def test_paths_start_at_their_source(tmp_path):
    (tmp_path / "old").mkdir()
    (tmp_path / "old/labels.csv").touch()
    result, problems = resolved({"classifier.labels": r"old\labels.csv"}, folder=tmp_path)
    assert (given(result), problems) == ({"classifier.labels": f"{tmp_path}/old/labels.csv"}, [])


def test_a_comma_that_could_be_decimal_or_part_a_list_is_refused():
    _, problems = resolved(parse_assignment("stats.thresholds=0,01"))
    assert "write [0.01] or [0, 1]" in problems[0]
    result, _ = resolved(parse_assignment("filters.blank.drop_clusters=0,1"), {"rt_range": "3,60"})
    assert given(result) == {"filters.blank.drop_clusters": [0, 1], "rt_range": [3, 60]}


def test_auto_is_only_a_name_where_a_column_is_meant():
    section = defaults()["normalize"] | {"divide_by": "auto"}
    assert build(NormalizeSettings, section).divide_by == "auto"
