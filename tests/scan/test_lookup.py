"""Finding results in nested lists by their settings."""

import matplotlib.pyplot as plt
import pytest
from clusters import frame
from scans import BY, SCAN, R, flat, tracks

import rdfenc


@pytest.fixture
def booked(demo_file):
    df = frame(demo_file)
    return df, rdfenc.book(df, [rdfenc.PENC(n, R) for n in (2, 3)], tracks(), scan=SCAN, by=BY)


def test_pick_and_each_run_no_loop(booked):
    df, results = booked
    wanted = {"n": 3, "min_particle_pt": 1, "kappa": 1.0, "event % 2": 0}
    assert rdfenc.pick(results, wanted, FatJet_pt=500) is results[1][1][0][0][1]
    assert rdfenc.pick(results, wanted) == results[1][1][0][0]
    assert rdfenc.pick(results, n=2, kappa=2) == [row[1] for row in results[0]]
    listed = list(rdfenc.each(results))
    assert [result for _, result in listed] == flat(results)
    last = {"n": 3, "min_particle_pt": 1, "kappa": 2, "event % 2": (1, 2), "FatJet_pt": (560, 2000)}
    assert listed[-1][0] == last
    assert all(rdfenc.pick(results, settings) is result for settings, result in listed)
    assert rdfenc.pick(results, kappa=None) == rdfenc.pick(results, kappa=1)
    assert df.GetNRuns() == 0


def test_a_miss_lists_what_there_is(booked):
    with pytest.raises(ValueError, match=r"kappa.*1, 2"):
        rdfenc.pick(booked[1], kappa=3)
    with pytest.raises(ValueError, match=r"FatJet_pt.*450"):
        rdfenc.pick(booked[1], FatJet_pt=2000)
    with pytest.raises(TypeError, match="once for each"):
        rdfenc.pick(booked[1], kappa=[1, 2])
    with pytest.raises(TypeError, match=r"rdfenc\.pick"):
        rdfenc.plot.penc(booked[1])
    with pytest.raises(ValueError, match="kapa"):
        rdfenc.pick(booked[1], kapa=1)


def test_a_legend_tells_the_points_apart(booked):
    figure, ax = plt.subplots()
    rdfenc.plot.penc(rdfenc.pick(booked[1], {"event % 2": 0}, n=2, kappa=1, FatJet_pt=450), ax=ax)
    first, second = (text.get_text() for text in ax.get_legend().get_texts())
    plt.close(figure)
    assert "[450, 500)" in first
    assert "[0, 1)" in first
    assert (first[-3:], second[-3:]) == ("= 3", "= 1")
