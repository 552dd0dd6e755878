"""Sums and ratios of results that are over the same events."""

import pickle
import tempfile
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from jobs import merged

import rdfenc
from rdfenc._bridge.imports import import_root
from rdfenc._bridge.library import cpp

TWICE = "counts events twice"
CORRELATED = "no errors.*same events"


@pytest.fixture(scope="module")
def booked(demo_file):
    df = import_root().RDataFrame("Events", demo_file).Define("w", "1.")
    df = df.Vary("w", "ROOT::RVecD{1. + event % 3}", ["up"])
    penc, jets = rdfenc.PENC(2, [0.01, 0.1, 1]), rdfenc.Jets.nanoaod()
    ranges = [(0, 20), (0, 20), (20, 40), (40, 60)]
    frames = [*(df.Range(*limits) for limits in ranges), df.Range(1).Filter("false")]
    a, again, b, c, empty = (rdfenc.book(one, penc, jets, "w", True) for one in frames)
    up, other_up = rdfenc.variations(a), rdfenc.variations(b)
    plain = import_root().RDataFrame("Events", demo_file)
    reweighted = rdfenc.book(plain.Define("w", "1.5").Range(20), penc, jets, "w", True)
    overlapping = rdfenc.book(df.Range(15, 35), penc, jets, "w", True)
    return SimpleNamespace(
        reweighted=reweighted,
        overlapping=overlapping,
        a=a,
        again=again,
        b=b,
        c=c,
        empty=empty,
        up=up["w:up"],
        other_up=other_up["w:up"],
    )


def copied(result):
    return pickle.loads(pickle.dumps(result))


def stored(*results):
    """Each is saved as a job of its own, and hadd merges them."""
    with tempfile.TemporaryDirectory() as folder:
        return rdfenc.load(merged(Path(folder), *results))


SHARING = {
    "booked twice": lambda r: (r.a, r.again),
    "reweighted": lambda r: (r.a, r.reweighted),
    "overlapping": lambda r: (r.a, r.overlapping),
    "loaded variation": lambda r: (stored(r.up), stored(r.a)),
    "merged by hadd": lambda r: (stored(r.b, r.up), r.reweighted),
    "variation": lambda r: (r.up, r.a),
    "pickled variation": lambda r: (copied(r.up), copied(r.a)),
    "addend": lambda r: (r.a + r.b + r.c, r.b),
    "varied totals": lambda r: (r.up + r.other_up, r.a + r.b),
}


@pytest.mark.parametrize("case", SHARING)
def test_they_warn_when_added_and_are_never_independent(booked, case):
    first, second = SHARING[case](booked)
    with pytest.warns(UserWarning, match=TWICE) as caught:
        total = first + second
    assert caught[0].filename == __file__
    assert total.n_jets == first.n_jets + second.n_jets
    assert np.isfinite(total.errors()).all()
    for ratio in (first / second, first.divide(second, independent=True)):
        np.testing.assert_allclose(ratio.values(), first.values() / second.values())
        with pytest.warns(UserWarning, match=CORRELATED):
            assert np.isnan(ratio.errors()).all()


def test_a_copy_is_the_result_itself(booked):
    total = booked.a + booked.b
    for original, copy in [
        (booked.a, copied(booked.a)),
        (booked.up, stored(booked.up)),
        (total, stored(booked.b, booked.a)),
    ]:
        assert (original.errors() > 0.001).all()
        assert (original.divide(copy, independent=True).errors() < 1e-8).all()


def test_hadd_of_the_same_events_warns_for_good(booked):
    with pytest.warns(UserWarning, match=f"'rdfenc' in .*{TWICE}"):
        twice = stored(booked.a, booked.b, booked.reweighted)
    for derive in (stored, copied, lambda one: one + booked.c, lambda one: one.rebin(r1=2)):
        with pytest.warns(UserWarning, match=TWICE):
            derive(twice)


def test_a_double_ratio_is_not_independent_of_its_parts(booked):
    ratio = booked.b.divide(booked.a, independent=True)
    with pytest.warns(UserWarning, match=CORRELATED):
        assert np.isnan(ratio.divide(booked.up, independent=True).errors()).all()


def test_a_result_added_to_itself_or_loaded_twice(booked, tmp_path):
    path = tmp_path / "a.root"
    booked.a.save(path)
    for first in (booked.a, rdfenc.load(path), rdfenc.load(path) + booked.b):
        for second in (booked.a, rdfenc.load(path)):
            with pytest.warns(UserWarning, match=TWICE):
                first + second


def test_other_events_and_empty_results_do_not_warn(booked):
    total = (booked.up + booked.empty) + (booked.b + booked.empty) + (booked.empty + booked.empty)
    assert total.n_jets == booked.a.n_jets + booked.b.n_jets
    assert (booked.up.divide(booked.b, independent=True).errors() > 0).all()


def test_cpp_warns_too(booked, root_warns):
    make = cpp("root/result.hpp").detail.ResultAccess.make
    a, b = make(booked.a._ready()), make(booked.b._ready())
    assert (a + b).n_jets() == booked.a.n_jets + booked.b.n_jets
    with root_warns(TWICE):
        a + a
