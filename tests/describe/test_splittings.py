"""TraditionalPENC with subjets_per_splitting."""

import itertools
from typing import NamedTuple

import numpy as np
import pytest
import reference
import uproot
from made_up import AXES, SMALL_JETS, assert_same, lattice, split, spray
from older_python import zip

import rdfenc

R = np.geomspace(1e-3, 1, 31)
COLUMNS = {name: f"Part_{name}" for name in ("pt", "eta", "phi")}


def resolved(n, subjets, edges=R, **options):
    return rdfenc.TraditionalPENC(n, edges, subjets_per_splitting=subjets, **options)


class Node(NamedTuple):
    z: float
    position: np.ndarray
    #: Counts the mergings from 1, and is 0 for a particle.
    turn: int = 0
    parents: tuple = ()


def distances(nodes, geometry):
    positions = np.transpose([node.position for node in nodes])
    return geometry(np.ones(len(nodes)), *positions).distance


def mergings(nodes, geometry):
    for turn in range(1, len(nodes)):
        apart = distances(nodes, geometry) + np.diag([np.inf] * len(nodes))
        pair = np.unravel_index(apart.argmin(), apart.shape)
        a, b = (nodes[at] for at in pair)
        step = b.position - a.position
        if geometry is reference.flat:
            step[1] = reference.wrapped(step[1])
        position = a.position + step * b.z / (a.z + b.z)
        if geometry is reference.on_sphere:
            position /= np.linalg.norm(position)
        merged = Node(a.z + b.z, position, turn, (a, b))
        nodes = [node for at, node in enumerate(nodes) if at not in pair] + [merged]
        yield merged


def undone(branch, count):
    nodes = [branch]
    while len(nodes) < count and nodes[-1].parents:
        nodes = sorted([*nodes[:-1], *nodes[-1].parents], key=lambda node: node.turn)
    return nodes


def literal(z, positions, n, subjets, geometry=reference.flat, scale=1):
    """Visits every subset of every splitting."""
    total = reference.histogram([np.zeros(len(z))], z**n, [R])
    particles = [Node(*one) for one in zip(z, np.transpose(positions), strict=True)]
    for merging in mergings(particles, geometry):
        first, second = (undone(branch, subjets // 2) for branch in merging.parents)
        nodes = first + second
        sets = np.array(list(itertools.product([False, True], repeat=len(nodes))))
        weights = (sets @ [node.z for node in nodes]).reshape((2,) * len(nodes)) ** n
        for axis in range(len(nodes)):
            weights = np.diff(weights, axis=axis, prepend=0)
        longest = (sets[:, :, None] * sets[:, None] * distances(nodes, geometry)).max((1, 2))
        both = sets[:, : len(first)].any(1) & sets[:, len(first) :].any(1)
        total += reference.histogram([scale * longest[both]], weights.ravel()[both], [R])
    return total


@pytest.mark.parametrize("n", [0.5, 1, 2, 3, 4.5, 6, 70])
@pytest.mark.parametrize("subjets", [2, 6, 10])
def test_it_equals_the_sum_over_subsets(n, subjets):
    for pt, eta, phi in (spray(1), spray(2), spray(13), spray(70), spray(30, phi=np.pi)):
        expected = literal(pt / pt.sum(), [eta, phi], n, subjets)
        assert_same(rdfenc.compute(resolved(n, subjets), pt, eta, phi), expected)


def test_on_the_sphere_with_scaled_distances_and_an_exponent():
    jets = [spray(25), np.random.default_rng(2).uniform([1, -2, -3], 3, (20, 3)).T]
    df = rdfenc.from_arrays(*zip(*jets, strict=True))
    result = rdfenc.book(
        df, resolved(2.5, 6), rdfenc.Jets(**COLUMNS, distance="angle", scale=0.3, kappa=1.5)
    )
    expected = 0
    for pt, eta, phi in jets:
        directions = np.array([np.cos(phi), np.sin(phi), np.sinh(eta)]) / np.cosh(eta)
        expected += literal((pt / pt.sum()) ** 1.5, directions, 2.5, 6, reference.on_sphere, 0.3)
    assert_same(result.values("sums", flow=True), expected)


def test_unbinned_terms_fill_the_same_histogram():
    jet = spray(40)
    rl, weight = rdfenc.compute(resolved(4.5, 8, None), *jet).values()
    assert_same(reference.histogram([rl], weight, [R]), rdfenc.compute(resolved(4.5, 8), *jet))


@pytest.mark.parametrize("n", [0.5, 3, 4.5])
@pytest.mark.parametrize("axes", AXES)
def test_enough_subjets_give_the_exact_result(n, axes):
    edges = AXES[axes].r
    for jet in (*SMALL_JETS.values(), spray(11)):
        expected = reference.traditional_penc(reference.from_pt(*jet), n, edges)
        assert_same(rdfenc.compute(resolved(n, 20, edges), *jet), expected)


@pytest.mark.parametrize("n", [0.01, 0.5, 1.5, 4.5, 7, 50.5])
@pytest.mark.parametrize("subjets", [2, 16, 20])
def test_the_sum_rule_holds_to_rounding(n, subjets):
    # A ring has many cliques, and so many terms that cancel.
    turns = np.arange(60) ** 1.001 * 2 * np.pi / 60
    ring = np.ones(60), 0.3 * np.cos(turns), 0.3 * np.sin(turns)
    steep = np.geomspace(1, 1e-12, 50), *spray(50)[1:]
    for jet in (spray(300), lattice(60), split(spray(5), 40), ring, steep):
        found = rdfenc.compute(resolved(n, subjets), *jet)
        assert found.sum() == pytest.approx(1, rel=0, abs=1e-12 * abs(found).sum())


@pytest.mark.parametrize(("n", "subjets", "n_jets"), [(0.5, 8, 100), (4.5, 8, 100), (4.5, 16, 20)])
def test_it_equals_fasteec(data, n, subjets, n_jets):
    observable = resolved(n, subjets, np.geomspace(1e-4, 1, 201))
    with np.load(data("peer_results_2.npz")) as peers:
        expected = peers[f"splitting_n{n}_subjets{subjets}"]
    with uproot.open(data("pythia_qcd_ak5.root")) as file:
        columns = [
            file["Jets"][name].array(entry_start=20, entry_stop=20 + n_jets, library="np")
            for name in COLUMNS.values()
        ]
    found = sum(rdfenc.compute(observable, *jet) for jet in zip(*columns, strict=True))
    found[[1, -2]] += found[[0, -1]]
    # It prints six digits.
    assert abs(found[1:-1] - expected).sum() < 2e-6 * abs(expected).sum()


def test_a_stored_result_keeps_the_number_of_subjets(tmp_path):
    df = rdfenc.from_arrays(*([values] for values in spray(20)))
    results = rdfenc.book(df, [resolved(3, 4), resolved(3, 6)], rdfenc.Jets(**COLUMNS))
    rdfenc.save(tmp_path / "results.root", {"both": results})
    four, six = rdfenc.load(tmp_path / "results.root", "both")
    assert "approximate: 4 subjets per splitting" in four.description
    assert_same(six.values(flow=True), rdfenc.compute(resolved(3, 6), *spray(20)))
    with pytest.raises(ValueError, match="subjets_per_splitting"):
        four + six


def test_even_two_points_have_no_cross_correlation():
    df = rdfenc.from_arrays(*([values] for values in spray(5)))
    with pytest.raises(ValueError, match="n = 2 and no subjets"):
        rdfenc.book(df, resolved(2, 8), rdfenc.Jets(**COLUMNS, special="Part_pt > 5"))
