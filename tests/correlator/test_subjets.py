"""Subjets as the particles of any observable, against a clustering in plain NumPy."""

import itertools

import inputs
import numpy as np
import pytest
import simulation
from inputs import FLAT, JETS, Particles, wrapped
from tuples import R, Sum, assert_close, jet_of

import rdfenc

POWERS = {"kt": 2, "cambridge": 0, "antikt": -2}


def merged(a, b, scheme):
    """Of two (pt, y, phi, mass)."""
    if scheme == "wta":
        return (a[0] + b[0], *max(a, b)[1:])
    px, py, pz, e = sum(
        np.array([pt * np.cos(f), pt * np.sin(f), *np.hypot(pt, m) * np.r_[np.sinh(y), np.cosh(y)]])
        for pt, y, f, m in (a, b)
    )
    return (
        np.hypot(px, py),
        np.arctanh(pz / e),
        np.arctan2(py, px),
        np.sqrt(e**2 - px**2 - py**2 - pz**2),
    )


def subjets(particles, algorithm, scheme, radius):
    factor, power = particles.puppi, POWERS[algorithm]
    left = list(zip(factor * particles.pt, particles.y, particles.phi, factor * particles.mass))
    left, found = [one for one in left if one[0] > 0], []

    def measure(pair):
        a, b = pair
        apart = 1 if a is b else ((a[1] - b[1]) ** 2 + wrapped(a[2] - b[2]) ** 2) / radius**2
        return min(a[0] ** power, b[0] ** power) * apart

    while left:
        a, b = min(itertools.combinations_with_replacement(left, 2), key=measure)
        left = [one for one in left if one is not a and one is not b]
        (found if a is b else left).append(a if a is b else merged(a, b, scheme))
    pt, y, phi, mass = np.array(sorted(found, reverse=True)).T
    return Particles.of(pt, np.arcsinh(np.hypot(pt, mass) * np.sinh(y) / pt), phi, mass)


@pytest.mark.parametrize("algorithm", POWERS)
@pytest.mark.parametrize("scheme", ["E", "wta"])
def test_subjets_keep_the_denominator_of_the_particles(df, algorithm, scheme):
    options = {"subjet_radius": 0.2, "subjet_algorithm": algorithm, "subjet_scheme": scheme}
    jets = rdfenc.Jets(**FLAT, **options, factor="puppi", min_particle_pt=0.5, kappa=2)
    case = Sum(2, {"m": ("mass(a, b)", 30 * R), "first": ("a.index", [0, 0.5, 1.5])})
    ewoc, penc = rdfenc.book(df, [case.correlator(), rdfenc.PENC(3, inputs.R1)], jets)
    found = []
    for jet in (jet[jet.pt > 0.5] for jet in JETS):
        if total := (jet.pt * jet.puppi).sum():
            own = subjets(jet, algorithm, scheme, 0.2)
            found.append((own, (own.pt / total) ** 2))
    assert sum(len(z) for _, z in found) < 0.8 * sum(np.count_nonzero(jet.puppi) for jet in JETS)
    assert_close(ewoc.values("sums", flow=True), sum(case.histogram(jet_of(*one)) for one in found))
    assert_close(penc.values("sums", flow=True), sum(inputs.weighted(*one).penc() for one in found))


def test_tiny_subjets_are_the_particles(df):
    options = {"particle_weight": "energy", "distance": "angle"}
    found, expected = (
        rdfenc.book(df, rdfenc.PENC(3, R), rdfenc.Jets(**FLAT, **options, subjet_radius=radius))
        for radius in (1e-5, None)
    )
    assert_close(found.values(), expected.values())
    with pytest.raises(ValueError, match="subjet_radius is"):
        found + expected


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"subjet_radius": None, "subjet_scheme": "wta"}, "no use without subjet_radius"),
        ({"subjet_algorithm": "ee_kt"}, "must be cambridge or kt or antikt"),
        ({"subjet_radius": 0}, "subjet_radius must be from"),
        ({"particle_weight": "puppi"}, "particle_weight has a value for each particle"),
        ({"efficiency_correction": "efficiency"}, "efficiency_correction has a value"),
        ({"special": "charge > 0"}, "special has a value"),
        ({"particle_values": {"q": "charge"}}, "particle_values has a value"),
    ],
)
def test_what_subjets_cannot_have(df, options, message):
    observables = [rdfenc.Correlator(1, {"z": ("a.z", R)})]
    with pytest.raises(ValueError, match=message):
        rdfenc.book(df, observables, rdfenc.Jets(**FLAT, **{"subjet_radius": 0.1} | options))


def test_subtraction_refuses_them(df):
    own = {
        "pt": "pt",
        "eta": "eta",
        "phi": "phi",
        "radius": 0.4,
        "jet_eta": "jet_eta",
        "denominator": 1,
    }
    for of_jets, of_cones in ((0.1, None), (None, 0.1)):
        jets = rdfenc.Jets(**own, jet_phi="jet_phi", subjet_radius=of_jets)
        cones = [rdfenc.Jets(**own, jet_phi=f"jet_phi {s} 1", subjet_radius=of_cones) for s in "+-"]
        with pytest.raises(ValueError, match="subjet_radius"):
            rdfenc.book(df, rdfenc.PENC(2, R), jets, subtract=cones)


def test_a_response_matches_jets_alone(tmp_path):
    df = simulation.frame(
        simulation.write(tmp_path / "s.root", [simulation.make_event(k) for k in range(9)])
    )
    sides = simulation.reco_jets(subjet_radius=0.1), simulation.true_jets(subjet_radius=0.1)
    with pytest.raises(ValueError, match="subjets cannot be matched"):
        rdfenc.book_response(df, rdfenc.PENC(2, R), simulation.by_index(*sides))
    response = rdfenc.book_response(df, rdfenc.PENC(2, R), rdfenc.Matching(*sides, jet_radius=9))
    expected = simulation.components(rdfenc.book(df, rdfenc.PENC(2, R), sides[0]))
    assert_close(response.transfer(), np.diag(expected))
