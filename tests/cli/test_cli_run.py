"""`rdfenc run` gives the numbers of the Python interface, or one line that says why not."""

import inspect
import os
import shutil
from pathlib import Path

import awkward as ak
import h5py
import numpy as np
import pytest
import uproot
from command_line import cli_fixture  # noqa: F401
from older_python import zip

import rdfenc
from rdfenc import Jets
from rdfenc._bridge.imports import import_root

pytestmark = pytest.mark.slow

R1 = np.geomspace(1e-3, 1, 61)
RESULTS = "rdfenc_results.root"
# pT, eta and phi of two jets.
TWO_JETS = [
    ([300.0, 150.0, 20.0], [0.1, 0.2, -0.1], [1.0, 1.1, 0.8]),
    ([400.0, 60.0], [-1.1, -1.3], [5.9, 5.7]),
]
PARTICLES = dict(zip(("pt", "eta", "phi"), map(ak.Array, zip(*TWO_JETS, strict=True)), strict=True))


def assert_same(ours, theirs):
    assert ours.settings == theirs.settings
    assert ours.n_jets == theirs.n_jets > 0
    for numbers in ("values", "errors"):
        expected = getattr(theirs, numbers)(flow=True)
        np.testing.assert_allclose(getattr(ours, numbers)(flow=True), expected, 1e-9, 1e-14)


def assert_two_jets(result, copies=1):
    expected = sum(rdfenc.compute(rdfenc.PENC(2, R1), *jet) for jet in TWO_JETS)
    np.testing.assert_allclose(result.values("sums", flow=True), copies * expected, atol=1e-12)


def write_text(path):
    rows = [(n, *row) for n, jet in enumerate(TWO_JETS) for row in zip(*jet, strict=True)]
    np.savetxt(path, rows, fmt="%d %g %g %g")


def write_trees(path, trees):
    with uproot.recreate(Path(path)) as file:
        for name, columns in trees.items():
            file.mktree(name, {key: ak.Array(value).type.content for key, value in columns.items()})
            file[name].extend(columns)


def prefixed(prefix):
    return {prefix + name: values for name, values in PARTICLES.items()}


@pytest.mark.filterwarnings("ignore:no dictionary for class")
@pytest.mark.parametrize(
    ("name", "flags", "tree", "jets", "said"),
    [
        ("pfnano.root", "", "Events", lambda: Jets.nanoaod("FatJet"), "--jets FatJet (or Jet,"),
        ("pfnano_rntuple.root", "--jets Jet", "Events", lambda: Jets.nanoaod("Jet"), "RNTuple"),
        ("nanoaod_v15.root", "", "Events", lambda: Jets.nanoaod("FatJet"), "--weight genWeight"),
        (
            "pfnano_no_table.root",
            "--jets Jet --radius 0.4",
            "Events",
            lambda: Jets.nanoaod("Jet", radius=0.4),
            "NanoAOD",
        ),
        (
            "jetclass2.root",
            "",
            "tree",
            lambda: Jets(px="part_px", py="part_py", pz="part_pz", energy="part_energy"),
            "one jet per entry, --px part_px",
        ),
        (
            "pythia_qcd_ak5.root",
            "",
            "Jets",
            lambda: Jets(pt="Part_pt", eta="Part_eta", phi="Part_phi"),
            "TTree Jets, 10,000 entries",
        ),
        (
            "delphes.root",
            "",
            "Delphes",
            lambda: Jets.delphes("JetPUPPI", "ParticleFlowCandidate"),
            "Delphes, --jets JetPUPPI --constituents ParticleFlowCandidate",
        ),
        ("edm4hep.root", "", "events", Jets.edm4hep, "--distance angle"),
    ],
)
def test_finds_the_tree_and_the_layout(cli, data, name, flags, tree, jets, said):
    assert said in cli(f"run {flags}", data(name))
    df = import_root().RDataFrame(tree, data(name))
    expected = rdfenc.book(df, [rdfenc.PENC(2, R1), rdfenc.PENC(3, R1)], jets())
    for ours, theirs in zip(rdfenc.load(RESULTS), expected, strict=True):
        assert_same(ours, theirs)


@pytest.mark.parametrize(
    ("name", "advice"),
    [
        ("pfnano_no_table.root", "--jets FatJet --radius 0.8"),
        ("scouting_no_constituents.root", "no constituents for Scouting"),
        ("peer_results.npz", "NumPy archive"),
    ],
)
def test_files_without_constituents(cli, data, name, advice):
    assert advice in cli.error("run", data(name))


def test_cuts_weights_bins_and_covariance(cli, demo_file):
    out = cli(
        "run --traditional-penc 2 --penc 4.5 --r1 log:0.01:1:8 --rl 0.01,0.1,0.5 --threads 2"
        " --filter 'event % 4 == 0' --select 'FatJet_pt > 450' --charged --mass none"
        " --min-particle-pt 1"
        " --kappa 2 --weight 'event % 3 - 0.5' --by FatJet_eta -2,0,2 --covariance -o cut.root",
        demo_file,
    )
    expected = rdfenc.book(
        import_root().RDataFrame("Events", demo_file).Filter("event % 4 == 0"),
        [rdfenc.TraditionalPENC(2, [0.01, 0.1, 0.5]), rdfenc.PENC(4.5, np.geomspace(0.01, 1, 9))],
        Jets.nanoaod(
            select="FatJet_pt > 450", charged=True, min_particle_pt=1.0, mass=None, kappa=2.0
        ),
        weight="event % 3 - 0.5",
        covariance=True,
        by=("FatJet_eta", [-2, 0, 2]),
    )
    ours = rdfenc.load("cut.root")
    for i, j in np.ndindex(2, 2):
        assert_same(ours[i][j], expected[i][j])
        assert f"[{i}][{j}] {expected[i][j].description}: {expected[i][j].n_jets:,} jets" in out
    between = expected[0][0].covariance(expected[1][0])
    np.testing.assert_allclose(ours[0][0].covariance(ours[1][0]), between, 1e-7, 1e-16)
    assert "threads  2" in out
    assert not import_root().IsImplicitMTEnabled()


def test_the_angle_of_a_triangle_on_the_sphere_may_be_obtuse(cli):
    write_text("jets.txt")
    run = "run jets.txt --traditional-e3c --distance angle --overwrite"
    assert "give --phi2 lin:0:pi:32" in cli.outcome(run).err
    outcome = cli.outcome(f"{run} --phi2 lin:0:pi:32")
    assert (outcome.code, "warning" in outcome.err) == (0, False)


def test_every_observable_on_text(cli):
    write_text("jets.txt")
    cli(
        "run jets.txt --re3c 3.5 --re4c --double-projected 1 -0.5 --two-special 2 3 --disk-fraction"
        " --traditional-penc 4.5 --max-subjets 4 --traditional-e3c --r1 0.01,0.2,1 --r2 0.1,0.3,1"
        " --ratio 0,0.6,1 --ratio2 0,0.5,1 --ratio3 0,0.4,1 --phi2 lin:-pi:pi:3 --phi3 -pi,1,pi"
        " --r 0.05,0.25,1 --r1p 0.02,0.3 --z lin:0:1:4 --rl 0.1,0.3,2"
    )
    r1, rl, phi = [0.01, 0.2, 1], [0.1, 0.3, 2], np.linspace(-np.pi, np.pi, 4)
    observables = [
        rdfenc.RE3C(r1, [0, 0.6, 1], phi, n=3.5),
        rdfenc.RE4C(r1, [0, 0.5, 1], phi, [0, 0.4, 1], [-np.pi, 1, np.pi]),
        rdfenc.DoubleProjected(1, -0.5, r1, [0.1, 0.3, 1]),
        rdfenc.TwoSpecial(2, 3, [0.05, 0.25, 1], r1, [0.02, 0.3]),
        rdfenc.DiskFraction(r1, np.linspace(0, 1, 5)),
        rdfenc.TraditionalPENC(4.5, rl, max_subjets=4),
        rdfenc.TraditionalE3C(rl, [0, 0.6, 1], phi),
    ]
    for result, observable in zip(rdfenc.load(RESULTS), observables, strict=True):
        assert result.description == observable.description
        expected = sum(rdfenc.compute(observable, *jet) for jet in TWO_JETS)
        np.testing.assert_allclose(result.values("sums", flow=True), expected, atol=1e-12)


def test_subjets_per_splitting(cli):
    write_text("jets.txt")
    cli("run jets.txt --traditional-penc 4.5 --subjets-per-splitting 2 --rl 0.1,0.3,2")
    observable = rdfenc.TraditionalPENC(4.5, [0.1, 0.3, 2], subjets_per_splitting=2)
    assert rdfenc.load(RESULTS)[0].description == observable.description


def test_hdf5(cli):
    rows = [(*row, 0, 22, 0) for jet in TWO_JETS for row in zip(*jet, strict=True)]
    tables = {
        "pfcs": (np.array(rows), ["pt", "y", "phi", "m", "pid", "vertex"]),
        "jets_i": (np.array([[1], [2]]), ["evn"]),
        "jets_f": (np.array([[470.0, 3], [460.0, 3]]), ["jet_pt", "weight"]),
    }
    with h5py.File("mod.h5", "w") as file:
        for name, (values, columns) in tables.items():
            file.create_dataset(name, data=values).attrs["cols"] = np.array(columns, dtype="S")
        file["pfcs_index"] = [0, 3, 5]
    assert "--mass Part_mass" in cli("run mod.h5 --weight weight")
    assert_two_jets(rdfenc.load(RESULTS)[0], copies=3)


def test_patterns_pipes_and_names_that_root_misreads(cli):
    write_text("jets.txt")
    cli("convert jets.txt part1.root")
    for name in ("part2.root", "odd [1] #2?$HOME.root"):
        shutil.copy("part1.root", name)
    reader, writer = os.pipe()
    os.write(writer, Path("jets.txt").read_bytes())
    os.close(writer)
    out = cli(f"run 'part*.root' 'odd [1] #2?$HOME.root' /dev/fd/{reader} -o 'out #1?.root'")
    os.close(reader)
    assert "8 entries in 4 files" in out
    assert_two_jets(rdfenc.load(Path("out #1?.root").rename(RESULTS))[0], copies=4)


def test_trees_and_columns_that_need_naming(cli):
    write_trees("own.root", {"folder/tracks": prefixed("trk_"), "other": {"x": np.zeros(3)}})
    assert "choose one with --tree" in cli.error("run own.root")
    assert "no tree 'tracks': it has" in cli.error("run own.root --tree tracks")
    assert "The columns are x" in cli.error("run own.root --tree other")
    flags = "--pt trk_pt --eta trk_eta --phi trk_phi"
    assert cli.error("run own.root --tree folder/tracks").endswith(f"Perhaps {flags}")
    cli(f"run own.root --tree folder/tracks {flags}")
    assert_two_jets(rdfenc.load(RESULTS)[0])


def test_an_event_of_several_jets_is_not_taken_for_one(cli):
    columns = {name: ak.flatten(values)[np.newaxis] for name, values in prefixed("part_").items()}
    columns = {name: ak.from_regular(values) for name, values in columns.items()}
    write_trees("flat.root", {"t": columns | {"part_jetIdx": ak.Array([[0, 0, 0, 1, 1]])}})
    assert "part_jetIdx suggests several jets" in cli.error("run flat.root")
    cli("run flat.root --jet-index part_jetIdx")
    assert_two_jets(rdfenc.load(RESULTS)[0])


def test_empty_selection_is_saved_with_a_warning(cli):
    write_text("jets.txt")
    outcome = cli.outcome("run jets.txt --min-particle-pt 1000 --no-progress")
    assert outcome.code == 0
    assert outcome.err == "rdfenc: warning: no jet was selected, so the results are empty\n"
    assert "0 jets, 2 empty skipped" in outcome.out
    assert "nothing to draw" in cli.error(f"plot {RESULTS}")


def test_every_argument_of_jets_and_book_is_a_flag(cli):
    names = {*inspect.signature(Jets).parameters, *inspect.signature(rdfenc.book).parameters}
    flags = {"--" + name.replace("_", "-") for name in names - {"df", "observable"}}
    assert flags <= set(cli("run --help").split())


@pytest.mark.parametrize(
    ("flags", "code", "message"),
    [
        ("--penc 0", 1, "above 0"),
        ("--penc 2,3", 2, "put spaces between numbers"),
        ("--r1 0.1:1:10", 2, "is not log:LOW:HIGH:BINS"),
        ("--r1 log:0:1:10", 2, "0 < LOW < HIGH"),
        ("--r1 0.3,0.1", 1, "r1"),
        ("--by FatJet_pt low,high", 2, "argument --by: 'low,high' is not"),
        ("--rl 0.1,1", 1, "no chosen observable has the axis --rl"),
        ("--max-subjets 8", 1, "only for --traditional-penc"),
        ("--subjets-per-splitting 8", 1, "splitting is only for --traditional-penc"),
        ("--disk-fraction --no-contact-terms", 1, "always has contact terms"),
        ("--scale FatJet_pt", 1, "give --r1 too"),
        ("--jets Fatjet", 1, "FatJet"),
        ("--weight genweight", 1, "--weight \"genweight\": there is no column 'genweight'"),
        ("--filter 'evnt > 0'", 1, "--filter \"evnt > 0\": there is no column 'evnt'"),
        ("--filter 'FatJet_pt > 500'", 1, '--filter "FatJet_pt > 500" has the type'),
        ("--pt PFCands_pt --charged", 1, "--charged is for NanoAOD"),
        ("--max-particles 5 --threads 2", 1, "Raise --max-particles"),
        ("-o absent/out.root", 1, "the folder absent does not exist"),
        ("-o /proc/out.root", 1, "cannot write /proc/out.root"),
        ("--cov", 2, "unrecognized arguments: --cov"),
    ],
)
def test_bad_flags(cli, demo_file, flags, code, message):
    assert message in cli.error(f"run {flags}", demo_file, code=code)


def test_output_is_checked_first_and_replaced_only_when_asked(cli):
    Path("jets.txt").write_text("no jets here")
    Path(RESULTS).write_text("earlier results")
    assert "pass --overwrite" in cli.error("run jets.txt")
    assert "jets.txt, line 1" in cli.error("run jets.txt --overwrite")
    write_text("jets.txt")
    assert "both input and output" in cli.error("run jets.txt -o jets.txt --overwrite")
    cli("run jets.txt --overwrite")
    assert_two_jets(rdfenc.load(RESULTS)[0])
    assert "use rdfenc plot" in cli.error(f"run {RESULTS} -o again.root")


def test_bad_files_among_good_ones(cli, demo_file):
    whole = Path(demo_file).read_bytes()
    middle = len(whole) // 2
    Path("empty.root").touch()
    Path("text.root").write_text("not a ROOT file " * 100)
    Path("cut.root").write_bytes(whole[:middle])
    Path("holed.root").write_bytes(whole[:middle] + bytes(200_000) + whole[middle + 200_000 :])
    write_trees("other.root", {"other": {"x": np.zeros(3)}})
    for name, message in {
        "empty.root": "cannot open empty.root",
        "text.root": "cannot open text.root",
        "cut.root": "cut.root",
        "holed.root": "holed.root is damaged",
        "other.root": "other.root has no tree 'Events'",
        "absent*.root": "there is no file absent*.root",
        ".": "is a folder",
        demo_file: "given twice",
    }.items():
        assert message in cli.error("run --threads 1", demo_file, name)


def write_damaged(source, branch):
    with uproot.open(source) as file:
        baskets = file["Events"][branch]
        middle = baskets.member("fBasketSeek")[1] + baskets.member("fBasketBytes")[1] // 2
    whole = Path(source).read_bytes()
    Path("damaged.root").write_bytes(whole[:middle] + bytes(20) + whole[middle + 20 :])


@pytest.mark.parametrize(
    ("branch", "threads"), [("PFCands_eta", 1), ("FatJetPFCands_jetIdx", 2), ("nPFCands", 2)]
)
def test_damaged_basket(cli, demo_file, branch, threads):
    write_damaged(demo_file, branch)
    outcome = cli.outcome(f"run damaged.root --on-error skip --threads {threads}")
    assert outcome.code == 1
    assert outcome.err.splitlines()[-1].startswith("rdfenc: error: a file is damaged")
    assert cli.files().keys() == {"damaged.root"}


@pytest.mark.usefixtures("cli")
def test_damaged_basket_from_python(demo_file):
    write_damaged(demo_file, "PFCands_eta")
    df = import_root().RDataFrame("Events", "damaged.root")
    result = rdfenc.book(df, rdfenc.PENC(2, R1), Jets.nanoaod(on_error="skip"))
    with pytest.raises(RuntimeError, match=r"damaged or cannot be reached: damaged\.root"):
        result.values()
