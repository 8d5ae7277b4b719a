"""One spectrum of caffeine, as each source of libraries writes it."""

import gzip

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from peaksift.core.errors import InputError
from peaksift.core.notes import StudyWarning
from peaksift.io.spectral_libraries.index import check_library, read_library

KEY = "RYYVLZVUVIJVGH-UHFFFAOYSA-N"
PEAKS = "110.0713 250\n123.0427 50\n138.0662 700\n195.0877 999\n"
HEAD = "Name: Caffeine\nPrecursorMZ: 195.0877\nIon_mode: POSITIVE\n"
PLAIN = f"{HEAD}Num Peaks: 4\n{PEAKS}\n"
SOURCES = {
    "MassBank": f"Name: Caffeine\nSynon: 1,3,7-trimethylxanthine\nDB#: R1\nInChIKey: {KEY}\n"
    "Precursor_type: [M+H]+\nSpectrum_type: MS2\nPrecursorMZ: 195.0877\nIon_mode: POSITIVE\n"
    f"Formula: C8H10N4O2\nComments: Parent=195.0877\nNum Peaks: 4\n{PEAKS}",
    "MoNA": "Name: Caffeine\nSynon: $:00in-source\nDB#: R1\nPrecursor_type: [M+H]+\nIon_mode: P\n"
    f'Formula: C8H10N4O2\nComments: "computed SMILES=CN1C" "InChIKey={KEY}" '
    f'"precursor m/z=195.09"\nNum Peaks: 4\n{PEAKS}',
    "NIST": f"Name: Caffeine\nNotes: 35 V\nIon_mode: P\nPrecursor_type: [M+H]+\nInChIKey: {KEY}\n"
    "PrecursorMZ: 195.0877, 196.09\nFormula: C8H10N4O2\nCASNO: 58082\nNISTNO: R1\nNum peaks: 4\n"
    '110.0713 250 "C5H8N3=p-C3H3NO2/0.2ppm;x: 9/9"\n123.0427 50 "? 4/9"\n'
    '138.0662 700 "C6H8N3O"\n195.0877 999 "p"\n',
    "NIST in rows": "Name: Caffeine\nDB#: R1\nPrecursor_type: [M+H]+\nFormula: C8H10N4O2\n"
    f"InChIKey: {KEY}\nNum Peaks: 4\n110.0713 250; 123.0427 50; 138.0662 700;\n195.0877 999;\n",
    "MS-DIAL": "NAME: Caffeine\nPRECURSORMZ: 195,0877\nPRECURSORTYPE: [M+H]+\nID: R1\n"
    f"FORMULA: C8H10N4O2\nOntology: Xanthines\nINCHIKEY: {KEY}\nRETENTIONTIME: \nIONMODE: Positive"
    f"\nComment: \nNum Peaks: 4\n{PEAKS.replace(' ', chr(9)).replace('.', ',')}",
    "GNPS": "CHARGE=1-\n\nBEGIN IONS\nPEPMASS=195.088\nCHARGE=1\nMSLEVEL=2\nIONMODE=Positive\n"
    'NAME=Caffeine M+H\nSMILES=N/A\nINCHI="InChI=1S/C8H10N4O2/c1-10-4-9"\n'
    f"INCHIAUX={KEY}\nSPECTRUMID=R1\nSCANS=1\n{PEAKS}END IONS\n",
}
ENCODINGS = {
    "UTF-8 with a mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "Windows": lambda text: text.replace("\n", "\r\n").encode("cp1252"),
    "old Mac": lambda text: text.replace("\n", "\r").encode(),
    "doubled line ends": lambda text: text.replace("\n", "\r\r\n").encode(),
    "gzip": lambda text: gzip.compress(text.encode()),
    "no blank lines": lambda text: text.replace("\n\n", "\n").encode(),
}


def read(folder, content):
    path = folder / "library.txt"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return read_library(path)


def assert_caffeine(library, number=0):
    expected = [[110.0713, 0.25], [123.0427, 0.05], [138.0662, 0.7]]
    np.testing.assert_allclose(library.spectrum(number), expected, rtol=1e-6)
    assert library.precursor_mz[number] == pytest.approx(195.0877, abs=1e-4)
    assert library.sign[number] == 1


@pytest.mark.parametrize("source", SOURCES)
def test_every_source_gives_the_same_record(tmp_path, source):
    library, skipped = read(tmp_path, SOURCES[source])
    assert_caffeine(library)
    assert library.entry(0)[:5] == ("Caffeine", "R1", "C8H10N4O2", "[M+H]+", KEY)
    assert len(library) == 1 and library.is_exact[0] and not skipped


@pytest.mark.parametrize("encoding", ENCODINGS)
@pytest.mark.parametrize("source", ["MassBank", "GNPS"])
def test_encodings_and_line_ends(tmp_path, source, encoding):
    text = SOURCES[source].replace("Caffeine", "(±)-Caféine")
    library, skipped = read(tmp_path, ENCODINGS[encoding](text + "\n" + text))
    assert [library.entry(i).name for i in range(len(library))] == ["(±)-Caféine"] * 2
    assert_caffeine(library, 1)
    assert not skipped


@pytest.mark.parametrize(
    ("bad", "cause"),
    [
        (PLAIN.replace("Name: Caffeine", "Name:"), "have no name"),
        (PLAIN.replace("195.0877\nIon", "n/a\nIon"), "have no precursor m/z"),
        (PLAIN.replace("Peaks: 4", "Peaks: 9"), "are cut off"),
        (PLAIN.replace("123.0427 50", "123.0427 many"), "have peaks that cannot be read"),
        (PLAIN.replace("123.0427 50", "123.0427 nan"), "have peaks that cannot be read"),
        (PLAIN.replace("123.0427 50", "123.0427"), "have peaks that cannot be read"),
        (PLAIN.replace("Num", "Spectrum_type: MS1\nNum"), "are not MS2 spectra"),
        (f"{HEAD}Num Peaks: 0\n\n", "have no peaks"),
        (f"{HEAD}Num Peaks: 1\n195.0877 999\n\n", "have no fragment below the precursor"),
    ],
)
def test_a_bad_record_is_skipped_and_counted(tmp_path, bad, cause):
    with pytest.warns(StudyWarning, match=f"1 of the 3 records .* 1 {cause} .first at line 10"):
        library, skipped = read(tmp_path, PLAIN + bad + PLAIN)
    assert skipped == {cause: 1} and len(library) == 2
    assert_caffeine(library, 1)


def test_an_mgf_that_ends_early_loses_only_its_last_record(tmp_path):
    with pytest.warns(StudyWarning):
        library, skipped = read(tmp_path, SOURCES["GNPS"] + SOURCES["GNPS"][:-25])
    assert len(library) == 1 and skipped == {"are cut off": 1}


@pytest.mark.parametrize(
    "content",
    [
        b"",
        b"name,mz,rt\ncaffeine,195.0877,60\n",
        b"samples: runs\nresults: out\n",
        b"PK\x03\x04library.msp",
        bytes(range(256)) * 20,
        gzip.compress(PLAIN.encode())[:30],
        f"BEGIN IONS\nPEPMASS=195.0877\n{PEAKS}END IONS\n".encode(),
    ],
)
def test_a_file_that_is_no_library_is_refused_by_name(tmp_path, content):
    with pytest.raises(InputError, match=r"library\.txt"):
        read(tmp_path, content)
    with pytest.raises(InputError, match=r"library\.txt"):
        check_library(tmp_path / "library.txt")


@pytest.mark.parametrize(
    ("field", "seconds"),
    [("RTINSECONDS: 90", 90), ("RetentionTime: 1.5 min", 90), ("RT: 90 s", 90), ("RT: 1,5", None)],
)
def test_times_keep_their_unit(tmp_path, field, seconds):
    library = read(tmp_path, PLAIN.replace("Num", f"{field}\nNum"))[0]
    assert (library.rt[0], library.rt_has_unit[0]) == (seconds or 1.5, seconds is not None)


@pytest.mark.parametrize(
    ("fields", "sign"),
    [("Adduct: [M-H]-\nCharge: 1+", -1), ("Adduct: M-H", -1), ("Charge: -1", -1), ("Charge: 1", 0)],
)
def test_polarity_is_read_from_what_is_there(tmp_path, fields, sign):
    assert read(tmp_path, PLAIN.replace("Ion_mode: POSITIVE", fields))[0].sign[0] == sign


@pytest.mark.filterwarnings("ignore")
@given(st.sampled_from(sorted(SOURCES)), st.integers(0, 400), st.binary(min_size=1, max_size=6))
def test_damage_never_crashes_the_reader(tmp_path_factory, source, place, junk):
    text = SOURCES[source].encode() * 2
    try:
        library, _ = read(tmp_path_factory.getbasetemp(), text[:place] + junk + text[place + 3 :])
    except InputError:
        return
    assert np.isfinite(library.peaks).all() and all(
        library.entry(i).name for i in range(len(library))
    )
