"""Errors where data, responses and their truths share events, also after storage."""

import pickle
from types import SimpleNamespace

import numpy as np
import pytest
from clusters import dask_cluster, frame_on
from gaussian_toy import E2C, matching, side, toy
from jobs import hadd, merged

import rdfenc
from rdfenc._bridge.imports import import_root

pytestmark = pytest.mark.slow
GROUPS = {"replicas": 100, "seed": "key"}


@pytest.fixture(scope="module")
def booked():
    simulated = toy(1500).Define("w", "1.").Vary("w", "ROOT::RVecD{1 + 0.01 * Gpt[0]}", ["up"])
    response = rdfenc.book_response(simulated, E2C, matching(), "w", **GROUPS)
    data = toy(3000, 10**6)
    return SimpleNamespace(
        response=response,
        varied=rdfenc.variations(response),
        reweighted=rdfenc.book(toy(1500), E2C, side("R"), "1.000001", **GROUPS),
        generated=rdfenc.book(toy(1500), E2C, side("G"), **GROUPS),
        grouped=rdfenc.book(data, E2C, side("R"), **GROUPS),
        halves=[
            rdfenc.book(data.Filter(f"event % 2 == {k}"), E2C, side("R"), covariance=True)
            for k in (0, 1)
        ],
    )


def reloaded(item, folder):
    return rdfenc.load(merged(folder, item))


def test_the_responses_own_events_under_another_weight_unfold_to_its_truth(booked):
    unfolded = booked.response.unfold(booked.reweighted)
    truth = booked.response.truth
    np.testing.assert_allclose(unfolded.covariance(), truth.covariance(), rtol=1e-8, atol=1e-14)
    assert (unfolded.divide(truth, independent=True).errors() < 1e-9).all()


def test_independent_keeps_the_link_between_a_response_and_its_truth(booked):
    unfolded = booked.response.unfold(booked.halves[0])
    expected = (unfolded / booked.response.truth).errors()
    for truth in (booked.response.truth, booked.generated):
        np.testing.assert_allclose(unfolded.divide(truth, independent=True).errors(), expected)


def test_independent_keeps_the_link_between_variations_of_a_response(booked):
    first, second = booked.halves
    nominal = booked.response.unfold(first)
    same, varied = (one.unfold(second) for one in (booked.response, booked.varied["w:up"]))
    expected = nominal.divide(same, independent=True).errors()
    found = nominal.divide(varied, independent=True).errors()
    np.testing.assert_allclose(found, expected, rtol=0.01)
    cut = np.hypot(nominal.errors() / nominal.values(), varied.errors() / varied.values())
    assert (cut > 1.05 * found).any()


@pytest.mark.parametrize("data", ["reweighted", "grouped", "half"])
def test_what_is_stored_has_the_same_errors_alone_and_beside_others(booked, data, tmp_path):
    measured = booked.halves[0] if data == "half" else getattr(booked, data)
    response = booked.response
    unfolded = response.unfold(measured)
    expected = (unfolded / response.truth).errors()
    for copy in (
        reloaded(unfolded, tmp_path),
        pickle.loads(pickle.dumps(unfolded)),
        reloaded(response, tmp_path).unfold(reloaded(measured, tmp_path)),
    ):
        np.testing.assert_allclose(copy.errors(), unfolded.errors(), rtol=1e-9)
        for truth in (response.truth, reloaded(response, tmp_path).truth):
            np.testing.assert_allclose((copy / truth).errors(), expected, rtol=1e-7, atol=1e-10)


def test_files_without_a_record_merge_with_those_that_have_one(booked, tmp_path):
    first, second = booked.halves
    first.save(tmp_path / "old.root"), second.save(tmp_path / "new.root")
    with import_root().TFile(str(tmp_path / "old.root"), "UPDATE") as file:
        file.Get("rdfenc").Delete("record;*")
    for order in (["old.root", "new.root"], ["new.root", "old.root"]):
        total = rdfenc.load(hadd(tmp_path / "all.root", *(tmp_path / name for name in order)))
        np.testing.assert_allclose(total.covariance(), (first + second).covariance(), atol=1e-18)
        with pytest.warns(UserWarning, match="counts events twice"):
            total + second
        with pytest.warns(UserWarning, match="no errors"):
            assert np.isnan((total / second).errors()).all()
    with pytest.warns(UserWarning, match="counts events twice"):
        rdfenc.load(tmp_path / "old.root") + first


def test_workers_keep_the_record(demo_file, tmp_path):
    def book(df, weight):
        return rdfenc.book(df.Define("w", weight), E2C, rdfenc.Jets.nanoaod(), "w")

    local = book(import_root().RDataFrame("Events", demo_file), "1.")
    with dask_cluster(tmp_path, n_workers=1, threads=1) as client:
        spread = book(frame_on(client, "Events", demo_file, npartitions=3), "2.")
        reloaded(spread, tmp_path)
    with pytest.warns(UserWarning, match="counts events twice"):
        local + spread


@pytest.fixture(scope="module")
def alike():
    """Two samples whose events are numbered alike, and the same in one frame."""
    frames = [toy(2000, first) for first in (0, 10**6)]
    frames.append(toy(4000).Redefine("event", "key % 2000"))
    return [rdfenc.book(df, E2C, side("G"), replicas=400, seed="event") for df in frames]


def test_samples_numbered_alike_have_right_means_and_warn_of_their_sums(alike):
    a, b, _ = alike
    difference = rdfenc.combine([a, b], [1, -1])
    np.testing.assert_allclose(difference.errors(), np.hypot(a.errors(), b.errors()), rtol=0.15)
    with pytest.warns(UserWarning, match="numbered alike.*independent=True"):
        difference.errors("sums")
    with pytest.warns(UserWarning, match="numbered alike"):
        a.covariance(b, view="sums")
    declared = rdfenc.combine([a, b], [1, -1], independent=True)
    np.testing.assert_allclose(
        declared.errors("sums"), np.hypot(a.errors("sums"), b.errors("sums"))
    )


def test_merged_samples_numbered_alike_warn_wherever_replicas_are_used(alike, tmp_path):
    a, b, chained = alike
    for total in (a + b, rdfenc.load(merged(tmp_path, a, b)), chained):
        assert (total.errors() > 0).all()
        with pytest.warns(UserWarning, match="have the same seed.*tells the samples apart"):
            total.covariance()
        with pytest.warns(UserWarning, match="have the same seed"):
            total.errors("cumulative")
