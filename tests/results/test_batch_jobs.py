"""Concurrent saves, odd paths, merging in steps, short memory and Snapshot."""

import gc
import os
import resource
import signal
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest
import uproot

import rdfenc
from rdfenc._bridge.files import atomic_output
from rdfenc._bridge.imports import import_root
from rdfenc._bridge.library import cpp
from rdfenc._frames.plans import request_for
from rdfenc._samples.tree_writer import write_tree

pytestmark = pytest.mark.slow

ROOT = import_root()
FORMAT_1 = Path(__file__).parents[1] / "data" / "format1.root"
DEMO = str(Path(rdfenc.__file__).parent / "data" / "demo.root")
JETS = rdfenc.Jets.nanoaod("FatJet")
forks = pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")


@pytest.fixture
def result(tmp_path, monkeypatch):
    """Two jets. Tests run in an empty folder."""
    monkeypatch.chdir(tmp_path)
    return rdfenc.load(FORMAT_1, "penc:by/pt")[0][0]


def files():
    return sorted(str(path) for path in Path().rglob("*") if not path.is_dir())


def in_child(work):
    if (pid := os.fork()) == 0:
        try:
            work()
            os._exit(0)
        finally:
            os._exit(1)
    return pid


def draft(path):
    return cpp("detail/files.hpp").detail.Draft(path)


@forks
def test_concurrent_saves_all_last_even_after_a_kill(result):
    result.save("all.root", "first")
    Path("link.root").symlink_to("all.root")
    killed = in_child(lambda: (draft("all.root"), os.kill(os.getpid(), signal.SIGKILL)))
    os.waitpid(killed, 0)
    assert list(Path().glob(".rdfenc-*.lock"))
    jobs = [
        in_child(lambda job=job, path=path: [result.save(path, f"{job}{i}") for i in range(5)])
        for job, path in enumerate(["all.root", "link.root", "./all.root"])
    ]
    assert [os.waitpid(job, 0)[1] for job in jobs] == [0, 0, 0]
    assert len(rdfenc.load_all("all.root")) == 16
    assert not list(Path().glob(".rdfenc-*.lock"))


@pytest.mark.parametrize("exists", [False, True])
def test_a_draft_does_not_replace_what_another_program_wrote(result, exists):
    if exists:
        result.save("a.root")
    mine = draft("a.root")
    Path(mine.name()).write_text("mine")
    Path("a.root").write_text("theirs")
    assert not mine.commit()
    assert Path("a.root").read_text() == "theirs"


def test_an_output_does_not_replace_a_file_that_appeared_meanwhile(tmp_path):
    def write(path):
        with atomic_output(path, overwrite=False) as scratch:
            scratch.write_text("mine")
            path.write_text("theirs")

    with pytest.raises(FileExistsError):
        write(tmp_path / "out")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["theirs"]


ODD_PATHS = [
    *("b|a.root", "x.xml", "x.zip", "x.json", "file:a.root", " a.root", "a.root ", "~x", "é%41"),
    *("cut|eta|<2/a.root", "x.zip/a.root", "x.root:/a.root", "~/a.root", "n" * 255, "\udcff"),
]


@pytest.mark.parametrize("name", ODD_PATHS, ids=lambda name: ascii(name[:20]))
def test_a_path_means_that_file_and_no_other(result, name):
    result.save("a.root", "decoy")
    Path(name).parent.mkdir(exist_ok=True)
    path = f"./{name}" if name.startswith("~/") else name
    result.save(path, "one")
    result.save(path, "two")
    assert sorted(rdfenc.load_all(path)) == ["one", "two"]
    assert list(rdfenc.load_all("a.root")) == ["decoy"]
    with write_tree(path, "T", {"x": "f8"}, {}, title="", overwrite=True) as writer:
        writer.fill({"x": 3})
    with Path(name).open("rb") as stream:
        assert uproot.open(stream)["T/x"].array(library="np").tolist() == [3]
    assert files() == sorted(["a.root", name])


def test_a_link_to_no_file_yet_is_followed(result):
    Path("link.root").symlink_to("real.root")
    result.save("link.root")
    assert Path("link.root").is_symlink()
    assert rdfenc.load("real.root").n_jets == 2


@pytest.mark.parametrize("path", ["a.root\0b", "a.root/", "", "a*.root", "n" * 256])
def test_other_paths_are_refused_before_anything_is_written(result, path):
    with pytest.raises((ValueError, OSError), match=r"null|folder|meaning|too long"):
        result.save(path)
    assert not files()


def merged_jobs(result, folders, *, at_once):
    """One job for each folder, merged by the class that hadd uses."""
    merger = ROOT.TFileMerger(False, False)
    merger.SetMaxOpenedFiles(at_once + 1)
    merger.OutputFile("all.root", "RECREATE")
    for job, folder in enumerate(folders):
        with ROOT.TFile(f"{job}.root", "RECREATE") as file:
            file.mkdir(folder)
            result.save(file.Get(folder))
            result.save(file, "top/penc")
        merger.AddFile(f"{job}.root", False)
    assert merger.Merge()
    assert rdfenc.load("all.root").n_jets == 2 * len(folders)
    with ROOT.TFile("all.root") as file:
        return rdfenc.load(file.Get(folders[0]))


@pytest.mark.filterwarnings("ignore:.*counts events twice")  # Its jobs are copies of one.
@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize("folder", ["a", "a/b"])
def test_subdirectories_merge_whole_or_load_says_why_not(result, folder):
    assert merged_jobs(result, [folder] * 4, at_once=9).n_jets == 8
    with pytest.warns(UserWarning, match="only 2 of the 4 files.*hadd worked in steps"):
        assert merged_jobs(result, [folder] * 4, at_once=2).n_jets == 4
    with pytest.warns(UserWarning, match="only 3 of the 4 files.*(so it lacks|others lacked it)"):
        assert merged_jobs(result, [folder, "other", folder, folder], at_once=9).n_jets == 6


@contextmanager
def memory_left(limit, field, megabytes):
    gc.collect()
    before = resource.getrlimit(limit)
    used = int(Path("/proc/self/statm").read_text().split()[field]) * resource.getpagesize()
    resource.setrlimit(limit, (used + megabytes * 10**6, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(limit, before)


@pytest.mark.skipif(not Path("/proc/self/statm").exists(), reason="needs Linux")
@pytest.mark.parametrize(("limit", "field"), [(resource.RLIMIT_AS, 0), (resource.RLIMIT_DATA, 5)])
def test_booking_saving_and_loading_see_ulimit(result, limit, field):
    df = ROOT.RDataFrame("Events", DEMO).Range(3)
    penc = rdfenc.PENC(2, np.geomspace(1e-3, 1, 2500))  # its covariance takes 50 MB
    large = rdfenc.book(df, penc, JETS, covariance=True)
    assert large.n_jets > 0
    result.save("small.root")
    with memory_left(limit, field, 220):
        large.save("large.root")
    with memory_left(limit, field, 150):
        with pytest.raises(RuntimeError, match=r"filling and saving .* ulimit"):
            rdfenc.book(df, penc, JETS, covariance=True)
        with pytest.raises(RuntimeError, match=r"saving 'rdfenc' would need 0.2 GB.* ulimit"):
            large.save("small.root")
        with pytest.raises(RuntimeError, match=r"cannot load .* ulimit"):
            rdfenc.load("large.root")
    assert rdfenc.load("small.root").n_jets == 2
    assert rdfenc.load("large.root").n_jets == large.n_jets


def test_the_scratch_of_threads_counts(monkeypatch):
    gc.collect()
    monkeypatch.setenv("RDFENC_MAX_GB", "0.3")
    request = request_for(rdfenc.Jets(pt="a", eta="a", phi="a"))
    request.add_observable(rdfenc.RE3C([0.1, 1], [0, 1], [-1, 1]).functor)
    booking = cpp().detail.Plan.for_actions(request, "a").filling(0)
    accumulator = cpp("detail/accumulator.hpp").detail.Accumulator
    accumulator(booking, 2)
    with pytest.raises(Exception, match=r"on 64 threads.* would need 1\.(15|2) GB"):
        accumulator(booking, 64)


def test_snapshot_stores_no_jets_and_reading_them_says_so(tmp_path):
    path = str(tmp_path / "skim.root")
    df = rdfenc.define_jets(ROOT.RDataFrame("Events", DEMO), "jets", JETS)
    skim = df.Snapshot("Events", path)
    penc = rdfenc.PENC(2, [0.01, 0.1, 1])
    before, after = (rdfenc.book(frame, penc, JETS) for frame in (df, skim))
    np.testing.assert_array_equal(before.values(), after.values())
    with pytest.raises(Exception, match="Snapshot stores no jets: call define_jets"):
        ROOT.RDataFrame("Events", path).Filter("jets.size() > 0").Count().GetValue()
