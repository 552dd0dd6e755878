"""RDataFrame's Vary through both routes, against separate runs."""

import json
import pickle
from types import SimpleNamespace

import numpy as np
import pytest
from histograms import contents_and_variances
from weighted_events import (
    PT_EDGES,
    R1,
    assert_close,
    assert_equal_results,
    assert_matches,
    frame,
    jets,
    make_events,
    per_jet,
    sums_and_mean,
    write_events,
)

import rdfenc
from rdfenc._bridge.imports import import_root

pytestmark = pytest.mark.slow

EVENTS = make_events(120, seed=3)
SELECT = "Jet_pt > 120"
# For each of ROOT's keys, the columns that change.
CHANGES = {
    "nominal": {},
    "pileup:down": {"w": "w * (event % 3)"},
    "pileup:up": {"w": "w * w"},
    "tracks:up": {"Part_pt": "Part_pt + 2.", "Part_eta": "Part_eta * 1.2"},
    "jes:up": {"Jet_pt": "Jet_pt * 1.1"},
    "trigger:up": {"threshold": "40"},
}


@pytest.fixture(scope="module")
def sample(tmp_path_factory):
    return write_events(EVENTS, tmp_path_factory.mktemp("variations") / "events.root")


def with_variations(df):
    tracks = "ROOT::RVec<ROOT::RVec<ROOT::RVecD>>{{Part_pt + 2.}, {Part_eta * 1.2}}"
    return (
        df.Define("threshold", "10")
        .Vary("w", "ROOT::RVecD{w * (event % 3), w * w}", ["down", "up"], "pileup")
        .Vary(["Part_pt", "Part_eta"], tracks, ["up"], "tracks")
        .Vary("Jet_pt", "ROOT::RVec<ROOT::RVecD>{Jet_pt * 1.1}", ["up"], "jes")
        .Vary("threshold", "ROOT::RVecI{40}", ["up"], "trigger")
    )


def analyse(df):
    """E2C and E3C in bins of pT from `book`, and E3C from `define`."""
    df = df.Filter("event >= threshold")
    pair = [rdfenc.PENC(2, R1), rdfenc.PENC(3, R1)]
    by = ("Jet_pt", PT_EDGES)
    results = rdfenc.book(df, pair, jets(select=SELECT), "w", covariance=True, by=by)
    defined = rdfenc.define(df, "e3c", pair[1], jets(select=SELECT), "w")
    return results, defined.Histo1D(pair[1].model("h"), "e3c_r1", "e3c_weight")


@pytest.fixture(scope="module")
def separate(sample):
    source, runs = frame(sample), {}
    for key, changes in CHANGES.items():
        df = source.Define("threshold", "10")
        for column, expression in changes.items():
            df = df.Redefine(column, expression)
        runs[key] = analyse(df)
    return runs


@pytest.fixture(scope="module", params=["in the same loop", "after the nominal"])
def varied(request, sample):
    df = with_variations(frame(sample))
    (e2c, e3c), histogram = analyse(df)
    late = request.param == "after the nominal"
    if late:
        assert e2c[0].n_jets > 0
    return SimpleNamespace(
        df=df,
        n_loops=2 if late else 1,
        nominal=e3c[1],
        e3c=rdfenc.variations(e3c[1]),
        ratio=rdfenc.variations(e3c[0] / e2c[0]),
        lists=rdfenc.variations([e2c, e3c]),
        histograms=import_root().RDF.Experimental.VariationsFor(histogram),
    )


@pytest.mark.parametrize("key", CHANGES)
def test_a_variation_equals_a_separate_run(varied, separate, key):
    (e2c, e3c), histogram = separate[key]
    assert_equal_results(varied.e3c[key], e3c[1], covariance=True)
    for ratio in (varied.ratio[key], pickle.loads(pickle.dumps(varied.ratio[key]))):
        assert_close(ratio.values(), (e3c[0] / e2c[0]).values())
        assert_close(ratio.errors(), (e3c[0] / e2c[0]).errors())
    found = contents_and_variances(varied.histograms[key])
    assert_close(found, contents_and_variances(histogram.GetValue()))
    assert (key == "nominal") == np.allclose(e3c[1].values(), varied.nominal.values(), 1e-12, 0)
    assert varied.df.GetNRuns() == varied.n_loops


def test_the_mapping_saves_whole(varied, tmp_path):
    assert sorted(varied.e3c) == sorted(CHANGES)
    with pytest.raises(KeyError, match=r"no variation 'jes:down'.*jes:up"):
        varied.e3c["jes:down"]
    rdfenc.save(tmp_path / "varied.root", varied.e3c)
    loaded = rdfenc.load_all(tmp_path / "varied.root")
    assert list(loaded) == list(varied.e3c)
    for key, result in loaded.items():
        assert_equal_results(result, varied.e3c[key], covariance=True)
    with pytest.raises(ValueError, match="not attached to a frame"):
        rdfenc.variations(loaded["nominal"])


def test_the_mapping_pickles_whole(varied):
    loaded = pickle.loads(pickle.dumps(varied.ratio))
    assert list(loaded) == list(varied.ratio)
    for key, ratio in varied.ratio.items():
        assert_close(loaded[key].values(), ratio.values())


def test_varied_lists_keep_their_covariance_in_a_file(varied, separate, tmp_path):
    rdfenc.save(tmp_path / "varied.root", varied.lists, "lists")
    rdfenc.save(tmp_path / "varied.root", varied.e3c, "one")
    loaded = rdfenc.load_all(tmp_path / "varied.root")
    assert sorted(loaded) == sorted(f"{name}/{key}" for name in ("lists", "one") for key in CHANGES)
    for key in CHANGES:
        (e2c, e3c), (wanted_e2c, wanted_e3c) = loaded[f"lists/{key}"], separate[key][0]
        assert_close((e3c[1] / e2c[0]).errors(), (wanted_e3c[1] / wanted_e2c[0]).errors())


def test_results_booked_apart_are_not_varied_together(separate):
    with pytest.raises(ValueError, match="one book call"):
        rdfenc.variations([separate[key][0][0] for key in ("nominal", "jes:up")])


def test_a_frame_without_variations_has_the_nominal(separate):
    result = separate["nominal"][0][0][0]
    varied = rdfenc.variations(result)
    assert list(varied) == ["nominal"]
    assert_equal_results(varied["nominal"], result)


@pytest.mark.usefixtures("two_threads")
def test_weights_of_samples_from_a_spec(tmp_path):
    pieces = {"soft": (0, 50, 3.0), "hard": (50, 120, 0.25)}
    samples = {
        name: {
            "trees": ["Events"],
            "files": [write_events(EVENTS, tmp_path / f"{name}.root", first, last)],
            "metadata": {"xsec": xsec},
        }
        for name, (first, last, xsec) in pieces.items()
    }
    (tmp_path / "spec.json").write_text(json.dumps({"samples": samples}))
    experimental = import_root().RDF.Experimental
    df = experimental.FromSpec(str(tmp_path / "spec.json"))
    df = df.DefinePerSample("xsec", 'rdfsampleinfo_.GetD("xsec")').Define("norm", "xsec")
    df = df.Vary("norm", "ROOT::RVecD{norm + 1}", ["up"])
    penc = rdfenc.PENC(3, R1)
    results = rdfenc.variations(rdfenc.book(df, penc, jets(), "w * norm"))
    defined = rdfenc.define(df, "e3c", penc, jets(), "w * norm")
    histograms = experimental.VariationsFor(
        defined.Histo1D(penc.model("h"), "e3c_r1", "e3c_weight")
    )

    each = per_jet(EVENTS, lambda _: penc)
    for key, shift in (("nominal", 0), ("norm:up", 1)):
        weight = EVENTS.weight.copy()
        for first, last, xsec in pieces.values():
            weight[first:last] *= xsec + shift
        sums, mean = sums_and_mean(EVENTS._replace(weight=weight), each)
        assert_matches(results[key], mean)
        assert_close(contents_and_variances(histograms[key]), (sums.values, sums.variances))
