"""Saving, loading, hadd and pickle."""

import copy
import pickle
import subprocess
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
import uproot
from older_python import zip
from weighted_events import (
    PHI,
    PT_EDGES,
    R1,
    RATIO,
    assert_close,
    assert_equal_results,
    frame,
    jets,
    make_events,
    write_events,
)

import rdfenc
from rdfenc._bridge.imports import import_root
from rdfenc._bridge.library import cpp

ROOT = import_root()


def book_all(df):
    pair = [rdfenc.PENC(2, R1), rdfenc.PENC(3, R1)]
    others = [
        rdfenc.DoubleProjected(1, 2, R1, R1[1:]),
        rdfenc.RE3C(R1, RATIO, PHI),
        rdfenc.RE4C(R1[::2], RATIO[::2], PHI, RATIO[1:], PHI[::2]),
    ]
    return {
        "nested": rdfenc.book(df, pair, jets(), "w", covariance=True, by=("Jet_pt", PT_EDGES)),
        "list": rdfenc.book(df, others, jets(), "w", replicas=8),
        "jes:up": rdfenc.book(df, pair[0], jets(), "w"),
    }


@pytest.fixture(scope="module")
def booked(tmp_path_factory):
    """The same results for the whole sample and for three jobs, of which one has no events."""
    path = tmp_path_factory.mktemp("storage") / "events.root"
    df = frame(write_events(make_events(150, seed=4), path))
    whole = book_all(df)
    return SimpleNamespace(
        df=df,
        whole=whole,
        one=whole["jes:up"],
        jobs=[book_all(df.Filter(cut)) for cut in ("event < 0", "event < 60", "event >= 60")],
        unlike={
            "n is '2' in one and '3'": rdfenc.book(df, rdfenc.PENC(3, R1), jets(), "w"),
            "r1 is": rdfenc.book(df, rdfenc.PENC(2, np.geomspace(0.03, 0.5, 8)), jets(), "w"),
            "weight is 'w' in one and not set": rdfenc.book(df, rdfenc.PENC(2, R1), jets()),
            "observable is": rdfenc.book(df, rdfenc.TraditionalPENC(2, R1), jets(), "w"),
        },
    )


@pytest.fixture
def path(tmp_path):
    return tmp_path / "results.root"


def hadd(*paths):
    folders = (Path(ROOT.__file__).parent / "bin", Path(str(ROOT.gROOT.GetBinDir())))
    program = next((f / "hadd" for f in folders if (f / "hadd").is_file()), "hadd")
    merged = paths[0].with_name("merged.root")
    subprocess.run([program, "-f", merged, *paths], check=True, capture_output=True)
    return merged


def assert_all_equal(found, expected):
    assert sorted(found) == sorted(expected)
    assert np.shape(found["nested"]) == (2, 2)
    assert_equal_results(found["jes:up"], expected["jes:up"])
    for name in ("nested", "list"):
        ours, theirs = np.ravel(found[name]), np.ravel(expected[name])
        for one, other in zip(ours, theirs, strict=True):
            assert one.settings == other.settings
            assert_equal_results(one, other, covariance=True)
        assert_close(ours[0].covariance(ours[-1]), theirs[0].covariance(theirs[-1]))


def test_what_was_saved_comes_back(booked, path):
    rdfenc.save(path, booked.whole)
    assert_all_equal(rdfenc.load_all(path), booked.whole)
    assert_all_equal({name: rdfenc.load(path, name) for name in booked.whole}, booked.whole)
    assert [file.name for file in path.parent.iterdir()] == [path.name]


def test_some_results_of_a_booking_keep_their_covariance(booked, path):
    (e2c, _), (_, e3c) = booked.whole["nested"]
    rdfenc.save(path, [e3c, e2c])
    assert_close((rdfenc.load(path)[0] / rdfenc.load(path)[1]).errors(), (e3c / e2c).errors())
    e3c.save(path)
    assert_equal_results(rdfenc.load(path), e3c, covariance=True)
    assert_equal_results(rdfenc.load(path) + booked.jobs[0]["nested"][1][1], e3c, covariance=True)


def test_hadd_equals_one_run(booked, tmp_path):
    paths = [tmp_path / f"job{job}.root" for job in range(3)]
    for job_path, results in zip(paths, booked.jobs, strict=True):
        rdfenc.save(job_path, results)
    assert_all_equal(rdfenc.load_all(hadd(*paths)), booked.whole)
    # In two stages, and with a result that joins between them.
    stage = hadd(*paths[:2]).rename(tmp_path / "stage.root")
    booked.jobs[1]["jes:up"].save(stage, "jes:up")
    assert_all_equal(rdfenc.load_all(hadd(stage, paths[2])), booked.whole)


@pytest.mark.filterwarnings("ignore:.*counts events twice")  # Its jobs are copies of one.
def test_load_sees_that_hadd_mixed_settings(booked, tmp_path):
    rdfenc.save(tmp_path / "a.root", dict.fromkeys([*booked.unlike, "alike"], booked.one))
    rdfenc.save(tmp_path / "b.root", booked.unlike | {"alike": booked.one})
    merged = hadd(tmp_path / "a.root", tmp_path / "b.root")
    for difference in booked.unlike:
        with pytest.raises(RuntimeError, match=f"different settings: {difference}"):
            rdfenc.load(merged, difference)
    assert rdfenc.load(merged, "alike").n_jets == 2 * booked.one.n_jets


def test_the_hash_shows_mixing_if_a_merger_keeps_one_text(booked, tmp_path):
    booked.one.save(tmp_path / "a.root")
    booked.unlike["n is '2' in one and '3'"].save(tmp_path / "b.root")
    merged = hadd(tmp_path / "a.root", tmp_path / "b.root")
    with ROOT.TFile(str(merged), "UPDATE") as file:
        file.Get("rdfenc").Purge()
    with pytest.raises(RuntimeError, match=r"different settings\. "):
        rdfenc.load(merged)


@pytest.mark.filterwarnings("ignore:.*counts events twice")  # Its jobs are copies of one.
def test_load_says_that_some_inputs_of_hadd_lacked_a_result(booked, tmp_path):
    rdfenc.save(tmp_path / "a.root", {"both": booked.one, "first": booked.one})
    rdfenc.save(tmp_path / "b.root", {"both": booked.one, "second": booked.one})
    merged = hadd(tmp_path / "a.root", tmp_path / "b.root", tmp_path / "b.root")
    assert rdfenc.load(merged, "both").n_jets == 3 * booked.one.n_jets
    for name, count in (("first", 1), ("second", 2)):
        with pytest.warns(UserWarning, match=f"'{name}' in .* only {count} of the 3 files"):
            loaded = rdfenc.load(merged, name)
        assert loaded.n_jets == count * booked.one.n_jets
        assert_close(loaded.values("sums"), count * booked.one.values("sums"))
        assert_close(loaded.errors("sums"), count**0.5 * booked.one.errors("sums"))


def test_uproot_alone_reads_the_documented_format(booked, path):
    rdfenc.save(path, booked.whole)
    with uproot.open(path) as file:
        assert file["list/rdfenc_settings"].startswith("format: 1\nshape: 3\nreplicas: 8\n")
        for part, result in enumerate(booked.whole["list"]):
            flow = len(result.axes) <= 3
            sums, cross = file[f"list/sums_{part}"], file[f"list/cross_{part}"]
            used, empty, _, total, squares = file[f"list/totals_{part}"].values()
            mean = sums.values(flow) / total
            spread = sums.variances(flow) - 2 * mean * cross.values(flow) + mean**2 * squares
            assert (used, empty) == (result.n_jets, result.n_empty)
            assert_close(mean.ravel(), result.values(flow=True).ravel())
            assert_close(spread.ravel() / total**2, result.errors(flow=True).ravel() ** 2)
        assert_close(file["list/sums_1"].axis(1).edges(), RATIO)
        first = booked.whole["list"][0].values("sums", flow=True).ravel()
        assert_close(file["list/replicas"].values().sum(axis=1)[: first.size], first)
        products = file["nested/products"].values()[:6, :6]
        assert_close(products, booked.whole["nested"][0][0].covariance(view="sums"))


def test_names_stay_text(booked, path):
    names = ["jes:up", "a/b", "a;1", "*", "a.b", "a_b", "a%2Fb", "..", "%s", 'μ "x"\n', "a"]
    named = dict.fromkeys(names, booked.one)
    rdfenc.save(path, named)
    rdfenc.save(path, dict.fromkeys(["*", "a.b", "a"], booked.jobs[1]["jes:up"]))
    loaded = rdfenc.load_all(path)
    assert sorted(loaded) == sorted(names)
    replaced = [name for name in names if loaded[name].n_jets != booked.one.n_jets]
    assert replaced == ["*", "a.b", "a"]


def test_saving_keeps_the_users_objects_and_directory(booked, path, tmp_path):
    with uproot.recreate(path) as file:
        file["mine"] = np.histogram([1, 2, 2])
        file["folder/note"] = "kept"
        file.mktree("tree", {"x": "f8"}).extend({"x": np.arange(5.0)})
    path.chmod(0o640)
    (tmp_path / "link.root").symlink_to(path)
    with ROOT.TFile(str(tmp_path / "current.root"), "RECREATE") as current:
        booked.jobs[1]["jes:up"].save(path)
        booked.one.save(tmp_path / "link.root")
        assert_equal_results(rdfenc.load(path), booked.one)
        assert ROOT.gDirectory.GetName() == current.GetName()
        assert current.GetList().GetSize() == current.GetNkeys() == 0
    for name in ("mine", "folder"):
        with pytest.raises(ValueError, match=f"'{name}' that is no rdfenc result"):
            rdfenc.save(path, {"new": booked.one, name: booked.one})
    assert list(rdfenc.load_all(path)) == ["rdfenc"]
    assert path.stat().st_mode & 0o777 == 0o640
    with uproot.open(path) as file:
        assert file["mine"].values().sum() == 3
        assert file["folder/note"] == "kept"
        assert file["tree/x"].array().tolist() == [0, 1, 2, 3, 4]


def test_an_open_directory_serves_as_the_path(booked, path):
    with ROOT.TFile(str(path), "RECREATE") as file:
        with pytest.raises(ValueError, match="pass the open TFile"):
            booked.one.save(path)
        folder = file.mkdir("analysis")
        booked.jobs[1]["jes:up"].save(folder, "jes:up")
        rdfenc.save(folder, booked.whole)
        booked.one.save(ROOT.gDirectory)
        assert ROOT.gDirectory.GetName() == file.GetName()
        assert_all_equal(rdfenc.load_all(folder), booked.whole)
        file.Write()
    with ROOT.TFile(str(path)) as file:
        assert_all_equal(rdfenc.load_all(file.Get("analysis")), booked.whole)
        assert_equal_results(rdfenc.load(file), booked.one)
        with pytest.raises(ValueError, match="open for writing"):
            booked.one.save(file)
    with pytest.raises(ValueError, match="no open file"):
        rdfenc.load(file)


def test_an_object_beyond_roots_limit_is_refused(booked, path):
    # Memory that is never written to costs nothing.
    penc = rdfenc.PENC(2, np.geomspace(0.01, 1, 140))
    result = rdfenc.book(booked.df.Filter("event < 0"), penc, jets(), replicas=10**6)
    with pytest.raises(RuntimeError, match=r"replicas would take 115\d MB.*at most 1 GB"):
        result.save(path)
    assert not list(path.parent.iterdir())


@pytest.mark.parametrize(
    ("use", "error", "message"),
    [
        (lambda p, b: rdfenc.save(p, [[b.one], [b.one] * 2]), ValueError, "differ in length"),
        (lambda p, b: rdfenc.save(p, {1: b.one}), TypeError, "must be text"),
        (lambda p, b: rdfenc.save(p, b.one.mean()), TypeError, "expected one Result"),
        (lambda p, b: rdfenc.save(b.one, p), TypeError, "expected the path"),
        (lambda p, _: rdfenc.save(p, []), ValueError, "no result to save"),
        (lambda p, _: rdfenc.save(p, {}), ValueError, "no result to save"),
        (lambda p, b: b.one.normalized().save(p), ValueError, "cannot save a derived result"),
        (lambda p, b: b.one.save(p, ""), ValueError, "empty, too long or reserved"),
        (lambda p, b: b.one.save(p, "rdfenc_files"), ValueError, "reserved"),
        (lambda p, b: b.one.save(p.parent), IsADirectoryError, "is a folder"),
        (lambda p, b: b.one.save(p.parent / "no" / "a.root"), FileNotFoundError, "does not exist"),
        (lambda p, b: b.one.save(p.with_name("$HOME.root")), ValueError, "a meaning of its own"),
        (lambda p, _: rdfenc.load(p.with_name("none.root")), FileNotFoundError, "none.root"),
        (lambda p, _: rdfenc.load(p.with_name("events.root")), ValueError, "no rdfenc result"),
        (lambda p, _: rdfenc.load(p), ValueError, "several results: name one of 'x', 'y:z'"),
        (lambda p, _: rdfenc.load(p, "z"), ValueError, "no result 'z': name one of 'x', 'y:z'"),
    ],
)
def test_refusals(booked, path, use, error, message):
    rdfenc.save(path, {"x": booked.one, "y:z": booked.one})
    uproot.recreate(path.with_name("events.root")).close()
    before = path.read_bytes()
    with pytest.raises(error, match=message):
        use(path, booked)
    assert path.read_bytes() == before


MACRO = """
std::vector<double> save_and_load(std::string from, std::string to) {
  using List = std::vector<rdfenc::Result>;
  const auto nested = rdfenc::load<std::vector<List>>(from, "nested");
  rdfenc::save(to, nested, "nested");
  rdfenc::save(to, std::map<std::string, List>{{"list", rdfenc::load<List>(from, "list")}});
  TFile file(to.c_str(), "UPDATE");
  rdfenc::load(from, "jes:up").save(file, "jes:up");
  const TMatrixD matrix = nested[0][1].covariance(nested[1][0], rdfenc::View::density);
  return {matrix.GetMatrixArray(), matrix.GetMatrixArray() + matrix.GetNoElements()};
}
void load_all_as_single(std::string from) { rdfenc::load_all(from); }
"""


@pytest.mark.slow
def test_cpp_reads_and_writes_the_same_files(booked, path, tmp_path):
    cpp("root/storage.hpp")
    assert ROOT.gInterpreter.Declare(MACRO)
    rdfenc.save(path, booked.whole)
    matrix = ROOT.save_and_load(str(path), str(tmp_path / "copy.root"))
    assert_all_equal(rdfenc.load_all(tmp_path / "copy.root"), booked.whole)
    nested = booked.whole["nested"]
    assert_close(list(matrix), nested[0][1].covariance(nested[1][0], view="density").ravel())
    with pytest.raises(ROOT.std.invalid_argument, match="give that as the template argument"):
        ROOT.load_all_as_single(str(path))


def test_pickle_keeps_covariance_and_derivations(booked):
    assert_all_equal(pickle.loads(pickle.dumps(booked.whole)), booked.whole)
    results = booked.whole["list"]
    assert len(pickle.dumps(results)) < 1.1 * len(pickle.dumps(results[0]))
    top = results[1].slice(phi=1).project("r1").rebin(r1=R1[::2]).normalized()
    derived = top / results[2].project("r1")
    restored = pickle.loads(pickle.dumps(derived))
    assert restored.description == derived.description
    assert_close(restored.values(), derived.values())
    assert_close(restored.errors(), derived.errors())
    assert copy.deepcopy(derived) is copy.copy(derived) is derived
