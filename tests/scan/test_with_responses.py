"""Scans and several axes on both sides of a response."""

import pickle

import numpy as np
import pytest
import simulation
from clusters import assert_close
from jobs import merged
from scans import R, assert_same, flat, points
from simulation import assert_same_response, by_index, reco_jets, true_jets

import rdfenc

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
