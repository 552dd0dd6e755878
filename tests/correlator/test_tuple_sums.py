"""The Correlator's numbers, against literal sums and against the built-in observables."""

import itertools

import inputs
import made_up
import numpy as np
import pytest
from inputs import EVENTS, FLAT, Particles
from tuples import R, Sum, assert_close, jet_of

import rdfenc
from rdfenc._bridge.imports import import_root

VALUES = {"particle_values": {"q": "charge", "eff": "efficiency"}, "jet_values": {"pt": "jet_pt"}}
ANY = [-7.3, -0.21, 0.013, 0.37, 1.7, 9.1, 33.3]
MEMBERS = ["z", "pt", "eta", "y", "phi", "m", "e", "px", "py", "pz", "index", "q", "eff"]

SUMS = {
    "members": Sum(
        1,
        {"x": ("a.eta", ANY), "index": ("a.index % 3", [-0.5, 0.5, 1.5, 2.5])},
        " + ".join(f"{k + 1} * a.{name}" for k, name in enumerate(MEMBERS)) + " + jet.pt",
    ),
    "ordered pairs": Sum(
        2,
        {"r": ("distance(a, b)", R), "turn": ("delta_phi(a, b)", np.linspace(-0.5, 0.5, 6))},
        "a.z * b.z * b.z * (a.q + 0.5) / jet.pt",
    ),
    "masses": Sum(
        3,
        {"m": ("mass(a, b, c)", np.geomspace(0.1, 30, 12)), "c": ("1 - cos_angle(c, a)", R / 10)},
    ),
    "triangles": Sum(
        3,
        {
            "rl": ("sides(a, b, c).rl", R),
            "rs": ("sides(b, c, a).rs", R),
            "rm": ("sides(a, c, b).rm", ANY),
        },
        symmetric=True,
    ),
    "disks": Sum(
        2,
        {"r": ("distance(b, a)", R)},
        "disk(a, 0.2) * disk(b, 0.1) + disk(b, distance(a, b)) + disk(a, 0) + disk(a, -1)",
    ),
    "four": Sum(
        4,
        {"m": ("mass(a, b, c, d)", ANY), "x": ("distance(a, d) - distance(c, b)", ANY)},
        "a.z * b.z * c.z * d.z * (d.q - 0.3 * a.eff)",
    ),
    "sets of four": Sum(4, {"m": ("mass(a, b, c, d)", np.linspace(0.1, 30, 20))}, symmetric=True),
    "five axes": Sum(
        2, {name: (f"a.{name} - b.{name} + 0.01", ANY[1:5]) for name in ("z", "pt", "y", "e", "q")}
    ),
}


@pytest.fixture(scope="module")
def events(tmp_path_factory):
    return inputs.write_tree(tmp_path_factory.mktemp("tuples") / "flat.root", inputs.flat_columns())


def literal_jets(event, z_of=lambda own: own.pt / own.pt.sum(), **options):
    for rows, pt in zip(event.rows, event.jet_pt):
        if len(rows):
            own = event.particles[rows]
            own.more.update(q=own.charge, eff=own.efficiency)
            z = z_of(own)
            yield jet_of(own[z > 0], z[z > 0], index=rows[z > 0], pt=pt, **options)


def assert_sums(result, case, **options):
    each = [
        sum(map(case.histogram, literal_jets(e, **options)), np.zeros(case.shape)) for e in EVENTS
    ]
    assert_close(result.values("sums", flow=True), np.sum(each, axis=0))
    assert_close(result.errors("sums", flow=True) ** 2, np.sum(np.square(each), axis=0))


@pytest.mark.parametrize("name", SUMS)
def test_literal_sums_and_their_errors(events, name):
    cases = [SUMS[name], SUMS[name]._replace(contact_terms=False)]
    df = import_root().RDataFrame("Events", events)
    results = rdfenc.book(df, [case.correlator() for case in cases], rdfenc.Jets(**FLAT, **VALUES))
    for result, case in zip(results, cases):
        assert_sums(result, case)


@pytest.mark.parametrize("metric", ["eta_phi", "angle"])
def test_it_follows_the_jets_distance_scale_and_weights(events, metric):
    options = {"distance": metric, "scale": 1.5, "factor": "puppi", "kappa": 2, "denominator": 7}
    jets = rdfenc.Jets(**FLAT, **VALUES, **options, particle_weight="energy")
    cases = [SUMS[name] for name in ("members", "ordered pairs", "masses", "triangles", "disks")]
    results = rdfenc.book(
        import_root().RDataFrame("Events", events), [c.correlator() for c in cases], jets
    )
    for result, case in zip(results, cases):
        z_of = lambda own: (own.energy * own.puppi / 7) ** 2  # noqa: E731
        assert_sums(result, case, z_of=z_of, metric=metric, scale=1.5)


def test_components_and_nested_lists_give_the_same_members(events):
    df = import_root().RDataFrame("Events", events).Define("p", "ROOT::RVecD(pt)")
    df = df.Define("f", "ROOT::RVecD(phi)").Define("h", "ROOT::RVecD(eta)")
    momenta = {"px": "p * cos(f)", "py": "p * sin(f)", "pz": "p * sinh(h)", "mass": "mass"}
    jets = rdfenc.Jets(**momenta, jet_index="jet", n_jets="jet_pt", **VALUES)
    cases = [SUMS["members"], SUMS["masses"]]
    for result, case in zip(rdfenc.book(df, [case.correlator() for case in cases], jets), cases):
        assert_sums(result, case)

    nested = "ROOT::RVec<ROOT::RVecD> all; for (unsigned j = 0; j < jet_pt.size(); ++j) "
    for name in ("pt", "eta", "phi", "mass", "charge", "efficiency"):
        df = df.Define(f"n_{name}", nested + f"all.emplace_back({name}[jet == j]); return all;")
    jets = rdfenc.Jets(
        **{name: f"n_{name}" for name in ("pt", "eta", "phi", "mass")},
        particle_values={"q": "n_charge * 1"},
        jet_values={"pt": "jet_pt"},
    )
    assert_sums(rdfenc.book(df, SUMS["ordered pairs"].correlator(), jets), SUMS["ordered pairs"])


@pytest.mark.parametrize("size", [1, 2, 3, 17, 41, 800])
@pytest.mark.parametrize("contact_terms", [True, False])
def test_it_equals_the_traditional_correlators_on_jets_of_many_batches(size, contact_terms):
    longest = {
        2: "distance(a, b)",
        3: "sides(a, b, c).rl",
        4: "max({sides(a, b, c).rl, distance(a, d), distance(b, d), distance(c, d)})",
    }
    jet = made_up.spray(size, size)
    for n, symmetric in itertools.product([2, 3, 4] if size < 100 else [2], [False, True]):
        own = rdfenc.Correlator(
            n, {"rl": (longest[n], R)}, symmetric=symmetric, contact_terms=contact_terms
        )
        expected = rdfenc.compute(rdfenc.TraditionalPENC(n, R, contact_terms=contact_terms), *jet)
        np.testing.assert_allclose(rdfenc.compute(own, *jet), expected, rtol=0, atol=1e-12)


EDGES = [
    np.linspace(-3, 5, 33),
    np.linspace(1e6, 1e6 + 1, 11),
    np.linspace(0, 1, 20001),
    np.geomspace(1e-3, 1e3, 61),
    np.geomspace(1e-40, 1e200, 25),
    np.float32(np.geomspace(0.1, 7, 30)).astype(float),
    np.array([0.0, 1.0]),
    np.cumsum(np.arange(30.0)) - 50,
    np.cumsum(np.arange(400.0)) - 50,
]


@pytest.mark.parametrize("edges", EDGES, ids=range(len(EDGES)))
def test_values_at_and_beside_every_edge_fall_as_doubles_do(tmp_path, edges):
    beside = [np.nextafter(edges, -np.inf), edges, np.nextafter(edges, np.inf), -edges]
    x = np.r_[(*beside, (edges[1:] + edges[:-1]) / 2, [0, np.inf, -np.inf, 1e300, -1e300, 5e-324])]
    df = inputs.frame_of(tmp_path / "x.root", {"x": [x], "one": [np.ones(len(x))]})
    jets = rdfenc.Jets(pt="one", eta="one", phi="one", particle_values={"x": "x"})
    result = rdfenc.book(df, rdfenc.Correlator(1, {"x": ("a.x", edges)}, "1"), jets)
    expected = np.bincount(np.searchsorted(edges, x, "right") - (x == edges[-1]))
    np.testing.assert_array_equal(result.values("sums", flow=True), expected)


def test_the_ends_of_the_ranges_are_exact():
    pt, eta, phi = [3.0, 5.0], [0.7, -0.7], [0.25, 0.25 - np.pi]

    def terms(expression):
        return rdfenc.compute(rdfenc.Correlator(2, {"x": expression}), pt, eta, phi)["x"]

    assert terms("cos_angle(a, b)")[[0, 3]].tolist() == [1, 1]
    assert -1 <= terms("cos_angle(a, b)").min() < -1 + 1e-15
    assert terms("delta_phi(a, b)").tolist() == [0, np.pi, np.pi, 0]
    assert terms("mass(a, b)")[[0, 3]].tolist() == [0, 0]


def test_the_mass_of_a_collinear_pair_does_not_cancel():
    terms = rdfenc.compute(rdfenc.Correlator(2, {"m": "mass(a, b)"}), [1e3, 4e3], [2, 2], [0, 1e-9])
    np.testing.assert_allclose(terms["m"].max(), 2e3 * 1e-9, rtol=1e-6)


def test_large_and_sparse_histograms_add_an_events_jets_before_squaring(events):
    fine = np.geomspace(0.01, 1, 60)
    case = Sum(2, {"r": ("distance(a, b)", R), "z": ("a.z", fine), "w": ("b.z", fine)})
    df = import_root().RDataFrame("Events", events)
    assert_sums(
        rdfenc.book(df, case.correlator(), rdfenc.Jets(**FLAT), replicas=3, seed="pt.size()"), case
    )


@pytest.mark.parametrize("symmetric", [False, True])
def test_unbinned_terms_fill_the_binned_histogram(symmetric):
    case, jet = SUMS["triangles"]._replace(symmetric=symmetric), made_up.spray(9)
    expressions = {name: text for name, (text, _) in case.axes.items()}
    terms = rdfenc.compute(rdfenc.Correlator(3, expressions, symmetric=symmetric), *jet)
    assert len(terms["weight"]) == (165 if symmetric else 729)
    edges = [np.r_[-np.inf, edges, np.inf] for _, edges in case.axes.values()]
    filled = np.histogramdd([terms[name] for name in case.axes], edges, weights=terms["weight"])[0]
    assert_close(filled, case.histogram(jet_of(Particles.of(*jet))))


def test_densities_follow_the_edges(events):
    even = np.linspace(0, 1, 5)
    correlator = rdfenc.Correlator(2, {"r": ("distance(a, b)", R), "z": ("a.z", even)})
    result = rdfenc.book(
        import_root().RDataFrame("Events", events), correlator, rdfenc.Jets(**FLAT)
    )
    widths = np.outer(np.diff(np.log10(R)), np.diff(even))
    assert_close(result.values("density"), result.values("mean") / widths)
