"""What `compute` cannot ask of the kernels: several jets and orders, the sphere, two sets."""

import made_up
import numpy as np
import pytest
import reference
import uproot
from made_up import AXES, assert_same, split, spray
from older_python import zip

import rdfenc
from rdfenc._bridge.imports import import_root

JETS = [spray(1), spray(11, phi=np.pi), split(spray(4), 9), spray(3), spray(10, eta=-1)]
PT, ETA, PHI = np.concatenate(JETS, axis=1)
JET = np.repeat(np.arange(len(JETS)), [len(jet.pt) for jet in JETS])
WEIGHTS = np.array([1, -0.5, 2, 3, 0.7])
SCALES = np.array([1, 0.37, 2, 1, 1.5])
# The sets overlap. Every jet has a special particle, but the fourth has nothing in its disks.
SPECIAL = np.arange(len(PT)) % 3 != 1
DISK = (np.arange(len(PT)) % 4 != 2) & (JET != 3)

# Observables of one class run in one kernel call.
AROUND_A_SPECIAL_PARTICLE = [
    *(made_up.penc(n) for n in (2, 0.5, 1, 7, 4.5)),
    made_up.penc(3, contact_terms=False),
    made_up.re3c(3),
    made_up.re3c(4.5),
    made_up.re3c(4, contact_terms=False),
    made_up.re4c(4.2, contact_terms=False),
    made_up.re4c(4),
    made_up.re4c(6),
    made_up.double_projected(1, 2),
    made_up.double_projected(-0.5, 1),
    made_up.two_special(2, 3.5),
    made_up.two_special(1, 2),
    made_up.disk_fraction(),
]
SYMMETRIC = [
    made_up.traditional_penc(3),
    made_up.traditional_penc(2),
    made_up.traditional_penc(4, contact_terms=False),
    made_up.traditional_sets(4.5, max_subjets=12),
    made_up.traditional_sets(2.5, subjets_per_splitting=20),
    made_up.traditional_e3c(contact_terms=False),
    made_up.traditional_e3c(),
]


def cases_for(crossed):
    pairs = made_up.penc(2)._replace(make=lambda *axes: rdfenc.TraditionalPENC(2, *axes))
    return AROUND_A_SPECIAL_PARTICLE + ([pairs] if crossed else SYMMETRIC)


def one_event(folder, **columns):
    path = str(folder / "event.root")
    with uproot.recreate(path) as file:
        rows = {name: np.asarray(values, float)[None] for name, values in columns.items()}
        rows["jet"] = rows["jet"].astype(np.int32)
        file.mktree(
            "Events", {name: np.dtype((row.dtype, row.shape[1:])) for name, row in rows.items()}
        )
        file["Events"].extend(rows)
    return import_root().RDataFrame("Events", path)


@pytest.fixture(scope="module")
def frame(tmp_path_factory):
    columns = {"pt": PT, "eta": ETA, "phi": PHI, "jet": JET, "special": SPECIAL, "disk": DISK}
    return one_event(tmp_path_factory.mktemp("jets"), **columns, weights=WEIGHTS, scales=SCALES)


def jets_of(distance="rapidity_phi", crossed=False):
    sets = {"special": "special > 0", "disk": "disk > 0"} if crossed else {}
    columns = {"pt": "pt", "eta": "eta", "phi": "phi", "jet_index": "jet", **sets}
    return rdfenc.Jets(**columns, jet_weight="weights", scale="scales", distance=distance)


def momenta(eta, phi):
    return np.cos(phi), np.sin(phi), np.sinh(eta)


def seen(index, distance, crossed):
    pt, eta, phi = JETS[index]
    z = pt / pt.sum()
    jet = (
        reference.on_sphere(z, *momenta(eta, phi))
        if distance == "angle"
        else reference.flat(z, eta, phi)
    )
    jet = jet.scaled(SCALES[index])
    return jet.crossed(SPECIAL[index == JET], DISK[index == JET]) if crossed else jet


def expected(case, axes, distance, crossed):
    return sum(
        weight * case.expected(seen(index, distance, crossed), axes)
        for index, weight in enumerate(WEIGHTS)
    )


@pytest.mark.parametrize("crossed", [False, True])
@pytest.mark.parametrize("distance", ["rapidity_phi", "angle"])
def test_an_event_of_weighted_and_scaled_jets(frame, distance, crossed):
    cases = cases_for(crossed)
    axes = AXES["log"]
    observables = [case.observable(axes) for case in cases]
    results = rdfenc.book(frame, observables, jets_of(distance, crossed))
    for case, result in zip(cases, results, strict=True):
        sums = expected(case, axes, distance, crossed)
        assert_same(result.values("sums", flow=True), sums)
        # Each bin must arrive once, summed over the jets, for its error to be the event's.
        assert_same(result.errors("sums", flow=True), abs(sums))


@pytest.mark.parametrize(("distance", "crossed"), [("angle", False), ("rapidity_phi", True)])
def test_unbinned_terms_of_an_event(frame, distance, crossed):
    column = rdfenc.define_jets(frame, "jets", jets_of(distance, crossed))
    event = column.Take[column.GetColumnType("jets")]("jets").GetValue()
    axes = AXES["even"]
    for case in cases_for(crossed):
        if case.make is rdfenc.DiskFraction:
            continue
        terms = case.make().functor(event[0])
        coordinates = [np.array(values) for values in terms.coordinates]
        n_distances = case.roles.split().count("r")
        found = reference.histogram(
            coordinates, np.array(terms.weight), case.edges(axes), n_distances
        )
        assert_same(found, expected(case, axes, distance, crossed))


def test_subjets_on_the_sphere(frame):
    edges = AXES["log"].r
    result = rdfenc.book(frame, rdfenc.TraditionalPENC(4.5, edges, max_subjets=4), jets_of("angle"))
    sums = 0
    for (pt, eta, phi), weight, scale in zip(JETS, WEIGHTS, SCALES, strict=True):
        subjets = reference.subjets_on_sphere(pt / pt.sum(), *momenta(eta, phi), 4)
        sums += weight * reference.traditional_penc(subjets.scaled(scale), 4.5, edges)
    assert_same(result.values("sums", flow=True), sums)


@pytest.mark.parametrize("case", [SYMMETRIC[0], SYMMETRIC[-1]], ids=["PENC", "E3C"])
def test_traditional_correlators_refuse_two_sets(frame, case):
    observable, jets = case.observable(AXES["log"]), jets_of(crossed=True)
    with pytest.raises(ValueError, match="no cross-correlation"):
        rdfenc.book(frame, observable, jets)
    with pytest.raises(ValueError, match="no cross-correlation"):
        rdfenc.define(frame, "c", observable, jets)
    entries = rdfenc.define_jets(frame, "jets", jets).Define("c", observable.functor, ["jets"])
    with pytest.raises(Exception, match="no cross-correlation"):
        entries.Filter("c.weight.size() > 0").Count().GetValue()
