"""Data against its response, and the two sides of a ratio, by the table of arguments."""

import warnings

import pytest

import rdfenc
from rdfenc._bridge.imports import import_root

E2C = rdfenc.PENC(2, [1e-9, 0.05, 0.2, 2])
pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def df(demo_file):
    return import_root().RDataFrame("Events", demo_file).Range(30)


def book(df, **options):
    return rdfenc.book(df, E2C, rdfenc.Jets.nanoaod(**options), covariance=True)


def doubts(df, data, simulated):
    jets = rdfenc.Jets.nanoaod(**simulated)
    response = rdfenc.book_response(df, E2C, rdfenc.Matching(jets, jets, jet_radius=0.1))
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        response.unfold(book(df, **data))
    return [str(one.message) for one in caught if "differ in" in str(one.message)]


@pytest.mark.parametrize(
    ("name", "data", "simulated"),
    [
        ("charged", {"charged": True}, {}),
        ("particles", {}, {"particles": "PFCands_charge"}),
        ("factor", {"factor": "PFCands_pt"}, {}),
        ("efficiency_correction", {"efficiency_correction": 2}, {"efficiency_correction": 3}),
        ("mass", {"mass": None}, {}),
        ("radius", {"radius": 0.4}, {"radius": 0.8}),
        ("select", {"select": "FatJet_pt > 450"}, {}),
        ("scale", {"scale": 2}, {"scale": 3}),
    ],
)
def test_a_difference_that_may_be_meant_is_named(df, name, data, simulated):
    (doubt,) = doubts(df, data, simulated)
    assert f"differ in {name}, which" in doubt


def test_other_columns_and_weights_of_jets_are_no_difference(df):
    data = {"particles": "PFCands_charge", "factor": 1, "on_error": "skip"}
    assert doubts(df, data, {"particles": "PFCands_pdgId", "jet_weight": 2}) == []


@pytest.mark.parametrize(("name", "value"), [("distance", "angle"), ("scale", 2)])
def test_a_ratio_or_a_combination_warns_if_its_bins_mean_other_things(df, name, value):
    plain, other = book(df), book(df, **{name: value})
    with pytest.warns(UserWarning, match=f"differ in {name}, so their bins"):
        plain / other
    with pytest.warns(UserWarning, match=f"differ in {name}, so their bins"):
        rdfenc.combine([plain, plain, other], [1, 1, -1])
    assert (plain / book(df, kappa=2, charged=True)).values().all()
