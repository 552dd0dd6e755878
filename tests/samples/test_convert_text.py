"""The text format, as people and programs save it."""

import gzip
import io
import os
import threading
import tracemalloc

import numpy as np
import pytest
import uproot

from rdfenc import convert
from rdfenc._bridge.imports import import_root
from rdfenc._samples.convert import is_convertible

CLEAN = "0 120.5 0.25 -3.125\n0 1.5e-3 -0.75 6.25\n1 0 1 2\n2 499.125 -1.5 0.0625\n"
JETS = {
    "Part_pt": [[120.5, 1.5e-3], [0], [499.125]],
    "Part_eta": [[0.25, -0.75], [1], [-1.5]],
    "Part_phi": [[-3.125, 6.25], [2], [0.0625]],
}


def rewritten(template):
    return "".join(template.format(*line.split()) + "\n" for line in CLEAN.splitlines())


@pytest.fixture
def read(tmp_path):
    """Converts text or bytes, and returns what uproot finds in the output."""

    def convert_and_read(content, **options):
        source, destination = tmp_path / "jets.txt", tmp_path / "jets.root"
        source.write_bytes(content if isinstance(content, bytes) else content.encode())
        n_jets = convert(source, destination, **options)
        with uproot.open(destination) as file:
            assert file.keys() == ["Jets;1"]
            assert file["Jets"].num_entries == n_jets
            return {name: branch.array().tolist() for name, branch in file["Jets"].items()}

    return convert_and_read


SAME_AS_CLEAN = {
    "clean": CLEAN,
    "no last line end": CLEAN.rstrip(),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "blank lines": "\n" + CLEAN.replace("\n", "\n \n"),
    "empty spreadsheet rows": ";;;\n" + CLEAN.replace(" ", ";").replace("\n", ";\n;;;;\n"),
    "aligned": rewritten("{:>4} {:>10} {:>10} {:>10}  "),
    "tabs": CLEAN.replace(" ", "\t"),
    "commas": CLEAN.replace(" ", ","),
    "commas and spaces": CLEAN.replace(" ", ", "),
    "quoted": rewritten('"{}","{}","{}","{}"'),
    "semicolons": CLEAN.replace(" ", ";"),
    "decimal commas, semicolons": CLEAN.replace(" ", ";").replace(".", ","),
    "decimal commas, spaces": CLEAN.replace(".", ","),
    "decimal commas, quotes": rewritten('{},"{}","{}","{}"').replace(".", ","),
    "typographic minus": CLEAN.replace("-", "\N{MINUS SIGN}"),
    "floating jet numbers": rewritten("{}.000e+00 {} {} {}"),
    "comments": "# made by hand\n" + CLEAN.replace("\n", " # 1 2\n#ENDCAP 3 4 5\n"),
    "end mark": CLEAN + "#END\n\nanything\n",
    "title": "CMS 2011A jet sample\n" + CLEAN,
    "title and header": "Jets, 7 TeV\n\njet_number pT eta phi\n" + CLEAN,
    "header with units": "Jet no.,pT [GeV],η,φ (rad)\n" + CLEAN.replace(" ", ","),
    "repeated header": "jet pt eta phi\n" + CLEAN.replace("\n", "\njet pt eta phi\n"),
    "reordered": "phi eta jet pt\n" + rewritten("{3} {2} {0} {1}"),
    "reordered in a comment": "# columns: jet eta phi pt\n" + rewritten("{0} {2} {3} {1}"),
    "any name for the jet": "pt eta phi which\n" + rewritten("{1} {2} {3} {0}"),
    "more columns": ",size,jet,pt,eta,phi,name\n" + rewritten("7,7,{},{},{},{},pi plus"),
    "empty last column": "jet,pt,eta,phi,note\n" + rewritten("{},{},{},{},"),
    "failed formula in a spare column": "note,jet,pt,eta,phi\n" + rewritten("#N/A,{},{},{},{}"),
    "emphatic comment": CLEAN.replace("\n", "\n#NOTE! not calibrated\n"),
    "legacy code page": ("Données à 7 TeV\n" + CLEAN).encode("cp1252"),
    "gzip": gzip.compress(CLEAN.encode()),
    "gzip of utf-16": gzip.compress(CLEAN.encode("utf-16")),
    **{
        encoding: CLEAN.encode(encoding)
        for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
    },
}


@pytest.mark.parametrize("content", SAME_AS_CLEAN.values(), ids=SAME_AS_CLEAN)
def test_same_result_as_the_clean_file(read, content):
    assert read(content) == {"jet_number": [0, 1, 2], "nPart": [2, 1, 1], **JETS}


def test_jets_that_are_numbered_anew_in_each_event(read):
    found = read("event jet pt eta phi\n4 0 9 0 0\n4 0 8 0 0\n5 0 7 0 0\n5 1 6 0 0\n6 0 5 0 0\n")
    assert found["Part_pt"] == [[9, 8], [7], [6], [5]]
    assert found["event"] == [4, 5, 5, 6]
    assert found["jet_number"] == [0, 0, 1, 0]
    # Jets with numbers of their own may come in any order of events.
    mixed = "event jet pt eta phi\nb 0 9 0 0\na 1 8 0 0\nb {} 7 0 0\n"
    assert read(mixed.format(2), overwrite=True)["nPart"] == [1, 1, 1]
    with pytest.raises(ValueError, match="line 4: jet 0 comes back"):
        read(mixed.format(0), overwrite=True)


def test_a_weight_and_a_status_are_kept(read):
    with pytest.warns(UserWarning, match="status is -1, 0 are all kept.* by Part_status"):
        found = read("jet;pt;eta;phi;status;Weight\n0;9;0;0;0;0,5\n0;8;0;0;-1;0,5\n1;7;0;0;0;2\n")
    assert found["Part_weight"] == [[0.5, 0.5], [2]]
    assert found["Part_status"] == [[0, -1], [0]]


FAULTS = {
    "empty": ("", "holds no particles"),
    "joined files": ("0 1 2 3\n#END\n1 1 2 3\n", "line 3: particles follow #END"),
    "polar angle in a comment": ("# jet pT theta phi\n0 1 2 3\n", "line 1: .* no column eta"),
    "components in a comment": ("# jet px py pz\n0 1 2 3\n", "line 1: .* no column pT or eta"),
    "only comments": ("# jets\n\n#END\n0 1 2 3\n", "holds no particles"),
    "only a header": ("jet pt eta phi\n", "line 1: no particles follow"),
    "nan": (CLEAN + "2 nan 0 0\n", "line 5: pT is 'nan', but must be finite"),
    "infinity": (CLEAN + "2 1 -inf 0\n", "line 5: eta is '-inf', but must be finite"),
    "overflow": (CLEAN + "2 1 0 1e999\n", "line 5: phi is '1e999', but must be finite"),
    "negative pt": (CLEAN + "\n2 -1 0 0\n", "line 6: pT is '-1', but cannot be negative"),
    "jet returns": (CLEAN + "1 1 0 0\n", "line 5: jet 1 comes back"),
    "unordered jet returns": ("9 1 0 0\n4 1 0 0\n7 1 0 0\n4 1 0 0\n", "line 4: jet 4 comes back"),
    "fractional jet": (rewritten("{1} {0} {2} {3}"), "line 1: jet_number is '120.5'"),
    "huge jet number": ("1e30 1 0 0\n", "line 1: .*at most 64 bits"),
    "cut last line": (CLEAN + "2 1.5 0.", "line 5: .* has 3 columns"),
    "short first line": ("0 1.5 0.5\n" + CLEAN, "line 1: .* has 3 columns"),
    "typo in first line": ("O 1.5 0.5 0.5\n" + CLEAN, "line 1: jet_number is 'O'"),
    "empty cell": ("0,1.5,,0.5\n", "line 1: eta is ''"),
    "failed formula": ("0,#DIV/0!,#N/A,#REF!\n" + CLEAN, "line 1: pT is '#DIV/0!'.*formula"),
    "failed formula for the jet": (CLEAN + "#WERT!;1;2;3\n", "line 5: jet_number is '#WERT!'"),
    "unnamed column": (rewritten("{} {} {} {} 0.14"), "line 1: .* 5 columns.*in a header"),
    "commas for both": (CLEAN.replace(" ", ",").replace(".", ","), "line 1: .* 7 columns"),
    "thousands comma": (CLEAN + "2 1,234 0.5 0.5\n", "line 5: pT is '1,234', with a comma"),
    "thousands point": ("0;1,5;0;0\n0;1.234;0;0\n", "line 2: pT is '1.234', with a point"),
    "footer": (CLEAN + "Total\n", "line 5: 'Total' has 1 column"),
    "other coordinates": ("jet px py pz\n" + CLEAN, "line 1: .* has no column pT or eta or phi"),
    "repeated name": ("jet pt pt eta phi\n0 1 1 1 1\n", "line 1: .* 2 columns for pT"),
    "header of other width": ("jet,pt,eta,phi,mass\n" + CLEAN, "line 2: .*the header has 5"),
    "order in prose": ("# we list pt, phi and eta\n" + CLEAN, "line 1: .*another order"),
    "bad byte": (CLEAN.encode() + b"2 1\xff 0 0\n", "line 5: .*encoding"),
    "endless line": ("0 " * 400_000, "line 1: the line has over"),
    "truncated gzip": (gzip.compress(CLEAN.encode())[:-9], "truncated or damaged gzip"),
    "gzip cut after the end mark": (gzip.compress(b"0 1 2 3\n#END\n")[:-3], "truncated"),
    "spreadsheet": (b"PK\x03\x04\x14\x00", "spreadsheet"),
}


@pytest.mark.parametrize(("content", "message"), FAULTS.values(), ids=FAULTS)
def test_fault_is_explained_and_leaves_no_file(read, tmp_path, content, message):
    with pytest.raises(ValueError, match=rf"jets\.txt.*{message}"):
        read(content)
    assert [path.name for path in tmp_path.iterdir()] == ["jets.txt"]


@pytest.mark.parametrize("numbers", [[1, 2, 3], [5, 70, 2**62 + 1], [8, -2, 3]])
def test_jet_numbers_are_kept(read, numbers):
    assert read("".join(f"{number} 1.5 0 0\n" for number in numbers))["jet_number"] == numbers


def test_no_digit_is_lost_across_blocks_and_baskets(read):
    values = np.random.default_rng(1).random((30_000, 3))
    numbers = np.sort(np.random.default_rng(2).integers(1200, size=len(values)))
    text = io.BytesIO()
    np.savetxt(text, np.column_stack([numbers, values]))
    jets = read(text.getvalue())
    assert np.array_equal(np.repeat(jets["jet_number"], jets["nPart"]), numbers)
    assert np.array_equal(np.column_stack([np.concatenate(jets[name]) for name in JETS]), values)


def test_memory_does_not_grow_with_the_file(tmp_path):
    def peak_bytes(n_jets):
        source = tmp_path / f"{n_jets}.txt"
        source.write_text("".join(f"{jet} 1.5 0.25 0.5 #{'.' * 200}\n" for jet in range(n_jets)))
        tracemalloc.start()
        try:
            assert convert(source, source.with_suffix(".root")) == n_jets
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    import_root().TFile  # noqa: B018 - ROOT's start is not the converter's memory
    assert peak_bytes(3000) > peak_bytes(12_000) - 200_000


def test_named_encoding(read):
    assert read(CLEAN.encode("cp500"), encoding="cp500")["Part_pt"] == JETS["Part_pt"]


def test_unknown_encoding(read):
    with pytest.raises(ValueError, match="unknown encoding 'klingon'"):
        read(CLEAN, encoding="klingon")


def test_pipe(tmp_path):
    pipe = tmp_path / "pipe"
    os.mkfifo(pipe)
    threading.Thread(target=pipe.write_text, args=(CLEAN,), daemon=True).start()
    assert convert(pipe, tmp_path / "jets.root") == 3


def test_existing_output_survives_refusal_and_failure(read, tmp_path):
    (tmp_path / "jets.root").write_text("precious")
    with pytest.raises(FileExistsError):
        read(CLEAN)
    with pytest.raises(ValueError, match="line 5"):
        read(CLEAN + "fault", overwrite=True)
    assert (tmp_path / "jets.root").read_text() == "precious"
    assert read(CLEAN, overwrite=True)["nPart"] == [2, 1, 1]


def test_source_is_never_overwritten(tmp_path):
    source = tmp_path / "jets.txt"
    source.write_text(CLEAN)
    with pytest.raises(ValueError, match="both source and destination"):
        convert(source, source, overwrite=True)


@pytest.mark.parametrize("folder", ["with space", "Größe", "a:b"])
def test_awkward_folder_names(tmp_path, folder):
    source = tmp_path / "jets.txt"
    source.write_text(CLEAN)
    (tmp_path / folder).mkdir()
    convert(source, tmp_path / folder / "jets.root")
    convert(source, tmp_path / "jets.root")
    assert (tmp_path / folder / "jets.root").read_bytes() == (tmp_path / "jets.root").read_bytes()


@pytest.mark.parametrize("folder", ["run #2", "why?", "$HOME"])
def test_folder_names_that_root_misreads(tmp_path, folder):
    source = tmp_path / "jets.txt"
    source.write_text(CLEAN)
    (tmp_path / folder).mkdir()
    with pytest.raises(ValueError, match="ROOT misreads"):
        convert(source, tmp_path / folder / "jets.root")


def test_current_directory_of_root_is_kept(read):
    root = import_root()
    with root.TDirectory.TContext(), root.TMemFile("mine", "RECREATE") as mine:
        read(CLEAN)
        assert root.gDirectory.GetName() == "mine"
        assert mine.GetList().GetSize() == 0


def test_rdataframe_reads_the_output(read, tmp_path):
    read(CLEAN)
    frame = import_root().RDataFrame("Jets", str(tmp_path / "jets.root"))
    assert frame.Sum["ROOT::RVecD"]("Part_phi").GetValue() == 5.1875


def test_progress_is_on_stderr_and_optional(read, capfd):
    read(CLEAN)
    assert capfd.readouterr() == ("", "")
    read(CLEAN, progress=True, overwrite=True)
    out, err = capfd.readouterr()
    assert out == ""
    assert err.startswith("3 jets, ")
    assert err.count("\n") == 1


def test_root_files_are_told_by_content(read, tmp_path):
    read("root of the problem\n" + CLEAN)
    assert is_convertible(tmp_path / "jets.txt")
    renamed = (tmp_path / "jets.root").rename(tmp_path / "jets.dat")
    assert not is_convertible(renamed)
    assert not is_convertible(tmp_path / "*.txt")
    with pytest.raises(ValueError, match="is a ROOT file already"):
        convert(renamed, tmp_path / "again.root")
