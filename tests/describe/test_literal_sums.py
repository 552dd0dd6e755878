"""Every observable against sums over all tuples, or closed forms where n is not an integer."""

import made_up
import numpy as np
import pytest
import reference
from made_up import AXES, SMALL_JETS, assert_same, lattice, spray
from reference import literal_double_projected, literal_resolved, literal_two_special

import rdfenc


def with_and_without_contact_terms(name, make, orders, *arguments):
    return {
        f"{name} {n}{'' if keep else ' distinct'}": make(n, *arguments, contact_terms=keep)
        for n in orders
        for keep in (True, False)
    }


CASES = {
    **with_and_without_contact_terms("PENC", made_up.penc, [2, 3, 4, 5], literal_resolved),
    **with_and_without_contact_terms("PENC", made_up.penc, [0.5, 1, 1.5, np.e, 4.5, 8, 100, 1100]),
    **with_and_without_contact_terms("RE3C", made_up.re3c, [3, 4, 5], literal_resolved),
    **with_and_without_contact_terms("RE3C", made_up.re3c, [3.01, 4.5, 20]),
    **with_and_without_contact_terms("RE4C", made_up.re4c, [4, 5], literal_resolved),
    **with_and_without_contact_terms("RE4C", made_up.re4c, [4.3, 20]),
    **with_and_without_contact_terms("TraditionalPENC", made_up.traditional_penc, [2, 3, 4, 5]),
    "DoubleProjected 1 2": made_up.double_projected(1, 2, literal_double_projected),
    "DoubleProjected 1.5 -1.5": made_up.double_projected(1.5, -1.5),
    "DoubleProjected -0.3 0": made_up.double_projected(-0.3, 0),
    "TwoSpecial 2 3": made_up.two_special(2, 3, literal_two_special),
    "TwoSpecial 0.5 4.2": made_up.two_special(0.5, 4.2),
    "DiskFraction": made_up.disk_fraction(),
    **{f"TraditionalPENC {n}": made_up.traditional_sets(n) for n in (6, 7, 12, 64, 65)},
    **{f"TraditionalPENC {n}": made_up.traditional_sets(n, max_subjets=9) for n in (0.5, 1, 4.5)},
    "TraditionalE3C": made_up.traditional_e3c(),
    "TraditionalE3C distinct": made_up.traditional_e3c(contact_terms=False),
}


def check(case, axes, *jets):
    observable = case.observable(axes)
    for jet in jets:
        assert_same(rdfenc.compute(observable, *jet), case.expected(reference.from_pt(*jet), axes))


@pytest.mark.parametrize("axes", AXES)
@pytest.mark.parametrize("name", CASES)
def test_small_jets(name, axes):
    check(CASES[name], AXES[axes], *SMALL_JETS.values())


@pytest.mark.parametrize("name", [name for name in CASES if name != "DiskFraction"])
def test_unbinned_terms_fill_the_same_histogram(name):
    case, axes = CASES[name], AXES["even"]
    unbinned = case.make()
    n_distances = case.roles.split().count("r")
    for jet in SMALL_JETS.values():
        terms = dict(rdfenc.compute(unbinned, *jet))
        weights = terms.pop("weight")
        found = reference.histogram(terms.values(), weights, case.edges(axes), n_distances)
        assert_same(found, rdfenc.compute(case.observable(axes), *jet))


@pytest.mark.parametrize("n", [6, 7])
def test_distinct_tuples_of_high_order(n):
    jet, edges = SMALL_JETS["ring"], np.linspace(0.3, 0.41, 30)
    seen = reference.from_pt(*jet)
    sets = [members for members in map(np.flatnonzero, np.ndindex((2,) * 9)) if len(members) == n]
    longest = np.array([seen.distance[np.ix_(members, members)].max() for members in sets])
    weights = [np.arange(1, n + 1).prod() * seen.z[members].prod() for members in sets]
    found = rdfenc.compute(rdfenc.TraditionalPENC(n, edges, contact_terms=False), *jet)
    assert_same(found, reference.histogram([longest], weights, [edges]))


@pytest.mark.parametrize(
    "name", ["PENC 2 distinct", "PENC 4.5", "RE3C 3", "TraditionalPENC 3", "TraditionalE3C"]
)
def test_sizes_around_the_widths_of_vectors_and_words(name):
    sizes = [4, 5, 7, 8, 15, 16, 17, 31, 32, 33, 63, 64, 65]
    check(CASES[name], AXES["uneven"], *map(spray, sizes), lattice(40))


@pytest.mark.parametrize("name", ["RE4C 4", "RE4C 4.3", "TraditionalPENC 4"])
@pytest.mark.parametrize("axes", ["even", "uneven"])
def test_four_points_in_larger_jets(name, axes):
    check(CASES[name], AXES[axes], spray(19), lattice(18))


@pytest.mark.parametrize(
    "name", ["PENC 2", "PENC 8", "PENC 0.5", "DoubleProjected 1.5 -1.5", "TwoSpecial 0.5 4.2"]
)
@pytest.mark.parametrize("axes", ["log", "even", "uneven"])
def test_disks_of_large_jets(name, axes):
    check(CASES[name], AXES[axes], spray(300, phi=-3.1), lattice(130))


def test_disk_fraction_of_a_large_jet():
    check(CASES["DiskFraction"], AXES["log"], spray(600))


def test_axes_of_one_observable_may_differ():
    jet = spray(14)
    seen = reference.from_pt(*jet)
    log, even, uneven = AXES["log"], AXES["even"], AXES["uneven"]
    for case, edges in [
        (CASES["DoubleProjected 1 2"], [uneven.r, np.geomspace(1e-3, 1, 71)]),
        (CASES["TwoSpecial 2 3"], [even.r, log.r, np.geomspace(1e-3, 1, 44)]),
        (CASES["RE4C 4"], [log.r, even.ratio, uneven.phi, log.ratio, even.phi]),
        (CASES["RE4C 4"], [log.r, log.ratio, even.phi, [0, 1], [-np.pi, np.pi]]),
    ]:
        assert_same(rdfenc.compute(case.make(*edges), *jet), case.expect(seen, *edges))


def test_two_special_with_more_bins_than_one_pass_holds():
    jet, case = spray(300), CASES["TwoSpecial 0.5 4.2"]
    edges = [np.geomspace(1e-3, 1, bins) for bins in (40, 4, 200)]
    found = rdfenc.compute(case.make(*edges), *jet)
    assert_same(found, case.expect(reference.from_pt(*jet), *edges))


@pytest.mark.parametrize("name", ["RE3C 3", "RE3C 4.5 distinct", "TraditionalE3C"])
def test_fine_axes_of_which_few_bins_are_touched(name):
    fine = AXES["log"]._replace(ratio=np.linspace(0, 1, 62), phi=np.linspace(-np.pi, np.pi, 62))
    check(CASES[name], fine, spray(12), SMALL_JETS["shared positions"])


@pytest.mark.parametrize(
    "edges",
    [
        np.geomspace(1e-4, 1, 201),
        np.geomspace(1e-4, 1, 201).astype(np.float32).astype(float),
        np.geomspace(1e-20, 1e3, 47),
        np.geomspace(0.1, 0.1001, 30),
        np.linspace(0, 1, 101),
        np.linspace(0.3, 0.30001, 11),
        np.linspace(1e-3, 1, 20001),
        np.sort(np.random.default_rng(0).random(50)),
    ],
    ids=["log", "floats", "vast", "narrow log", "even", "narrow even", "many", "uneven"],
)
def test_distances_on_an_edge_and_one_rounding_to_either_side(edges):
    on = edges[:: 1 + len(edges) // 50]
    eta = np.concatenate([[0], on, np.nextafter(on, 0), np.nextafter(on, np.inf)])
    jet = np.arange(1.0, len(eta) + 1), eta, 0 * eta
    seen = reference.from_pt(*jet)
    pairs = reference.histogram([seen.distance.ravel()], np.outer(seen.z, seen.z).ravel(), [edges])
    assert_same(rdfenc.compute(rdfenc.PENC(2, edges), *jet), pairs)
    assert_same(rdfenc.compute(rdfenc.DoubleProjected(1, 0, edges, [0, 1]), *jet).sum(1), pairs)


@pytest.mark.parametrize("bins", [4, 25, 150])
@pytest.mark.parametrize("even", [True, False])
def test_ratios_and_angles_a_millionth_from_an_edge(bins, even):
    rng = np.random.default_rng(bins)
    spacing = np.linspace(0, 1, bins + 1) ** (1 if even else 1.1)
    edges = [[0, 10], spacing, (2 * spacing - 1) * np.pi]
    observable = rdfenc.RE3C(*edges, contact_terms=False)
    for _ in range(100):
        ratio, angle = (rng.choice(e[1:-1]) + rng.choice([-1.01e-6, 1.01e-6]) for e in edges[1:])
        outer = rng.uniform(0.01, 1) * np.exp(2j * np.pi * rng.random())
        positions = np.array([0, outer, outer * ratio * np.exp(1j * angle)])
        found = rdfenc.compute(observable, [1, 1, 1], positions.real, positions.imag)
        # What the other two particles see may fall in the same bin.
        assert found[1, reference.find(ratio, edges[1]), reference.find(angle, edges[2])] > 0


def test_the_angle_of_a_thin_triangle_lies_at_its_longest_side():
    # The two long sides differ by less than a float can tell, and the two angles by 2e-3.
    jet = [1, 2, 3], [0, 0.3, 0.3 + 1e-9], [0, 0, 1e-6]
    edges = [[0, 1], [0, 1], [0, np.pi / 2, np.pi]]
    for order in ([0, 1, 2], [0, 2, 1], [2, 1, 0], [1, 2, 0]):
        found = rdfenc.compute(rdfenc.TraditionalE3C(*edges), *np.array(jet)[:, order])
        assert found[1, 1, 1] == pytest.approx(1, abs=1e-12)


@pytest.mark.parametrize("n", [0.5, 3, 4.5])
@pytest.mark.parametrize("most", [1, 2, 7, 12])
def test_subjets(n, most):
    edges = AXES["log"].r
    observable = rdfenc.TraditionalPENC(n, edges, max_subjets=most)
    for pt, eta, phi in (spray(13), spray(60), spray(40, phi=np.pi)):
        subjets = reference.flat_subjets(pt / pt.sum(), eta, phi, most)
        found = rdfenc.compute(observable, pt, eta, phi)
        assert_same(found, reference.traditional_penc(subjets, n, edges))


@pytest.mark.parametrize("contact_terms", [True, False])
def test_the_closed_forms_of_the_reference_equal_its_literal_sums(contact_terms):
    jet = reference.from_pt(*SMALL_JETS["lattice"])
    for make in (made_up.penc, made_up.re3c, made_up.re4c):
        closed = make(5, contact_terms=contact_terms)
        literal = make(5, literal_resolved, contact_terms=contact_terms)
        assert_same(closed.expected(jet, AXES["even"]), literal.expected(jet, AXES["even"]))
