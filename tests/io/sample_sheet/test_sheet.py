import subprocess
import sys
import unicodedata
import warnings

import pytest

from peaksift.core.errors import InputError
from peaksift.core.notes import StudyNote, StudyWarning
from peaksift.core.samples import Sample
from peaksift.io.sample_sheet.folder import guess_samples
from peaksift.io.sample_sheet.sample_types import type_of_name
from peaksift.io.sample_sheet.sheet import findable_files, read_sheet

pytestmark = pytest.mark.filterwarnings("ignore::peaksift.core.notes.StudyWarning")


def study(folder, text, *runs, name="samples.csv"):
    for run in runs:
        (folder / run).parent.mkdir(parents=True, exist_ok=True)
        (folder / run).touch()
    (folder / name).write_text(text, encoding="utf-8")
    return folder / name


def test_a_clean_sheet_needs_no_remark(tmp_path):
    text = (
        "file,type,group,batch,order,volume,site\na.mzML,sample,A,b1,2,0.5,x\nq.mzML,qc,,b2,1,1,\n"
    )
    with warnings.catch_warnings(action="error"):
        samples = read_sheet(study(tmp_path, text, "a.mzML", "q.mzML"), True)
    assert samples == (
        Sample("a", tmp_path / "a.mzML", "sample", "A", "b1", 2, 0.5, {"site": "x"}),
        Sample("q", tmp_path / "q.mzML", "qc", None, "b2", 1, 1, {"site": ""}),
    )


def test_names_appear_as_written(tmp_path):
    names = ["leaf 1", "café_5µl", "007", "7", "20240131-02", "=1+1", "a{b}$;'c", "v1.2"]
    sheet = study(tmp_path, "file\n" + "".join(f"my data/{name}.mzML\n" for name in names))
    study(tmp_path, "", *(f"my data/{name}.mzML" for name in names), name="other")
    assert [sample.name for sample in read_sheet(sheet, True)] == names
    assert {sample.name for sample in read_sheet(tmp_path / "my data", True)} == set(names)


@pytest.mark.parametrize(
    "cell",
    ["runs/café.1", "runs\\café.1.mzML.gz", "D:\\Data\\runs\\café.1.raw", "CAFÉ.1.MZML", "café.1"],
)
def test_other_ways_to_name_a_file(tmp_path, cell):
    run = unicodedata.normalize("NFD", "runs/café.1.mzML.gz")
    (sample,) = read_sheet(study(tmp_path, f"File Name\n{cell}\n", run, "runs/b.mzML"), True)
    assert sample.file == tmp_path / run


def test_a_backslash_may_belong_to_the_files_name(tmp_path):
    sheet = study(tmp_path, "sample,file\na,b1\\s.mzML\nb,b2\\s.mzML\n", "b1\\s.mzML", "b2\\s.mzML")
    assert [one.file.name for one in read_sheet(sheet, True)] == ["b1\\s.mzML", "b2\\s.mzML"]


def test_one_file_name_in_two_folders(tmp_path):
    runs = ("batch1/s1.mzML", "batch2/s1.mzML")
    named = study(tmp_path, "sample,file\na,C:\\x\\batch1\\s1\nb,C:\\x\\batch2\\s1\n", *runs)
    assert [sample.file for sample in read_sheet(named, True)] == [tmp_path / run for run in runs]
    for source in (study(tmp_path, "file\n" + "\n".join(runs)), tmp_path):
        with pytest.raises(InputError, match=r"batch1/s1\.mzML.*batch2/s1\.mzML"):
            read_sheet(source, True)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("file\ns1\n", "could be any of"),
        ("file\nbatch3/s2.mzML\n", "there is no file"),
        ("sample,file\na,D:/x/s2\nb,D:/y/s2\n", "both lead to"),
        ("file\nv.raw\n", "vendor.*msconvert"),
        ("colour,size\nred,1\n", "needs a column 'file'"),
        ("file,group\nbatch1/s1,Aa\ns2,aa\n", "differ only in letter case"),
        ("file,batch\nbatch1/s1,1\ns2,\n", "row 3, column 'batch' is empty"),
        ("file,volume\nbatch1/s1,5\ns2,\n", "row 3, column 'volume' needs a number"),
        ("file,group\n", "lists no samples"),
    ],
)
def test_refusals(tmp_path, text, cause):
    sheet = study(tmp_path, text, "batch1/s1.mzML", "batch2/s1.mzML", "batch1/s2.mzML", "v.raw")
    with pytest.raises(InputError, match=cause):
        read_sheet(sheet, True)


def test_all_problems_are_reported_together(tmp_path):
    text = "Title\nfile,type,Group,order\na,sample,A,1\n\nb,sample,,2\nc,mouse,B,third\n"
    with pytest.raises(InputError) as refusal:
        read_sheet(study(tmp_path, text, "a.mzML", "b.mzML"), True)
    for place in ("5, column 'Group'", "6, column 'file'", "6, column 'type'", "6, column 'order'"):
        assert f"row {place}" in str(refusal.value)
    assert findable_files(tmp_path / "samples.csv") == [tmp_path / "a.mzML", tmp_path / "b.mzML"]


def test_synonyms(tmp_path):
    text = (
        "Sample Name;Sample Type;class;Injection Order;Inj Vol\n"
        "a;Unknown;Control;1;2,5\nb;SAMPLE;control;2;2,5\nc;;Control;3;2,5\n"
        "d;pool;NA;4;2,5\ne;Blk;blank;5;0\nf;Std Bracket;;6;\n"
    )
    with pytest.warns(StudyWarning, match="'control' was read as 'Control'"):
        samples = read_sheet(study(tmp_path, text), False)
    assert [s.type for s in samples] == ["sample"] * 3 + ["qc", "blank", "standard"]
    assert [s.group for s in samples] == ["Control"] * 3 + [None] * 3
    assert [(s.order, s.volume) for s in samples] == [(i + 1, 2.5) for i in range(6)]


def test_other_columns_lose_their_decimal_commas(tmp_path):
    samples = read_sheet(
        study(tmp_path, "sample;mass;plot;note\na;1,25;007;x,y\nb;;7;1,5\n"), False
    )
    assert [list(s.extra.values()) for s in samples] == [["1.25", "007", "x,y"], ["", "7", "1,5"]]


def test_a_class_column_that_also_marks_qcs_and_blanks(tmp_path):
    samples = read_sheet(study(tmp_path, "name,class\na,standard\nb,QC\nc,Blank\n"), False)
    assert [(s.type, s.group) for s in samples] == [
        ("sample", "standard"),
        ("qc", None),
        ("blank", None),
    ]


def test_a_sheet_without_types_has_only_study_samples(tmp_path):
    with pytest.warns(StudyWarning, match="no type for 'QC1'"):
        samples = read_sheet(study(tmp_path, "sample\nQC1\na\n"), False)
    assert {sample.type for sample in samples} == {"sample"}


def test_a_misspelt_heading_is_pointed_out(tmp_path):
    with pytest.warns(StudyWarning, match="'Gruop', which is not used as 'group'"):
        read_sheet(study(tmp_path, "sample,Gruop\na,A\n"), False)


def test_samples_that_look_like_remarks(tmp_path):
    with pytest.warns(StudyNote, match="Row 3 .* is left out"):
        samples = read_sheet(study(tmp_path, "sample,group\n#1,A\n# lost,A\nTotal,B\n"), False)
    assert [sample.name for sample in samples] == ["#1", "Total"]


@pytest.mark.parametrize(("other", "groups"), [("NA", [None, None]), ("EU", ["NA", "EU"])])
def test_na_is_a_group_only_beside_others(tmp_path, other, groups):
    samples = read_sheet(study(tmp_path, f"sample,group\na,NA\nb,{other}\n"), False)
    assert [sample.group for sample in samples] == groups


def test_sequence(tmp_path):
    text = (
        "Bracket Type=4,,,\nSample Type,File Name,Path,Sample Name\n"
        "Blank,r2,C:\\Xcalibur\\data,water\nUnknown,r1,C:\\Xcalibur\\data,leaf\n"
    )
    samples = read_sheet(study(tmp_path, text, "r1.mzML", "r2.mzML"), True)
    assert [(s.name, s.type, s.order) for s in samples] == [("r2", "blank", 1), ("r1", "sample", 2)]


@pytest.mark.parametrize("given", ["s_x.txt", "a_x.txt"])
def test_isa_study_and_assay_are_joined(tmp_path, given):
    rows = [f"m{i}\tcollect\ts{i}\t{diet}\n" for i, diet in enumerate("AAB")]
    header = "Source Name\tProtocol REF\tSample Name\tFactor Value[diet]\n"
    study(tmp_path, header + "".join(rows), name="s_x.txt")
    header = "Sample Name\tProtocol REF\tRaw Spectral Data File\tDerived Spectral Data File\n"
    rows = [f"s{i}\tms\tFILES/r{i}.raw\t\n" for i in (2, 1, 0)]
    study(tmp_path, header + "".join(rows), "r0.mzML", "r1.mzML", "r2.mzML", name="a_x.txt")
    found = [(s.name, s.file.name, s.group) for s in read_sheet(tmp_path / given, True)]
    assert found == [("s2", "r2.mzML", "B"), ("s1", "r1.mzML", "A"), ("s0", "r0.mzML", "A")]


def test_a_folder_shows_its_guess_and_what_it_leaves_out(tmp_path):
    runs = ("s10.mzML", "s2.MZXML", "QC_1.cdf", "._s2.mzML", "old/s3.mzML", "s4.raw", "s2.raw")
    study(tmp_path, "", *runs, name="notes.txt")
    with pytest.warns(StudyWarning) as caught:
        samples = read_sheet(tmp_path, True)
    assert [sample.name for sample in samples] == ["QC_1", "s2", "s10"]
    old, raw, guess = (warning.message for warning in caught)
    assert "'old'" in str(old)
    assert "out: 's4.raw'." in str(raw)
    assert isinstance(guess, StudyNote)
    assert "QCs 1 ('QC_1')" in str(guess)


@pytest.mark.parametrize(
    ("kind", "names"),
    [
        ("qc", "QC1 20_autoQC01 pooledQC_3 x_Poo_Full1 Pool-2"),
        ("blank", "Blanc04 x_Blk_1 SolventBlank2 QC_blank BLANKS"),
        ("standard", "Std_4uM standard1"),
        ("sample", "Liverpool_1 blanket3 x_Smp_pool stdy_1"),
    ],
)
def test_types_from_names(kind, names):
    assert {type_of_name(name) for name in names.split()} == {kind}


def test_reading_a_sheet_imports_no_numpy(tmp_path):
    code = (
        "import sys; from peaksift.io.sample_sheet.sheet import read_sheet; "
        "read_sheet(sys.argv[1], False); sys.exit('numpy' in sys.modules)"
    )
    assert (
        subprocess.run([sys.executable, "-c", code, study(tmp_path, "sample\na\n")]).returncode == 0
    )


@pytest.mark.parametrize("given", ["samples.csv", ".", "feature.mzML"])
def test_no_sample_is_named_like_the_column_of_features(tmp_path, given):
    study(tmp_path, "file\nfeature.mzML\n", "feature.mzML")
    with pytest.raises(InputError, match="'feature' heads"):
        read_sheet(tmp_path / given, True)


def test_run_in_a_format_that_is_not_read_is_named(tmp_path):
    for name in ("a.mzML", "b.mzMLb"):
        (tmp_path / name).touch()
    with pytest.warns(StudyWarning, match=r"not read.*left out.*b\.mzMLb"):
        assert [sample.name for sample in guess_samples(tmp_path)] == ["a"]
