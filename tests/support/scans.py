"""Compares the points of a scan with bookings of their own."""

import itertools

import numpy as np
from clusters import assert_close

import rdfenc

R = np.geomspace(0.01, 0.8, 7)
E2C = rdfenc.TraditionalPENC(2, R)
SCAN = {"min_particle_pt": [3, 1], "kappa": [1, 2]}
BY = [("event % 2", [0, 1, 2]), ("FatJet_pt", [450, 500, 560, 2000])]


def tracks(**options):
    return rdfenc.Jets.nanoaod("FatJet", **{"select": "FatJet_pt > 450"} | options)


def points(scan):
    return [dict(zip(scan, values)) for values in itertools.product(*scan.values())]


def flat(results):
    return (
        [one for item in results for one in flat(item)] if isinstance(results, list) else [results]
    )


def assert_same(found, expected, *, settings=True):
    """Of nested lists, with the covariances within them."""
    found, expected = flat(found), flat(expected)
    assert len(found) == len(expected)
    for one, other in zip(found, expected):
        for count in ("n_jets", "n_empty", "n_bad"):
            assert getattr(one, count) == getattr(other, count)
        assert not settings or one.settings == other.settings
        for view in ("sums", "mean"):
            assert_close(one.values(view, flow=True), other.values(view, flow=True))
            assert_close(one.errors(view, flow=True), other.errors(view, flow=True))


def assert_same_covariance(found, expected):
    assert_close(
        *(flat(one)[-2].covariance(flat(one)[-1], view="sums") for one in (found, expected))
    )
