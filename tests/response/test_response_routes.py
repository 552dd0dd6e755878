"""Responses with threads, variations, subtraction, C++ and Dask, against plain ones."""

import sys

import numpy as np
import pytest
import simulation
from clusters import dask_cluster, frame_on
from made_up import AXES, assert_same
from simulation import BINS, assert_same_response, by_index, components, frame

import rdfenc
from rdfenc._bridge.imports import import_root
from rdfenc._bridge.library import cpp

pytestmark = pytest.mark.slow

ROOT = import_root()
R, RATIO, PHI, _ = AXES["uneven"]
VARIED = {"scale": ("Trk_pt", "pow(Trk_pt, 1.2)"), "truth": ("GenJet_pt", "GenJet_pt * 0.8")}
# In ROOT's order, one weight follows the nominal, and two follow other jets.
VARIED |= {"a_weight": ("w", "0. * w + 2"), "weight": ("w", "w * w"), "weight2": ("w", "-w")}


def book(df, *, particles=True):
    observables = [rdfenc.PENC(2.5, R), rdfenc.RE3C(R[::2], RATIO, PHI)]
    matching = by_index(particles=particles)
    return rdfenc.book_response(df, observables, matching, "w", **BINS, replicas=3)


def book_large(df):
    """Dense, it would take 100 GB."""
    re3c = rdfenc.RE3C(*(np.linspace(0.01, 1, 40),) * 3)
    return rdfenc.book_response(df, re3c, by_index(), replicas=3)


def with_variations(df):
    for name, (column, value) in VARIED.items():
        kind = "ROOT::RVecD" if column == "w" else "ROOT::RVec<ROOT::RVecD>"
        df = df.Vary(column, f"{kind}{{{value}}}", ["up"], name)
    return df


@pytest.fixture(scope="module")
def expected(sample):
    df = frame(sample)
    varied = {f"{name}:up": book(df.Redefine(*change)) for name, change in VARIED.items()}
    responses = {"nominal": book(df), **varied, "jets": book(df, particles=False)}
    responses["nominal"].transfer()
    return responses


def assert_variations(varied, expected):
    assert set(varied) == set(expected) - {"jets"}
    for key in varied:
        assert_same_response(varied[key], expected[key])


def test_variations_share_one_loop_on_threads(sample, expected, two_threads):
    df = frame([sample])
    response = book(with_variations(df))
    varied = rdfenc.variations(response)
    assert "not filled" in repr(response)
    assert df.GetNRuns() == 0
    ROOT.RDF.RunGraphs([response.handle])
    assert_variations(varied, expected)
    assert df.GetNRuns() == 1
    with pytest.raises(KeyError, match="there is no variation 'jes'"):
        varied["jes"]
    with pytest.raises(ValueError, match="not attached to a frame"):
        rdfenc.variations(varied["scale:up"])


def test_threads_fill_one_matrix(demo_file):
    reco = rdfenc.Jets.nanoaod("FatJet", scale=1.1, min_particle_pt=10)
    matching = rdfenc.Matching(
        reco, rdfenc.Jets.nanoaod("FatJet"), jet_radius=1, particle_radius=1e-3
    )
    re3c = rdfenc.RE3C(R, RATIO, PHI)
    serial = rdfenc.book_response(frame(demo_file), re3c, matching, replicas=3)
    serial.transfer()
    ROOT.EnableImplicitMT(2)
    try:
        threaded = rdfenc.book_response(frame(demo_file), re3c, matching, replicas=3)
        assert_same_response(threaded, serial)
    finally:
        ROOT.DisableImplicitMT()


def test_dask(sample, expected, tmp_path):
    with dask_cluster(tmp_path, n_workers=1, threads=1) as client:
        df = frame_on(client, "Events", sample, npartitions=3)
        jets_alone, large = book(df, particles=False), book_large(df)
        assert_variations(rdfenc.variations(book(with_variations(df))), expected)
        assert_same_response(jets_alone, expected["jets"])
        local = book_large(frame(sample)).transfer()
        assert local.nnz > 1000
        assert abs(large.transfer() - local).max() < 1e-13
        links = {"jet_match": "Jet_genIdx", "particle_match": "Gen_charge"}
        matching = rdfenc.Matching(simulation.reco_jets(), simulation.true_jets(), **links)
        failing = rdfenc.book_response(df, rdfenc.PENC(2, R), matching)
        with pytest.raises(RuntimeError, match=r"particle_match.*needs one for each particle"):
            failing.transfer()
        assert "not filled" in repr(failing)


def test_a_distributed_backend_that_cannot_ship_it_takes_no_dense_one_of_100_gb(
    sample, tmp_path, monkeypatch
):
    with dask_cluster(tmp_path, n_workers=0, threads=1) as client:
        df = frame_on(client, "Events", sample, npartitions=1)
        package = type(df).__module__.rpartition(".")[0]
        monkeypatch.delattr(sys.modules[f"{package}.Backends.Utils"], "merge_values")
        backend = type(df.proxied_node.get_head().backend)
        monkeypatch.setattr(backend.__base__, "strings_to_declare", {})
        with (
            pytest.warns(UserWarning, match="not built as rdfenc expects"),
            pytest.raises(ValueError, match=r"cannot send more than 1 GB.*hadd"),
        ):
            book_large(df)


def test_cpp(sample, expected, tmp_path):
    cpp("rdfenc.hpp")
    assert ROOT.gInterpreter.Declare("""
    double response_in_cpp(ROOT::RDF::RNode df, const std::string& path, std::vector<double> r,
                           std::vector<double> r3, std::vector<double> ratio,
                           std::vector<double> phi, double* dense) {
      using namespace rdfenc;
      const auto jets = [](const std::string& p, const char* count) {
        return Jets().pt(p + "_pt").eta(p + "_eta").phi(p + "_phi").jet_index(p + "_jetIdx")
                     .n_jets(count);
      };
      const auto matching = Matching(jets("Trk", "Jet_pt"), jets("Gen", "GenJet_pt"))
                                .particle_match("Trk_genIdx").jet_match("Jet_genIdx");
      const auto response = book_response(
          df, {PENC(2.5, r), RE3C(r3, ratio, phi)}, matching, {"Jet_pt", {20, 45, 70, 95}},
          {"GenJet_pt", {10, 50, 100}}, Booking("w").replicas(3));
      const auto single = book_response(df, PENC(2.5, r), matching, "w");
      save(path, variations(response));
      const auto loaded = load<std::decay_t<decltype(response)>>(path, "nominal");
      TMatrixD(loaded.transfer()).GetMatrix2Array(dense);
      single.save(path + ".single");
      return load<Response<>>(path + ".single").truth().n_jets() + loaded.reco()[1][2].n_jets();
    }""")
    nominal, path = expected["nominal"], str(tmp_path / "cpp.root")
    dense = np.zeros(nominal.transfer().shape)
    axes = (axis.tolist() for axis in (R, R[::2], RATIO, PHI))
    df = ROOT.RDF.AsRNode(with_variations(frame(sample)))
    count = ROOT.response_in_cpp(df, path, *axes, dense.ravel())
    assert count == rdfenc.load(path + ".single").truth.n_jets + nominal.reco[1][2].n_jets
    assert_same(dense, nominal.transfer())
    assert_variations(rdfenc.load_all(path), expected)
    with pytest.raises(Exception, match=r"saved as a Response<Result>"):
        ROOT.rdfenc.load[ROOT.rdfenc.Result](path + ".single")


def embedded(sample):
    """Each event gains five soft particles in each jet, and in two cones beside it."""
    df = frame(sample).Filter("event % 3 != 0").Define("Jet_phi", "0 * Jet_pt + 1")
    df = df.Define("Jet_eta", "0 * Jet_pt + 0.4")
    df = df.Define("k", "ROOT::VecOps::Range(15 * Jet_pt.size())").Define("x", "k + 0.37 * event")
    more = {
        "pt": "2 + sin(x)",
        "eta": "0.4 + 0.3 * sin(x * x)",
        "phi": "1 + 2. * (k % 3) + 0.3 * cos(7 * x)",
        "jetIdx": "ROOT::RVecL(k / 15) * (k % 3 == 0) - (k % 3 != 0)",
        "genIdx": "ROOT::RVecL(k.size(), -1)",
    }
    for name, values in more.items():
        df = df.Define(f"All_{name}", f"ROOT::VecOps::Concatenate(Trk_{name}, {values})")
    df = df.Define("in1", "ROOT::RVecL(k / 15) * (k % 3 == 1) - (k % 3 != 1)")
    df = df.Define("in2", "ROOT::RVecL(k / 15) * (k % 3 == 2) - (k % 3 != 2)")
    for name in ("pt", "eta", "phi"):
        df = df.Define(f"Soft_{name}", more[name])
    axis = {"jet_eta": "Jet_eta", "n_jets": "Jet_pt"}
    jets = rdfenc.Jets(
        **simulation.columns("All"),
        jet_index="All_jetIdx",
        jet_phi="Jet_phi",
        **axis,
        denominator=1,
    )
    soft = simulation.columns("Soft")
    cones = [
        rdfenc.Jets(**soft, jet_index=f"in{k}", jet_phi=f"Jet_phi + {2 * k}", **axis)
        for k in (1, 2)
    ]
    return df, jets, cones


@pytest.mark.parametrize("particles", ["All_genIdx", None])
def test_variations_of_a_subtracted_response(sample, particles):
    df, jets, cones = embedded(sample)
    truth = simulation.true_jets(denominator=1)
    matching = rdfenc.Matching(jets, truth, jet_match="Jet_genIdx", particle_match=particles)
    changes = {"w": "w * w", "Soft_pt": "2 * Soft_pt", "GenJet_pt": "GenJet_pt * 0.8"}

    def subtracted(df):
        e2c = rdfenc.PENC(2, R)
        return rdfenc.book_response(df, e2c, matching, "w", **BINS, replicas=3, subtract=cones)

    expected = {name: subtracted(df.Redefine(name, value)) for name, value in changes.items()}
    for name, value in changes.items():
        kind = "ROOT::RVecD" if name == "w" else "ROOT::RVec<ROOT::RVecD>"
        df = df.Vary(name, f"{kind}{{{value}}}", ["up"], name)
    varied = rdfenc.variations(subtracted(df))
    for name, response in expected.items():
        assert_same_response(varied[f"{name}:up"], response)
    assert not np.allclose(*(components(varied[key].reco) for key in ("nominal", "Soft_pt:up")))


def test_subtraction(sample):
    df, jets, cones = embedded(sample)
    e2c, truth = rdfenc.PENC(2, R), simulation.true_jets(denominator=1)
    links = {"jet_match": "Jet_genIdx", "particle_match": "All_genIdx"}
    particles = rdfenc.book_response(df, e2c, rdfenc.Matching(jets, truth, **links), subtract=cones)
    no_background = rdfenc.book_response(
        df, e2c, by_index(simulation.reco_jets(denominator=1), truth)
    )
    itself = rdfenc.Matching(jets, jets, jet_radius=0.1)
    both = rdfenc.book_response(df, e2c, itself, subtract=cones, true_subtract=cones)
    subtracted, raw = (rdfenc.book(df, e2c, jets, subtract=given) for given in (cones, None))

    assert abs(components(raw) - components(subtracted)).max() > 100
    # The background finds no partner, so it leaves the transfer of matched particles as it was.
    assert_same(particles.transfer()[:-1, :-1], no_background.transfer()[:-1, :-1])
    for side in (particles.reco, both.reco, both.truth):
        assert np.array_equal(components(side), components(subtracted))
    assert_same(both.transfer(), np.diag(components(subtracted)))
    with pytest.raises(ValueError, match="true_subtract does not go with matched particles"):
        rdfenc.book_response(
            df, e2c, rdfenc.Matching(jets, jets, **links), subtract=cones, true_subtract=cones
        )
