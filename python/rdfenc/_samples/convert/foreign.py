"""Formats that are not read, each with the way to one that is."""

from __future__ import annotations

import codecs
import re

_ARRAYS = "and pass its arrays to rdfenc.from_arrays"
_UNPACK = "unpack it"
_TO_HEPMC = f"have the generator write HepMC, or load the file in Python {_ARRAYS}"
# How each starts, what it is, and the way out.
_FORMATS = (
    (rb"\x93NUMPY", "a NumPy array", f"load it with numpy.load, {_ARRAYS}"),
    (rb"PK\x03\x04.{26}[^.]{1,80}\.npy", "a NumPy archive", f"load it with numpy.load, {_ARRAYS}"),
    (rb"PK\x03\x04", "a zip archive or a spreadsheet", "unpack it, or save it as text"),
    (rb"\xd0\xcf\x11\xe0", "a spreadsheet", "save it as text"),
    (rb".{257}ustar", "a tar archive", _UNPACK),
    (rb"\x1f\x8b|BZh[1-9]1AY|\xfd7zXZ|\x28\xb5\x2f\xfd", "compressed twice", _UNPACK),
    (rb"\x89HDF", "compressed HDF5", _UNPACK),
    (rb"PAR1\x15", "compressed Parquet", _UNPACK),
    (rb"PARE[\0-\x08\x0e-\x1f]|PARE.{0,3}\0", "encrypted Parquet", "save it without encryption"),
    (rb"root\0", "a compressed ROOT file", _UNPACK),
    (
        rb"ARROW1|FEA1\0|\xff{4}..\0\0\x10\0\0\0",
        "an Arrow or Feather file",
        "save it with pyarrow.parquet.write_table",
    ),
    (rb"\x80[\x02-\x05]", "a Python pickle", f"if you trust it, load it in Python {_ARRAYS}"),
    (rb"SQLite format 3", "an SQLite database", "export its particles as CSV"),
    (rb'\s*(\[\s*)*\{\s*"|\s*\[\s*\[', "JSON", f"load it with awkward.from_json, {_ARRAYS}"),
    (
        rb"\s*(<\?xml.*?)?<LesHouchesEvents",
        "a Les Houches file, with partons before the shower",
        "shower it, as Pythia does, and write HepMC",
    ),
    (
        rb"#\s*JETSCAPE_FINAL_STATE|\s*0 Event\s",
        "JETSCAPE's own text",
        "have JETSCAPE write HepMC, with JetScapeWriterHepMC",
    ),
    (
        # An event's line, and then a particle with its status, code, relatives and momentum.
        rb"\s*(E[ \t]+)?(\d+[ \t]+)?\d+[ \t]*\r?\n"
        rb"[ \t]*-?\d+([ \t]+-?\d+){3}([ \t]+[-+.\dEe]+){4,12}\s*\n",
        "HEPEVT text",
        "turn it into HepMC with HepMC3's `convert_example -i hepevt -o hepmc3`",
    ),
    (rb"\s*(# *)?OSC199[79]A|#!OSCAR2013", "OSCAR text", _TO_HEPMC),
    (rb"\s*UQMD\s+version", "UrQMD's own text", _TO_HEPMC),
    (
        rb"([ \t]*(#[^\n]*|\r)?\n)*[ \t]*#\s+typ\s+eta\s+phi\s+pt\s+jmas",
        "an LHC Olympics file, whose jets have no constituents",
        "give the output of Delphes, or HepMC",
    ),
    (rb"hmpb", "HepMC in Protobuf", "write it as text with HepMC3's convert_example"),
    (rb".{4}\xab\xad\xca\xfe", "an LCIO file", "turn it into EDM4hep with lcio2edm4hep"),
    (rb"(#.*?)?BEGIN YODA_", "YODA, with histograms", "give the events from which they were made"),
    (rb"version https://git-lfs", "a pointer of Git LFS", "fetch the file with git lfs pull"),
    (rb"(?i:\s*<(!doctype html|html))", "a web page", "download the file itself"),
)

READ_FORMATS = "ROOT, HepMC, Parquet, HDF5, and text with one particle a line"


def refuse_foreign(start: bytes, name: str) -> None:
    for pattern, kind, way_out in _FORMATS:
        if re.match(pattern, start.removeprefix(codecs.BOM_UTF8), re.DOTALL):
            raise ValueError(f"{name} is {kind}: {way_out}")


def unknown_binary(name: str) -> ValueError:
    return ValueError(
        f"{name} is in none of the formats that rdfenc reads, which are {READ_FORMATS}. Load it in "
        f"Python {_ARRAYS}. If it is text, give its encoding="
    )
