"""The histograms for TUnfold, in the least-squares fit that it makes of them."""

import numpy as np
import pytest
import toy_analysis
from histograms import contents_and_variances
from simulation import frame
from toy_analysis import BY, EDGES, TRUE_BY, jets, matching, over

import rdfenc
from rdfenc._bridge.imports import import_root
from rdfenc._bridge.library import cpp

E2C = rdfenc.PENC(2, EDGES)
BINS_OF_PT = {"by": BY, "true_by": TRUE_BY}
JETS_ALONE = rdfenc.Matching(jets(), jets("GenJetAK8"), jet_match="FatJet_genJetAK8Idx")
DISKS = rdfenc.DiskFraction([0.01, 0.05, 0.2], [0, 0.3, 0.7, 1])
#: The observable, the matching, the bins of pT, and how many components the fit has no use for.
CASES = {
    "one sum rule": (E2C, matching(), {}, 0),
    "bins of by": (E2C, matching(), BINS_OF_PT, 1),
    "jets alone": (E2C, JETS_ALONE, BINS_OF_PT, 1),
    "always empty": (rdfenc.PENC(2, [0, *EDGES, 5, 6]), matching(), {}, 0),
    "a sum rule a column": (DISKS, JETS_ALONE, {}, 0),
}


def arrays(flat):
    found = {name: contents_and_variances(one)[0] for name, one in flat.items()}
    return {name: one[(slice(1, -1),) * one.ndim] for name, one in found.items()}


def fit(flat):
    """The true components and their covariance, from the components that have a variance."""
    flat = arrays(flat)
    errors = np.sqrt(np.diag(flat["covariance"]))
    used, known = errors > 0, flat["response"].any(0)
    lower = np.linalg.cholesky(over(flat["covariance"], np.outer(errors, errors))[used][:, used])
    whiten = np.linalg.inv(lower) / errors[used]
    design = whiten @ over(flat["response"], flat["truth"])[used][:, known]
    assert np.linalg.matrix_rank(design) == known.sum()
    inverse = np.zeros((len(known), used.sum()))
    inverse[known] = np.linalg.pinv(design)
    return inverse @ whiten @ (flat["data"] - flat["fakes"])[used], inverse @ inverse.T


@pytest.fixture(scope="module")
def halves(toy_file):
    df = frame(toy_file)
    return df.Filter("event % 2 == 0"), df.Filter("event % 2 == 1")


@pytest.fixture(scope="module")
def booked(halves):
    """For each case the response, its own sample, and other events."""
    return {
        name: [
            rdfenc.book_response(halves[0], observable, how, **bins),
            *(
                rdfenc.book(df, observable, jets(), by=bins.get("by"), covariance=True)
                for df in halves
            ),
        ]
        for name, (observable, how, bins, _) in CASES.items()
    }


@pytest.mark.parametrize("name", CASES)
def test_the_fit_closes_and_the_covariance_is_the_datas(booked, name):
    response, own, _ = booked[name]
    flat = response.to_tunfold(own)
    np.testing.assert_allclose(fit(flat)[0], arrays(flat)["truth"], rtol=1e-8)
    given, exact = (arrays(one)["covariance"] for one in (flat, response.to_roounfold(own)))
    used = given.any(0)
    assert np.count_nonzero(exact.any(0) & ~used) == CASES[name][-1]
    np.testing.assert_allclose(given, exact * np.outer(used, used), rtol=1.1e-6)


def test_the_errors_of_means_keep_the_correlation_with_the_number_of_jets(booked):
    response, _, data = booked["one sum rule"]
    exact = arrays(response.to_roounfold(data))
    inverse = np.linalg.inv(exact["response"] / exact["truth"])
    values, covariance = fit(response.to_tunfold(data))
    np.testing.assert_allclose(values, inverse @ (exact["data"] - exact["fakes"]), rtol=1e-8)
    to_means = np.column_stack([np.eye(len(values) - 1), -values[:-1] / values[-1]])
    found, expected = (
        np.diag(to_means @ one @ to_means.T)
        for one in (covariance, inverse @ exact["covariance"] @ inverse.T)
    )
    np.testing.assert_allclose(found, expected, rtol=1e-4)


def test_spare_sum_rules_do_not_pull_the_bins(booked):
    response, _, data = booked["bins of by"]
    flat, without = response.to_tunfold(data), response.to_roounfold(data)
    size = len(EDGES) + 2
    # With the numbers of jets independent, the bins are fitted to the bins alone.
    for count in range(size, 3 * size + 1, size):
        for other in set(range(1, 3 * size + 1)) - {count}:
            without["covariance"].SetBinContent(count, other, 0)
            without["covariance"].SetBinContent(other, count, 0)
    bins = np.arange(1, 2 * size + 1) % size != 0
    (values, covariance), (expected, expected_covariance) = fit(flat), fit(without)
    np.testing.assert_allclose(values[bins], expected[bins], rtol=1e-7)
    np.testing.assert_allclose(
        np.diag(covariance)[bins], np.diag(expected_covariance)[bins], rtol=1e-7
    )


@pytest.mark.filterwarnings("ignore:no jet was selected")
def test_a_bin_that_the_data_leaves_empty_is_a_measurement(halves, booked):
    response = booked["bins of by"][0]
    soft = halves[1].Filter("Max(FatJet_pt) < 460")
    data = rdfenc.book(soft, E2C, jets(), by=BY, covariance=True)
    with pytest.warns(UserWarning, match="the data is empty in 7 of the components"):
        flat = response.to_tunfold(data)
    variances, simulated = (contents_and_variances(flat[k])[1][1:-1] for k in ("data", "reco"))
    scale = variances[6::7].sum() / simulated[6::7].sum()
    np.testing.assert_allclose(np.diag(arrays(flat)["covariance"])[14:], scale * simulated[14:])
    assert np.isfinite(fit(flat)[0]).all()


@pytest.mark.parametrize(("name", "replicas"), [("one sum rule", 4), ("bins of by", 40)])
def test_too_few_replicas(halves, booked, name, replicas):
    response, by = booked[name][0], CASES[name][2].get("by")
    few, many = (rdfenc.book(halves[0], E2C, jets(), by=by, replicas=n) for n in (replicas, 200))
    with pytest.warns(UserWarning, match=r"too few replicas.*covariance=True"):
        flat = response.to_tunfold(few)
    for one in (flat, response.to_tunfold(many)):
        np.testing.assert_allclose(fit(one)[0], arrays(one)["truth"], rtol=1e-7)


def test_too_few_events(halves, booked):
    data = rdfenc.book(halves[1].Range(4), E2C, jets(), covariance=True)
    with pytest.warns(UserWarning, match="too few events for a covariance of 7 components"):
        booked["one sum rule"][0].to_tunfold(data)


def test_more_unknowns_than_data(halves):
    by = ("FatJet_pt", [200, 800])
    response = rdfenc.book_response(halves[0], E2C, matching(), by=by, true_by=TRUE_BY)
    data = rdfenc.book(halves[1], E2C, jets(), by=by, covariance=True)
    with pytest.warns(UserWarning, match="determines only 7 of 14 true components"):
        response.to_tunfold(data)


@pytest.mark.parametrize("export", ["to_roounfold", "to_tunfold"])
def test_an_export_has_the_doubts_of_unfold(halves, booked, export):
    unlike = rdfenc.book(halves[1], E2C, jets(min_particle_pt=4), covariance=True)
    with pytest.warns(UserWarning, match="differ in min_particle_pt"):
        getattr(booked["one sum rule"][0], export)(unlike)
    beyond = ("GenJetAK8_pt", [*TRUE_BY[1], 9000, 9999])
    response = rdfenc.book_response(halves[0], E2C, matching(), by=BY, true_by=beyond)
    with pytest.warns(UserWarning, match="nothing that is reconstructed reaches"):
        getattr(response, export)(booked["bins of by"][2])


@pytest.mark.slow
def test_cpp_has_the_same_covariance_and_warnings(toy, halves, tmp_path, root_warns):
    path, few = str(tmp_path / "cpp.root"), toy_analysis.measure(halves[1], replicas=5)
    rdfenc.save(path, {"response": toy.response, "few": few})
    cpp("rdfenc.hpp")
    assert import_root().gInterpreter.Declare("""
    TH2D covariance_for_tunfold(const std::string& path) {
      using namespace rdfenc;
      using Rows = std::vector<std::vector<Result>>;
      return *load<Response<Rows>>(path, "response").to_tunfold(load<Rows>(path, "few")).covariance;
    }""")
    with root_warns("too few replicas"):
        found = import_root().covariance_for_tunfold(path)
    with pytest.warns(UserWarning, match="too few replicas"):
        expected = toy.response.to_tunfold(few)["covariance"]
    np.testing.assert_allclose(*(contents_and_variances(one)[0] for one in (found, expected)))
