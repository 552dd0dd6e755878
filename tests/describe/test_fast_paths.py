"""Shortcuts that only some bookings take must change no number."""

import made_up
import numpy as np
import pytest
import reference
from made_up import Particles, assert_same, lattice, split, spray
from older_python import zip

import rdfenc
from rdfenc._bridge.imports import import_root

pytestmark = pytest.mark.slow

AXES = [np.geomspace(1e-4, 1, 201), np.geomspace(1e-5, 2, 301), np.geomspace(1e-9, 0.3, 41)]
ORDERS = [100, 2, 5, 10, 50, 50, 37]


@pytest.fixture(scope="module")
def book(demo_file):
    df = import_root().RDataFrame("Events", demo_file)
    # Without masses the positions are coarse, so that distances often tie.
    return lambda observables: rdfenc.book(df, observables, rdfenc.Jets.nanoaod(mass=None))


def test_estimated_bins_equal_those_looked_up(book):
    """Of over ten million distances, one in a wrong bin would move a sum by 1e-9 or more."""
    # One far edge makes an axis uneven, and so its bins are looked up.
    axes = [axis for edges in AXES for axis in (edges, [*edges, 1000])]
    results = book([rdfenc.PENC(3, axis) for axis in axes])
    for estimated, looked_up in zip(results[::2], results[1::2], strict=True):
        assert "log bins" in estimated.description
        assert "uneven bins" in looked_up.description
        wanted = looked_up.values("sums", flow=True)[:-1]
        np.testing.assert_allclose(estimated.values("sums", flow=True), wanted, rtol=1e-13)


def test_whole_orders_that_build_on_each_other_equal_separate_ones(book):
    observables = [rdfenc.PENC(n, AXES[0]) for n in ORDERS]
    together, apart = book(observables), [book(observable) for observable in observables]
    for chained, alone in zip(together, apart, strict=True):
        np.testing.assert_allclose(chained.values(flow=True), alone.values(flow=True), rtol=1e-10)


@pytest.mark.parametrize(
    ("kind", "size", "options"),
    [
        (rdfenc.RE3C, 300, {"n": 4.5}),
        (rdfenc.RE3C, 300, {"contact_terms": False}),
        (rdfenc.RE3C, 530, {}),
        (rdfenc.RE4C, 260, {"n": 5.5}),
    ],
)
def test_a_large_histogram_filled_in_windows_equals_its_single_bins(kind, size, options):
    pt, eta, phi = spray(size)
    # Coarse positions give ties, and particles at one place.
    jet = pt, np.round(eta * 256) / 256, np.round(phi * 256) / 256
    r1 = np.geomspace(0.01, 0.3, 7)
    ratio, angle = np.linspace(0, 1, 401), np.linspace(-np.pi, np.pi, 402)
    planes = [ratio, angle] if kind is rdfenc.RE3C else [ratio[::25], angle[::20]] * 2
    windowed = rdfenc.compute(kind(r1, *planes, **options), *jet)
    assert windowed.size > 2 * 2**19
    for index in (1, 3, 6):
        # Three bins of R1 with the flow, which one window holds.
        alone = rdfenc.compute(kind(r1[index - 1 : index + 1], *planes, **options), *jet)
        assert alone.size < 2**19
        assert alone[1].sum() > 1e-6
        np.testing.assert_allclose(windowed[index], alone[1], rtol=1e-11, atol=1e-17)
    coarse = rdfenc.compute(kind(r1, *[plane[[0, -1]] for plane in planes], **options), *jet)
    inner = tuple(range(1, windowed.ndim))
    np.testing.assert_allclose(windowed.sum(inner), coarse.sum(inner), rtol=1e-11, atol=1e-17)


def large_jet(shape, size=900):
    pt, eta, phi = spray(size)
    if shape == "towers":
        # Ties, shared places, and many particles in exactly the same or opposite directions.
        return pt, np.round(eta * 64) / 64, np.round(phi * 64) / 64
    if shape == "line":
        return pt, eta, np.zeros(size)
    if shape == "soft":
        return pt * np.geomspace(1, 1e-11, size), eta, phi
    return pt, eta, phi


@pytest.mark.parametrize(
    ("shape", "angle", "options"),
    [
        ("plain", np.linspace(-np.pi, np.pi, 14), {}),
        ("plain", np.linspace(0, np.pi / 2, 4), {"contact_terms": False}),
        ("plain", np.array([-np.pi, np.pi]), {"n": 4.5}),
        ("soft", np.linspace(-np.pi, np.pi, 8), {}),
        ("towers", np.linspace(-np.pi, np.pi, 8), {"n": 4}),
        ("line", np.linspace(-np.pi, np.pi, 7), {}),
    ],
)
def test_the_sweep_of_a_large_jet_equals_the_sum_over_its_pairs(shape, angle, options):
    jet = large_jet(shape)
    r1, ratio = np.geomspace(1e-3, 0.3, 13), np.array([0, 0.2113, 0.5007, 0.8311, 1])
    swept = rdfenc.compute(rdfenc.RE3C(r1, ratio, angle, **options), *jet)
    # An edge that fits no equal cells rules the sweep out. Its two bins are then joined again.
    split = np.insert(angle, 1, angle[0] + 0.3 * np.sqrt(2))
    by_pairs = rdfenc.compute(rdfenc.RE3C(r1, ratio, split, **options), *jet)
    by_pairs = np.add.reduceat(by_pairs, np.delete(np.arange(len(split) + 1), 2), axis=2)
    assert not np.array_equal(swept, by_pairs)
    np.testing.assert_array_equal(swept == 0, by_pairs == 0)
    np.testing.assert_allclose(swept.sum((1, 2)), by_pairs.sum((1, 2)), rtol=1e-10)
    # Of 4e8 terms, the few within 1e-6 of an edge may fall on either side.
    moved = np.abs(swept - by_pairs) > 1e-10 * by_pairs
    assert np.abs(swept - by_pairs).sum() < 1e-6
    assert not moved[:5].any()


@pytest.mark.parametrize(
    "options",
    [{}, {"special": "Part_pt > 30", "disk": "Part_pt < 60"}, {"scale": "1.5", "kappa": 2}],
    ids=["plain", "crossed", "scaled"],
)
def test_several_orders_and_sizes_are_swept_in_one_event(options):
    """On a grid, which has so few ratios and angles that none lies within 1e-6 of an edge."""
    rng = np.random.default_rng(5)
    owners = np.repeat([0, 1, 2], [450, 30, 300])
    eta, phi = rng.integers(-8, 9, (2, 1, len(owners))) / 32
    df = rdfenc.from_arrays(10 ** rng.uniform(0, 2, eta.shape), eta, phi)
    df = df.Define("at", "ROOT::VecOps::Enumerate(Part_pt)").Define(
        "jet", "(at >= 450) + (at >= 480)"
    )
    columns = {name: f"Part_{name}" for name in ("pt", "eta", "phi")}
    jets = rdfenc.Jets(**columns, jet_index="jet", **options)
    r1, ratio = np.geomspace(0.01, 0.5, 8), [0, 0.3141, 0.7183, 1]
    angle = np.linspace(-np.pi, np.pi, 8)
    swept, listed = (
        rdfenc.book(df, [rdfenc.RE3C(r1, ratio, edges, n=n) for n in (3, 4.5, 7)], jets)
        for edges in (angle, np.insert(angle, 1, -3.001))
    )
    for found, by_pairs in zip(swept, listed, strict=True):
        sums = found.values("sums", flow=True)
        expected = np.add.reduceat(
            by_pairs.values("sums", flow=True), [0, 1, *range(3, 10)], axis=2
        )
        assert not np.array_equal(sums, expected)
        np.testing.assert_allclose(sums, expected, rtol=1e-10)
        np.testing.assert_allclose(found.errors("sums", flow=True), abs(sums), rtol=1e-12)


def over_triples(jet, edges, contact_terms=True):
    """The literal sum of the traditional n = 3, with one first particle at a time."""
    bins = reference.find(jet.distance, edges).astype(np.int16)
    pairs = np.outer(jet.z, jet.z)
    if not contact_terms:
        np.fill_diagonal(pairs, 0)
    total = np.zeros(len(edges) + 1)
    for first, z in enumerate(jet.z):
        longest = np.maximum(bins, np.maximum.outer(bins[first], bins[first]))
        weights = pairs.copy()
        if not contact_terms:
            weights[first] = weights[:, first] = 0
        total += z * np.bincount(longest.ravel(), weights.ravel(), len(total))
    return total


def evenly_filled(size, eta, phi):
    """Up to these limits on either side of 0."""
    rng = np.random.default_rng(size)
    return Particles(*rng.uniform([0.1, -eta, -phi], [2, eta, phi], (size, 3)).T)


#: From 300 particles on, the traditional n = 3 sums by leaves of 8. A word holds 64 of those.
LEAFY_JETS = {
    "two words": (evenly_filled(523, 0.4, 0.4), np.geomspace(1e-3, 1, 25)),
    "on the seam": (spray(301, phi=np.pi), np.geomspace(1e-3, 1, 13)),
    "whole event": (evenly_filled(304, 2, np.pi), np.linspace(0, 4, 9)),
    "ties on edges": (lattice(310), made_up.AXES["even"].r),
    "shared positions": (split(spray(70), 303), made_up.AXES["uneven"].r),
    "one position": (split(spray(1), 300), made_up.AXES["wide"].r),
    "soft": (Particles(*large_jet("soft", 305)), np.geomspace(1e-5, 1, 21)),
    "line": (Particles(*large_jet("line", 307)), np.geomspace(1e-3, 1, 13)),
    "bins too narrow for leaves": (spray(300), np.geomspace(1e-3, 1, 2001)),
}


@pytest.mark.parametrize("contact_terms", [True, False])
@pytest.mark.parametrize("name", LEAFY_JETS)
def test_triples_summed_by_leaves_equal_the_literal_sum(name, contact_terms):
    """Each bin is held to its own size, so small ones stay precise and empty ones 0."""
    jet, edges = LEAFY_JETS[name]
    found = rdfenc.compute(rdfenc.TraditionalPENC(3, edges, contact_terms=contact_terms), *jet)
    expected = over_triples(reference.from_pt(*jet), edges, contact_terms)
    np.testing.assert_allclose(found, expected, rtol=1e-11)


def event_of(jets, **options):
    """A frame whose one event has these jets, and their description."""
    pt, eta, phi = np.concatenate(jets, axis=1)[:, None]
    ends = np.cumsum([len(jet.pt) for jet in jets])
    df = rdfenc.from_arrays(pt, eta, phi).Define("at", "ROOT::VecOps::Enumerate(Part_pt)")
    df = df.Define("jet", " + ".join(f"(at >= {end})" for end in ends))
    columns = {name: f"Part_{name}" for name in Particles._fields}
    return df, rdfenc.Jets(**columns, jet_index="jet", **options)


@pytest.mark.parametrize("distance", ["rapidity_phi", "angle"])
def test_leaves_serve_the_scaled_and_weighted_jets_of_an_event(distance):
    jets, edges = [evenly_filled(330, 2, np.pi), spray(20), spray(301)], np.geomspace(0.01, 4, 13)
    df, described = event_of(jets, distance=distance, scale="1.5", jet_weight="-0.5")
    result = rdfenc.book(df, rdfenc.TraditionalPENC(3, edges), described)
    expected = 0
    for pt, eta, phi in jets:
        seen = reference.from_pt(pt, eta, phi)
        if distance == "angle":
            seen = reference.on_sphere(seen.z, np.cos(phi), np.sin(phi), np.sinh(eta))
        expected -= 0.5 * over_triples(seen.scaled(1.5), edges)
    np.testing.assert_allclose(result.values("sums", flow=True), expected, rtol=1e-11)


@pytest.mark.parametrize(
    ("jet", "axes"),
    [
        (spray(40), "even"),
        (spray(30, phi=np.pi), "log"),
        (lattice(30), "uneven"),
        (split(spray(12), 30), "wide"),
    ],
)
def test_batched_products_of_re4c_equal_the_sum_over_chains(jet, axes):
    """With planes this small, rows of 12 particles or more are batched."""
    case, axes = made_up.re4c(4), made_up.AXES[axes]
    found = rdfenc.compute(case.observable(axes), *jet)
    assert_same(found, case.expected(reference.from_pt(*jet), axes))


def test_batches_of_re4c_serve_several_orders_and_jets():
    """The last jet's rows are longer than a batch. On a grid, no term lies near an edge."""
    rng = np.random.default_rng(4)
    jets = [
        Particles(10 ** rng.uniform(0, 2, size), *rng.integers(-8, 9, (2, size)) / 32)
        for size in (20, 5, 67)
    ]
    axes = made_up.AXES["uneven"]
    cases = [made_up.re4c(4, contact_terms=False), made_up.re4c(5.5)]
    df, described = event_of(jets)
    results = rdfenc.book(df, [case.observable(axes) for case in cases], described)
    for case, result in zip(cases, results, strict=True):
        expected = sum(case.expected(reference.from_pt(*jet), axes) for jet in jets)
        assert_same(result.values("sums", flow=True), expected)
        assert_same(result.errors("sums", flow=True), abs(expected))
