"""Each point of a scan equals a booking of its own, and each bin of `by` a selection."""

import backgrounds
import made_up
import numpy as np
import pytest
from clusters import assert_close, frame, with_variations
from scans import BY, E2C, SCAN, R, assert_same, assert_same_covariance, flat, points, tracks

import rdfenc
from rdfenc._bridge.imports import import_root

OBSERVABLES = [
    E2C,
    rdfenc.PENC(2, R),
    rdfenc.PENC(2.5, R, contact_terms=False),
    rdfenc.TraditionalPENC(2, [0, 1e-9, *R], contact_terms=False),
    rdfenc.TraditionalPENC(3, R),
    rdfenc.Correlator(2, {"m": ("mass(a, b)", 30 * R)}),
]


def compare(book, scan):
    """`book` takes the arguments of one point, and those of rdfenc.book."""
    scanned, apart = book({}, scan=scan), [book(point) for point in points(scan)]
    for index, own in enumerate(scanned):
        assert_same(own, [results[index] for results in apart])
    return scanned, apart


@pytest.mark.parametrize(
    ("scan", "options"),
    [
        (SCAN, {}),
        (
            SCAN,
            {"denominator": "before_cuts", "distance": "angle", "jet_weight": "FatJet_pt / 500"},
        ),
        (SCAN, {"denominator": "FatJet_pt", "factor": "1 + 0.1 * PFCands_charge", "scale": 2}),
        ({"kappa": [2, 0.5], "min_particle_pt": [90, None, 5, 5]}, {"particle_weight": "energy"}),
        ({"min_particle_pt": [2, 10]}, {"subjet_radius": 0.1}),
        ({"particles": [None, "PFCands_charge > 0"], "min_particle_pt": [1, 4]}, {}),
        ({"select": ["FatJet_pt > 500", None], "distance": ["eta_phi", "angle"]}, {}),
        ({"charged": [True, False], "mass": [None, 0.14]}, {"kappa": 2}),
        ({"subjet_radius": [None, 0.1], "denominator": [1, "after_cuts"]}, {}),
    ],
    ids=range(9),
)
@pytest.mark.slow
def test_any_argument(demo_file, scan, options):
    df = frame(demo_file).Filter("event % 8 == 0")

    def book(point, **more):
        return rdfenc.book(df, OBSERVABLES, tracks(**options | point), "w", **more)

    compare(book, scan)


@pytest.mark.parametrize("errors", [{"covariance": True}, {"replicas": 7}])
@pytest.mark.usefixtures("two_threads")
@pytest.mark.slow
def test_with_threads_variations_and_several_axes(demo_file, errors):
    df = with_variations(frame(demo_file))
    df = df.Vary("PFCands_pt", "ROOT::RVec<ROOT::RVecF>{PFCands_pt * 1.2f}", ["up"], "tracks")
    observables = [E2C, rdfenc.PENC(3, R)]
    scanned = rdfenc.book(df, observables, tracks(), "w", scan=SCAN, by=BY, **errors)
    assert np.shape(np.array(scanned, dtype=object)) == (2, 2, 2, 2, 3)
    found = rdfenc.variations(scanned)
    changes = {
        "nominal": ("w", "w"),
        "weight:squared": ("w", "w * w"),
        "jes:up": ("FatJet_pt", "FatJet_pt * 1.05f"),
        "tracks:up": ("PFCands_pt", "PFCands_pt * 1.2f"),
    }
    plain = frame(demo_file)
    expected = [
        (key, point, rdfenc.book(changed, observables, tracks(**point), "w", by=BY, **errors))
        for key, change in changes.items()
        for changed in [plain.Redefine(*change)]
        for point in points(SCAN)
    ]
    for key, point, apart in expected:
        assert_same(rdfenc.pick(found[key], point), apart)
        assert_same_covariance(rdfenc.pick(found[key], point), apart)
    assert df.GetNRuns() == 1


def test_the_bins_of_several_axes_are_selections(demo_file):
    df = frame(demo_file)
    found = rdfenc.book(df, E2C, tracks(), "w", covariance=True, by=BY)
    for parity, row in enumerate(found):
        own = df.Filter(f"event % 2 == {parity}")
        expected = rdfenc.book(own, E2C, tracks(), "w", covariance=True, by=BY[1])
        assert_same(row, expected, settings=False)
        assert_same_covariance(row, expected)
    assert not found[0][0].covariance(found[1][0], view="sums").any()


@pytest.mark.slow
def test_many_weights_with_zeros_and_a_varied_filter(demo_file):
    """More events than a batch holds, of which each variation sees its own."""
    df = frame(demo_file).Define("cut", "0")
    weights = (
        "ROOT::RVecD v(11); for (int i = 0; i < 11; ++i) v[i] = (event + i) % 7 - 2.; return v;"
    )
    varied = df.Vary("w", weights, 11, "w").Vary("cut", "ROOT::RVecI{1, 2}", 2, "cut")

    def book(own, **options):
        passing = own.Filter("event % 3 != cut")
        return rdfenc.book(passing, E2C, tracks(), "w", True, by=BY[1], **options)

    found = rdfenc.variations(book(varied, scan={"kappa": [1, 2]}))
    changes = {f"w:{i}": ("w", f"(event + {i}) % 7 - 2.") for i in (0, 7, 10)} | {
        "cut:1": ("cut", "2")
    }
    for key, change in changes.items():
        expected = book(df.Redefine(*change))
        assert_same(found[key][0], expected)
        assert_same_covariance(found[key][0], expected)


@pytest.mark.parametrize("crossed", [False, True])
def test_cones_change_with_the_jets(tmp_path, crossed):
    sizes = [[24, 9, 3, 12], [3, 0, 20, 0], [0, 4, 1, 2], [1, 1, 0, 1]]
    events = [
        [made_up.spray(n, 10 * at + k, 0, 0) if n else backgrounds.NONE for k, n in enumerate(own)]
        for at, own in enumerate(sizes)
    ]
    df = import_root().RDataFrame("Events", backgrounds.write(tmp_path / "cones.root", events))
    observables = OBSERVABLES[1:2] if crossed else [*OBSERVABLES[:2], *OBSERVABLES[3:]]

    def book(point, **more):
        jets, cones = backgrounds.described(3, crossed, **point)
        return rdfenc.book(df, observables, jets, subtract=cones, covariance=True, **more)

    compare(book, {"radius": [1.5, 0.3], "min_particle_pt": [0, 2, 30], "kappa": [1, 2]})


def test_a_jet_that_is_bad_at_one_point_counts_at_the_others(demo_file):
    df = frame(demo_file).Define("f", "Where(PFCands_pt < 1 && PFCands_eta > 2.f, NAN, 1.f)")

    def book(point, **more):
        jets = tracks(efficiency_correction="f", on_error="skip", **point)
        return rdfenc.book(df, [E2C], jets, **more)

    (scanned,), _ = compare(book, {"min_particle_pt": [0, 2]})
    assert scanned[0].n_bad > scanned[1].n_bad == 0


def test_a_correlators_values(demo_file):
    df = frame(demo_file)
    charged = rdfenc.Correlator(2, {"r": ("distance(a, b)", R)}, "a.z * b.z * a.q * b.q")

    def book(point, **more):
        values = {"particle_values": {"q": "PFCands_charge"}} | point
        return rdfenc.book(df, [charged], tracks(**values), **more)

    compare(book, {"particle_values": [{"q": "PFCands_charge"}, {"q": "abs(PFCands_charge)"}]})


@pytest.mark.slow
def test_systematics(demo_file):
    df = with_variations(frame(demo_file))
    rules = {"weight": "envelope"}
    found = rdfenc.systematics(
        rdfenc.variations(rdfenc.book(df, E2C, tracks(), "w", scan=SCAN, by=BY)), rules
    )
    point = points(SCAN)[1]
    expected = rdfenc.systematics(
        rdfenc.variations(rdfenc.book(df, E2C, tracks(**point), "w", by=BY)), rules
    )
    for one, other in zip(flat(rdfenc.pick(found, point)), flat(expected)):
        assert_close(np.array(one.total()), np.array(other.total()))


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"scan": {"kapa": [1]}}, ValueError, "kapa"),
        ({"scan": {"kappa": []}}, ValueError, "no value for kappa"),
        ({"scan": {"kappa": 2}}, TypeError, "list of values for kappa"),
        ({"scan": {"kappa": {1, 2}}}, TypeError, "list of values for kappa"),
        ({"scan": ["kappa"]}, TypeError, "scan must map"),
        ({"scan": {"min_particle_pt": [1, -1]}}, ValueError, "0 or more"),
        ({"scan": {"select": ["true", "no_such > 1"]}}, ValueError, "no_such"),
        ({"scan": {"kappa": range(999), "scale": range(999)}}, ValueError, "use fewer values"),
        ({"by": [BY[1], BY[1]]}, ValueError, "FatJet_pt twice"),
        ({"by": [BY[0], "FatJet_pt"]}, TypeError, "or a list of those"),
    ],
)
def test_refusals(demo_file, options, error, message):
    with pytest.raises(error, match=message):
        rdfenc.book(frame(demo_file), E2C, tracks(), **options)


def test_a_list_in_jets_points_to_scan():
    with pytest.raises((TypeError, ValueError), match="scan="):
        tracks(kappa=[1, 2])


def cone(prefix="PFCands", **options):
    momenta = {name: f"{prefix}_{name}" for name in ("pt", "eta", "phi")}
    place = {"radius": 0.2, "jet_eta": "FatJet_eta", "jet_phi": "FatJet_phi + 0.5"}
    return rdfenc.Jets(**momenta, **place | {"denominator": 1} | options)


@pytest.mark.parametrize(
    ("own", "values"),
    [
        ({"particles": "PFCands_pt < 9"}, ["PFCands_charge != 0"]),
        ({"particles": "PFCands_pt < 9"}, [None]),
        ({"prefix": "Other"}, ["PFCands_charge != 0"]),
    ],
)
def test_a_scan_does_not_replace_what_is_a_cones_own(demo_file, own, values):
    jets, scan = cone(jet_phi="FatJet_phi"), {"particles": values}
    with pytest.raises(ValueError, match="particles to a cone that has its own"):
        rdfenc.book(frame(demo_file), E2C, jets, subtract=[cone(**own)] * 2, scan=scan)


@pytest.mark.parametrize("scan", [{"pt": ["PFCands_pt * 1.05"]}, {"particles": ["PFCands_pt > 1"]}])
@pytest.mark.parametrize("by_format", [False, True])
def test_a_scan_of_columns_is_refused_if_cones_read_others(demo_file, scan, by_format):
    df = frame(demo_file)
    for name in ("pt", "eta", "phi"):
        df = df.Define(f"Mixed_{name}", f"PFCands_{name}")
    jets = tracks(radius=0.2, denominator=1, mass=None) if by_format else cone(jet_phi="FatJet_phi")
    with pytest.raises(ValueError, match="with its own cones"):
        rdfenc.book(df, E2C, jets, subtract=[cone("Mixed")] * 2, scan=scan)


def test_momenta_go_to_cones_that_name_the_columns_of_the_jets_format(demo_file):
    df = frame(demo_file).Filter("event % 8 == 0")
    jets, cones = (
        tracks(radius=0.2, denominator=1, mass=None),
        ["FatJet_phi + 0.5", "FatJet_phi - 0.5"],
    )
    scan = {"pt": [None, "PFCands_pt * 2"]}
    plain, doubled = rdfenc.book(
        df, E2C, jets, subtract=[cone(jet_phi=phi) for phi in cones], scan=scan
    )
    assert_close(doubled.values(flow=True), 4 * plain.values(flow=True))


def test_delphes_constituents_stand_for_each_cones_own(data):
    df = import_root().RDataFrame("Delphes", data("delphes.root")).Range(5)

    def around(turn, constituents, **options):
        place = {"radius": 0.4, "denominator": 1, "jet_phi": f"JetPUPPI.Phi + {turn}"}
        return rdfenc.Jets.delphes("JetPUPPI", constituents, **place | options)

    def book(point, **more):
        cones = [around(turn, "Particle", **point) for turn in (1.5, -1.5)]
        return rdfenc.book(
            df, [E2C], around(0, "ParticleFlowCandidate", **point), subtract=cones, **more
        )

    compare(book, {"particles": ["Constituents.Charge != 0"], "pt": [None, "Constituents.PT * 2"]})
    with pytest.raises(ValueError, match="cannot follow"):
        book({}, scan={"constituents": ["EFlowTrack"]})


def test_a_scan_of_pt_does_not_pass_the_cones_by_if_the_jets_have_none_yet(data):
    df = import_root().RDataFrame("Events", data("pfnano_no_table.root"))
    place = {"jet_eta": "Jet_eta", "radius": 0.4}
    cones = [cone(**place, jet_phi=f"Jet_phi {sign} 1.5") for sign in "+-"]
    without_pt = rdfenc.Jets(
        eta="PFCands_eta", phi="PFCands_phi", jet_phi="Jet_phi", denominator=1, **place
    )
    for jets in (without_pt, rdfenc.Jets.nanoaod("Jet", denominator=1, mass=None)):
        with pytest.raises(ValueError, match="cannot follow"):
            rdfenc.book(
                df, E2C, jets, subtract=cones, scan={"pt": ["PFCands_pt * 2"], "radius": [0.4]}
            )


def test_a_mask_goes_to_cones_in_the_same_columns(demo_file):
    df = frame(demo_file).Filter("event % 8 == 0")

    def book(point, **more):
        cones = [cone(jet_phi=f"FatJet_phi {sign} 0.5", **point) for sign in "+-"]
        return rdfenc.book(df, [E2C], cone(jet_phi="FatJet_phi", **point), subtract=cones, **more)

    compare(book, {"particles": [None, "PFCands_charge != 0"]})


def test_each_cone_draws_its_own_random_numbers(demo_file):
    import_root().gInterpreter.Declare("int draws = 0; double turn() { return ++draws % 2 - 0.5; }")
    df, jets = frame(demo_file).Range(100), cone(jet_phi="FatJet_phi")
    drawn = [cone(jet_phi="FatJet_phi + turn()")] * 2
    fixed = [cone(jet_phi=f"FatJet_phi {sign} 0.5") for sign in "+-"]
    found, expected = (
        rdfenc.book(df, E2C, jets, subtract=own, scan=SCAN) for own in (drawn, fixed)
    )
    assert_same(found, expected, settings=False)
