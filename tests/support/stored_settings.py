"""Bookings of many kinds, whose stored settings must stay the same for files to merge."""

import numpy as np

import rdfenc
from rdfenc._bridge.imports import import_root

R = [0.01, 0.1, 1]


def bookings(demo_file):
    """The settings of each, in their order. No event is read."""
    df = import_root().RDataFrame("Events", demo_file)
    nano, e2c = rdfenc.Jets.nanoaod, rdfenc.PENC(2, R)
    tracks = {"pt": "PFCands_pt", "eta": "PFCands_eta", "phi": "PFCands_phi"}
    axis = {"jet_eta": "FatJet_eta", "jet_phi": "FatJet_phi"}
    weights = {
        "particle_weight": "energy",
        "factor": 1.0,
        "efficiency_correction": " 1.25 ",
        "kappa": 2.0,
        "denominator": "before_cuts",
        "jet_weight": "2e0",
        "scale": "FatJet_pt",
    }
    cuts = {"select": "FatJet_pt > 450", "particles": "PFCands_charge", "min_particle_pt": 1.0}
    signal = {"radius": 0.8, "denominator": "FatJet_pt", "charged": True, "on_error": "skip"}
    cones = [nano(**signal, jet_phi=f"FatJet_phi {sign} 2") for sign in "+-"]
    by = ("FatJet_pt", [400, 500.5, np.inf])
    others = [
        rdfenc.TraditionalPENC(4.5, R, max_subjets=8, max_particles=99),
        rdfenc.RE3C(R, [0, 1], [-1, 1], contact_terms=False),
        rdfenc.DoubleProjected(1, -0.5, R, R),
    ]
    made = {
        "plain": rdfenc.book(df, others, nano(mass=None), covariance=True),
        "weights": rdfenc.book(df, e2c, nano(**weights, distance="angle"), "genWeight"),
        "cuts": rdfenc.book(df, e2c, nano(**cuts, charged=True), by=by, replicas=5),
        "seed": rdfenc.book(df, e2c, nano(), "2", replicas=100_000, seed=["event", "1.0"]),
        "crossed": rdfenc.book(
            df,
            e2c,
            rdfenc.Jets(
                **tracks | axis,
                radius=0.4,
                special="PFCands_charge",
                disk="PFCands_pdgId",
                background_eta="-FatJet_eta",
                background_phi="FatJet_phi",
                background_radius=0.5,
            ),
        ),
        "cones": rdfenc.book(df, e2c, nano(**signal, jet_weight=2), by=by, subtract=cones),
    }
    found = {}
    for name, results in made.items():
        first = results[0] if isinstance(results, list) else results
        found[name] = str(first._estimate.sums().settings())
    matchings = {
        "radius": {"jet_radius": 0.2, "particle_radius": 0.01, "max_pt_ratio": 2},
        "charge": {"jet_radius": 1, "particle_radius": 1, "charge": "PFCands_pdgId"},
        "index": {"jet_match": 0, "particle_match": " PFCands_charge"},
    }
    for name, rules in matchings.items():
        matching = rdfenc.Matching(nano(**signal), nano(), **rules)
        options = {"by": by, "true_by": ("FatJet_mass", [0, 99]), "replicas": 3, "subtract": cones}
        response = rdfenc.book_response(df, e2c, matching, "genWeight", **options)
        found[f"response by {name}"] = str(response._sums.settings())
    return {name: text.splitlines() for name, text in found.items()}


def bookings_since_1_3(demo_file):
    """The same for what that release added."""
    df = import_root().RDataFrame("Events", demo_file)
    nano, e2c = rdfenc.Jets.nanoaod, rdfenc.PENC(2, R)
    values = {"particle_values": {"q": "PFCands_charge"}, "jet_values": {"pt": "FatJet_pt"}}
    axes = {"r": ("distance(a, b)", R), "x": ("a.pt / jet.pt", [-1, 0, 1])}
    own = [
        rdfenc.Correlator(2, axes, "a.q * b.q", contact_terms=False),
        rdfenc.Correlator(3, {"rl": ("sides(a, b, c).rl", R)}, symmetric=True, max_particles=99),
        rdfenc.TraditionalPENC(4.5, R, subjets_per_splitting=8),
    ]
    by = [("event % 2", [0, 1, 2]), ("FatJet_pt", [400, np.inf])]
    scan = {"min_particle_pt": [1, 2.5], "particles": [None, "PFCands_charge"]}
    made = {
        "own": rdfenc.book(df, own, nano(**values, distance="eta_phi"))[0],
        "scan": rdfenc.book(df, e2c, nano(), by=by, scan=scan, covariance=True)[1][1][0][0],
    }
    found = {name: str(result._estimate.sums().settings()) for name, result in made.items()}
    matching = rdfenc.Matching(nano(), nano(), jet_radius=0.2)
    response = rdfenc.book_response(df, e2c, matching, scan={"kappa": [1, 2]}, by=by, true_by=by)
    found["response"] = str(response._sums.settings())
    return {name: text.splitlines() for name, text in found.items()}
