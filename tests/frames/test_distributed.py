"""Frames on a real Dask cluster of two processes, against ordinary frames."""

import gc
import os
import signal
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import datasets
import numpy as np
import pytest
import uproot
from clusters import (
    R1,
    assert_close,
    assert_same,
    book_penc,
    dask_cluster,
    frame,
    frame_on,
    with_variations,
)
from older_python import zip

import rdfenc
from rdfenc._bridge.imports import import_root
from rdfenc._frames.internals.graphs import distributed_module, is_distributed

pytestmark = pytest.mark.slow

KEYS = {"nominal", "weight:squared", "jes:down", "jes:up"}


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    with dask_cluster(tmp_path_factory.mktemp("dask"), n_workers=2, threads=1) as client:
        yield client


def pids_after_tasks(client):
    """The process id of each worker, once its running task has ended."""
    return client.run(lambda dask_worker: dask_worker.executor.submit(os.getpid).result())


def analyse(df):
    """Books one of everything. Nothing holds the frame but the results."""
    jets = rdfenc.Jets.nanoaod("FatJet", select="FatJet_pt > 450")
    pencs = [rdfenc.PENC(2, R1), rdfenc.PENC(4.5, R1)]
    re3c = rdfenc.RE3C(R1[::2], np.linspace(0, 1, 4), np.linspace(-np.pi, np.pi, 6))
    # Its own use of the library comes before any of rdfenc's steps.
    df = with_variations(df.Define("charged", "rdfenc::pdg_charge(PFCands_pdgId) != 0"))
    few = rdfenc.Jets.nanoaod("FatJet", particles="charged", min_particle_pt=30)
    some_bad = rdfenc.Jets.nanoaod(
        "FatJet", jet_weight="1 / floor(FatJet_pt / 420)", on_error="skip"
    )
    booked = SimpleNamespace(
        penc=book_penc(df),
        binned=rdfenc.book(df, pencs, jets, "w", True, by=("FatJet_pt", [450, 500, 2000])),
        re3c=rdfenc.book(df, re3c, few, "w", replicas=10),
        some_bad=rdfenc.book(df, pencs[0], some_bad),
        count=df.Count(),
    )
    booked.varied = rdfenc.variations(booked.penc)
    booked.unvaried = rdfenc.variations(rdfenc.book(df, pencs[0], few))
    df = rdfenc.define(rdfenc.define(df, "e", re3c, few, "w"), "p", pencs[1], jets, "w")
    booked.histograms = [
        df.Histo1D(pencs[1].model("h1"), "p_r1", "p_weight"),
        df.Histo3D(re3c.model("h3"), "e_r1", "e_ratio", "e_phi", "e_weight"),
    ]
    owner = distributed_module() if is_distributed(df) else import_root().RDF.Experimental
    booked.varied_histogram = owner.VariationsFor(booked.histograms[0])
    return booked


@pytest.fixture(scope="module")
def local(demo_file):
    return analyse(frame(demo_file))


@pytest.fixture(scope="module")
def remote(demo_file, client):
    booked = analyse(frame(demo_file, client))
    gc.collect()
    booked.lazy_keys, booked.before = set(booked.varied), repr(booked.penc)
    distributed_module().RunGraphs([booked.penc.handle])
    booked.after = repr(booked.penc)
    return booked


def contents(histogram):
    bins = range(histogram.GetNcells())
    return np.array([[histogram.GetBinContent(i), histogram.GetBinError(i)] for i in bins])


def test_results_outlive_their_frame_and_equal_local_ones(remote, local):
    assert_same(remote.penc, local.penc)
    assert_same(remote.re3c, local.re3c)
    assert_same(remote.some_bad, local.some_bad)
    assert remote.re3c.n_empty > 0
    assert remote.some_bad.n_bad > 0


def test_run_graphs_runs_everything_at_once_and_nothing_runs_sooner(remote, local):
    assert remote.lazy_keys == KEYS
    assert "not filled" in remote.before
    assert f"{local.penc.n_jets:,} jets" in remote.after
    assert remote.count.proxied_node.value == local.count.GetValue()


def test_covariance_across_observables_and_bins(remote, local):
    found, expected = ([*booked.binned[0], *booked.binned[1]] for booked in (remote, local))
    for ours, theirs in zip(found, expected, strict=True):
        assert_same(ours, theirs)
        assert_close(ours.covariance(found[0]), theirs.covariance(expected[0]))
    assert_close((found[2] / found[0]).errors(), (expected[2] / expected[0]).errors())


def test_replicas(remote, local):
    assert_close(remote.re3c.project("phi").errors(), local.re3c.project("phi").errors())


def test_variations(remote, local):
    for key in KEYS:
        assert_same(remote.varied[key], local.varied[key])
    assert len({remote.varied[key].sum_of_weights for key in KEYS}) == len(KEYS)
    with pytest.raises(KeyError, match="jes:up"):
        remote.varied["jes:sideways"]
    with pytest.warns(UserWarning, match="counts events twice"):
        remote.varied["jes:up"] + remote.varied["nominal"]


def test_variations_of_a_result_that_has_none(remote, local):
    assert list(remote.unvaried) == ["nominal"]
    assert_same(remote.unvaried["nominal"], local.unvaried["nominal"])


def test_variations_after_the_nominal_has_run(remote, local):
    assert_same(remote.binned[1][0], local.binned[1][0])
    found, expected = (rdfenc.variations(booked.binned[1][0]) for booked in (remote, local))
    assert distributed_module().RunGraphs([remote.binned[1][0].handle]) == 1
    for key in KEYS:
        assert_same(found[key], expected[key])
        assert_close(found[key].covariance(), expected[key].covariance())


def test_define_with_models(remote, local):
    for found, expected in zip(remote.histograms, local.histograms, strict=True):
        assert_close(contents(found.GetValue()), contents(expected.GetValue()))
    found, expected = (booked.varied_histogram["jes:up"] for booked in (remote, local))
    assert_close(contents(found), contents(expected))


def test_snapshot_holds_no_hidden_column_and_can_be_booked_on(client, tmp_path):
    root = import_root()
    df = frame_on(client, 8, npartitions=1)
    df = df.Define("pt", "ROOT::RVecD{1, 3}").Define("eta", "ROOT::RVecD{0, 0.2}")
    jets, penc = rdfenc.Jets(pt="pt", eta="eta", phi="0 * eta"), rdfenc.PENC(2, [0.1, 0.3])
    options = root.RDF.RSnapshotOptions()
    options.fLazy = True
    df = rdfenc.define(df, "e", penc, jets)
    written = df.Snapshot("Jets", str(tmp_path / "jets.root"), "", options)
    result = rdfenc.book(written, penc, jets)
    assert result.n_jets == 8
    assert_close(result.values(), [2 * 0.25 * 0.75])
    with uproot.open(tmp_path / "jets_0.root") as file:
        assert set(file["Jets"].keys()) == {"pt", "eta", "e_r1", "e_weight"}


def test_every_kind_of_node_is_told_apart(client, demo_file):
    root = import_root()

    def nodes(**options):
        df = root.RDataFrame("Events", demo_file, **options)
        return [df, df.Filter("true"), df.Alias("id", "event"), df.Define("one", "1")]

    ordinary = nodes()
    ordinary += [root.RDF.AsRNode(ordinary[0]), ordinary[0].Range(1)]
    assert not any(map(is_distributed, ordinary))
    assert all(map(is_distributed, nodes(executor=client)))


def test_a_frame_survives_mistakes_and_failures_leave_no_result(client, demo_file, local, capfd):
    df = frame(demo_file, client)
    penc = rdfenc.PENC(2, R1)
    with pytest.raises(ValueError, match=r"no column 'FatJet_p'.*FatJet_pt"):
        rdfenc.book(df, penc, rdfenc.Jets.nanoaod("FatJet", select="FatJet_p > 450"))
    assert "error" not in capfd.readouterr().err

    # Three tasks of the four succeed.
    jets = rdfenc.Jets.nanoaod("FatJet", factor="PFCands_pt * (event == 1600 ? NAN : 1.f)")
    failing, bystander = rdfenc.book(df, penc, jets), book_penc(df)
    with pytest.raises(RuntimeError, match=r"^in jet 0, factor.*skip"):
        failing.mean()
    for result in (failing, bystander):
        assert "not filled" in repr(result)
        with pytest.raises(RuntimeError, match="ended with an error"):
            result.sums()
    assert_same(book_penc(df), local.penc)


def test_a_failed_loop_crashes_no_worker_that_is_still_busy(client, demo_file, tmp_path):
    # The first worker to reach its second task waits there. The other then meets a bad weight.
    waiting, go_on = tmp_path / "waiting", tmp_path / "go_on"
    weight = f"""static int calls = 0;
        if (++calls != 600) return 1.f;
        if (gSystem->Symlink("here", "{waiting}") != 0) return NAN;
        for (int i = 0; i < 1200 && gSystem->AccessPathName("{go_on}"); ++i) gSystem->Sleep(50);
        return 1.f;"""
    df = frame(demo_file, client).Define("slow", weight)
    result = rdfenc.book(df, rdfenc.PENC(2, R1), rdfenc.Jets.nanoaod("FatJet"), "slow")
    workers = pids_after_tasks(client)
    with pytest.raises(RuntimeError, match="slow"):
        result.mean()
    go_on.touch()
    assert pids_after_tasks(client) == workers


def test_sums_too_large_to_ship_are_refused(client, demo_file):
    df = with_variations(frame(demo_file, client))
    jets = rdfenc.Jets.nanoaod("FatJet", select="FatJet_pt > 450")
    fine = rdfenc.RE3C(*[np.linspace(0, 1, 19)] * 3)
    with pytest.raises(ValueError, match=r"1\.02 GB.*replicas=50 in place"):
        rdfenc.book(df, fine, jets, covariance=True)
    result = rdfenc.book(df, fine, jets, "w", replicas=2500)
    with pytest.raises(ValueError, match=r"3 variations take 1\.28 GB.*fewer replicas"):
        rdfenc.variations(result)


@pytest.mark.parametrize(
    ("package", "message"),
    [(None, "No module named 'rdfenc'"), ('__version__ = "0.9"', "version of rdfenc is 0.9")],
)
def test_a_worker_without_this_version_says_so(client, demo_file, tmp_path, package, message):
    if package:
        (tmp_path / "rdfenc.py").write_text(package)

    def uninstall(folder=str(tmp_path)):
        import sys
        from importlib.machinery import PathFinder

        class OnlyInFolder:
            def __init__(self):
                names = [name for name in sys.modules if name.partition(".")[0] == "rdfenc"]
                self.modules = {name: sys.modules.pop(name) for name in names}

            def find_spec(self, name, *_):
                if name == "rdfenc" and not PathFinder.find_spec(name, [folder]):
                    raise ModuleNotFoundError("No module named 'rdfenc'")
                return PathFinder.find_spec(name, [folder]) if name == "rdfenc" else None

        sys.meta_path.insert(0, OnlyInFolder())

    def reinstall():
        import sys

        sys.modules.pop("rdfenc", None)
        finder = next(one for one in sys.meta_path if type(one).__name__ == "OnlyInFolder")
        sys.meta_path.remove(finder)
        sys.modules.update(finder.modules)

    result, workers = book_penc(frame(demo_file, client)), client.run(os.getpid)
    client.run(uninstall)
    try:
        with pytest.raises(ImportError, match=f"worker .*{message}.*rdfenc {rdfenc.__version__}"):
            result.mean()
    finally:
        client.run(reinstall)
    assert client.run(os.getpid) == workers


def test_the_users_initialize_still_runs(client, demo_file, local):
    def declare():
        import ROOT

        ROOT.gInterpreter.Declare("#ifndef USERS_CUT\n#define USERS_CUT 450\n#endif")

    initialize = distributed_module().initialize
    initialize(declare)
    try:
        jets = rdfenc.Jets.nanoaod("FatJet", select="FatJet_pt > USERS_CUT")
        result = rdfenc.book(frame(demo_file, client), rdfenc.PENC(3, R1), jets, "w")
        assert_close(result.values(), local.penc.values())
    finally:
        initialize(lambda: None)


def test_killing_a_worker_in_the_loop_changes_no_number(client, demo_file, local, tmp_path):
    # The first worker to reach the event leaves its process id, and waits to be killed.
    stalled = tmp_path / "stalled"
    stall = f"""event != 900 || gSystem->Symlink(std::to_string(gSystem->GetPid()).c_str(),
        "{stalled}") != 0 || (gSystem->Sleep(600000), false)"""
    result = book_penc(frame(demo_file, client).Filter(stall))
    workers = set(client.run(os.getpid).values())
    with ThreadPoolExecutor(1) as pool:
        loop = pool.submit(lambda: result.n_jets)
        while not (stalled.is_symlink() or loop.done()):
            time.sleep(0.05)
        victim = int(stalled.readlink().name)
        assert victim in workers
        os.kill(victim, signal.SIGKILL)
        loop.result()
    assert_same(result, local.penc)
    client.wait_for_workers(2)
    assert victim not in client.run(os.getpid).values()


def test_a_worker_with_several_threads_is_refused(demo_file, tmp_path):
    with (
        dask_cluster(tmp_path, n_workers=1, threads=2) as client,
        pytest.raises(RuntimeError, match=r"2 threads.*one thread for each worker"),
    ):
        book_penc(frame(demo_file, client)).mean()


@pytest.mark.parametrize("npartitions", [1, 3])
@pytest.mark.parametrize("fault", ["wider", "shape", "missing"])
def test_a_branch_that_differs_in_a_later_file(client, tmp_path, fault, npartitions):
    changes, branch = datasets.FAULTS[fault]
    first, second = (
        datasets.write(tmp_path / "a.root"),
        datasets.write(tmp_path / "b.root", **changes),
    )
    df = frame_on(client, "Events", [first, second, second], npartitions=npartitions)
    message = rf"branch {branch} is .*b\.root"
    if fault == "missing" and npartitions > 1:
        # A worker that keeps its graph from an earlier task can meet ROOT's own refusal first.
        message += f"|could not retrieve value for column '{branch}'"
    with pytest.raises(RuntimeError, match=message):
        datasets.book(df.Define("good", "Jet_id == 6"), select="good").values()


def test_a_missing_file_and_a_branch_that_is_not_read(client, tmp_path):
    def booked(*files):
        return datasets.book(frame_on(client, "Events", list(files)))

    first = datasets.write(tmp_path / "a.root")
    datasets.assert_events(booked(first, datasets.write(tmp_path / "b.root", Jet_id=None)), 20)
    for bad in (str(tmp_path / "bad.root"), datasets.write_without_tree(tmp_path / "none.root")):
        with pytest.raises(ValueError, match=bad):
            booked(first, bad, first).values()


def test_a_backend_that_is_built_differently_still_works(client, demo_file, monkeypatch, tmp_path):
    expected = book_penc(frame(demo_file), covariance=True)
    df = frame(demo_file, client)
    backend = type(df.proxied_node.get_head().backend)
    with monkeypatch.context() as patch:
        patch.setattr(backend, "cleanup_cache", lambda *_: None)
        with pytest.warns(UserWarning, match="not built as rdfenc expects.* crashing"):
            result = book_penc(df)
    assert_same(result, expected)

    generator = sys.modules[type(df).__module__.rpartition(".")[0] + ".ComputationGraphGenerator"]
    monkeypatch.delattr(generator, "generate_computation_graph")
    monkeypatch.setattr(backend.__base__, "strings_to_declare", {})
    # A new worker, which has not loaded the library.
    with dask_cluster(tmp_path, n_workers=1, threads=1) as fresh:
        with pytest.warns(UserWarning, match="not built as rdfenc expects.* client's path"):
            result = book_penc(frame(demo_file, fresh), covariance=True)
        assert_same(result, expected)
        assert_close(result.covariance(), expected.covariance())
