"""Scans and several axes on both sides of a response."""

import pickle

import numpy as np
import pytest
import simulation
from clusters import assert_close, dask_cluster, frame_on
from jobs import merged
from scans import R, assert_same, flat, points
from simulation import assert_same_response, by_index, reco_jets, true_jets

import rdfenc
from rdfenc._bridge.imports import import_root

OBSERVABLES = [rdfenc.TraditionalPENC(2, [0, 0.11, 9]), rdfenc.PENC(3, R[::3])]
SCAN = {"min_particle_pt": [0.5, 2.5], "kappa": [1, 2]}
PARITY = ("event % 2", [0, 1, 2])
BY = [PARITY, ("Jet_pt", [0, 45, 200])]
OPTIONS = {"by": BY, "true_by": [PARITY, ("GenJet_pt", [0, 50, 200])], "replicas": 5}


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    events = [simulation.make_event(number) for number in range(120)]
    return simulation.write(tmp_path_factory.mktemp("scan") / "simulation.root", events)


def respond(df, point=None, particles=True, **options):
    matching = by_index(reco_jets(**point or {}), true_jets(**point or {}), particles=particles)
    return rdfenc.book_response(df, OBSERVABLES, matching, "w", **OPTIONS | options)


def measure(df, point=None, **options):
    jets = reco_jets(**point or {})
    return rdfenc.book(df, OBSERVABLES, jets, "1 + event % 3", by=BY, replicas=5, **options)


@pytest.mark.parametrize("particles", [True, False])
@pytest.mark.slow
def test_each_point_is_a_response_of_its_own(path, particles):
    df = simulation.frame(path)
    varied = df.Vary("Jet_pt", "ROOT::RVec<ROOT::RVecD>{Jet_pt * 1.2}", ["up"], "jes")
    found = rdfenc.variations(respond(varied, particles=particles, scan=SCAN))
    for key, own in (("nominal", df), ("jes:up", df.Redefine("Jet_pt", "Jet_pt * 1.2"))):
        apart = [respond(own, point, particles) for point in points(SCAN)]
        for point, expected in zip(points(SCAN), apart):
            assert_same_response(rdfenc.pick(found[key], point), expected)
        assert_same_response(found[key][1][0], apart[2])


def test_two_axes_of_by_are_blocks_of_the_transfer(path):
    df = simulation.frame(path)
    matching, (e2c, _) = by_index(), OBSERVABLES
    whole = rdfenc.book_response(df, e2c, matching, "w", **OPTIONS).transfer()
    inner = {name: OPTIONS[name][1] for name in ("by", "true_by")}
    even, odd = (
        rdfenc.book_response(df.Filter(f"event % 2 == {k}"), e2c, matching, "w", **inner).transfer()
        for k in range(2)
    )
    assert_close(whole, np.block([[even, 0 * even], [0 * odd, odd]]))


@pytest.mark.filterwarnings("ignore::UserWarning")  # So few events leave bins empty.
@pytest.mark.slow
def test_unfolding_and_storing_all_points(path, tmp_path):
    df = simulation.frame(path)
    halves = [respond(df.Filter(f"(event < 60) == {k}"), scan=SCAN) for k in range(2)]
    response = pickle.loads(pickle.dumps(rdfenc.load(merged(tmp_path, *halves))))
    unfolded = response.unfold(measure(df, scan=SCAN))
    rdfenc.save(tmp_path / "unfolded.root", unfolded)
    for point in points(SCAN)[1:3]:
        expected = respond(df, point).unfold(measure(df, point))
        for found in (unfolded, rdfenc.load(tmp_path / "unfolded.root")):
            for one, other in zip(flat(rdfenc.pick(found, point)), flat(expected)):
                assert_close(one.values(), other.values())
                assert_close(one.errors(), other.errors())
    assert_same(response.reco, (halves[0] + halves[1]).reco)
    with pytest.raises(ValueError, match="kappa"):
        response.unfold(measure(df, scan=SCAN | {"kappa": [1, 3]}))
    with pytest.raises(ValueError, match="differ in their scan of min_particle_pt"):
        response.unfold(measure(df, scan=SCAN | {"min_particle_pt": [2.5, 0.5]}))
    with pytest.raises(ValueError, match="pick"):
        response.transfer()


@pytest.mark.parametrize("argument", ["denominator", "select"])
def test_one_sides_column_is_not_given_to_the_other(path, argument):
    with pytest.raises(ValueError, match=f"{argument} to both sides"):
        respond(simulation.frame(path), scan={argument: ["Jet_pt"]})


@pytest.mark.parametrize(
    ("truth", "name"),
    [({"min_particle_pt": 0.2}, "min_particle_pt"), ({}, "efficiency_correction")],
)
def test_a_scan_warns_if_the_true_side_was_probably_meant_to_stay(path, truth, name):
    matching = by_index(truth=true_jets(**truth))
    with pytest.warns(UserWarning, match=f"{name} on the true side too"):
        rdfenc.book_response(simulation.frame(path), OBSERVABLES, matching, scan={name: [1, 2]})


@pytest.mark.slow
def test_on_dask(path, tmp_path):
    expected = respond(simulation.frame(path), scan=SCAN)
    with dask_cluster(tmp_path, n_workers=1, threads=1) as client:
        found = respond(frame_on(client, "Events", path, npartitions=2), scan=SCAN)
        for point in points(SCAN):
            assert_same_response(rdfenc.pick(found, point), rdfenc.pick(expected, point))


CPP = """
#include <rdfenc/rdfenc.hpp>
void save_a_scanned_response(ROOT::RDF::RNode df, const rdfenc::Observable& first,
                             const rdfenc::Observable& second, const std::string& path) {
  using namespace rdfenc;
  const auto side = [](const std::string& particles, const std::string& jets) {
    return Jets().pt(particles + "_pt").eta(particles + "_eta").phi(particles + "_phi")
        .jet_index(particles + "_jetIdx").n_jets(jets + "_pt");
  };
  const auto matching = Matching(side("Trk", "Jet"), side("Gen", "GenJet"))
                            .jet_match("Jet_genIdx").particle_match("Trk_genIdx");
  save(path, book_response(df, {first, second}, matching, Scan{"min_particle_pt", {0.5, 2.5}},
                           Scan{"kappa", {1, 2}}, By{"event % 2", {0, 1, 2}},
                           By{"Jet_pt", {0, 45, 200}}, TrueBy{"event % 2", {0, 1, 2}},
                           TrueBy{"GenJet_pt", {0, 50, 200}}, Booking("w").replicas(5)));
}
"""


def test_in_cpp(path, tmp_path):
    root, df, saved = import_root(), simulation.frame(path), tmp_path / "cpp.root"
    expected = respond(df, scan=SCAN)
    assert root.gInterpreter.Declare(CPP)
    functors = (one.functor for one in OBSERVABLES)
    root.save_a_scanned_response(root.RDF.AsRNode(df), *functors, str(saved))
    for point in points(SCAN):
        assert_same_response(rdfenc.pick(rdfenc.load(saved), point), rdfenc.pick(expected, point))
