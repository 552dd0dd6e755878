"""Bookings work without ROOT's internals, and one warning says which checks are then off."""

import os
import subprocess
import sys

import datasets
import pytest
import simulation
from clusters import assert_same, book_penc, dask_cluster, frame, frame_on, with_variations
from simulation import BINS, assert_same_response, by_index

import rdfenc

pytestmark = pytest.mark.slow

SCRIPT = """
import sys, warnings
import datasets, rdfenc
from rdfenc._bridge.imports import import_root
from rdfenc._bridge.library import cpp

ROOT = import_root()
cpp("root/frame.hpp")
assert ROOT.gInterpreter.Declare(sys.argv[1])
with warnings.catch_warnings(record=True) as caught:
    warnings.simplefilter("always")
    warnings.simplefilter("ignore", RuntimeWarning)  # ROOT's own, of its pretended version.
    for _ in range(2):
        df = ROOT.RDataFrame("Events", "a.root")
        datasets.assert_events(datasets.book(df, select="Jet_id == 6"), 10)
print(*(one.message for one in caught), sep="\\n")
"""
# How a later ROOT could differ. The first keeps rdfenc from taking it for one that it knows.
LATER_ROOT = """
struct Later : TROOT { static void claim() { gROOT->*&Later::fVersionInt = 70000; } };
const bool claimed = (Later::claim(), true);
"""
RENAMED_MEMBER = "#define GetGraphEdges GetEdgesOfTheGraph\n"


def run_with(code, tmp_path, **variables):
    datasets.write(tmp_path / "a.root")
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)} | variables
    command = [sys.executable, "-c", SCRIPT, code]
    done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert "error:" not in done.stderr
    return done.stdout.strip().splitlines()


def test_a_later_root_that_is_built_alike_keeps_the_checks(tmp_path):
    assert run_with(LATER_ROOT, tmp_path) == []


@pytest.mark.parametrize(
    ("code", "variables", "cause"),
    [
        ("", {"RDFENC_ROOT_INTERNALS": "off"}, "RDFENC_ROOT_INTERNALS is off"),
        (LATER_ROOT + RENAMED_MEMBER, {}, "no member named 'GetEdgesOfTheGraph'"),
        ("#define AddSampleCallback(...) GetNSlots()", {}, "does not keep its callbacks"),
    ],
    ids=["declined", "does not compile", "behaves otherwise"],
)
def test_bookings_go_on_with_one_warning(code, variables, cause, tmp_path):
    (warning,) = run_with(code, tmp_path, **variables)
    assert cause in warning
    assert "these checks are off: that every file can be read" in warning


def test_an_unknown_choice_is_refused(demo_file, monkeypatch):
    monkeypatch.setenv("RDFENC_ROOT_INTERNALS", "0")
    with pytest.raises(ValueError, match="RDFENC_ROOT_INTERNALS must be on or off, not '0'"):
        book_penc(frame(demo_file))


@pytest.mark.filterwarnings("ignore:RDFENC_ROOT_INTERNALS is off")
def test_dask_gives_results_responses_and_variations_without_them(demo_file, tmp_path, monkeypatch):
    events = [simulation.make_event(number) for number in range(20)]
    simulation.write(tmp_path / "simulated.root", events)
    path = str(tmp_path / "simulated.root")

    def booked(df, simulated):
        simulated = simulated.Vary("w", "ROOT::RVecD{w * w}", ["up"], "weight")
        e2c = rdfenc.PENC(2, [0.01, 0.1, 1])
        response = rdfenc.book_response(simulated, e2c, by_index(), "w", **BINS, replicas=3)
        return rdfenc.variations(book_penc(with_variations(df))), rdfenc.variations(response)

    expected = booked(frame(demo_file), simulation.frame(path))
    monkeypatch.setenv("RDFENC_ROOT_INTERNALS", "off")
    with dask_cluster(tmp_path, n_workers=1, threads=1) as client:
        backend = type(frame(demo_file, client).proxied_node.get_head().backend)
        monkeypatch.setattr(backend.__base__, "strings_to_declare", {})
        found = booked(frame(demo_file, client), frame_on(client, "Events", path, npartitions=2))
        for results, wanted, compare in zip(found, expected, (assert_same, assert_same_response)):
            assert len(wanted) > 1
            for key in wanted:
                compare(results[key], wanted[key])
