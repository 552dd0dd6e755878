"""A cone must be measured as its jet is: it follows the jets, is refused, or gets a warning."""

import numpy as np
import pytest

import rdfenc
from rdfenc._bridge.imports import import_root
from rdfenc._bridge.library import cpp

ROOT = import_root()
E2C = rdfenc.PENC(2, [0.01, 0.07, 0.2, 0.8])
# The jet holds two signal particles, and a background of two that each cone has a copy of.
COLUMNS = {
    "PFCands_pt": [10, 5, *[1, 3] * 3],
    "PFCands_eta": [0, 0.05, *[0.1, -0.35] * 3],
    "PFCands_phi": [0, 0, 0, 0, 2, 2, -2, -2],
    "PFCands_charge": [1, -1, *[1, 0] * 3],
    "PFCands_mass": [0, 0, *[2, 1] * 3],
    "PFCands_w": [1, 1, *[0.5, 2] * 3],
    "Jet_pt": [15],
    "Jet_eta": [0],
    "Jet_phi": [0],
}
SIGNAL = [2 * 10 * 5 / 15**2, 0, 0]
FOLLOWED = {
    "charged": True,
    "factor": "PFCands_w",
    "efficiency_correction": "PFCands_w",
    "particle_weight": "PFCands_pt * PFCands_w",
}
REFUSED = {"particles": "PFCands_charge != 0", "radius": 0.3}


@pytest.fixture(scope="module")
def df():
    frame = ROOT.RDataFrame(1)
    for name, values in COLUMNS.items():
        frame = frame.Define(name, f"ROOT::RVecD{{{', '.join(f'{x:f}' for x in values)}}}")
    return frame.Define("copied_pt", "PFCands_pt")


def described(on_jets, on_cones):
    common = {"radius": 0.4, "denominator": "Jet_pt"}
    axes = [{"jet_phi": f"Jet_phi + {turn}"} for turn in (2, -2)]
    cones = [rdfenc.Jets.nanoaod("Jet", **common | on_cones | axis) for axis in axes]
    return rdfenc.Jets.nanoaod("Jet", **common | on_jets), cones


def book(df, on_jets, on_cones):
    jets, cones = described(on_jets, on_cones)
    return rdfenc.book(df, E2C, jets, subtract=cones)


@pytest.mark.parametrize("name", FOLLOWED)
def test_cones_in_the_jets_own_columns_take_what_they_lack(df, name):
    option = {name: FOLLOWED[name]}
    following, told = book(df, option, {}), book(df, option, option)
    np.testing.assert_allclose(following.values(), SIGNAL, atol=1e-15)
    assert following.settings == told.settings


def test_they_take_the_mass_too_and_define_does_the_same(df):
    jets, _ = described({"charged": True}, {})
    tracks = {name: f"PFCands_{name}" for name in ("pt", "eta", "phi")} | {"jet_eta": "Jet_eta"}
    cones = [rdfenc.Jets(**tracks, jet_phi=f"Jet_phi + {turn}", radius=0.4) for turn in (2, -2)]
    entries = rdfenc.define(df, "c", E2C, jets, subtract=cones)
    found = entries.Histo1D(E2C.model("h"), "c_r1", "c_weight")
    assert [found.GetBinContent(k) for k in (1, 2, 3)] == pytest.approx(SIGNAL, abs=1e-15)


@pytest.mark.parametrize(
    ("name", "on_jets", "on_cones"),
    [
        *((name, {name: value}, {}) for name, value in REFUSED.items()),
        *((name, {}, {name: value}) for name, value in FOLLOWED.items()),
        ("factor", {"factor": 2}, {"factor": 1}),
        ("mass", {}, {"mass": None}),
        ("factor", {"factor": 2}, {"factor": 3}),
        ("mass", {"mass": None}, {}),
        ("particle_weight", {"particle_weight": "energy"}, {"particle_weight": "PFCands_w"}),
    ],
)
def test_any_other_difference_is_refused_there(df, name, on_jets, on_cones):
    with pytest.raises(ValueError, match=f"cone 1 of subtract: {name} is .*but the jets have"):
        book(df, on_jets, on_cones)


@pytest.mark.parametrize("name", [*FOLLOWED, *REFUSED])
def test_cones_in_other_columns_stay_as_they_are_with_one_warning(df, name):
    with pytest.warns(UserWarning, match=f"cone 1 of subtract: {name} is") as caught:
        result = book(df, {name: (FOLLOWED | REFUSED)[name]}, {"pt": "copied_pt"})
    assert len(caught) == 1
    assert not np.allclose(result.values(), SIGNAL)


def test_what_does_nothing_and_the_names_of_columns_are_no_difference(df):
    on_jets = {"factor": 1, "min_particle_pt": 0, "particles": "PFCands_charge != 0"}
    result = book(df, on_jets, {"particles": "PFCands_charge * PFCands_charge > 0"})
    np.testing.assert_allclose(result.values(), SIGNAL, atol=1e-15)


def test_nor_are_masses_on_the_sphere_or_pt_by_its_column(df):
    on_cones = {"distance": "angle", "mass": None, "particle_weight": "PFCands_pt"}
    result = book(df, {"distance": "angle"}, on_cones)
    np.testing.assert_allclose(result.values(), SIGNAL, atol=1e-15)
    assert "input.cone1_mass" not in result.settings


@pytest.mark.parametrize(
    ("on_jets", "on_cones"),
    [
        ({"charged": True}, {"particles": "PFCands_charge != 0"}),
        ({"particles": "PFCands_charge != 0"}, {"charged": True}),
        ({"factor": "PFCands_w"}, {"particle_weight": "PFCands_pt * PFCands_w"}),
        ({}, {"particles": "PFCands_phi != 0"}),
    ],
)
def test_what_may_be_another_spelling_stays_as_it_is_with_a_warning(df, on_jets, on_cones):
    with pytest.warns(UserWarning, match="Unless that is meant"):
        result = book(df, on_jets, on_cones)
    np.testing.assert_allclose(result.values(), SIGNAL, atol=1e-15)


@pytest.mark.parametrize("name", ["particles", "factor"])
def test_what_picks_the_jet_from_its_event_gets_only_a_warning(df, name):
    tracks = {name: f"PFCands_{name}" for name in ("pt", "eta", "phi")} | {"jet_eta": "0"}
    jets = rdfenc.Jets(**tracks, jet_phi="0", **{name: "PFCands_phi == 0"}, denominator=15)
    cones = [rdfenc.Jets(**tracks, jet_phi=turn, radius=0.4) for turn in ("2", "-2")]
    with pytest.warns(UserWarning, match=f"{name} is the default"):
        result = rdfenc.book(df, E2C, jets, subtract=cones)
    np.testing.assert_allclose(result.values(), SIGNAL, atol=1e-15)


@pytest.mark.slow
def test_cpp_follows_and_warns_alike(df, root_warns):
    cpp("rdfenc.hpp")
    assert ROOT.gInterpreter.Declare("""
    double first_bin_with_cones(ROOT::RDF::RNode df, const char* cones_pt) {
      const auto all = rdfenc::Jets::nanoaod("Jet").radius(0.4).denominator("Jet_pt");
      const auto cone = all.pt(cones_pt);
      const auto booking =
          rdfenc::Booking().subtract({cone.jet_phi("Jet_phi + 2"), cone.jet_phi("Jet_phi - 2")});
      const auto e2c = rdfenc::PENC(2, {0.01, 0.8});
      return rdfenc::book(df, e2c, all.charged(), booking).mean()->GetBinContent(1);
    }""")
    node = ROOT.RDF.AsRNode(df)
    assert ROOT.first_bin_with_cones(node, "PFCands_pt") == pytest.approx(SIGNAL[0])
    with root_warns("cone 1 of subtract: charged is the default"):
        assert ROOT.first_bin_with_cones(node, "copied_pt") != pytest.approx(SIGNAL[0])
