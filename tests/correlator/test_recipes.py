"""Runs each recipe of the manual as it is written, against other programs or literal sums."""

import re
from pathlib import Path

import backgrounds
import made_up
import numpy as np
import pytest
import tuples
import uproot
from inputs import Particles
from tuples import Sum, assert_close, jet_of

import rdfenc
from rdfenc._bridge.imports import import_root

PAGE = (Path(__file__).parents[2] / "docs" / "recipes.md").read_text()
RECIPES = {
    section.partition("\n")[0]: re.findall(r"^```py\n(.*?)^```", section, re.S | re.M)
    for section in PAGE.split("\n## ")[1:]
}
N_EVENTS = 12


def run(title, df, version=0):
    names = {"np": np, "ROOT": import_root(), "rdfenc": rdfenc, "df": df}
    exec(RECIPES[title][version], names)
    return names


def first_events(path):
    with uproot.open(path) as file:
        columns = file["Events"].arrays(entry_stop=N_EVENTS, library="np")
    events = [{name: values[at] for name, values in columns.items()} for at in range(N_EVENTS)]
    return import_root().RDataFrame("Events", path).Range(N_EVENTS), events


def collection(event, prefix, *names, **more):
    columns = (event[f"{prefix}_{name}"] for name in ("pt", "eta", "phi", *names))
    return Particles.of(*columns, **more)


def nanoaod_jets(events):
    """Each with its event's weight and its own columns."""
    for event in events:
        candidates = collection(event, "PFCands", "mass", q=event["PFCands_charge"])
        for at in range(event["nFatJet"]):
            rows = event["FatJetPFCands_pFCandsIdx"][event["FatJetPFCands_jetIdx"] == at]
            own = {name: float(event[f"FatJet_{name}"][at]) for name in ("pt", "eta", "phi")}
            yield float(event["genWeight"]), candidates[rows], own


def sums(result):
    return result.values("sums", flow=True)


def test_every_recipe_has_a_test():
    source = Path(__file__).read_text()
    assert len(RECIPES) == 11
    assert [title for title in RECIPES if f'"{title}"' not in source] == []


def test_cms(demo_file):
    df, events = first_events(demo_file)
    found = run("CMS's E3C over E2C", df)
    cases = [
        Sum(2, {"r": ("distance(a, b)", found["xl"])}),
        Sum(3, {"r": ("sides(a, b, c).rl", found["xl"])}),
    ]
    weights, histograms = [], []
    for weight, particles, own in nanoaod_jets(events):
        kept = particles[particles.pt >= 1]
        jet = jet_of(kept, kept.energy / kept.energy.sum(), metric="eta_phi")
        weights.append(weight * (420 <= own["pt"] < 500))
        histograms.append([case.histogram(jet)[1:-1] for case in cases])
    e2c, e3c = np.average(histograms, 0, weights)
    density = found["published"][0]
    assert_close([density.GetBinContent(at + 1) for at in range(20)], e2c / np.diff(found["xl"]))
    assert_close(found["ratios"][0].values(), e3c / e2c)


def cones_of(event, at, side):
    tracks, eta, phi = (
        collection(event, "Track"),
        float(event["Jet_eta"][at]),
        float(event["Jet_phi"][at]),
    )
    cone = tracks[tracks.pt > 1].in_cone(eta, phi + side * np.pi / 2, 0.4)
    return made_up.Particles(cone.pt, cone.eta, cone.phi - side * np.pi / 2)


def test_heavy_ions(data, monkeypatch):
    df, events = first_events(data("pythia_pp_5tev.root"))
    found = run("CMS's heavy-ion E2C, with a pair efficiency", df)
    monkeypatch.setitem(tuples.NAMES, "exp", np.exp)
    loss = "0.3 * exp(-distance(a, b) * jet.pt / 2) * (a.cone == b.cone)"
    case = Sum(2, found["axes"], f"a.z * b.z / (1 - {loss})", contact_terms=False)
    expected = 0
    for event in events:
        for at, pt in enumerate(event["Jet_pt"]):
            sets = [cones_of(event, at, side) for side in (0, 1, -1)]
            cone_of = {phi: side for side, own in enumerate(sets) for phi in own.phi}

            def histogram(own, pt=float(pt), cone_of=cone_of):
                cones = [cone_of[phi] for phi in own.phi]
                return case.histogram(jet_of(Particles.of(*own, cone=cones), own.pt, pt=pt))

            expected += backgrounds.by_definition(histogram, 2, sets[0], sets[1:])
    assert_close(sums(found["result"]), expected)
    assert found["published"].Integral("width") == pytest.approx(1)


def test_alice(data):
    df, events = first_events(data("pythia_pp_5tev.root"))
    found = run("ALICE's E2C, with a pair veto", df)
    case = Sum(2, found["axes"], found["weight"])
    jets = [
        (cones_of(event, at, 0), pt) for event in events for at, pt in enumerate(event["Jet_pt"])
    ]
    expected = sum(
        case.histogram(jet_of(Particles.of(*own), own.pt / float(pt))) for own, pt in jets
    )
    assert_close(sums(found["result"]), expected)


@pytest.mark.parametrize(("version", "name"), [(0, "sld"), (1, "delphi")])
def test_the_z_pole_against_rivet(data, version, name):
    df = import_root().RDataFrame("Events", data("pythia_ee_z.root"))
    found = run("The EEC and its asymmetry at the Z pole", df, version)
    with np.load(data("rivet_ee.npz")) as rivet:
        eec, edges, asymmetry = (rivet[f"{name}_{key}"] for key in ("eec", "edges", "aeec"))
    ours = [[found[key].GetBinContent(at + 1) for at in range(50)] for key in ("eec", "asymmetry")]
    # SLD has one edge at 147.2 degrees in place of 147.6, and no asymmetry in the first two bins.
    even = np.linspace(edges[0], edges[-1], 51)
    shared = np.isclose(edges, even)[1:]
    assert shared.sum() >= 49
    assert_close(
        np.cumsum(ours[0] * np.diff(even))[shared], np.cumsum(eec * np.diff(edges))[shared]
    )
    assert_close(ours[1][25 - len(asymmetry) : 25], asymmetry)


def test_atlas(demo_file):
    df, events = first_events(demo_file)
    found = run("ATLAS's TEEC", df)
    case, expected = Sum(2, found["axes"]), 0
    for event in events:
        jets = collection(event, "FatJet", "mass")
        transverse = jets.energy / np.cosh(jets.eta)
        expected += event["genWeight"] * case.histogram(jet_of(jets, transverse / transverse.sum()))
    # The recipe's expression on columns of floats works in floats.
    np.testing.assert_allclose(sums(found["result"]), expected, rtol=1e-6)
    assert found["asymmetry"].GetNbinsX() == 10


TRIANGLE = "(sides(a, b, c).rs > 70) * (sides(a, b, c).rl - sides(a, b, c).rm < 170)"


@pytest.mark.parametrize(
    ("title", "n", "min_pt", "weight"),
    [
        ("A charge correlator", 2, 0, "a.z * b.z * a.q * b.q"),
        ("A one-point correlator about an axis", 1, 0, None),
        ("The top mass from triangles", 3, 1, f"a.z * b.z * c.z * {TRIANGLE}"),
        (
            "Three special particles",
            3,
            1,
            "a.z * b.z * c.z * disk(a, 0.1) * disk(b, 0.1) * disk(c, 0.1)",
        ),
        ("A four-point shape", 4, 5, None),
    ],
    ids=range(5),
)
def test_literal_sums(demo_file, monkeypatch, title, n, min_pt, weight):
    df, events = first_events(demo_file)
    found = run(title, df)
    functions = {"hypot": np.hypot, "max": np.maximum}
    monkeypatch.setattr(tuples, "NAMES", tuples.NAMES | functions | {"wrapped": tuples.wrapped})
    spelled = {
        "size": "(sides(a, b, c).rl + sides(a, b, c).rm) / 2",
        "r": "distance(a, b)" if n > 1 else "hypot(a.eta - jet.eta, wrapped(a.phi - jet.phi))",
    }
    axes = {
        name: (spelled.get(name) or found["axes"][name][0], found["result"].edges(name))
        for name in found["result"].axes
    }
    case, expected = Sum(n, axes, weight, contact_terms=n < 4), 0
    for event_weight, particles, own in nanoaod_jets(events):
        kept = particles[(particles.pt > min_pt) & ((particles.q != 0) | (n != 2))]
        scale = own["pt"] if "size" in axes else 1
        expected += event_weight * case.histogram(jet_of(kept, scale=scale, **own))
    assert_close(sums(found["result"]), expected)


@pytest.fixture
def peers(data):
    """Their numbers, and the jets that they summed."""
    with np.load(data("peer_results_2.npz")) as results:
        return dict(results), import_root().RDataFrame("Jets", data("pythia_qcd_ak5.root")).Range(
            20, 120
        )


COLUMNS = {"pt": "Part_pt", "eta": "Part_eta", "phi": "Part_phi"}


def disagreement(result, expected):
    return abs(result.values("sums") - expected).sum() / abs(expected).sum()


def test_the_ewoc_against_its_authors(peers, demo_file):
    found = run("The W mass from an EWOC", first_events(demo_file)[0])
    assert 0 < found["result"].values().sum() < 1
    settings = found["result"].settings
    options = {name: settings[f"input.{name}"] for name in ("subjet_algorithm", "subjet_scheme")}
    ewoc = rdfenc.Correlator(2, {"mass": (settings["axis1_expression"], np.logspace(0, 2.5, 21))})
    result = rdfenc.book(peers[1], ewoc, rdfenc.Jets(**COLUMNS, subjet_radius=0.1, **options))
    assert disagreement(result, peers[0]["ewoc_mass"]) < 1e-9


def test_triangles_and_charges_against_energy_energy_correlators(peers):
    sides = "auto s = sides(a, b, c); return "
    angle = "s.rs > 0 ? asin(sqrt(max(0.0, 1 - pow((s.rl - s.rm) / s.rs, 2)))) : M_PI / 2;"
    axes = {
        "rl": (sides + "s.rl;", np.geomspace(0.001, 1, 11)),
        "ratio": (sides + "s.rm > 0 ? s.rs / s.rm : 0;", np.linspace(0, 1.0001, 8)),
        "phi": (sides + angle, np.linspace(0, 1.5709, 6)),
    }
    longest = {"rl": ("sides(a, b, c).rl", np.geomspace(0.001, 1, 21))}
    weight = "a.z * (a.index % 3 - 1) * b.z * (b.index % 3 - 1) * c.z * c.z"
    both = [rdfenc.Correlator(3, axes, symmetric=True), rdfenc.Correlator(3, longest, weight)]
    triangle, charges = rdfenc.book(peers[1], both, rdfenc.Jets(**COLUMNS))
    assert disagreement(triangle, peers[0]["triangle"]) < 1e-12
    assert disagreement(charges, peers[0]["charges"]) < 1e-12
