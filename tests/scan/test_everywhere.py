"""Scans in files, on Dask, in C++ and on the command line."""

import pickle
from pathlib import Path

import pytest
from clusters import dask_cluster, frame, with_variations
from command_line import cli_fixture  # noqa: F401
from jobs import merged
from scans import BY, E2C, SCAN, R, assert_same, assert_same_covariance, tracks

import rdfenc
from rdfenc._bridge.imports import import_root


def book(df, scan=SCAN):
    return rdfenc.book(df, [E2C], tracks(), "w", covariance=True, scan=scan, by=BY)


def test_files_merge_and_results_pickle(demo_file, tmp_path):
    df = frame(demo_file)
    whole, *halves = (book(df.Filter(cut)) for cut in ("true", "event < 900", "event >= 900"))
    for found in (rdfenc.load(merged(tmp_path, *halves)), pickle.loads(pickle.dumps(whole))):
        assert_same(found, whole)
        assert_same_covariance(found[0][1][0][1], whole[0][1][0][1])
    with pytest.raises(RuntimeError, match="settings"):
        rdfenc.load(merged(tmp_path, halves[0], book(df, SCAN | {"kappa": [2, 1]})))


def test_format_4_stays_readable():
    """One jet of two particles with 1 and 3 GeV, 0.5 apart, at kappa = 1 and 2."""
    path = Path(__file__).parents[1] / "data" / "format4.root"
    response = rdfenc.load(path, "response")
    for results in (rdfenc.load(path, "scan"), response.truth, rdfenc.load(path, "unfolded")):
        assert [own for own, _ in rdfenc.each(results)] == [{"kappa": 1}, {"kappa": 2}]
        assert [one.values()[1] for one in results] == pytest.approx([6 / 16, 18 / 256])
    assert response[1].transfer()[2, 2] == pytest.approx(18 / 256)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:RDFENC_ROOT_INTERNALS is off")
@pytest.mark.parametrize("internals", ["on", "off"])
def test_dask(demo_file, tmp_path, monkeypatch, internals):
    if internals == "off":
        monkeypatch.setenv("RDFENC_ROOT_INTERNALS", internals)

    def analyse(df):
        return {0: book(df)} if internals == "off" else rdfenc.variations(book(with_variations(df)))

    with dask_cluster(tmp_path, n_workers=1, threads=1) as client:
        found, expected = analyse(frame(demo_file, client)), analyse(frame(demo_file))
        for key in expected:
            assert_same(found[key], expected[key])


CPP = """
#include <rdfenc/rdfenc.hpp>
void book_a_scan(ROOT::RDF::RNode df, const rdfenc::Observable& e2c, const std::string& path) {
  using namespace rdfenc;
  const auto results = book(df, {e2c}, Jets::nanoaod("FatJet").select("FatJet_pt > 450"),
                            Scan{"min_particle_pt", {3, 1}}, Scan{"kappa", {1, 2}},
                            By{"event % 2", {0, 1, 2}}, By{"FatJet_pt", {450, 500, 560, 2000}},
                            Booking().weight("w").covariance());
  const auto varied = variations(results);
  save(path, varied["jes:up"], "up");
  const auto last = each(results).back();
  const Result one =
      pick(results, {{"kappa", 2}, {"min_particle_pt", 1}, {"event % 2", 0}, {"FatJet_pt", 510}});
  save(path, one, "picked at " + last.first.at("FatJet_pt"));
}
"""


def test_cpp(demo_file, tmp_path):
    root, path = import_root(), tmp_path / "cpp.root"
    df = with_variations(frame(demo_file))
    expected = rdfenc.variations(book(df))
    assert root.gInterpreter.Declare(CPP)
    root.book_a_scan(root.RDF.AsRNode(df), E2C.functor, str(path))
    assert_same(rdfenc.load(path, "up"), expected["jes:up"])
    assert_same(rdfenc.load(path, "picked at 560 2000"), expected["nominal"][0][1][1][0][1])


def test_command_line(cli, demo_file):
    edges = ",".join(map(str, R.tolist()))
    printed = cli(
        f"run --jets FatJet --select 'FatJet_pt > 450' --penc 3 --r1 {edges} -o out.root "
        "--scan min-particle-pt 3 1 --scan kappa 1 2 --by 'event % 2' 0,1,2 "
        "--by FatJet_pt 450,500,560,2000",
        demo_file,
    )
    expected = rdfenc.book(frame(demo_file), [rdfenc.PENC(3, R)], tracks(), scan=SCAN, by=BY)
    assert_same(rdfenc.load("out.root"), expected)
    assert "[0][1][1][1][2]" in printed
    assert "kappa" in cli.error("run --jets FatJet --penc 3 -o x.root --scan kappa a", demo_file)


def test_command_line_with_clustering(cli, demo_file):
    run = (
        "run --cluster J --radius 0.2 --min-pt 200 --penc 2 --r1 0.01,0.1,0.4 --denominator J_pt "
        "--subtract 30 -30 --cluster-particles 'PFCands_charge > 0' --filter 'event < 200' "
    )
    cli(run + "--particles 'PFCands_pt > 1' -o own.root", demo_file)
    cli(run + "--scan particles 'PFCands_pt > 1' none -o scan.root", demo_file)
    assert_same(rdfenc.load("scan.root")[0][0], rdfenc.load("own.root"))
    for flag in ("factor", "radius"):
        assert f"once for each --{flag}" in cli.error(f"{run} --scan {flag} 0.9", demo_file)
