"""Transfers against literal sums over matched tuples."""

import made_up
import numpy as np
import pytest
import simulation
from made_up import AXES, assert_same
from older_python import zip
from simulation import BINS, by_index, components, frame, literal, resolved_bins, traditional_bins

import rdfenc


def with_literal_blocks(axes, contact_terms):
    """Every observable that matched particles serve."""
    options = {"contact_terms": contact_terms}
    r, plane = [axes.r], [axes.r[::2], axes.ratio, axes.phi]
    for n in (2, 3, 4):
        yield rdfenc.PENC(n, *r, **options), literal(resolved_bins, n, r, **options)
    for n in (2, 3):
        yield rdfenc.TraditionalPENC(n, *r, **options), literal(traditional_bins, n, r, **options)
    yield rdfenc.RE3C(*plane, **options), literal(resolved_bins, 3, plane, **options)
    yield rdfenc.TraditionalE3C(*plane, **options), literal(traditional_bins, 3, plane, **options)


def weight_of(event, jet):
    return event.w * event.Jet["weight"][jet]


@pytest.fixture(scope="module")
def booked(sample):
    """All in one event loop."""
    df, matching = frame(sample), by_index()
    cases = {}
    for name, axes in AXES.items():
        for contact_terms in (True, False):
            observables, blocks = zip(*with_literal_blocks(axes, contact_terms), strict=True)
            cases[name, contact_terms] = rdfenc.book_response(df, observables, matching), blocks
    return cases


@pytest.mark.parametrize("contact_terms", [True, False])
@pytest.mark.parametrize("axes", AXES)
def test_transfers_equal_literal_sums(booked, events, axes, contact_terms):
    response, blocks = booked[axes, contact_terms]
    expected = simulation.transfer(events, blocks)
    assert_same(response.transfer(), expected, 1e-14)
    # No rounding error may pose as a migration.
    assert np.array_equal(response.transfer() != 0, expected != 0)


@pytest.mark.slow
def test_with_bins_weights_cuts_and_real_orders(sample, events):
    r, plane = AXES["log"].r, [AXES["uneven"].r, AXES["uneven"].ratio, AXES["uneven"].phi]
    orders = (2, 2.001, 2.5, 7.3)
    observables = [*(rdfenc.PENC(n, r) for n in orders), rdfenc.RE3C(*plane)]
    blocks = [*(simulation.double_steps(n, r) for n in orders), literal(resolved_bins, 3, plane)]
    reco = simulation.reco_jets(jet_weight="Jet_weight", min_particle_pt=1.5)
    truth = simulation.true_jets(jet_weight="GenJet_pt", min_particle_pt=1.5)
    df = frame(sample)
    options = {"replicas": 40, "covariance": True}
    response = rdfenc.book_response(df, observables, by_index(reco, truth), "w", **BINS, **options)
    alone = [
        rdfenc.book(df, observables, jets, "w", by=BINS[by], **options)
        for jets, by in ((reco, "by"), (truth, "true_by"))
    ]
    expected = simulation.transfer(events, blocks, weight=weight_of, binned=True, min_pt=1.5)
    assert_same(response.transfer(), expected, 1e-14)
    assert_same(response.transfer(sparse=True).toarray(), expected, 1e-14)
    assert_same(sum(response.transfer(replica=k) for k in range(40)), expected, 1e-14)
    for side, results in zip((response.reco, response.truth), alone, strict=True):
        assert np.array_equal(components(side), components(results))
        assert side[1][1].settings == results[1][1].settings


@pytest.mark.slow
def test_large_jets_outgrow_the_kernels_lists(tmp_path):
    events = [simulation.make_event(number, most_particles=45) for number in (3, 4, 5)]
    r, plane = np.geomspace(0.004, 1, 300), [AXES["log"].r, AXES["log"].ratio, AXES["log"].phi]
    observables = [rdfenc.PENC(3, r), rdfenc.RE3C(*plane), rdfenc.TraditionalE3C(*plane)]
    df = frame(simulation.write(tmp_path / "large.root", events))
    blocks = [literal(resolved_bins, 3, [r]), literal(resolved_bins, 3, plane)]
    expected = simulation.transfer(events, [*blocks, literal(traditional_bins, 3, plane)])
    assert_same(rdfenc.book_response(df, observables, by_index()).transfer(), expected, 1e-14)


def test_matched_jets_alone_serve_every_observable(sample, events):
    axes = AXES["uneven"]
    cases = [
        made_up.penc(0.5),
        made_up.re3c(4.5),
        made_up.double_projected(2, -1),
        made_up.two_special(2, 3),
        made_up.disk_fraction(),
        made_up.traditional_penc(4),
        made_up.traditional_sets(2.5, subjets_per_splitting=20),
    ]
    matching = by_index(simulation.reco_jets(jet_weight="Jet_weight"), particles=False)
    observables = [case.observable(axes) for case in cases]
    response = rdfenc.book_response(frame(sample), observables, matching, "w", **BINS)
    blocks = [
        lambda pair, case=case: np.diag(case.expected(pair.reco.jet, axes).ravel())
        for case in cases
    ]
    expected = simulation.transfer(events, blocks, weight=weight_of, binned=True)
    assert_same(response.transfer(), expected)


@pytest.mark.slow
def test_a_perfect_detector_gives_a_diagonal_in_each_replica(demo_file):
    jets = rdfenc.Jets.nanoaod("FatJet")
    matching = rdfenc.Matching(jets, jets, jet_radius=0.1, particle_radius=1e-3)
    observables = [one for one, _ in with_literal_blocks(AXES["log"], contact_terms=True)]
    observables.append(rdfenc.PENC(4.5, AXES["log"].r))
    bins = ("FatJet_pt", [400, 450, 800])
    df = frame(demo_file).Range(30)
    response = rdfenc.book_response(df, observables, matching, by=bins, true_by=bins, replicas=3)
    transfer = response.transfer()
    assert not np.any(transfer - np.diag(transfer.diagonal()))
    assert_same(transfer.diagonal(), components(response.reco), 1e-14)
    np.testing.assert_allclose(response.matched, 1, rtol=1e-12)
    # An event is in the same replica of the transfer as of the sides.
    sums = response._sums.points[0].reco
    buffer = sums.buffer()
    buffer.reshape((sums.buffer_size(),))
    for k, row in enumerate(np.array(buffer)[-3 * len(transfer) :].reshape(3, -1)):
        assert_same(response.transfer(replica=k), np.diag(row), 1e-14)


R = AXES["log"].r
PLANE = AXES["log"].ratio, AXES["log"].phi


@pytest.mark.parametrize(
    "make",
    [
        lambda: rdfenc.PENC(1.5, R),
        lambda: rdfenc.RE3C(R, *PLANE, n=4),
        lambda: rdfenc.RE4C(R, *PLANE, *PLANE),
        lambda: rdfenc.TraditionalPENC(4, R),
        lambda: rdfenc.TraditionalPENC(3, R, max_subjets=8),
        lambda: rdfenc.TraditionalPENC(2, R, subjets_per_splitting=8),
        lambda: rdfenc.DoubleProjected(1, 1, R, R),
    ],
)
def test_other_observables_are_refused_with_the_way_out(sample, make):
    with pytest.raises(ValueError, match="Leave out particle_match and particle_radius"):
        rdfenc.book_response(frame(sample), [rdfenc.PENC(2, R), make()], by_index())
