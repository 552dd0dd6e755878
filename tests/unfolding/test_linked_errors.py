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


def test_samples_numbered_alike_warn_under_other_column_names(alike):
    seen = rdfenc.book(toy(2000, 10**6), E2C, side("R"), replicas=400, seed="event")
    with pytest.warns(UserWarning, match="numbered alike"):
        rdfenc.combine([alike[0], seen], [1, -1]).errors("sums")


def test_independent_samples_are_not_joined_by_their_response():
    def errors(seed):
        groups = {"replicas": 400, "seed": seed}
        response = rdfenc.book_response(toy(1500, 2 * 10**6), E2C, matching(), **groups)
        a, b = (
            response.unfold(rdfenc.book(toy(1500, first), E2C, side("R"), **groups))
            for first in (0, 10**6)
        )
        return [
            rdfenc.combine([a, other], [1, -1], independent=True).errors("sums")
            for other in (b, response.truth)
        ]

    np.testing.assert_allclose(errors("event"), errors("key"), rtol=0.15)


def test_varied_momenta_keep_their_links(tmp_path):
    df = toy(600).Vary("Rpt", "ROOT::RVec<ROOT::RVecD>{Rpt * 1.25}", ["up"])
    every = rdfenc.book(df, E2C, side("R"), **GROUPS)
    up = rdfenc.variations(rdfenc.book(df, E2C, side("R", min_particle_pt=0.3), **GROUPS))["Rpt:up"]
    binned = rdfenc.variations(
        rdfenc.book(df, E2C, side("R"), by=("Sum(Rpt)", [0, 9, 99]), **GROUPS)
    )
    for pair in [
        (up, every),
        (reloaded(up, tmp_path), every),
        (binned["nominal"][0], binned["Rpt:up"][1]),
    ]:
        joint, declared = (
            rdfenc.combine(pair, [1, -1], independent=flag) for flag in (False, True)
        )
        np.testing.assert_allclose(declared.errors("sums"), joint.errors("sums"))


def test_merging_in_steps_keeps_the_record(booked, tmp_path):
    jobs = [rdfenc.book(toy(50, 100 * job), E2C, side("R")) for job in range(4)]
    paths = [tmp_path / f"{job}.root" for job in range(4)]
    for job, path in zip(jobs, paths):
        job.save(path)
    total = rdfenc.load(hadd(tmp_path / "all.root", *paths, options=["-f", "-n", "3"]))
    assert total.n_jets == 200
    with pytest.warns(UserWarning, match="counts events twice"):
        total + rdfenc.book(toy(50), E2C, side("R"))
    with pytest.warns(UserWarning, match="counts events twice"):
        rdfenc.load(hadd(tmp_path / "all.root", paths[1], options=["-a"]))


def test_jobs_that_unfold_with_one_response_merge_with_its_link(booked, tmp_path):
    response, (first, second) = booked.response, booked.halves
    total = rdfenc.load(merged(tmp_path, response.unfold(first), response.unfold(second)))
    expected = (response.unfold(first + second) / response.truth).errors()
    np.testing.assert_allclose((total / response.truth).errors(), expected, rtol=1e-7)


def test_an_unfolded_result_without_records_keeps_its_errors(booked, tmp_path):
    """Release 1.1.0 added the variances of the data and of the response."""
    response, path = booked.response, tmp_path / "old.root"
    data = rdfenc.book(toy(300, 10**6), E2C, side("R"), covariance=True, **GROUPS)
    response.unfold(data).save(path)
    with import_root().TFile(str(path), "UPDATE") as file:
        for name in ("record", "reco_record", "true_record"):
            file.Get("rdfenc").Delete(f"{name};*")
    apart = response.unfold(rdfenc.book(toy(300, 10**6), E2C, side("R"), covariance=True))
    np.testing.assert_allclose(rdfenc.load(path).errors(), apart.errors(), rtol=1e-9)


def test_samples_on_one_grid_are_told_apart():
    cells = "ROOT::RVecD z(10); z[2] = Gpt[0]; z[7] = Gpt[1]; return z;"
    a, b = (
        rdfenc.book(
            toy(50, first)
            .Define("Tpt", cells)
            .Define("Teta", "0.01 * ROOT::VecOps::Range(10)")
            .Define("Tphi", "0 * Teta"),
            E2C,
            side("T"),
        )
        for first in (0, 1000)
    )
    assert (a + b).n_jets == 100
    assert a.divide(b, independent=True).errors()[0] > 0


def test_bins_of_one_booking_that_were_stored_apart_can_be_independent(tmp_path):
    bins = rdfenc.book(toy(100), E2C, side("R"), by=("event % 2", [0, 1, 2]))
    low, high = (reloaded(one, tmp_path) for one in bins)
    assert (low.divide(high, independent=True).errors() > 0).all()
