"""Values and errors, against the iteration in NumPy and its numerical derivatives."""

import importlib
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
import toy_analysis
import uproot
from simulation import components, frame
from toy_analysis import EDGES, REPLICAS, jets, means

import rdfenc

STEP = 1e-5


@pytest.fixture(scope="module")
def raw(toy, tmp_path_factory):
    """The sums, the data's covariance, and each replica of the response, read without rdfenc."""
    path = tmp_path_factory.mktemp("raw") / "raw.root"
    rdfenc.save(path, {"response": toy.response, "data": toy.data})
    with uproot.open(path) as file:
        products = file["data/products"].values()
        reco, truth = (file[f"response/{side}_replicas"].values().T for side in ("reco", "true"))
    transfers = np.array([toy.response.transfer(replica=k) for k in range(REPLICAS)])
    return SimpleNamespace(
        data=components(toy.data),
        products=products,
        replicas=(transfers, reco, truth),
        response=(transfers.sum(0), reco.sum(0), truth.sum(0)),
    )


def covariances(raw, outcome):
    """Of outcome(transfer, reco, truth, data): from the data, and from the response."""

    def slope(shifts):
        sums = (*raw.response, raw.data)
        up, down = (outcome(*(x + h * s for x, s in zip(sums, shifts))) for h in (STEP, -STEP))
        return (up - down).ravel() / (2 * STEP)

    jacobian = np.array([slope((0, 0, 0, unit)) for unit in np.eye(len(raw.data))]).T
    moves = np.array(
        [slope((*(one[k] - one.mean(0) for one in raw.replicas), 0)) for k in range(REPLICAS)]
    )
    return jacobian @ raw.products @ jacobian.T, moves.T @ moves * REPLICAS / (REPLICAS - 1)


def assert_covariance(found, expected):
    np.testing.assert_allclose(found, expected, rtol=1e-5, atol=1e-7 * expected.max())


@pytest.mark.parametrize("iterations", [1, 4, 20])
def test_values_and_both_errors(toy, raw, iterations):
    unfolded = toy.response.unfold(toy.data, iterations)
    expected = toy_analysis.unfold(*raw.response, raw.data, iterations)
    np.testing.assert_allclose(components(unfolded), expected, rtol=1e-11)
    np.testing.assert_allclose(unfolded[1][0].values(flow=True), means(expected)[1, 0], rtol=1e-11)

    of_data, of_response = covariances(
        raw, lambda *sums: means(toy_analysis.unfold(*sums, iterations))
    )
    assert np.trace(of_response) > 0.05 * np.trace(of_data)
    exact = toy.exact.unfold(toy.data, iterations)
    for results, matrix in ((unfolded, of_data + of_response), (exact, of_data)):
        flat = [result for row in results for result in row]
        assert_covariance(np.block([[a.covariance(b) for b in flat] for a in flat]), matrix)
        errors = np.concatenate([result.errors(flow=True) for result in flat])
        assert_covariance(errors**2, np.diag(matrix))
    assert "without the response's error" in exact[0][0].description


def test_e3c_over_e2c(toy, raw):
    def ratio(*sums):
        e2c, e3c = means(toy_analysis.unfold(*sums, 4))[:, 1]
        return e3c / e2c

    (_, e2c), (_, e3c) = toy.response.unfold(toy.data)
    assert_covariance((e3c / e2c).covariance(), sum(covariances(raw, ratio)))


def test_folding_what_was_unfolded(toy, raw):
    def refolded(*sums):
        return toy_analysis.fold(*sums[:3], toy_analysis.unfold(*sums, 2))

    folded = toy.response.fold(toy.response.unfold(toy.data, 2))
    np.testing.assert_allclose(components(folded), refolded(*raw.response, raw.data), rtol=1e-11)
    expected = sum(covariances(raw, lambda *sums: means(refolded(*sums))[0, 2]))
    assert_covariance(folded[0][2].covariance(), expected)


def test_the_simulation_closes_on_itself_without_any_error(toy):
    response = toy.response
    pairs = (
        (response.unfold(response.reco), response.truth),
        (response.fold(response.truth), response.reco),
    )
    for found, expected in pairs:
        np.testing.assert_allclose(components(found), components(expected), rtol=1e-12)
        assert (found[0][1] / expected[0][1]).errors().max() < 1e-12


def test_closure_on_other_events(toy):
    ratio = toy.response.closure(toy.other, 3)[1][0]
    expected = toy.response.unfold(toy.data, 3)[1][0].values() / toy.other.truth[1][0].values()
    np.testing.assert_allclose(ratio.values(), expected, rtol=1e-12)
    assert np.all(abs(ratio.values() - 1) < 4 * ratio.errors())


def test_two_samples_that_share_a_response(toy, toy_file):
    df = frame(toy_file)
    halves = [toy_analysis.measure(df.Filter(f"event % 4 == {k}"), covariance=True) for k in (1, 3)]
    a, b = (toy.response.unfold(half)[0][0] for half in halves)
    exact = [toy.exact.unfold(half)[0][0].errors() for half in halves]
    difference = rdfenc.combine([a, b], [1, -1], independent=True).errors()
    # The response moves both alike, so most of its error cancels.
    assert np.all(difference >= np.hypot(*exact))
    assert np.all(difference < np.hypot(a.errors(), b.errors()))


def test_refolding(toy, raw):
    found = toy.response.refolding(toy.data, 5, observable=1)
    own = slice(len(raw.data) // 2, None)
    # The bins of each part add up to its number of jets.
    assert found.n_bins == 3 * (len(EDGES) + 1)
    kept = np.arange(len(raw.data) // 2) % (len(EDGES) + 2) <= len(EDGES)
    for iterations, chi2 in enumerate(found.chi2, 1):
        unfolded = toy_analysis.unfold(*raw.response, raw.data, iterations)
        left = (raw.data - toy_analysis.fold(*raw.response, unfolded))[own][kept]
        matrix = raw.products[own, own][np.ix_(kept, kept)]
        assert chi2 == pytest.approx(left @ np.linalg.solve(matrix, left), rel=1e-7)
    with pytest.warns(UserWarning, match="ignores the correlations.*covariance=True"):
        assert len(toy.response.refolding(toy.bare).chi2) == 10


@pytest.mark.parametrize("particle_radius", [None, 1e-4])
def test_a_perfect_detector_changes_nothing(toy_file, particle_radius):
    df = frame(toy_file)
    re3c = rdfenc.RE3C(EDGES[::2], [0, 1e-9, 0.5, 1], np.linspace(-np.pi, np.pi, 4))
    itself = rdfenc.Matching(jets(), jets(), jet_radius=0.1, particle_radius=particle_radius)
    response = rdfenc.book_response(df.Filter("event % 2 == 0"), re3c, itself, replicas=5)
    data = rdfenc.book(df.Filter("event % 2 == 1"), re3c, jets(), replicas=7)
    found, expected = (one.slice(r1=0.2) for one in (response.unfold(data), data))
    np.testing.assert_allclose(found.values(), expected.values(), rtol=1e-10)
    assert_covariance(found.covariance(), expected.covariance())


@pytest.mark.slow
def test_pulls_of_a_split_sample(toy_file, monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[2] / "benchmarks")
    study = importlib.import_module("unfolding")
    found = study.pulls(toy_file, 30, n_data=500, n_simulated=300, min_pt=3)
    assert {study.OVER_TRUTH, study.TWO_SAMPLES} < {name for _, name, _ in found}
    for (_, name, with_error), pulls in found.items():
        # A response's error cancels between two samples that are alike.
        is_whole = with_error or name == study.TWO_SAMPLES
        assert 0.88 < pulls.std() < 1.15 if is_whole else pulls.std() > 1.15
