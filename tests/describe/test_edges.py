"""Edges are compared by their own size, and an opening angle of pi has a bin."""

import numpy as np
import pytest

import rdfenc

COLUMNS = {"pt": "Part_pt", "eta": "Part_eta", "phi": "Part_phi"}
JETS = rdfenc.Jets(**COLUMNS)
SPHERE = rdfenc.Jets(**COLUMNS, distance="angle")
TO_PI = np.linspace(0, np.pi, 5)


@pytest.fixture(scope="module")
def pair():
    """Half of its weight is at a distance of 0, and half at 0.1."""
    return rdfenc.from_arrays([[1.0, 1.0]], [[0.0, 0.1]], [[0.0, 0.0]])


@pytest.fixture(scope="module")
def from_zero_and_apart(pair):
    both = [rdfenc.DoubleProjected(1, 1, [first, 0.2, 1e4], [0, 1]) for first in (0, 1e-9)]
    return rdfenc.book(pair, both, JETS, covariance=True)


def test_slices_and_rebinning_tell_a_tiny_edge_from_zero(from_zero_and_apart):
    for result, limit, total in zip(from_zero_and_apart, (1e-9, 0), (1, 0.5)):
        with pytest.warns(UserWarning, match="does not end on edges"):
            assert result.slice(r1=(limit, 0.2)).values().sum() == pytest.approx(total)
        with pytest.raises(ValueError, match="is no edge of r1"):
            result.rebin(r1=[limit, 1e4])
    from_zero, apart = from_zero_and_apart
    assert apart.slice(r1=(1e-9, 0.20001)).values().sum() == pytest.approx(0.5)
    assert from_zero.slice(r1=1e-12).values().sum() == pytest.approx(1)
    with pytest.raises(ValueError, match="lies outside"):
        apart.slice(r1=9.9e-10)


def test_arithmetic_does_too(pair, from_zero_and_apart):
    from_zero, apart = from_zero_and_apart
    for derive in (
        lambda: from_zero / apart,
        lambda: rdfenc.combine([from_zero, apart], [1, -1]),
        lambda: rdfenc.systematics({"nominal": from_zero, "a:down": apart, "a:up": apart}),
    ):
        with pytest.raises(ValueError, match="the same bins"):
            derive()
    tiny, zero = (rdfenc.PENC(2, [first, 1, 1e4]) for first in (1e-10, 0))
    response = rdfenc.book_response(pair, tiny, rdfenc.Matching(JETS, JETS, jet_match=0))
    with pytest.raises(ValueError, match="differ in their edges of r1"):
        response.unfold(rdfenc.book(pair, zero, JETS))


def test_an_angles_edge_at_zero_may_be_off_by_rounding(pair):
    both = [rdfenc.RE3C([0, 1], [0, 1], [-np.pi, zero, np.pi]) for zero in (0, -4e-16)]
    exact, rounded = rdfenc.book(pair, both, JETS, covariance=True)
    assert (exact / rounded).values().ravel().tolist() == [0, 1]
    assert rounded.slice(phi=(0, np.pi)).values().sum() == pytest.approx(1)


def test_a_tiny_edge_of_even_bins_keeps_exact_zeros_out():
    edges = np.r_[1e-9, 0.25, 0.5, 0.75, 1]
    jet = [1, 1, 1], [0, 0, 0.3], [0, 0, 0]
    assert rdfenc.compute(rdfenc.PENC(2, edges), *jet)[:3] == pytest.approx([5 / 9, 0, 4 / 9])
    for kind in (rdfenc.RE3C, rdfenc.TraditionalE3C):
        assert rdfenc.compute(kind([0, 1], edges, [-1, 1]), *jet)[1, 1, 1] == 0


@pytest.fixture(scope="module")
def partons():
    return rdfenc.from_arrays([[1.0, 1.0]], [[0.7, -0.7]], [[0.0, np.pi]])


@pytest.mark.parametrize(
    ("observable", "weight"),
    [
        (rdfenc.PENC(2, TO_PI), 1 / 2),
        (rdfenc.PENC(3, np.geomspace(0.01, np.pi, 40)), 3 / 4),
        (rdfenc.TraditionalPENC(2, TO_PI), 1 / 2),
        (rdfenc.TraditionalPENC(3, TO_PI), 3 / 4),
        (rdfenc.TraditionalE3C(TO_PI, [0, 1], [0, 2]), 3 / 4),
        (rdfenc.RE3C(TO_PI, [0, 1], [-np.pi, np.pi]), 3 / 4),
        (rdfenc.TwoSpecial(2, 2, TO_PI, TO_PI, TO_PI), 1 / 2),
    ],
)
def test_back_to_back_partons_are_in_the_last_bin(partons, observable, weight):
    found = rdfenc.book(partons, observable, SPHERE).values()
    assert found[-1].sum() == pytest.approx(weight)


def test_so_they_are_by_every_route(partons):
    e2c = rdfenc.PENC(2, TO_PI)
    for observable in (e2c, rdfenc.PENC(2)):
        columns = rdfenc.define(partons, "c", observable, SPHERE)
        assert columns.Histo1D(e2c.model("h"), "c_r1", "c_weight").GetBinContent(4) == 0.5
    matching = rdfenc.Matching(SPHERE, SPHERE, jet_match=0, particle_radius=0.1)
    assert rdfenc.book_response(partons, e2c, matching).transfer()[4, 4] == pytest.approx(0.5)
    degrees = rdfenc.Jets(**COLUMNS, distance="angle", scale=180 / np.pi)
    assert rdfenc.book(partons, rdfenc.PENC(2, [0, 90, 180]), degrees).values()[-1] == 0.5
    empty = {"pt": "0 * Part_pt", "eta": "Part_eta + 0", "phi": "Part_phi + 0"}
    axis = {"jet_eta": "0", "jet_phi": "0", "distance": "angle"}
    cones, jets = [rdfenc.Jets(**empty, **axis)] * 2, rdfenc.Jets(**COLUMNS, **axis, denominator=2)
    assert rdfenc.book(partons, e2c, jets, subtract=cones).values()[-1] == pytest.approx(0.5)


def test_any_other_edge_at_pi_follows_roots_rule(partons):
    assert rdfenc.book(partons, rdfenc.PENC(2, [1, np.pi, 4]), SPHERE).values().tolist() == [0, 0.5]
    assert rdfenc.compute(rdfenc.PENC(2, [1, np.pi]), [1, 1], [0, 0], [0, np.pi])[-1] == 0.5


@pytest.mark.parametrize(
    ("observable", "jets", "advice"),
    [
        (rdfenc.PENC(2, np.linspace(0, 180, 51)), SPHERE, r"np\.radians"),
        (rdfenc.TraditionalPENC(2, np.geomspace(0.1, 60, 11)), SPHERE, r"np\.radians"),
        (rdfenc.PENC(2, np.linspace(0, 10, 11)), SPHERE, r"np\.radians"),
        (rdfenc.Correlator(2, {"chi": ("distance(a, b)", [0, 90, 180])}), SPHERE, r"np\.radians"),
        (rdfenc.Correlator(2, {"chi": ("distance(b,a)", [-1, 0, 1])}), SPHERE, r"np\.arccos"),
        (rdfenc.Correlator(2, {"x": ("abs(delta_phi(a, b))", [0, 180])}), JETS, r"np\.radians"),
        (rdfenc.PENC(2, [0, 180]), JETS, r'np\.radians.*distance="angle"'),
        (rdfenc.PENC(2, np.linspace(-1, 1, 51)), SPHERE, r"np\.arccos"),
        (rdfenc.RE3C([0, 1], [0, 1], [-90, 0, 90]), JETS, r"phi runs from -90 .*np\.radians"),
    ],
)
def test_edges_that_cannot_be_radians(partons, observable, jets, advice):
    with pytest.warns(UserWarning, match=advice):
        rdfenc.book(partons, observable, jets)
    with pytest.warns(UserWarning, match=advice):
        rdfenc.define(partons, "c", observable, jets)


def test_a_negative_edge_may_hold_the_contact_terms(partons):
    assert rdfenc.book(partons, rdfenc.PENC(2, [-1, 1e-9, 0.8]), SPHERE).values()[0] == 0.5
    wide = rdfenc.book(partons, rdfenc.PENC(2, [-1, 1e-9, 0.25, 1e5]), SPHERE)
    with pytest.raises(ValueError, match="edge"):
        wide.rebin(r1=[0, 1e5])
