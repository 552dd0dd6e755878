"""Variations share the kernels' work. Each must equal a booking of its own, sharing nothing."""

import numpy as np
import pytest

import rdfenc
from rdfenc._bridge.imports import import_root

ROOT = import_root()
R = np.geomspace(0.01, 1, 6)
RATIO, PHI = np.linspace(0, 1, 5), np.linspace(-np.pi, np.pi, 6)
FINE = np.linspace(0, 1, 61), np.linspace(-np.pi, np.pi, 62)
SCALING = [
    rdfenc.PENC(2, R),
    rdfenc.PENC(4.5, R),
    rdfenc.RE3C(R, RATIO, PHI),
    # So many bins that an event's are sent as lists.
    rdfenc.RE3C(R, *FINE, n=4),
    rdfenc.DoubleProjected(1, -2, R, R),
    rdfenc.TwoSpecial(2, 3, R, R, R),
    rdfenc.TraditionalPENC(2.5, R, subjets_per_splitting=6),
]
OTHERS = [rdfenc.DiskFraction(R, RATIO), rdfenc.TraditionalPENC(3, R)]

# Each column's nominal value, and variations from the obvious to the least that can differ.
COLUMNS = {
    "w": ("1. + event % 3", ["-2. * w", "w * w", "0. * w"]),
    "jet_pt": ("ROOT::RVecD(FatJet_pt)", ["jet_pt * 0.95", "jet_pt * 1.08", "jet_pt * 3."]),
    "jet_w": ("ROOT::RVecD(1 + FatJet_eta * FatJet_eta)", ["Reverse(jet_w)"]),
    # These leave all that is read of a jet as it is.
    "cut": ("430.", ["500.", "430.", "1e9", "500.", "470."]),
    "shift": ("0.", ["40.", "0.", "-40.", "40."]),
    "scale": ("1.", ["1.3"]),
    "pt": ("ROOT::RVecD(PFCands_pt)", ["pt * 1.1", "Where(pt > 60, pt * (1 + 1e-9), pt)"]),
    "eta": ("ROOT::RVecD(PFCands_eta)", ["-1. * eta", "Where(pt > 60, eta + 0.01, eta)"]),
    "phi": ("ROOT::RVecD(PFCands_phi)", ["-1. * phi"]),
    "kept": ("pt > 8", ["pt > 9"]),
    "positive": ("PFCands_charge >= 0", ["PFCands_charge <= 0"]),
}


def book(df, observables, **options):
    jets = rdfenc.Jets(
        **{name: name for name in ("pt", "eta", "phi", "scale")},
        jet_index="FatJetPFCands_jetIdx",
        particle_index="FatJetPFCands_pFCandsIdx",
        select="selected",
        denominator="jet_pt",
        jet_weight="jet_w",
        particles="kept",
        **options,
    )
    by = ("jet_pt + shift", [0, 480, 550, np.inf])
    return rdfenc.book(df, observables, jets, "w", by=by, replicas=3)


def frame(demo_file):
    """With a column for each variation's value, so that Vary and Redefine compile little."""
    df = ROOT.RDataFrame("Events", demo_file).Filter("event % 40 == 0")
    for name, (nominal, varied) in COLUMNS.items():
        df = df.Define(name, nominal)
        for index, expression in enumerate(varied):
            df = df.Define(f"{name}_{index}", expression)
    return df


def selected(df):
    return df.Define("selected", "jet_pt > cut")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("observables", "options", "threads"),
    [(SCALING, {}, 1), (SCALING + OTHERS, {}, 2), (SCALING[:3], {"special": "positive"}, 1)],
    ids=["scaling", "all", "crossed"],
)
def test_sharing_never_confuses_variations(demo_file, request, observables, options, threads):
    if threads > 1:
        request.getfixturevalue("two_threads")
    df = varied = frame(demo_file)
    apart = {"nominal": book(selected(df), observables, **options)}
    for name, (_, expressions) in COLUMNS.items():
        if name == "positive" and not options:
            continue
        copies = [f"{name}_{index}" for index in range(len(expressions))]
        listed = f"ROOT::RVec<{df.GetColumnType(name)}>{{{', '.join(copies)}}}"
        varied = varied.Vary(name, f"return {listed};", len(copies))
        for index, copy in enumerate(copies):
            own = selected(df.Redefine(name, copy))
            apart[f"{name}:{index}"] = book(own, observables, **options)
    shared = rdfenc.variations(book(selected(varied), observables, **options))

    assert set(shared) == set(apart)
    for key, expected in apart.items():
        for found, wanted in zip(np.ravel(shared[key]), np.ravel(expected)):
            assert (found.n_jets, found.n_empty) == (wanted.n_jets, wanted.n_empty)
            if wanted.n_jets == 0:
                continue
            for read in (rdfenc.Result.values, rdfenc.Result.errors):
                if key == "w:2":
                    assert found.sum_of_weights == 0
                    continue
                numbers = read(wanted, "sums", flow=True)
                np.testing.assert_allclose(
                    read(found, "sums", flow=True), numbers, rtol=0, atol=1e-12 * abs(numbers).max()
                )
    # The least variation is well above that tolerance.
    least, nominal = (shared[key][0][1].values("sums") for key in ("pt:1", "nominal"))
    assert abs(least - nominal).max() > 1e-10 * nominal.max()


def test_entries_that_look_alike_are_not_taken_for_one():
    """They have the same buffers, sizes and first pT. Only the last particle moves."""
    offsets = [0.05, 0.05, 0.05, 0.5, 0.5, 0.05]
    df = rdfenc.from_arrays([[1.0, 1.0]] * 6, [[0, x] for x in offsets], [[0.0, 0.0]] * 6)
    columns = {name: f"Part_{name}" for name in ("pt", "eta", "phi")}
    jets = rdfenc.Jets(**columns, select="rdfentry_ != 2")
    result = rdfenc.book(df, rdfenc.PENC(2, [0.01, 0.1, 1]), jets)
    assert result.values("sums").tolist() == [1.5, 1]
