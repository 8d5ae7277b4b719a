import csv
import gzip
import io
import math
import zipfile

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from peaksift.core.errors import InputError
from peaksift.core.notes import StudyWarning
from peaksift.io.compound_lists.known import Known, read_known
from peaksift.io.delimited import text
from peaksift.io.delimited.grid import read_grid
from peaksift.io.delimited.matrix import read_matrix
from peaksift.io.feature_tables.feature_table import read_feature_table
from peaksift.io.sample_sheet.sheet import read_sheet

pytestmark = pytest.mark.filterwarnings("ignore::peaksift.core.notes.StudyWarning")

CLEAN = "name,mz,rt\ncafé 5µl,118.0865,450.5\n007,1200.125,1300\n"
KNOWN = (Known("café 5µl", 118.0865, 450.5), Known("007", 1200.125, 1300))
SEMICOLONS = CLEAN.replace(",", ";").replace(".", ",")


def saved(tmp_path, content, name="table.csv"):
    path = tmp_path / name
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


SPELLINGS = {
    "tabs": CLEAN.replace(",", "\t"),
    "decimal commas": SEMICOLONS,
    "quoted decimal commas": 'name,mz,rt\ncafé 5µl,"118,0865","450,5"\n007,"1200,125",1300\n',
    "thousands": 'name,mz,rt\ncafé 5µl,118.0865,450.5\n007,"1,200.125","1,300"\n',
    "German thousands": "name;mz;rt\ncafé 5µl;118,0865;450,5\n007;1.200,125;1.300\n",
    "French thousands": "name;mz;rt\ncafé 5µl;118,0865;450,5\n007;1\u202f200,125;1\xa0300\n",
    "stated delimiter": "sep=;\n" + SEMICOLONS,
    "Windows lines": CLEAN.replace("\n", "\r\n"),
    "Mac lines": CLEAN.replace("\n", "\r"),
    "spaces and case": " NAME , M/Z ,RT\n café 5µl , 118.0865,450.5 \n007 ,1200.125,1300",
    "empty rows and columns": "\n,,,,\n" + "".join(f",{x},\n\n" for x in CLEAN.splitlines()),
    "title": "Our standards, as of May\nName:,Jo\n\n" + CLEAN,
    "comments and totals": "# exported\n" + CLEAN + "# end\nTotal,1318.2,1750.5\n",
    "header repeated": CLEAN.replace("\n007", "\nname,mz,rt\n007"),
    "R": '"name" "mz" "rt"\n"1" "café 5µl" 118.0865 450.5\n"2" "007" 1200.125 1300\n',
    "Excel's text formula": CLEAN.replace("007", '="007"'),
    "gzip": gzip.compress(CLEAN.encode()),
    **{
        encoding: CLEAN.encode(encoding)
        for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
    },
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_every_spelling_gives_the_same_table(tmp_path, spelling):
    assert read_known(saved(tmp_path, SPELLINGS[spelling])) == KNOWN


def test_workbook_with_a_cover_and_a_number_shown_with_zeros(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Read me first"])
    sheet = book.create_sheet("list")
    for row in (["Title"], [], ["name", "mz", "rt"], ["café 5µl", 118.0865, "450,5"]):
        sheet.append(row)
    sheet.append([7, 1200.125, 1300.0])
    sheet["A5"].number_format = "000"
    book.save(tmp_path / "list.xlsx")
    assert read_known(tmp_path / "list.xlsx") == KNOWN


def test_a_formula_without_a_value_is_pointed_out(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["name", "mz", "rt"])
    book.active.append(["a", 100, "=2*60"])
    book.save(tmp_path / "list.xlsx")
    with pytest.warns(StudyWarning, match="never calculated"):
        read_known(tmp_path / "list.xlsx")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_workbook_with_entities_is_refused(tmp_path, encoding):
    with zipfile.ZipFile(tmp_path / "list.xlsx", "w") as book:
        book.writestr(
            "xl/workbook.xml", '<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>'.encode(encoding)
        )
    with pytest.raises(InputError, match="XML entities"):
        read_grid(tmp_path / "list.xlsx")


@pytest.mark.parametrize(
    "header", ["RT (min)", "rt_min", "Retention time [minutes]", "RT/min", "rt\n,,min"]
)
def test_minutes_in_the_heading(tmp_path, header):
    known = read_known(saved(tmp_path, f"name,mz,{header}\na,100,2.5\nb,200,3\n"))
    assert [compound.rt for compound in known] == [150, 180]


def test_times_that_look_like_minutes_are_pointed_out(tmp_path):
    with pytest.warns(StudyWarning, match="end at 2.5, and were read as seconds"):
        read_known(saved(tmp_path, "name,mz,rt\na,100,2.5\n"))


def test_a_guessed_code_page_is_shown(tmp_path):
    with pytest.warns(StudyWarning, match="Windows-1252.*line 2 has 'café 5µl'"):
        text.read_text(saved(tmp_path, CLEAN.encode("cp1252")))


@pytest.mark.parametrize(
    ("name", "page"), [("łódź", "cp1250"), ("лист", "cp1251"), ("葉っぱ", "cp932")]
)
def test_the_files_beside_a_sheet_tell_its_code_page(tmp_path, name, page):
    (tmp_path / f"{name}.mzML").touch()
    sheet = saved(tmp_path, f"file\n{name}.mzML\n".encode(page))
    assert read_sheet(sheet, True)[0].name == name


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ('name,mz,rt\na,100.5,"1,234"\n', "row 2, column 'rt': '1,234' is ambiguous"),
        ("name;mz;rt\na;100.5;1.234\nb;200.5;3,5\n", "'1.234' is ambiguous"),
        ("name;mz;rt\na;100,5;1.234\n", "'1.234' is ambiguous"),
        ("name,mz,rt\na,100,5\n2,3-diol,100,5\n", "row 3 has 4 cells"),
        ('name,mz,rt\n"a,100,5\nb,200,6\n', "row 2: a quote"),
        ("name,mz,rt\na,#REF!,1_0\n", "(?s)2 problems.*#REF!.*1_0"),
        ("name,mz,MZ\na,1,2\n", "2 columns named 'mz'"),
        (CLEAN.replace("café", "жёлудь").encode("cp1251"), "line 2.*UTF-8"),
        (b"\xd0\xcf\x11\xe0" + bytes(99), r"old \(.xls\)"),
        (b"PK\x03\x04 cut off", "not an Excel workbook"),
        (gzip.compress(CLEAN.encode(), mtime=0)[:-9], "incomplete"),
        (b"\x89PNG\0\0\0\rIHDR\0\0", "not a text file"),
        ("\n \t\n", "is empty"),
    ],
)
def test_refusals_name_the_file_and_the_cause(tmp_path, content, cause):
    with pytest.raises(InputError, match=cause) as refusal:
        read_known(saved(tmp_path, content))
    assert "table.csv" in str(refusal.value)


def test_a_small_file_that_unpacks_past_the_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(text, "MAX_BYTES", 1 << 20)
    with pytest.raises(InputError, match="more than 1 MiB"):
        read_grid(saved(tmp_path, gzip.compress(b"0," * (1 << 20))))


CELLS = st.text('ab1 ,;\t"\né.', max_size=6).map(lambda cell: f"x{cell}y")


@given(st.lists(st.lists(CELLS, min_size=3, max_size=3), min_size=1), st.sampled_from(",;\t"))
def test_reads_what_the_csv_module_writes(tmp_path_factory, rows, delimiter):
    out = io.StringIO()
    csv.writer(out, delimiter=delimiter).writerows([["name", "mz", "rt"], *rows])
    grid = read_grid(saved(tmp_path_factory.getbasetemp(), out.getvalue()), ("name", "mz"))
    assert [grid.cells(row) for row in range(len(grid))] == rows


NUMBERS = st.floats(-1e15, 1e15) | st.just(math.nan)


@given(st.lists(st.lists(NUMBERS, min_size=2, max_size=2), min_size=1), st.sampled_from(".,"))
def test_both_ways_of_reading_numbers_are_exact(tmp_path_factory, rows, mark):
    lines = [
        f"f{i};{a!r};{b!r}".replace(".", mark).replace("nan", "NA") for i, (a, b) in enumerate(rows)
    ]
    grid = read_grid(saved(tmp_path_factory.getbasetemp(), "\n".join(["id;a;b", *lines])))
    np.testing.assert_array_equal(read_matrix(grid, [1, 2]), rows)
    np.testing.assert_array_equal(grid.numbers(2), [b for _, b in rows])


PIECES = [
    *("sample", "file", "group", "type", "qc", "feature", "mz", "rt", "rtmin", "rtmax", "npeaks"),
    *("into", "row m/z", "a Peak area", "Alignment ID", "Label", "volume", "keep", "reason", "²"),
    *("MTD\tmzTab-version\t2.0.0-M", "SFH", "SMF", "1", "2.5", "1,500", "NA", "", '"', "#", "min"),
]
TABLES = st.lists(st.lists(st.sampled_from(PIECES), max_size=6), max_size=5).map(
    lambda rows: "\n".join(map("\t".join, rows)).encode()
)


@settings(max_examples=300)
@given(TABLES | st.binary(max_size=40))
def test_any_file_is_read_or_refused(tmp_path_factory, content):
    path = saved(tmp_path_factory.getbasetemp(), content)
    for read in (read_known, read_feature_table, lambda path: read_sheet(path, False)):
        try:
            assert read(path) is not None
        except InputError as error:
            assert path.name in str(error)


def test_a_row_of_units_may_have_dashes(tmp_path):
    (tmp_path / "known.csv").write_text("name,mz,rt\n-,-,min\nx,100.5,2\n")
    assert read_known(tmp_path / "known.csv") == (Known("x", 100.5, 120),)
