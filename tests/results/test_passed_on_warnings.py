"""Whatever a result warns of, all that is derived from it warns of too."""

import pickle
import warnings

import pytest
from gaussian_toy import E2C, matching, side, toy
from jobs import merged

import rdfenc
from rdfenc._bridge.imports import import_root
from rdfenc._bridge.library import cpp

pytestmark = pytest.mark.slow
BAD = "over a quarter of the jets were skipped"
HALF_BAD = {"jet_weight": "1. / (event % 2)", "on_error": "skip"}


def warned(work):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        work()
    return "\n".join(str(one.message) for one in caught)


@pytest.fixture(scope="module")
def df():
    frame = toy(200).Define("jet_pt", "505.")
    return frame.Vary("jet_pt", "ROOT::RVecD{490, 520}", ["down", "up"], "jes")


def book(df, observable=E2C, weight=None, **options):
    return rdfenc.book(df, observable, side("R", **options), weight, replicas=10, seed="key")


@pytest.fixture(scope="module")
def response():
    return rdfenc.book_response(toy(400, 1000), E2C, matching())


def test_every_reading_passes_on_all_of_them(df, response):
    bad, empty = book(df, **HALF_BAD), book(df, select="false")
    both = warned((bad / empty).values)
    assert BAD in both
    assert "no jet was selected" in both
    pair = book(df, [E2C, rdfenc.TraditionalPENC(2, E2C.edges())], **HALF_BAD)
    for read in (
        bad.covariance,
        lambda: book(df).covariance(bad),
        lambda: rdfenc.quantile_map(*pair),
        lambda: rdfenc.hepdata_tables("t", bad),
        lambda: response.unfold(bad).values(),
        lambda: response.fold(response.unfold(bad)).values(),
        lambda: response.refolding(bad),
        lambda: response.to_roounfold(bad),
    ):
        assert BAD in warned(read)
    assert "no jet was selected for" in warned(lambda: response.unfold(empty).values())
    doubtful = rdfenc.book_response(toy(400, 1000), E2C, matching(**HALF_BAD))
    assert BAD in warned(lambda: doubtful.unfold(book(df)).values())


def test_a_variations_warning_has_its_key(df, response):
    varied = rdfenc.variations(book(df, select="jet_pt > 500"))
    named = "in the variation jes:down, no jet was selected"
    measured = rdfenc.systematics(varied)
    for read in (
        measured.total,
        lambda: measured.shifts("jes", "sums"),
        varied["jes:down"].rebin(r1=2).values,
        lambda: rdfenc.hepdata_tables("t", measured),
        lambda: response.unfold(varied["jes:down"]).values(),
        lambda: rdfenc.systematics(pickle.loads(pickle.dumps(dict(varied)))).total(),
    ):
        assert named in warned(read)
    assert warned(varied["jes:up"].values) == ""


def test_cpp_names_the_variation_too(df, root_warns):
    cpp("rdfenc.hpp")
    assert import_root().gInterpreter.Declare("""
    double lowered_by_an_empty_variation(ROOT::RDF::RNode df) {
      const auto jets = rdfenc::Jets().pt("Rpt").eta("Reta").phi("Rphi").select("jet_pt > 500");
      const auto result = rdfenc::book(df, rdfenc::PENC(2, {0, 9}), jets);
      return rdfenc::systematics(rdfenc::variations(result)).total().down[1];
    }""")
    with root_warns("in the variation jes:down, no jet was selected"):
        found = import_root().lowered_by_an_empty_variation(import_root().RDF.AsRNode(df))
    assert found == pytest.approx(-1)


@pytest.mark.parametrize("particles", [True, False], ids=["particles", "bin by bin"])
def test_every_path_of_unfolding_checks_for_negative_bins(df, particles, tmp_path):
    response = rdfenc.book_response(toy(400, 1000), E2C, matching(particles=particles))
    other = rdfenc.book_response(df, E2C, matching(particles=particles), "-1")
    negative = book(df, weight="-1")
    with pytest.warns(UserWarning, match="negative in"):
        unfolded = response.unfold(negative)
    assert warned(unfolded.values) == ""
    for path in (
        lambda: response.refolding(negative),
        lambda: response.closure(other),
        lambda: response.to_tunfold(negative),
        lambda: other.unfold(response.reco),
        lambda: rdfenc.load(merged(tmp_path, unfolded)),
        lambda: pickle.loads(pickle.dumps(unfolded)),
        lambda: response.fold(unfolded),
        lambda: unfolded.normalized().rebin(r1=2),
        lambda: rdfenc.combine([response.truth, unfolded], [1, 1]),
    ):
        assert "negative in" in warned(path)
    varied = {"nominal": response.unfold(book(df)), "w:up": unfolded}
    assert "in the variation w:up, the data" in warned(
        lambda: rdfenc.systematics(varied, {"w": "envelope"})
    )


def test_unfolding_or_folding_twice(df, response):
    unfolded = response.unfold(book(df))
    folded = response.fold(unfolded)
    assert "unfolded already" in warned(lambda: response.unfold(unfolded))
    assert "folded already" in warned(lambda: response.fold(folded))
    assert warned(lambda: response.unfold(folded)) == ""


def test_an_unfolded_bin_counts_its_own_jets():
    bins = {"by": ("event % 4", [0, 1, 4])}
    response = rdfenc.book_response(toy(400), E2C, matching(), **bins, true_by=bins["by"])
    data = rdfenc.book(toy(200, 1000), E2C, side("R"), "event % 4 ? 0.01 : 100", **bins)
    assert [part.n_jets for part in response.unfold(data)] == [50, 150]


def test_exports_and_refolding_tell_of_the_responses_bad_jets():
    bad = matching(jet_weight="1. / (event % 2)", on_error="skip")
    response = rdfenc.book_response(toy(400, 1000), E2C, bad)
    data = rdfenc.book(toy(400), E2C, side("R", jet_weight="1"), covariance=True)
    for use in (response.unfold, response.to_roounfold, response.to_tunfold, response.refolding):
        assert "skipped" in warned(lambda use=use: use(data))


def test_a_copy_keeps_the_key_of_its_variation():
    df = toy(20).Define("cut", "1.").Vary("cut", "ROOT::RVecD{0.}", ["down"])
    empty = rdfenc.variations(rdfenc.book(df.Filter("cut > 0"), E2C, side("R")))["cut:down"]
    assert "cut:down" in warned(lambda: pickle.loads(pickle.dumps(empty)).values())


def test_hepdata_tables_repeat_what_a_result_has_warned_of():
    once = rdfenc.book(toy(50), E2C, side("R"), covariance=True)
    with pytest.warns(UserWarning, match="counts events twice"):
        twice = once + once
    assert "counts events twice" in warned(lambda: rdfenc.hepdata_tables("twice", twice))
