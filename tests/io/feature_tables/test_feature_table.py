import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from peaksift.core.errors import InputError
from peaksift.core.notes import StudyWarning
from peaksift.core.samples import Sample
from peaksift.io.feature_tables.feature_bounds import read_boxes
from peaksift.io.feature_tables.feature_table import read_feature_table
from peaksift.io.feature_tables.for_stats import metrics_of, ready_for_stats
from peaksift.io.sample_sheet.sheet import read_sheet

pytestmark = pytest.mark.filterwarnings("ignore::peaksift.core.notes.StudyWarning")

AB = [Sample("a"), Sample("b")]


@pytest.fixture
def saved(tmp_path):
    def save(text, name="table.csv"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return save


def test_columns_follow_the_sheet_however_they_are_spelt(saved):
    sheet = saved("sample,file\n7,\n007,\n1-a,\nleaf,r9.mzML\nCafé,\nmass,\nd,\n", "samples.csv")
    path = saved("id,mass,007,r9.raw,X1.a.mzML,7,CAFÉ,spare,Area: d.raw (F1)\nf,6,2,4,3,1,5,0,7\n")
    with pytest.warns(StudyWarning, match="does not list them: 'spare'"):
        table = read_feature_table(path, read_sheet(sheet, False))
    assert table.values.tolist() == [[1, 2, 3, 4, 5, 6, 7]]


@pytest.mark.parametrize(
    "text",
    [
        "feature,b,a\nx,2,1\ny,0,\n",
        ",a,b\nx,1,2\ny,NA,0\n",
        "a\tb\nx\t1\t2\ny\tNA\t0\n",
        "Sample,a,b\nLabel,0,1\nx,1,2\ny,,0\n",
        "Sample,Diet,x,y\nb,fat,2,0\na,lean,1,\n",
        "name,x,y\na,1,\nb,2,0\n",
        "feature,sample,area\ny,b,0\nx,a,1\nx,b,2\n",
    ],
)
def test_every_shape_of_table_gives_the_same_values(saved, text):
    table = read_feature_table(saved(text), AB)
    assert table.boxes.ids == ("x", "y")
    assert_array_equal(table.values, [[1, 2], [np.nan, 0]])
    assert table.detected.tolist() == [[True, True], [False, False]]
    assert list(metrics_of(table)) == ["feature"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("id,a,c\nx,1,2\n", "no values for 1 of.*'b'.*Not in the sheet are 'c'"),
        ("id,a,b,b\nx,1,2,3\n", "more than one column named 'b'"),
        ("id,a,b\nx,1,2\nx,3,4\n", "row 3.*also the id in row 2"),
        ("id,a,b\nx,1,2\ny,3,<LOD\n", "row 3, column 'b': '<LOD' is not a number"),
        ("id,a,b\nx,#REF!,#REF!\ny,3,4\n", "row 2, column 'a'"),
        ("id,a,b\nx,1,inf\n", "'inf' is not a number"),
        ("id,a,b\nx,1,2\ny,3", "looks incomplete"),
        ("id,probability,a,b\nx,97,1,2\n", "97 is not from 0 to 1"),
        ("id,mz,rtmin,rtmax,a,b\nx,100,9,3,1,2\n", "lower bound 9 lies above"),
        ("mz,rt,into,sample\n100,5,1,a\n100,5,1,b\n", "no column 'feature'"),
        ("feature,sample,area,filled\nx,a,1,VERO\nx,b,1,FALSE\n", "'VERO' is neither TRUE nor"),
    ],
)
def test_refusals(saved, text, cause):
    with pytest.raises(InputError, match=cause):
        read_feature_table(saved(text), AB)


@pytest.mark.parametrize("given", ["areas.csv", "features.csv"])
def test_own_results_keep_their_scores(saved, given):
    saved("feature,'=a,b\nF2,3,4\n'=F1,1,2\n", "areas.csv")
    header = "feature,mz,rt,probability,keep,reason,med_cor,sd_rt,icc,ion,saturated\n"
    rows = (
        "'=F1,100,60,0.9,true,,0.8,,0.5,[M+H]+,false\nF2,200,90,0.1,false,blank,0.2,3,0.5,,true\n"
    )
    path = saved(header + rows, "features.csv").with_name(given)
    gaps = {
        "feature": ["F2", "F2", None],
        "sample": ["b", "=a", "b"],
        "filled": [True, False, False],
    }
    pd.DataFrame(gaps).to_parquet(path.with_name("peaks.parquet"))
    table = read_feature_table(path, [Sample("=a"), Sample("b")])
    assert table.detected.tolist() == [[True, False], [True, True]]
    assert table.values.tolist() == [[3, 4], [1, 2]]
    assert metrics_of(ready_for_stats(table, (80, 100))).to_dict("records") == [
        {"feature": "F2", "mz": 200, "rt": 90, "probability": 0.1, "med_cor": 0.2, "sd_rt": 3}
        | {"saturated": True}
    ]


@pytest.mark.parametrize(
    "names",
    ["mz rt", "RT b", "Feature id", "sample area", "keep reason", "probability npeaks", "1 2"],
)
def test_own_areas_may_have_samples_of_any_name(saved, names):
    samples = [Sample(name) for name in names.split()]
    path = saved(f"feature,{names.replace(' ', ',')}\nF1,10,20\nF2,30,40\n", "areas.csv")
    alone = read_feature_table(path, samples)
    assert alone.values.tolist() == [[10, 20], [30, 40]]
    assert list(metrics_of(alone)) == ["feature"]

    saved("feature,mz,rt,keep,reason\nF1,100,60,true,\nF2,200,90,true,\n", "features.csv")
    table = read_feature_table(path, samples[:1])
    assert table.values.tolist() == [[10], [30]]
    assert (table.boxes.mz.tolist(), table.boxes.rt.tolist()) == ([100, 200], [60, 90])
    assert read_boxes(path, samples, (0, 100), "auto")[0].rt.tolist() == [60, 90]


@pytest.mark.parametrize("name", ["mz", "RT", "probability"])
def test_a_column_is_not_both_a_sample_and_a_description(saved, name):
    path = saved("id,mz,RT,probability,a\nx,100,60,0.5,1\n")
    with pytest.raises(InputError, match=f"{name}' is named like a sample"):
        read_feature_table(path, [Sample("a"), Sample(name)])


def test_a_metric_that_starts_empty_is_kept(saved):
    rows = [f"F{i},100,60,true,,{'' if i < 300 else 0.5}\n" for i in range(301)]
    path = saved("feature,mz,rt,keep,reason,shape_cor\n" + "".join(rows), "features.csv")
    assert read_feature_table(path, need_values=False).scores["shape_cor"][-1] == 0.5


def test_spectra_of_different_ions_with_one_scan_number_are_not_merged(saved):
    block = "BEGIN IONS\nSCANS=7\nPEPMASS={}\nRTINSECONDS=60\nEND IONS\n".format
    twice = saved(block(100) + block(100), "a.mgf")
    assert read_boxes(twice, AB, (0, 100), "auto")[0].mz.tolist() == [100]
    with pytest.raises(InputError, match="'7' is also the id"):
        read_boxes(saved(block(100) + block(200), "a.mgf"), AB, (0, 100), "auto")


def test_metaboanalyst_names_give_positions(saved):
    table = read_feature_table(saved("Sample,a,b\nLabel,x,y\n200.1000__95.5,1,2\n"), AB)
    assert (table.boxes.mz[0], table.boxes.rt[0]) == (200.1, 95.5)


@pytest.mark.parametrize(
    "name, mz, rt",
    [
        ("165.05804_8.59", 165.05804, 8.59 * 60),
        ("X165.05804_515.4", 165.05804, 515.4),
        ("11.24_74.0607", 74.0607, 11.24 * 60),
        ("8.59_165.0580m/z", 165.058, 8.59 * 60),
        ("M165T515", np.nan, np.nan),
        ("1_2", np.nan, np.nan),
        ("8.59_164.0507n", np.nan, np.nan),
    ],
)
def test_ids_give_positions(saved, name, mz, rt):
    boxes = read_feature_table(saved(f"feature,a,b\n{name},1,2\n"), AB).boxes
    assert boxes.ids == (name,)
    assert_allclose([boxes.mz[0], boxes.rt[0]], [mz, rt])


def test_doubtful_values_and_times_are_pointed_out(saved):
    with pytest.warns(StudyWarning) as caught:
        ready_for_stats(read_feature_table(saved("id,mz,rt,a,b\nx,100,7.5,1,-2\n"), AB), None)
    assert "end at 7.5" in str(caught[0].message)
    assert "'x' in 'b'" in str(caught[1].message)


def test_bounds_are_used_where_given(saved):
    path = saved("m/z,RT (min),rt_min,rt_max\n100,2,1.5,2.5\n200,3,,\n300,4,4,4\n")
    boxes, peaks = read_boxes(path, AB, (0, 300), "auto")
    assert (boxes.ids, peaks) == (("1", "2", "3"), None)
    assert_array_equal([boxes.rt, boxes.rt_min], [[120, 180, 240], [90, np.nan, np.nan]])
    assert np.isnan(boxes.mz_min).all()


def test_the_span_of_xcms_apexes_is_not_a_box(saved):
    path = saved(",mzmed,mzmin,mzmax,rtmed,rtmin,rtmax,npeaks\nFT1,100,99.9,100.1,60,59.5,61,2\n")
    boxes, _ = read_boxes(path, AB, (0, 300), "auto")
    assert (boxes.ids, boxes.rt[0]) == (("FT1",), 60)
    assert np.isnan([boxes.rt_min, boxes.mz_max]).all()


@pytest.mark.parametrize(
    ("text", "span", "unit"),
    [
        ("mz,rt\n100,1.5\n200,4\n", (0, 300), "minutes"),
        ("mz,rt\n100,1.5\n200,4\n", (60, 300), "minutes"),
        ("row ID,row m/z,row retention time\n1,100,90\n2,200,240\n", (0, 300), "seconds"),
    ],
)
def test_times_in_the_wrong_unit_are_refused_until_it_is_set(saved, text, span, unit):
    with pytest.raises(InputError, match=f"do not fit.*table.time_unit={unit}"):
        read_boxes(saved(text), AB, span, "auto")
    assert read_boxes(saved(text), AB, span, unit)[0].rt.tolist() == [90, 240]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("mz,rt\n100,900\n", "Read as seconds.*belongs to these runs"),
        ("id,rt\nx,90\n", "no m/z for its features"),
        ("id,mz,rt\nx,100,90\ny,100,\n", "no time for 'y'"),
    ],
)
def test_features_that_cannot_be_placed(saved, text, cause):
    with pytest.raises(InputError, match=cause):
        read_boxes(saved(text), AB, (0, 300), "seconds")


def test_a_few_features_outside_the_runs_are_named(saved):
    path = saved("mz,rt\n" + "100,60\n" * 4 + "100,400\n")
    with pytest.warns(StudyWarning, match="outside the runs.*'5'"):
        assert len(read_boxes(path, AB, (0, 300), "auto")[0]) == 5


def test_peaks_give_boxes_in_each_runs_own_times(saved):
    path = saved(
        "feature,sample,mz,rt,rtmin,rtmax,rtmin_raw,rtmax_raw,into,filled\n"
        "F1,b,100,50,45,65,47,67,1,FALSE\nF1,a,101,52,44,60,40,56,2,TRUE\n"
        "F1,b,102,70,66,80,68,82,9,FALSE\nNA,a,300,9,8,10,8,10,5,FALSE\n"
    )
    boxes, peaks = read_boxes(path, AB, (0, 300), "auto")
    assert_allclose([boxes.mz, boxes.rt, boxes.rt_min, boxes.rt_max], [[101], [60], [44], [80]])
    assert (peaks.sample.tolist(), peaks.filled.tolist()) == ([1, 0, 1], [False, True, False])
    assert_allclose([peaks.rt_min, peaks.rt], [[47, 40, 68], [52, 48, 72]])
    table = read_feature_table(path, AB)
    assert (table.values.tolist(), table.detected.tolist()) == ([[2, 1]], [[False, True]])


def test_mzmine_2_bounds_come_from_the_runs_that_have_a_peak(saved):
    runs = [f"{run}.mzML Peak {what}" for run in "ba" for what in ("RT start", "RT end", "area")]
    path = saved(f"row ID,row m/z,row retention time,{','.join(runs)}\n4,100,2,1.5,2.5,9,0,0,0\n")
    boxes, peaks = read_boxes(path, AB, (0, 300), "auto")
    assert (boxes.rt_min[0], boxes.rt_max[0], peaks.sample.tolist()) == (90, 150, [1])
