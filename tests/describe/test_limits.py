"""What observables refuse, and what they say."""

import numpy as np
import pytest
from made_up import spray

import rdfenc

EDGES = [0.1, 0.5, 1]
#: Each class with valid orders, and its axes.
OBSERVABLES = {
    "PENC": ({"n": 3}, ["r1"]),
    "RE3C": ({}, ["r1", "ratio", "phi"]),
    "RE4C": ({}, ["r1", "ratio2", "phi2", "ratio3", "phi3"]),
    "DoubleProjected": ({"a": 1, "b": -1}, ["r1", "r2"]),
    "TwoSpecial": ({"n1": 2, "n2": 2}, ["r", "r1", "r1p"]),
    "DiskFraction": ({}, ["r1", "z"]),
    "TraditionalPENC": ({"n": 3}, ["rl"]),
    "TraditionalE3C": ({}, ["rl", "ratio", "phi"]),
}


def make(name, **changes):
    orders, axes = OBSERVABLES[name]
    return getattr(rdfenc, name)(**{**orders, **dict.fromkeys(axes, EDGES), **changes})


@pytest.mark.parametrize(
    ("name", "settings", "message"),
    [
        ("PENC", {"n": 0}, "n must be above 0, not 0"),
        ("PENC", {"n": -1.5}, "n must be above 0, not -1.5"),
        ("PENC", {"n": np.nan}, "n must be finite"),
        ("PENC", {"n": np.inf}, "n must be finite"),
        ("RE3C", {"n": 2.999}, "n must be at least 3, not 2.999"),
        ("RE4C", {"n": 3}, "n must be at least 4, not 3"),
        ("DoubleProjected", {"b": np.nan}, "b must be finite"),
        ("TwoSpecial", {"n1": 0}, "n1 must be above 0"),
        ("TwoSpecial", {"n2": -1}, "n2 must be above 0"),
        ("TraditionalPENC", {"n": 0, "max_subjets": 8}, "n must be above 0"),
        ("TraditionalPENC", {"n": 4.5}, "n = 4.5 .* needs max_subjets"),
        ("TraditionalPENC", {"n": 1}, "needs max_subjets"),
        ("TraditionalPENC", {"n": 4.5, "max_subjets": 33}, "max_subjets must be at most 32"),
        ("TraditionalPENC", {"n": 4.5, "max_subjets": 0}, "max_subjets must be a positive"),
        ("TraditionalPENC", {"n": 4.5, "max_subjets": 8, "contact_terms": False}, "integer n"),
        ("TraditionalPENC", {"n": 0, "subjets_per_splitting": 8}, "n must be above 0"),
        ("TraditionalPENC", {"subjets_per_splitting": 0}, "even number from 2 to 20"),
        ("TraditionalPENC", {"subjets_per_splitting": 22}, "even number from 2 to 20"),
        ("TraditionalPENC", {"subjets_per_splitting": 7}, "must be even.*not 7"),
        ("TraditionalPENC", {"subjets_per_splitting": 8, "max_subjets": 8}, "not both"),
        ("TraditionalPENC", {"subjets_per_splitting": 8, "contact_terms": False}, "cannot drop"),
        ("PENC", {"max_particles": 0}, "max_particles must be a positive"),
        ("RE3C", {"phi": None}, "lacks edges for phi"),
        ("PENC", {"r1": (60, 1e-3, 1)}, r"not ROOT's \(bins, low, high\)"),
        ("RE3C", {"phi": np.linspace(0, 2 * np.pi, 9)}, "phi runs from 0 to 6.28.*-pi and pi"),
        ("RE4C", {"phi3": np.linspace(-180, 180, 9)}, "phi3 runs from -180 to 180.*radians"),
        ("RE3C", {"ratio": np.linspace(-np.pi, np.pi, 9)}, "before the angle's"),
    ],
)
def test_bad_settings_are_refused_when_the_observable_is_made(name, settings, message):
    with pytest.raises(ValueError, match=message):
        make(name, **settings)


@pytest.mark.parametrize("name", OBSERVABLES)
@pytest.mark.parametrize(
    ("edges", "message"),
    [
        ([], "two edges"),
        ([1], "two edges"),
        ([0, 1, 1], "must increase"),
        ([1, 0.5], "must increase"),
        ([0, np.nan], "must be finite"),
        ([0, np.inf], "must be finite"),
    ],
)
def test_bad_edges_are_refused_by_name(name, edges, message):
    for axis in OBSERVABLES[name][1]:
        with pytest.raises(ValueError, match=rf"\b{axis}\b.*{message}"):
            make(name, **{axis: edges})


@pytest.mark.parametrize("name", OBSERVABLES)
def test_the_particle_limit_is_adjustable(name):
    observable = make(name, max_particles=10)
    with pytest.raises(RuntimeError, match=f"11 particles, but {name} is limited to 10.*terms"):
        rdfenc.compute(observable, *spray(11))
    jet = spray(10)
    np.testing.assert_array_equal(
        rdfenc.compute(observable, *jet), rdfenc.compute(make(name), *jet)
    )


@pytest.mark.parametrize(
    ("name", "settings", "limit"),
    [
        ("PENC", {}, 100_000),
        ("RE3C", {}, 10_000),
        ("RE4C", {}, 5000),
        ("DoubleProjected", {}, 100_000),
        ("TwoSpecial", {}, 20_000),
        ("DiskFraction", {}, 100_000),
        ("TraditionalE3C", {}, 5000),
        ("TraditionalPENC", {"n": 2}, 100_000),
        ("TraditionalPENC", {"n": 3}, 5000),
        ("TraditionalPENC", {"n": 4}, 3000),
        ("TraditionalPENC", {"n": 5}, 1000),
        ("TraditionalPENC", {"n": 7}, 300),
        ("TraditionalPENC", {"n": 100}, 150),
        ("TraditionalPENC", {"n": 4.5, "max_subjets": 16}, 20_000),
        ("TraditionalPENC", {"n": 4.5, "subjets_per_splitting": 16}, 20_000),
        ("TraditionalPENC", {"n": 7, "max_subjets": 1000}, 300),
    ],
)
def test_a_jet_past_the_default_limit_is_refused(name, settings, limit):
    with pytest.raises(RuntimeError, match=f"limited to {limit}\\. .*Raise max_particles"):
        rdfenc.compute(make(name, **settings), *spray(limit + 1))


def test_a_histogram_beyond_memory_is_refused_with_its_size():
    edges = np.linspace(0, 1, 151)
    with pytest.raises(RuntimeError, match=r"bins would need .* GB .*fewer bins"):
        rdfenc.compute(rdfenc.RE4C(*[edges] * 5), *spray(5))


@pytest.mark.parametrize(
    ("observable", "size", "message"),
    [
        (lambda: make("TraditionalPENC"), 2000, "pairs of a jet of 2000 particles"),
        (lambda: make("TraditionalE3C"), 2000, "pairs of a jet of 2000 particles"),
        (rdfenc.RE3C, 100, "unbinned terms"),
    ],
)
def test_scratch_beyond_memory_is_refused_and_does_no_harm(observable, size, message, monkeypatch):
    observable, small = observable(), spray(6)
    before = rdfenc.compute(observable, *small)
    monkeypatch.setenv("RDFENC_MAX_GB", "0.01")
    with pytest.raises(RuntimeError, match=message):
        rdfenc.compute(observable, *spray(size))
    np.testing.assert_equal(rdfenc.compute(observable, *small), before)


def test_a_weight_beyond_double_precision_is_refused():
    with pytest.raises(RuntimeError, match="beyond the range of double precision"):
        rdfenc.compute(make("DoubleProjected", a=-500), *spray(20))
