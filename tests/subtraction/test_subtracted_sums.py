"""Subtraction against its definition, and against the signal of an enumerated ensemble."""

import itertools

import made_up
import numpy as np
import pytest
import reference
from backgrounds import JET_AXIS, NONE, as_jet, by_definition, described, joined, write
from made_up import assert_same, spray
from older_python import zip

import rdfenc
from rdfenc._bridge.imports import import_root

AXES = made_up.AXES["log"]
#: With the number of particles in a term.
WITH_POWER_0 = [
    (1, made_up.penc(1)),
    *((1 + a + b, made_up.double_projected(a, b)) for a, b in [(0, 0), (0, 2), (1, 0)]),
    *((a + b, made_up.two_special(a, b)) for a, b in [(1, 1), (1, 2), (2, 1)]),
]
CASES = [
    *WITH_POWER_0,
    *((n, made_up.penc(n)) for n in (2, 3, 4, 5)),
    *((n, made_up.penc(n, contact_terms=False)) for n in (2, 3)),
    *((n, made_up.re3c(n)) for n in (3, 4, 5)),
    *((n, made_up.re3c(n, contact_terms=False)) for n in (3, 4)),
    *((n, made_up.re4c(n)) for n in (4, 5)),
    *((n, made_up.re4c(n, contact_terms=False)) for n in (4, 5)),
    *((1 + a + b, made_up.double_projected(a, b)) for a, b in [(1, 1), (2, 1), (1, 2), (2, 2)]),
    *((a + b, made_up.two_special(a, b)) for a, b in [(2, 2), (2, 3), (3, 2)]),
]
TRADITIONAL = [
    *((n, made_up.traditional_penc(n)) for n in (2, 3, 4, 5)),
    *((n, made_up.traditional_penc(n, contact_terms=False)) for n in (2, 3, 4)),
    (3, made_up.traditional_e3c()),
    (3, made_up.traditional_e3c(contact_terms=False)),
]


def particles(size, seed):
    """At positions that move exactly, so that two draws of one background coincide."""
    pt, *positions = spray(size, seed, eta=0, phi=0)
    return made_up.Particles(pt, *np.round(np.multiply(positions, 2**30)) / 2**30)


def on_a_grid(size, seed):
    """With so few ratios and angles that none lies within 1e-6 of an edge.

    Such a term may fall on either side, and the sweep and the loop over pairs then disagree.
    """
    rng = np.random.default_rng([size, seed])
    return made_up.Particles(10 ** rng.uniform(0, 2, size), *rng.integers(-8, 9, (2, size)) / 32)


def frame(path, events, **more):
    return import_root().RDataFrame("Events", write(path / "events.root", events, **more))


def booked(df, cases, n_cones, weight=None, axes=AXES, **options):
    jets, cones = described(n_cones, **options)
    observables = [case.observable(axes) for _, case in cases]
    return rdfenc.book(df, observables, jets, weight, subtract=cones)


@pytest.mark.parametrize("n_cones", [2, 3, 5])
def test_an_enumerated_ensemble_gives_the_signal_exactly(tmp_path, n_cones):
    """Every draw of each background. The last signal, and one background, hold nothing."""
    signals = [particles(5, 0), NONE]
    backgrounds, chances = [particles(3, 1), particles(2, 2), NONE], np.array([0.5, 0.3, 0.2])
    draws = list(itertools.product(range(3), repeat=n_cones + 1))
    events = [
        [joined(signal, backgrounds[own]), *(backgrounds[k] for k in others)]
        for signal in signals
        for own, *others in draws
    ]
    df = frame(tmp_path, events, wrap=np.asarray, chance=np.tile(chances[draws].prod(1), 2))
    cases = [(degree, case) for degree, case in CASES + TRADITIONAL if degree <= n_cones]
    for (_, case), result in zip(cases, booked(df, cases, n_cones, "chance"), strict=True):
        assert_same(result.values("sums", flow=True), case.expected(as_jet(signals[0]), AXES))
        assert (result.n_jets, result.n_empty) == (len(events) - 1, 1)


@pytest.mark.parametrize(("crossed", "axes"), [(False, "log"), (True, "uneven")])
@pytest.mark.slow
def test_each_event_follows_the_definition(tmp_path, crossed, axes):
    """With more cones than terms have particles, and so with errors."""
    axes = made_up.AXES[axes]
    events = [
        [particles(size, 10 * seed + k) for k, size in enumerate(sizes)]
        for seed, sizes in enumerate([(4, 1, 3, 2, 2), (2, 3, 0, 4, 1)])
    ]
    cases = [one for one in CASES + ([] if crossed else TRADITIONAL) if one[0] <= 4]
    # A cross-correlation has no power 0 of a disk.
    cases = [one for one in cases if not (crossed and one in WITH_POWER_0)]
    results = booked(frame(tmp_path, events), cases, 4, axes=axes, crossed=crossed)
    for (degree, case), result in zip(cases, results, strict=True):

        def histogram_of(some, case=case):
            return case.expected(as_jet(some, crossed), axes)

        each = np.array([by_definition(histogram_of, degree, jet, cones) for jet, *cones in events])
        assert_same(result.values("sums", flow=True), each.sum(0))
        assert_same(result.errors("sums", flow=True), np.sqrt((each**2).sum(0)))


@pytest.mark.slow
def test_opening_angles_are_measured_where_the_jet_is(tmp_path):
    jet, *cones = (particles(size, seed) for seed, size in enumerate((3, 2, 1, 2, 1, 1)))
    cases = CASES + TRADITIONAL
    df = frame(tmp_path, [[jet, *cones]])
    results = booked(df, cases, 5, distance="angle")
    # Alone, n = 2 has a kernel of its own.
    cases.append((2, made_up.penc(2)))
    results += booked(df, cases[-1:], 5, distance="angle")
    for (degree, case), result in zip(cases, results, strict=True):

        def histogram_of(some, case=case):
            eta, phi = some.eta + JET_AXIS[0], some.phi + JET_AXIS[1]
            directions = np.cos(phi), np.sin(phi), np.sinh(eta)
            return case.expected(reference.on_sphere(some.pt / 64, *directions), AXES)

        if degree <= 4 or case.roles == "r":
            expected = by_definition(histogram_of, degree, jet, cones)
            assert_same(result.values("sums", flow=True), expected)


@pytest.mark.parametrize(
    ("degree", "case", "sizes"),
    [
        (2, made_up.penc(2), (150, 70, 33, 90)),
        (3, made_up.penc(3), (150, 70, 33, 90)),
        (8, made_up.penc(8), (20, 3, 5, 17, 1, 2, 6, 2, 4)),
        (3, made_up.re3c(3), (150, 70, 33, 90)),
        (4, made_up.re3c(4), (150, 70, 33, 90, 5)),
        (8, made_up.re3c(8), (20, 3, 5, 17, 1, 2, 6, 2, 4)),
        (4, made_up.two_special(2, 2), (150, 70, 33, 90, 5)),
        (4, made_up.traditional_penc(4), (40, 30, 9, 20, 5)),
        (4, made_up.traditional_penc(4), (50, 40, 9, 33, 5)),
        (4, made_up.re4c(4), (30, 7, 20, 9, 12)),
        (6, made_up.re4c(6), (20, 3, 5, 17, 1, 2, 6)),
        (4, made_up.double_projected(2, 1), (150, 70, 33, 90, 5)),
        (8, made_up.double_projected(4, 3), (20, 3, 5, 17, 1, 2, 6, 2, 4)),
        (7, made_up.two_special(4, 3), (20, 3, 5, 17, 1, 2, 6, 2, 4)),
        (3, made_up.traditional_penc(3), (70, 30, 25, 9)),
        # From 150 particles on, these are summed by leaves. Plain jets are from 300 on.
        (3, made_up.traditional_penc(3), (100, 40, 33, 9)),
        (3, made_up.traditional_penc(3, contact_terms=False), (90, 41, 0, 60, 1)),
        (3, made_up.traditional_penc(3), (50, *range(75, 82))),
        (3, made_up.traditional_e3c(), (50, 20, 33, 9)),
    ],
)
@pytest.mark.slow
def test_large_jets_agree_with_plain_kernels_on_each_choice(tmp_path, degree, case, sizes):
    """No equal cells fit these angles, so that neither side is swept."""
    axes = AXES._replace(phi=np.insert(AXES.phi, 1, -3.001))
    assert_as_plain_kernels(tmp_path, degree, case, sizes, axes)


@pytest.mark.parametrize("contact_terms", [True, False])
@pytest.mark.parametrize(("n", "sizes"), [(3, (200, 120, 0, 150)), (4, (220, 130, 90, 150, 5))])
@pytest.mark.slow
def test_swept_rows_agree_with_listed_pairs(tmp_path, n, sizes, contact_terms):
    """No equal cells fit the second axis's extra edge, so it is not swept."""
    sets = [on_a_grid(size, seed) for seed, size in enumerate(sizes)]
    angles = np.linspace(-np.pi, np.pi, 8)
    both = [
        rdfenc.RE3C(AXES.r, [0, 0.3141, 0.7183, 1], edges, n=n, contact_terms=contact_terms)
        for edges in (angles, np.insert(angles, 1, -3.001))
    ]
    jets, cones = described(len(sizes) - 1)
    results = rdfenc.book(frame(tmp_path, [sets]), both, jets, subtract=cones)
    swept, listed = (result.values("sums", flow=True) for result in results)
    assert_same(swept, np.add.reduceat(listed, [0, 1, *range(3, 10)], axis=2), 1e-10)


@pytest.mark.slow
@pytest.mark.parametrize("case", [made_up.two_special(2, 2), made_up.re3c(4)])
def test_histograms_that_take_several_passes(tmp_path, case):
    fine = np.linspace(0, 1, 111)
    axes = AXES._replace(r=np.geomspace(0.003, 1, 111), ratio=fine, phi=np.pi * (2 * fine - 1))
    assert_as_plain_kernels(tmp_path, 4, case, (100, 70, 33, 60, 5), axes)


def assert_as_plain_kernels(folder, degree, case, sizes, axes):
    jet, *cones = (particles(size, seed) for seed, size in enumerate(sizes))
    (result,) = booked(frame(folder, [[jet, *cones]]), [(degree, case)], len(cones), axes=axes)
    observable = case.observable(axes)

    def histogram_of(some):
        return rdfenc.compute(observable, *some) * (some.pt.sum() / 64) ** degree

    expected = by_definition(histogram_of, degree, jet, cones)
    # The definition cancels terms as large as the joined jet's total, and keeps their rounding.
    rounding = 1e-14 * (joined(jet, *cones).pt.sum() / 64) ** degree
    np.testing.assert_allclose(result.values("sums", flow=True), expected, rtol=0, atol=rounding)


@pytest.mark.slow
def test_define_gives_the_same_bins_and_terms(tmp_path):
    events = [[particles(4, 4 * seed + k) for k in range(4)] for seed in range(3)]
    df = frame(tmp_path, events, w=[1.0, -0.5, 2.0])
    jets, cones = described(3)
    penc = rdfenc.PENC(3, AXES.r)
    result = rdfenc.book(df, penc, jets, "w", subtract=cones)
    binned, unbinned = (
        rdfenc.define(df, "c", one, jets, "w", subtract=cones).Histo1D(
            penc.model("h"), "c_r1", "c_weight"
        )
        for one in (penc, rdfenc.PENC(3))
    )
    bins = range(len(AXES.r) + 1)
    for histogram in (binned, unbinned):
        found = np.array([histogram.GetBinContent(k) for k in bins])
        assert_same(found, result.values("sums", flow=True))
    assert_same(np.array([binned.GetBinError(k) for k in bins]), result.errors("sums", flow=True))
