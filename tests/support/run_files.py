"""Small runs in each format, spelled in the many ways that their standards allow."""

import base64
import gzip
import random
import struct
import warnings
import zlib
from dataclasses import dataclass

import numpy as np
from scipy.io import netcdf_file


@dataclass(frozen=True)
class Spelling:
    seed: int = 0
    bits: int = 64
    compress: bool = True
    minutes: bool = False
    groups: bool = False
    shuffled_attributes: bool = False
    gap: str = "\n  "
    quote: str = '"'
    comments: bool = False
    wrapped_base64: bool = False
    prefix: str = ""
    encoding: str = "utf-8"
    indexed: bool = False


PLAIN = Spelling()


class _Writer:
    def __init__(self, spelling):
        self.spelling = spelling
        self.random = random.Random(spelling.seed)

    def tag(self, tag, body=None, **attributes):
        how = self.spelling
        pairs = [f" {key}={how.quote}{value}{how.quote}" for key, value in attributes.items()]
        if how.shuffled_attributes:
            self.random.shuffle(pairs)
        tag = how.prefix + tag
        after = how.gap + (
            '<!-- "a" <scan> -->' if how.comments and self.random.random() < 0.1 else ""
        )
        start = f"<{tag}{''.join(pairs)}"
        return f"{start}/>{after}" if body is None else f"{start}>{body}</{tag}>{after}"

    def term(self, number, name, value="", **unit):
        return self.tag(
            "cvParam", cvRef="MS", accession=f"MS:{number}", name=name, value=value, **unit
        )

    def text(self, values, order):
        data = np.asarray(values, f"{order}f{self.spelling.bits // 8}").tobytes()
        data = zlib.compress(data) if self.spelling.compress and data else data
        encode = base64.encodebytes if self.spelling.wrapped_base64 else base64.b64encode
        return encode(data).decode()

    def document(self, root, body):
        how = self.spelling
        space = {f"xmlns:{how.prefix[:-1]}" if how.prefix else "xmlns": "urn:spectra"}
        text = f'<?xml version="1.0" encoding="{how.encoding}"?>\n{self.tag(root, body, **space)}'
        return text.encode(how.encoding)


def mzml_bytes(spectra, spelling=PLAIN):
    """mzML for `simulate.mzml.Spectrum`s."""
    w = _Writer(spelling)
    storage = w.term(*{32: (1000521, "32-bit float"), 64: (1000523, "64-bit float")}[spelling.bits])
    storage += w.term(
        *[(1000576, "no compression"), (1000574, "zlib compression")][spelling.compress]
    )
    kinds = {"mz": w.term(1000514, "m/z array"), "intensity": w.term(1000515, "intensity array")}
    groups = "".join(w.tag("referenceableParamGroup", storage + kinds[k], id=k) for k in kinds)

    def array(kind, values):
        terms = storage + kinds[kind]
        if spelling.groups:
            terms = w.tag("referenceableParamGroupRef", ref=kind)
        text = w.text(values, "<")
        return w.tag(
            "binaryDataArray", terms + w.tag("binary", text or None), encodedLength=len(text)
        )

    def spectrum(index, one):
        unit = ("UO:0000031", "minute") if spelling.minutes else ("UO:0000010", "second")
        time = one.seconds / 60 if spelling.minutes else one.seconds
        scan = w.term(1000016, "scan start time", time, unitAccession=unit[0], unitName=unit[1])
        sign = {"positive": 1000130, "negative": 1000129}[one.polarity]
        body = w.term(1000511, "ms level", one.level) + w.term(sign, f"{one.polarity} scan")
        body += w.tag("userParam", name="café", value="a &gt; b > c")
        body += w.tag("scanList", w.tag("scan", scan), count=1)
        if one.precursor_mz:
            ion = w.tag("selectedIon", w.term(1000744, "selected ion m/z", one.precursor_mz))
            body += w.tag("precursorList", w.tag("precursor", w.tag("selectedIonList", ion)))
        arrays = array("mz", one.mz) + array("intensity", one.intensity)
        body += w.tag("binaryDataArrayList", arrays, count=2)
        return w.tag(
            "spectrum", body, index=index, id=f"scan={index}", defaultArrayLength=len(one.mz)
        )

    listed = "".join(spectrum(index, one) for index, one in enumerate(spectra))
    body = w.tag("referenceableParamGroupList", groups, count=2) if spelling.groups else ""
    body += w.tag("run", w.tag("spectrumList", listed, count=len(spectra)), id="r")
    if spelling.indexed:
        return w.document("indexedmzML", w.tag("mzML", body) + w.tag("indexListOffset", "0"))
    return w.document("mzML", body)


def mzxml_bytes(spectra, spelling=PLAIN):
    """mzXML for `simulate.mzml.Spectrum`s."""
    w = _Writer(spelling)

    def scan(number, one):
        body = (
            w.tag("precursorMz", one.precursor_mz, precursorIntensity=1) if one.precursor_mz else ""
        )
        body += w.tag(
            "peaks",
            w.text(np.column_stack([one.mz, one.intensity]), ">"),
            precision=spelling.bits,
            byteOrder="network",
            compressionType="zlib" if spelling.compress else "none",
        )
        time = f"PT{one.seconds / 60:.12f}M" if spelling.minutes else f"PT{one.seconds:.9f}S"
        sign = "+" if one.polarity == "positive" else "-"
        stated = {"msLevel": one.level, "polarity": sign, "retentionTime": time}
        return w.tag("scan", body, num=number, peaksCount=len(one.mz), **stated)

    scans = "".join(scan(number, one) for number, one in enumerate(spectra, 1))
    return w.document("mzXML", w.tag("msRun", scans, scanCount=len(spectra)))


def write_andi(path, run, scale=1.0):
    """ANDI netCDF for a `Run`, with the intensities stored over `scale`."""
    with netcdf_file(path, "w") as file:
        file.test_ionization_polarity = f"{run.polarity.title()} Polarity"
        file.experiment_date_time_stamp = "20240131093000+0100"
        file.createDimension("point_number", None)
        file.createDimension("scan_number", len(run.times))
        file.createVariable("scan_acquisition_time", "d", ["scan_number"])[:] = run.times
        file.createVariable("scan_index", "i", ["scan_number"])[:] = run.offsets[:-1]
        file.createVariable("mass_values", "d", ["point_number"])[:] = run.mz
        intensity = file.createVariable("intensity_values", "f", ["point_number"])
        intensity[:], intensity.scale_factor = run.intensity / scale, scale
    return path


def write(path, content):
    path.write_bytes(gzip.compress(content, 1) if path.suffix.lower() == ".gz" else content)
    return path


def read_with_pyteomics(path):
    """Level, seconds, m/z and intensities of each spectrum, as pyteomics alone reads them."""
    with warnings.catch_warnings(action="ignore"):
        from pyteomics import mzml, mzxml

    with (gzip.open if path.suffix == ".gz" else open)(path, "rb") as file:
        if ".mzxml" in path.name.lower():
            for one in mzxml.MzXML(file, use_index=False):
                yield (
                    one["msLevel"],
                    one["retentionTime"] * 60,
                    one["m/z array"],
                    one["intensity array"],
                )
            return
        reader = mzml.MzML(file, use_index=False, cv={})
        reader.cv = None  # so that it asks the network for no vocabulary
        for one in reader:
            time = one["scanList"]["scan"][0]["scan start time"]
            seconds = time * 60 if time.unit_info == "minute" else time
            yield one["ms level"], seconds, one["m/z array"], one["intensity array"]


def numpress_integers(values):
    """MS-Numpress's half-byte code, one number at a time."""
    digits = []
    for value in values:
        high_first = [(value >> shift) & 15 for shift in range(28, -4, -4)]
        filler, most = (15, 7) if value < 0 else (0, 8)
        left_out = next((i for i in range(most) if high_first[i] != filler), most)
        digits += [left_out + 8 * (filler and left_out > 0), *reversed(high_first[left_out:])]
    digits += [0] * (len(digits) % 2)
    return bytes(high << 4 | low for high, low in zip(digits[::2], digits[1::2], strict=True))


def numpress_linear(values, scale):
    whole = [round(value * scale) for value in values]
    misses = [c - (2 * b - a) for a, b, c in zip(whole, whole[1:], whole[2:], strict=False)]
    start = b"".join(struct.pack("<I", value) for value in whole[:2])
    return struct.pack(">d", scale) + start + numpress_integers(misses)
