"""Errors between results that were booked apart: ratios, covariances and combinations."""

import pickle
import subprocess
from pathlib import Path

import clusters
import numpy as np
import pytest
from weighted_events import (
    R1,
    assert_close,
    frame,
    jets,
    make_events,
    per_jet,
    quotient,
    sums_and_mean,
    write_events,
)

import rdfenc
from rdfenc._bridge.imports import import_root

pytestmark = pytest.mark.slow

EVENTS = make_events(36, seed=8)
# So many that each event is alone in its replica, which makes the estimate exact.
MANY = 5000
E2C, E3C = rdfenc.PENC(2, R1), rdfenc.PENC(3, R1)
# For the two sides: which events each takes, by the remainder of their number over 3.
SAMPLES = {"equal": ([0, 1, 2], [0, 1, 2]), "overlap": ([0, 1], [1, 2]), "differ": ([0], [1, 2])}


def chosen(df, remainders):
    return df.Filter(" || ".join(f"event % 3 == {one}" for one in remainders))


def expected_mean(observable, remainders=(0, 1, 2), events=EVENTS):
    histograms = per_jet(events, lambda _: observable)
    return sums_and_mean(events, histograms, np.isin(events.event_of_jet % 3, remainders))[1]


def assert_covariance(result, expected):
    assert_close(result.values(flow=True), expected.values)
    assert_close(result.errors(flow=True) ** 2, expected.variances * MANY / (MANY - 1))
    assert_close(result.covariance(), expected.covariance() * MANY / (MANY - 1))


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return write_events(EVENTS, tmp_path_factory.mktemp("apart") / "events.root")


@pytest.fixture(scope="module")
def booked(path):
    df = frame(path)
    return {
        name: [
            rdfenc.book(chosen(df, remainders), observable, jets(), "w", replicas=MANY)
            for observable, remainders in zip((E3C, E2C), sides)
        ]
        for name, sides in SAMPLES.items()
    }


@pytest.mark.parametrize("samples", SAMPLES)
def test_against_each_events_share(booked, samples):
    a, b = booked[samples]
    first, second = map(expected_mean, (E3C, E2C), SAMPLES[samples])
    between = first.covariance(second) * MANY / (MANY - 1)
    np.testing.assert_allclose(a.covariance(b), between, atol=1e-11 * first.variances.max())
    assert_covariance(a / b, first.through(quotient, second))
    mixed = rdfenc.combine([a, b], [2, -0.5])
    assert_covariance(mixed, first.through(lambda x, y: 2 * x - 0.5 * y, second))
    assert_covariance(mixed / b, first.through(lambda x, y: quotient(2 * x - 0.5 * y, y), second))
    assert_covariance(
        pickle.loads(pickle.dumps(mixed)), first.through(lambda x, y: 2 * x - y / 2, second)
    )


@pytest.mark.parametrize("view", ["sums", "mean", "density", "cumulative"])
def test_a_combination_is_of_the_view_that_is_read(booked, view):
    a, b = booked["overlap"]
    assert_close(rdfenc.combine([a, b], [1, -3]).values(view), a.values(view) - 3 * b.values(view))
    assert_close(rdfenc.combine([a], [-2]).errors(view), 2 * a.errors(view))
    assert not rdfenc.combine([a, a], [1, -1]).errors(view).any()


def test_variations_of_several_bookings(path):
    df = frame(path).Define("other", "w").Vary("w", "ROOT::RVecD{w * w}", ["squared"])
    a, b = (rdfenc.book(df, E2C, jets(), weight, replicas=MANY) for weight in ("w", "other"))
    varied = rdfenc.variations(rdfenc.combine([b, a], [-1, 1]))
    alone = rdfenc.variations(a)
    assert set(varied) == {"nominal", "w:squared"}
    squared = expected_mean(E2C, events=EVENTS._replace(weight=EVENTS.weight**2))
    expected = squared.through(np.subtract, expected_mean(E2C))
    assert_covariance(varied["w:squared"], expected)
    assert_covariance(pickle.loads(pickle.dumps(varied["w:squared"])), expected)
    assert_covariance(rdfenc.combine([alone["w:squared"], a], [1, -1]), expected)
    assert df.GetNRuns() == 1


def test_files_that_were_split_differently_and_merged_by_hadd(tmp_path):
    hadd = Path(import_root().__file__).parent / "bin" / "hadd"
    merged = []
    for side, (observable, cut) in enumerate([(E3C, 12), (E2C, 25)]):
        parts = [tmp_path / f"{side}{half}.root" for half in "ab"]
        for part, limits in zip(parts, [(0, cut), (cut, None)]):
            df = frame(write_events(EVENTS, part.with_suffix(".in.root"), *limits))
            rdfenc.book(df, observable, jets(), "w", replicas=MANY).save(part)
        total = tmp_path / f"{side}.root"
        subprocess.run([hadd if hadd.exists() else "hadd", total, *parts], check=True)
        merged.append(rdfenc.load(total))
    expected = expected_mean(E3C).through(quotient, expected_mean(E2C))
    assert_covariance(merged[0] / merged[1], expected)


def test_the_type_of_a_seed_column_does_not_matter(path, booked):
    df = frame(path).Redefine("event", "double(event)")
    ratio = booked["equal"][0] / rdfenc.book(df, E2C, jets(), "w", replicas=MANY)
    assert_covariance(ratio, expected_mean(E3C).through(quotient, expected_mean(E2C)))


def test_on_dask(demo_file, tmp_path):
    def analyse(df):
        df = clusters.with_variations(df)
        soft = rdfenc.Jets.nanoaod("FatJet", min_particle_pt=5)
        other = rdfenc.book(df, rdfenc.PENC(3, clusters.R1), soft, "w", replicas=20)
        varied = rdfenc.variations(other / clusters.book_penc(df, replicas=20))
        return rdfenc.systematics(varied, {"weight": "envelope"})

    local = analyse(clusters.frame(demo_file))
    with clusters.dask_cluster(tmp_path, n_workers=1, threads=1) as client:
        spread = analyse(clusters.frame(demo_file, client))
    assert_close(spread.nominal.covariance(), local.nominal.covariance())
    assert_close(spread.nominal.covariance(local.nominal), local.nominal.covariance())
    assert_close(spread.total(), local.total())


@pytest.mark.parametrize(
    ("options", "advice"),
    [
        ({"covariance": True}, "same replicas=50 and seed"),
        ({"replicas": 20}, "different numbers of replicas"),
        ({"replicas": MANY, "seed": "event + 1"}, "different seeds"),
    ],
)
def test_without_errors_it_says_how_to_get_them(path, booked, options, advice):
    a = booked["differ"][0]
    b = rdfenc.book(chosen(frame(path), [1, 2]), E2C, jets(), "w", **options)
    with pytest.warns(UserWarning, match=advice):
        assert np.isnan(rdfenc.combine([a, b], [1, -1]).errors()).all()
    with pytest.raises(ValueError, match=advice):
        a.covariance(b)
    difference = rdfenc.combine([a, b], [1, -1], independent=True)
    assert_close(difference.errors(), np.hypot(a.errors(), b.errors()))
    assert_close(difference.covariance(), a.covariance() + b.covariance())


def test_bad_combinations(booked):
    a, b = booked["equal"]
    for results, coefficients, error, message in [
        ([], [], ValueError, "nothing to combine"),
        (a, [1], TypeError, "a list of Results"),
        ([a, 1], [1, 1], TypeError, "one Result"),
        ([a, b], 1, TypeError, "one number for each"),
        ([a, b], ["1", "2"], TypeError, "one number for each"),
        ([a, b], [1], ValueError, "1 coefficients for 2"),
        ([a, b], [1, np.nan], ValueError, "finite"),
        ([a, b.rebin(r1=2)], [1, 1], ValueError, "same bins"),
        ([a, a / b], [1, 1], ValueError, "all be ratios"),
    ]:
        with pytest.raises(error, match=message):
            rdfenc.combine(results, coefficients)


N_EXPERIMENTS, EVENTS_EACH = 300, 900


@pytest.fixture(scope="module")
def experiments(tmp_path_factory):
    """For each pair of samples and each side: a result for each experiment, and for the whole."""
    events = make_events(N_EXPERIMENTS * EVENTS_EACH, seed=3)
    df = frame(write_events(events, tmp_path_factory.mktemp("pulls") / "events.root"))
    by = ("event", np.arange(N_EXPERIMENTS + 1) * EVENTS_EACH)
    penc = rdfenc.PENC(2, R1[1:])
    return {
        name: [
            [
                rdfenc.book(chosen(df, remainders), penc, own, "w", replicas=100, by=bins)
                for own, remainders in zip((jets(min_particle_pt=2), jets()), sides)
            ]
            for bins in (by, None)
        ]
        for name, sides in SAMPLES.items()
    }


@pytest.mark.parametrize("samples", SAMPLES)
def test_pulls_have_width_one(experiments, samples):
    each, whole = experiments[samples]

    def pulls(derive, **options):
        truth = derive(*whole).values()
        measured = (derive(*pair, **options) for pair in zip(*each))
        return np.array([(one.values() - truth) / one.errors() for one in measured])

    def difference(a, b, **options):
        return rdfenc.combine([a, b], [1, -1], **options)

    # Three and a half times the spread of a width and of a mean of so many.
    slack = 3.5 / np.sqrt(2 * N_EXPERIMENTS)
    for derive in (rdfenc.Result.divide, difference):
        found = pulls(derive)
        print(samples, derive.__name__, "widths", found.std(axis=0).round(2))
        assert np.abs(found.std(axis=0) - 1).max() < slack
        assert np.abs(found.mean(axis=0)).max() < 3.5 / np.sqrt(N_EXPERIMENTS)
    # The records show which samples share events, and those keep their covariance.
    declared = pulls(difference, independent=True).std(axis=0)
    print(samples, "declared independent", declared.round(2))
    assert np.abs(declared - 1).max() < slack
    naive = np.array(
        [(a.values() - b.values()) / np.hypot(a.errors(), b.errors()) for a, b in zip(*each)]
    ).std(axis=0)
    assert (np.abs(naive - 1).max() < slack) == (samples == "differ")
