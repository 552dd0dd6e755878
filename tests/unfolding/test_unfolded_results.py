"""An unfolded result does what others do, in Python and C++."""

import pickle
import subprocess
from pathlib import Path

import numpy as np
import pytest
import toy_analysis
from histograms import contents_and_variances
from simulation import components, frame
from toy_analysis import EDGES, assert_same_results

import rdfenc
from rdfenc._bridge.imports import import_root
from rdfenc._bridge.library import cpp

ROOT = import_root()


@pytest.fixture(scope="module")
def unfolded(toy):
    return toy.response.unfold(toy.data)


def test_it_describes_itself(toy, unfolded):
    result = unfolded[0][1]
    assert "GenJetAK8_pt in [470, 700), unfolded in 4 iterations" in repr(result)
    assert result.settings["iterations"] == "4"
    assert [part.n_jets for part in unfolded[0]] == [round(x.sum_of_weights) for x in unfolded[0]]
    merged = result.rebin(rl=2).values("sums")
    np.testing.assert_allclose(merged, result.values("sums").reshape(-1, 2).sum(1))


def test_variations_of_the_response_are_systematics(toy, unfolded):
    varied = {key: response.unfold(toy.data) for key, response in toy.varied.items()}
    measured = rdfenc.systematics(varied)[0][1]
    down, up = measured.shifts("tracks")
    np.testing.assert_allclose(up, varied["tracks:up"][0][1].values() - unfolded[0][1].values())
    assert np.all(down != 0)
    # The data is the same, so the shift is known far better than the result.
    shift = rdfenc.combine([varied["tracks:up"][0][1], unfolded[0][1]], [1, -1])
    assert np.all(shift.errors() < 0.2 * unfolded[0][1].errors())
    table, matrix = rdfenc.hepdata_tables("E2C", measured)
    assert [one.label for one in table.variables[1].uncertainties] == ["stat", "sys,tracks"]
    np.testing.assert_allclose(
        matrix.variables[2].values, unfolded[0][1].covariance(flow=False).ravel()
    )


def test_files_and_pickles_keep_all_correlations(toy, unfolded, tmp_path):
    folded, path = toy.response.fold(unfolded), tmp_path / "unfolded.root"
    named = {"all": unfolded, "one": unfolded[1][0], "row": unfolded[0][::-1], "folded": folded}
    rdfenc.save(path, named)
    for copies in (rdfenc.load_all(path), pickle.loads(pickle.dumps(named))):
        for name, expected in named.items():
            assert_same_results(copies[name], expected)
        (_, e2c), (_, e3c) = copies["all"]
        assert_same_results(e3c / e2c, unfolded[1][1] / unfolded[0][1])
        assert_same_results(toy.response.fold(copies["all"])[0][0], folded[0][0])
    closure = toy.response.closure(toy.other)
    assert_same_results(pickle.loads(pickle.dumps(closure)), closure)
    assert len(pickle.dumps(unfolded)) < 1.1 * len(pickle.dumps(unfolded[0][0]))


def test_a_file_of_format_3_opens():
    """Events of weight 1 and 3 have 1/2 and 3/8 in the second bin, which is truly the first."""
    result = rdfenc.load(Path(__file__).parents[1] / "data" / "format3.root")
    assert result.values() == pytest.approx([13 / 32, 0])
    assert result.errors() == pytest.approx([np.hypot(3 / 32, 3 / 32) / 4, 0])


@pytest.mark.slow
def test_hadd_unfolds_the_merged_data(toy, toy_file, unfolded, tmp_path):
    df, paths = frame(toy_file), [tmp_path / f"{k}.root" for k in range(3)]
    for path, rest in zip(paths[1:], (1, 3)):
        half = toy_analysis.measure(df.Filter(f"event % 4 == {rest}"), covariance=True)
        rdfenc.save(path, toy.response.unfold(half))
    hadd = Path(str(ROOT.gROOT.GetBinDir()), "hadd")
    subprocess.run([hadd, *paths], check=True, capture_output=True)
    assert_same_results(rdfenc.load(paths[0]), unfolded)


def test_flat_histograms(toy):
    size, width = 3 * (len(EDGES) + 2), 2 * (len(EDGES) + 2)
    transfer = toy.response.transfer()[size:, width:]
    histograms = toy.response.to_roounfold(toy.data, observable=1)
    flat = {name: contents_and_variances(one)[0] for name, one in histograms.items()}
    sides = {"reco": toy.response.reco, "truth": toy.response.truth, "data": toy.data}
    for name, side in sides.items():
        np.testing.assert_array_equal(flat[name], np.pad(components(side[1]), 1))
    np.testing.assert_allclose(flat["fakes"], flat["reco"] - np.pad(transfer.sum(1), 1), atol=1e-12)
    matrix = flat["covariance"]
    np.testing.assert_allclose(np.diag(matrix), contents_and_variances(histograms["data"])[1])
    np.testing.assert_allclose(matrix[1:7, 1:7], toy.data[1][0].covariance(view="sums"))

    np.testing.assert_array_equal(flat["response"], np.pad(transfer, 1))
    other = toy.response.to_tunfold(observable=1)
    assert list(other) == ["response", "reco", "truth", "fakes"]
    cells = contents_and_variances(other["response"])[0]
    np.testing.assert_array_equal(cells[1:], np.pad(transfer, 1)[1:])
    np.testing.assert_allclose(cells.sum(0), flat["truth"])
    with pytest.warns(UserWarning, match="the data has no covariance"):
        assert "covariance" not in toy.response.to_roounfold(toy.bare)


@pytest.mark.slow
def test_cpp(toy, unfolded, tmp_path, root_warns):
    path = str(tmp_path / "cpp.root")
    rdfenc.save(
        path, {"response": toy.response, "other": toy.other, "data": toy.data, "bare": toy.bare}
    )
    cpp("rdfenc.hpp")
    assert ROOT.gInterpreter.Declare("""
    std::vector<double> unfold_in_cpp(const std::string& path) {
      using namespace rdfenc;
      using Rows = std::vector<std::vector<Result>>;
      const auto response = load<Response<Rows>>(path, "response");
      const auto data = load<Rows>(path, "data");
      save(path, response.unfold(data), "unfolded");
      const auto unfolded = load<Rows>(path, "unfolded");
      response.fold(unfolded)[1][2].save(path, "folded");
      response.refolding(load<Rows>(path, "bare"));
      const FlatHistograms flat = response.to_tunfold(data, 1);
      return {(unfolded[1][1] / unfolded[0][1]).mean()->GetBinError(2),
              response.closure(load<Response<Rows>>(path, "other"), 3)[0][1].mean()->GetBinError(2),
              response.refolding(data, 3, 1).chi2.back(), flat.response->GetBinContent(0, 2),
              flat.covariance->GetBinContent(2, 3),
              response.to_roounfold().fakes->GetBinContent(3)};
    }""")
    with root_warns("ignores the correlations"):
        found = list(ROOT.unfold_in_cpp(path))
    flat = toy.response.to_tunfold(toy.data, observable=1)
    expected = [
        (unfolded[1][1] / unfolded[0][1]).errors()[1],
        toy.response.closure(toy.other, 3)[0][1].errors()[1],
        toy.response.refolding(toy.data, 3, observable=1).chi2[-1],
        flat["response"].GetBinContent(0, 2),
        flat["covariance"].GetBinContent(2, 3),
        toy.response.to_roounfold()["fakes"].GetBinContent(3),
    ]
    np.testing.assert_allclose(found, expected, rtol=1e-9)
    assert_same_results(rdfenc.load(path, "unfolded"), unfolded)
    assert_same_results(rdfenc.load(path, "folded"), toy.response.fold(unfolded)[1][2])
