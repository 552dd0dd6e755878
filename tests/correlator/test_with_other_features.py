"""A Correlator through everything that the built-in observables go through."""

import pickle
import subprocess
import sys

import backgrounds
import inputs
import made_up
import numpy as np
import pytest
import simulation
from clusters import dask_cluster, frame, with_variations
from inputs import Particles
from jobs import merged
from tuples import R, Sum, assert_close, jet_of

import rdfenc
from rdfenc._bridge.imports import import_root

PAIR = {"r": ("distance(a, b)", R)}
CHARGED = rdfenc.Correlator(2, PAIR, "a.z * b.z * a.q * b.q * jet.pt / 500")
VALUES = {"particle_values": {"q": "PFCands_charge"}, "jet_values": {"pt": "FatJet_pt"}}


def tracks(**options):
    return rdfenc.Jets.nanoaod("FatJet", select="FatJet_pt > 450", **VALUES | options)


def assert_same(found, expected):
    assert found.n_jets == expected.n_jets
    assert_close(found.values("sums", flow=True), expected.values("sums", flow=True))
    assert_close(found.errors("mean", flow=True), expected.errors("mean", flow=True))


@pytest.mark.usefixtures("two_threads")
def test_by_covariance_and_threads_as_for_a_built_in_one(demo_file):
    own = [
        rdfenc.Correlator(2, PAIR, symmetric=True),
        rdfenc.Correlator(3, {"r": ("sides(a, b, c).rl", R)}, symmetric=True),
    ]
    built_in = [rdfenc.TraditionalPENC(2, R), rdfenc.TraditionalPENC(3, R)]
    options = {"covariance": True, "by": ("FatJet_pt", [450, 520, 900])}
    df, jets = frame(demo_file), tracks(min_particle_pt=2)
    found, expected = (rdfenc.book(df, kinds, jets, "w", **options) for kinds in (own, built_in))
    for at in range(2):
        assert_close(*((e3c[at] / e2c[at]).covariance() for e2c, e3c in (found, expected)))
        assert_close(found[1][at].values("density"), expected[1][at].values("density"))
    # The values are nothing to the built-in ones, whose files merge with those of other Jets.
    assert not [key for key in expected[0][0].settings if "values" in key]


@pytest.mark.parametrize(
    ("correlator", "options"),
    [
        (CHARGED, {}),
        (rdfenc.Correlator(2, {"z": ("a.z", R)}), {"denominator": "FatJet_pt"}),
        (rdfenc.Correlator(2, PAIR, "a.z"), {"denominator": "FatJet_pt"}),
        (rdfenc.Correlator(2, PAIR), {"denominator": "FatJet_pt"}),
        (rdfenc.Correlator(2, {"m": ("mass(a, b)", 100 * R)}), {}),
    ],
    ids=range(5),
)
@pytest.mark.slow
def test_variations_that_leave_the_weights_z_alone_are_not_confused(demo_file, correlator, options):
    changes = {
        "FatJet_pt": "FatJet_pt * 1.25f",
        "PFCands_pt": "PFCands_pt * 2.f",
        "PFCands_charge": "abs(PFCands_charge)",
    }
    df = frame(demo_file).Filter("event % 10 == 0")
    varied = df
    for column, text in changes.items():
        varied = varied.Vary(
            column, f"ROOT::RVec<std::decay_t<decltype({column})>>{{{text}}}", ["up"], column
        )
    jets = tracks(mass=None, **options)
    results = rdfenc.variations(rdfenc.book(varied, correlator, jets, "w"))
    apart = {
        c: rdfenc.book(df.Redefine(c, text), correlator, jets, "w") for c, text in changes.items()
    }
    for column, expected in apart.items():
        assert_same(results[f"{column}:up"], expected)


def test_define_and_the_functor(demo_file):
    body = rdfenc.Correlator(2, {"r": ("double r = distance(a, b); return r;", R)}, "a.q * b.pt")
    df = frame(demo_file)
    booked = rdfenc.book(df, body, tracks(), "w")
    histogram = rdfenc.define(df, "c", body, tracks(), "w").Histo1D(
        body.model("h"), "c_r", "c_weight"
    )
    by_hand = rdfenc.define_jets(df, "jets", tracks(), "w").Define("e", body.functor, ["jets"])
    total = by_hand.Define("t", "std::accumulate(e.weight.begin(), e.weight.end(), 0.0)").Sum("t")
    assert_close([histogram.GetBinError(at) for at in range(10)], booked.errors("sums", flow=True))
    assert_close(total.GetValue(), booked.values("sums", flow=True).sum())
    assert (histogram.GetTitle(), histogram.GetXaxis().GetTitle()) == (body.description, "r")
    with pytest.raises(
        ValueError, match=r"needs the column c_weight.*give the axis weight another"
    ):
        rdfenc.define(df, "c", rdfenc.Correlator(2, {"weight": ("a.z", R)}), tracks())


@pytest.mark.slow
def test_files_merge_and_load_without_the_users_function(demo_file, tmp_path):
    import_root().gInterpreter.Declare("double only_here(double z) { return 2 * z; }")
    correlator = rdfenc.Correlator(
        2, {"n": ("distance(a, b)", R), "weight": ("b.z", R)}, "only_here(a.z) * b.q"
    )
    df = frame(demo_file)
    whole, *halves = (
        rdfenc.book(df.Filter(cut), correlator, tracks(), "w", covariance=True)
        for cut in ("true", "event % 2 == 0", "event % 2 == 1")
    )
    path = merged(tmp_path, *halves)
    assert_same(rdfenc.load(path), whole)
    assert_same(pickle.loads(pickle.dumps(whole)), whole)
    code = f"import rdfenc; r = rdfenc.load({str(path)!r}); "
    code += "print(*r.axes, r.project('n').errors().sum())"
    printed = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, check=True, text=True
    )
    *axes, errors = printed.stdout.split()
    assert axes == ["n", "weight"]
    assert float(errors) == pytest.approx(whole.project("n").errors().sum())
    other = rdfenc.book(df, rdfenc.Correlator(2, PAIR, "a.z"), tracks())
    with pytest.raises(ValueError, match="weight_expression is"):
        other + rdfenc.book(df, rdfenc.Correlator(2, PAIR), tracks())


def test_plots_and_hepdata_show_the_users_names(demo_file):
    import matplotlib.pyplot as plt

    axes = {"phi": ("distance(a, b)", R), "z_soft": ("min(a.z, b.z)", np.linspace(0, 0.5, 4))}
    result = rdfenc.book(
        frame(demo_file), rdfenc.Correlator(2, axes), tracks(scale=2), covariance=True
    )
    for name, scale in (("phi", "log"), ("z_soft", "linear")):
        figure, ax = plt.subplots()
        rdfenc.plot.penc(result.project(name), ax=ax)
        figure.canvas.draw()
        assert (plain(ax.get_xlabel()), ax.get_xscale()) == (name, scale)
        plt.close(figure)
    assert result._repr_png_()
    table = rdfenc.hepdata_tables("pairs", result)[0]
    assert [plain(one.name) for one in table.variables[:2]] == list(axes)


def plain(latex):
    return latex.replace("$", "").replace("\\mathrm", "").replace("\\", "").strip("{}")


SUBTRACTED = [
    Sum(1, {"eta": ("a.eta", np.linspace(-0.3, 0.8, 6))}, "a.z * a.px"),
    Sum(2, {"m": ("mass(a, b)", 30 * R)}, "a.z * b.z * a.q * (b.e + b.phi * b.phi)"),
    Sum(2, PAIR, symmetric=True, contact_terms=False),
    Sum(3, {"m": ("mass(a, b, c)", 30 * R)}, symmetric=True),
    Sum(3, {"r": ("distance(a, c)", R)}, contact_terms=False),
    Sum(4, {"m": ("mass(a, b, c, d)", 30 * R)}, symmetric=True),
]


@pytest.mark.parametrize("mass", [0, 0.9])
@pytest.mark.slow
def test_subtraction_moves_whole_four_momenta(tmp_path, mass):
    sizes = [[4, 2, 3, 1, 2], [3, 0, 2, 0, 1], [0, 1, 1, 2, 3]]
    events = [
        [
            made_up.spray(size, 10 * at + k, 0, 0) if size else backgrounds.NONE
            for k, size in enumerate(own)
        ]
        for at, own in enumerate(sizes)
    ]
    df = import_root().RDataFrame("Events", backgrounds.write(tmp_path / "cones.root", events))

    def described(number):
        eta, phi = backgrounds.AXES[number]
        momenta = {name: f"{name}{number}" for name in ("pt", "eta", "phi")}
        axis = {"jet_eta": str(eta), "jet_phi": str(phi), "radius": 1.5}
        return rdfenc.Jets(
            **momenta, **axis, mass=mass, denominator=64, particle_values={"q": f"sqrt(pt{number})"}
        )

    def moved(own, number):
        """A boost along the beam, and a turn around it."""
        (eta, phi), (to_eta, to_phi) = backgrounds.AXES[number], backgrounds.JET_AXIS
        y = Particles.of(own.pt, own.eta + eta, own.phi + phi, mass).y + to_eta - eta
        return made_up.Particles(
            own.pt, np.arcsinh(np.hypot(own.pt, mass) * np.sinh(y) / own.pt), own.phi + to_phi
        )

    cones = [described(number) for number in range(1, 5)]
    results = rdfenc.book(
        df, [case.correlator() for case in SUBTRACTED], described(0), subtract=cones
    )
    for result, case in zip(results, SUBTRACTED):

        def histogram(own, case=case):
            return case.histogram(jet_of(Particles.of(*own, mass, q=np.sqrt(own.pt)), own.pt / 64))

        shifted = [[moved(own, number) for number, own in enumerate(event)] for event in events]
        expected = sum(
            backgrounds.by_definition(histogram, case.n, jet, rest) for jet, *rest in shifted
        )
        assert_close(result.values("sums", flow=True), expected)


def test_the_cones_values(tmp_path):
    df = inputs.frame_of(tmp_path / "flat.root", inputs.flat_columns()).Define("copy", "phi")
    own = {
        "pt": "pt",
        "eta": "eta",
        "phi": "phi",
        "radius": 0.4,
        "jet_eta": "jet_eta",
        "denominator": 1,
    }
    values = {"particle_values": {"q": "charge"}}
    jets = rdfenc.Jets(**own, **values, jet_phi="jet_phi", jet_values={"pt": "jet_pt"})

    def book(correlator=CHARGED, **options):
        cones = [rdfenc.Jets(**own | options, jet_phi=f"jet_phi {sign} 1") for sign in "+-"]
        return rdfenc.book(df, correlator, jets, subtract=cones)

    assert_same(book(), book(phi="copy", **values))
    with pytest.raises(ValueError, match=r"cone 1 .*particle_values must have the names.*: q"):
        book(phi="copy")
    with pytest.raises(ValueError, match="calls disk"):
        book(rdfenc.Correlator(2, PAIR, "disk(a, 0.1)"))
    with pytest.raises(ValueError, match="needs at least 3 cones"):
        book(rdfenc.Correlator(3, PAIR))


@pytest.fixture(scope="module")
def simulated(tmp_path_factory):
    events = [simulation.make_event(number) for number in range(30)]
    return events, simulation.write(tmp_path_factory.mktemp("response") / "simulation.root", events)


def test_the_transfer_of_matched_particles(simulated):
    events, path = simulated
    cases = [
        Sum(1, {"pt": ("a.pt", 31.1 * R)}, "a.z * a.q"),
        Sum(2, {"r": ("distance(a, b)", R), "w": ("a.z * b.z", R)}, "a.q * b.q", symmetric=True),
        Sum(3, {"r": ("distance(a, c)", R)}, contact_terms=False),
    ]

    def block(case):
        def matrix(pair, event):
            def terms(table, side, matched):
                own = {name: table[name][side.rows] for name in ("pt", "eta", "phi")}
                jet = jet_of(Particles.of(**own, q=table["charge"][side.rows]))
                return case.terms(jet, matched[case.tuples(len(matched))])

            rows, weights = terms(event.Trk, pair.reco, pair.pairs[0])
            columns, true_weights = terms(event.Gen, pair.truth, pair.pairs[1])
            cells = np.zeros([np.prod(case.shape)] * 2)
            np.add.at(cells, (rows, columns), weights * (true_weights != 0))
            return cells

        return matrix

    matching = simulation.by_index(
        simulation.reco_jets(particle_values={"q": "Trk_charge"}),
        simulation.true_jets(particle_values={"q": "Gen_charge"}),
    )
    # RE3C ranks the true weights, which the others must not see.
    observables = [*(case.correlator() for case in cases), rdfenc.RE3C([0, 9], [0, 1], [-4, 4])]
    found = rdfenc.book_response(simulation.frame(path), observables, matching).transfer()
    expected = sum(
        simulation.transfer(
            [event], [lambda pair, c=case, e=event: block(c)(pair, e) for case in cases]
        )
        for event in events
        if list(simulation.matched_jets(event))
    )
    assert_close(found[: len(expected), : len(expected)], expected)


def test_unfolding_is_that_of_a_built_in_one_and_needs_the_same_expressions(simulated):
    df, edges = simulation.frame(simulated[1]), [0, 1e-9, 0.11, 0.21, 9]
    own = rdfenc.Correlator(2, {"r": ("distance(a, b)", edges)})
    unfolded = []
    for observable in (rdfenc.TraditionalPENC(2, edges), own):
        response = rdfenc.book_response(df, observable, simulation.by_index(), replicas=5)
        data = rdfenc.book(df, observable, simulation.reco_jets(), "1 + event % 3", replicas=5)
        unfolded.append(response.unfold(data))
    assert_close(*(one.values() for one in unfolded))
    assert_close(*(one.covariance() for one in unfolded))
    other = rdfenc.Correlator(2, {"r": ("2 * distance(a, b)", edges)})
    with pytest.raises(ValueError, match="expressions"):
        response.unfold(rdfenc.book(df, other, simulation.reco_jets(), replicas=5))
    with pytest.raises(ValueError, match=r"calls disk.*no response"):
        rdfenc.book_response(
            df, rdfenc.Correlator(1, {"z": ("disk(a, 1)", R)}), simulation.by_index()
        )


@pytest.mark.slow
def test_dask_workers_compile_it_and_load_fastjet(demo_file, tmp_path):
    ewoc = rdfenc.Correlator(2, {"m": ("mass(a, b)", 300 * R)}, symmetric=True)

    def analyse(df):
        df = with_variations(df)
        defined = rdfenc.define(df, "c", CHARGED, tracks(on_error="skip"), "w")
        return (
            rdfenc.variations(rdfenc.book(df, CHARGED, tracks(), "w")),
            rdfenc.book(df, ewoc, rdfenc.Jets.nanoaod("FatJet", subjet_radius=0.2)),
            defined.Histo1D(CHARGED.model("h"), "c_r", "c_weight"),
        )

    with dask_cluster(tmp_path, n_workers=1, threads=1) as client:
        found, expected = analyse(frame(demo_file, client)), analyse(frame(demo_file))
        for key in expected[0]:
            assert_same(found[0][key], expected[0][key])
        assert_same(found[1], expected[1])
        assert_close(
            *(
                [one[2].GetValue().GetBinContent(at) for at in range(10)]
                for one in (found, expected)
            )
        )
