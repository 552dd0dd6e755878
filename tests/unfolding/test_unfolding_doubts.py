"""What is refused, and what is warned of."""

import numpy as np
import pytest
from simulation import frame
from toy_analysis import BY, EDGES, correlators, jets, matching

import rdfenc

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def unlike(toy_file):
    df = frame(toy_file).Filter("event % 2 == 1")
    booked = {
        "edges of rl": (correlators(EDGES * 1.01), jets(), BY),
        "observable": ([rdfenc.PENC(n, EDGES) for n in (2, 3)], jets(), BY),
        "n": (correlators()[::-1], jets(), BY),
        "bin of by": (correlators(), jets(), ("FatJet_pt", [200, 400, 470, 800])),
        "kappa": (correlators(), jets(kappa=2), BY),
        "min_particle_pt": (correlators(), jets(min_particle_pt=4), BY),
        "particle_weight": (correlators(), jets(particle_weight="energy"), BY),
    }
    return {key: rdfenc.book(df, a, b, by=by) for key, (a, b, by) in booked.items()}


@pytest.mark.parametrize("key", ["edges of rl", "observable", "n", "bin of by", "kappa"])
def test_other_quantities_are_refused(toy, unlike, key):
    for method in (toy.response.unfold, toy.response.refolding, toy.response.to_roounfold):
        with pytest.raises(ValueError, match=f"They differ in their {key}. Book with"):
            method(unlike[key])


@pytest.mark.parametrize("key", ["min_particle_pt", "particle_weight"])
def test_other_particles_are_warned_of(toy, unlike, key):
    with pytest.warns(UserWarning, match=f"differ in {key}, which the response cannot correct"):
        toy.response.unfold(unlike[key])


def test_bad_arguments(toy, tmp_path):
    response, data = toy.response, toy.data
    unfolded, path = response.unfold(data), tmp_path / "never.root"
    rebinned = [[one.rebin(rl=1) for one in row] for row in data]
    twice = toy.exact.fold(unfolded)
    refused = {
        "3 results with a response of 6": lambda: response.unfold(data[0]),
        "0 results": lambda: response.unfold([]),
        "cannot fold 6 results": lambda: response.fold(data),
        "a derived result": lambda: response.unfold(rebinned),
        "iterations must be from 1": lambda: response.unfold(data, 0),
        "far too large": lambda: response.unfold(data, 2**40),
        "no observable 2": lambda: response.refolding(data, observable=2),
        "no observable -1": lambda: response.to_tunfold(observable=-1),
        "mixture": lambda: response.fold([unfolded[0], response.unfold(data, 2)[1]]),
        "cannot add unfolded": lambda: unfolded[0][0] + unfolded[0][0],
        "variations of the response": lambda: rdfenc.variations(unfolded),
        "cannot save a derived": lambda: (unfolded[1][0] / unfolded[0][0]).save(path),
        "two responses": lambda: rdfenc.save(path, twice),
        "booked apart": lambda: rdfenc.save(path, response.unfold([data[0], toy.bare[1]])),
    }
    for message, call in refused.items():
        with pytest.raises(ValueError, match=message):
            call()
    assert not path.exists()
    mixed = [data[0][0], unfolded[0][0]]
    rdfenc.save(path, mixed)
    for found, expected in zip(rdfenc.load(path), mixed):
        np.testing.assert_allclose(found.values(), expected.values(), rtol=1e-12)
        np.testing.assert_allclose(found.errors(), expected.errors(), rtol=1e-9)
    mistyped = {
        "whole number": lambda: response.unfold(data, 2.5),
        "not a mapping": lambda: response.unfold({"nominal": data}),
        "expected one Result": lambda: response.unfold(np.ones(42)),
        "Response of a changed": lambda: response.closure(data),
    }
    for message, call in mistyped.items():
        with pytest.raises(TypeError, match=message):
            call()


def test_data_without_a_covariance_gives_no_errors(toy):
    with pytest.warns(UserWarning, match="no errors.*covariance=True"):
        assert np.isnan(toy.response.unfold(toy.bare)[0][0].errors()).all()


def test_the_responses_own_events(toy):
    with pytest.warns(UserWarning, match="the response's own events"):
        toy.response.unfold(toy.exact.reco)


def test_bins_that_spoil_an_unfolding(toy, toy_file):
    df, penc = frame(toy_file), rdfenc.PENC(2, EDGES)
    crowded = rdfenc.book_response(df, rdfenc.PENC(2, EDGES[1:]), matching())
    apart = rdfenc.book_response(df, rdfenc.PENC(2, EDGES[1:], contact_terms=False), matching())
    narrow = {"by": ("FatJet_pt", [600, 800]), "true_by": ("GenJetAK8_pt", [400, 420, 700])}
    unreached = rdfenc.book_response(df, penc, matching(), **narrow)
    plain = rdfenc.book_response(df, penc, matching())
    empty = rdfenc.book_response(df.Filter("event == 0"), penc, matching())
    negative = rdfenc.book(df, penc, jets(), "-1")

    with pytest.warns(UserWarning, match="contact terms of PENC n=2.*add an edge at 1e-9 to r1"):
        crowded.unfold(crowded.reco)
    apart.unfold(apart.reco)
    with pytest.warns(UserWarning, match=r"reaches 7 true bins.*\[400, 420\).*let by cover"):
        low, _ = unreached.unfold(unreached.reco)
    assert low.sum_of_weights == 0
    with pytest.warns(UserWarning, match="negative in 7 reconstructed bins"):
        plain.unfold(negative)
    with pytest.warns(UserWarning, match="nothing that is|the simulation is empty") as caught:
        empty.unfold(plain.reco)
    assert len(caught) == 2
    with pytest.raises(ValueError, match="a closure test needs two responses that are alike"):
        toy.response.closure(plain)
