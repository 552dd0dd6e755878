"""Cones in the jets' own events: layouts, variations, threads, storage and the command line."""

import subprocess
from itertools import chain
from pathlib import Path

import inputs
import made_up
import numpy as np
import pytest
import reference
from backgrounds import as_jet, by_definition, described, write
from clusters import assert_same, dask_cluster, frame_on
from command_line import cli_fixture  # noqa: F401
from made_up import Particles, spray
from older_python import zip

import rdfenc
from rdfenc._bridge.imports import import_root
from rdfenc._bridge.library import cpp

pytestmark = pytest.mark.slow

ROOT = import_root()
R1 = np.geomspace(0.01, 1, 7)
E2C = rdfenc.PENC(2, R1)
TRACKS = {"pt": "pt", "eta": "eta", "phi": "phi", "jet_eta": "jet_eta", "denominator": "jet_pt"}
TURNS = ("+ M_PI / 2", "- M_PI / 2", "+ M_PI")
HARD = "jet_pt > 30"


def around(turn="", **options):
    return rdfenc.Jets(**TRACKS | {"jet_phi": f"jet_phi {turn}", "radius": 0.7} | options)


def cones(count=2, **options):
    return [around(turn, **options) for turn in TURNS[:count]]


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return inputs.write_tree(tmp_path_factory.mktemp("cones") / "a.root", inputs.flat_columns())


@pytest.fixture
def df(path):
    return ROOT.RDataFrame("Events", path)


def expected_sums(wanted):
    """Of E2C, for jets and two cones of radius 0.7."""
    total = 0
    for event in inputs.EVENTS:
        for pt, eta, phi in zip(event.jet_pt, event.jet_eta, event.jet_phi, strict=True):
            sets = []
            for turn in (0, np.pi / 2, -np.pi / 2):
                inside = event.particles.in_cone(eta, phi + turn, 0.7)
                sets.append(Particles(inside.pt / pt, inside.eta, inside.phi - turn))
            if wanted(pt):
                total += by_definition(
                    lambda some: reference.penc(reference.flat(*some), 2, R1), 2, sets[0], sets[1:]
                )
    return total


def test_jets_are_selected_and_binned_with_their_cones(df):
    low, high = rdfenc.book(
        df, E2C, around(select=HARD), by=("jet_pt", [0, 60, 99]), subtract=cones()
    )
    made_up.assert_same(low.values("sums", flow=True), expected_sums(lambda pt: 30 < pt < 60))
    made_up.assert_same(high.values("sums", flow=True), expected_sums(lambda pt: pt >= 60))


def varied(df):
    """Of the denominator and selection, of the cones' particles, and of the weight."""
    df = df.Define("w", "1.0 + pt.size() % 3").Vary("w", "ROOT::RVecD{w * w}", ["up"], "w")
    df = df.Vary("jet_pt", "ROOT::RVec<ROOT::RVecF>{jet_pt * 1.25f}", ["up"], "jes")
    return df.Define("bg", "pt").Vary("bg", "ROOT::RVec<ROOT::RVecF>{sqrt(bg)}", ["up"], "bg")


def book_all(df):
    """An observable for each kernel, in two bins of `by`."""
    shape = (R1, [0, 0.5, 1], np.linspace(-np.pi, np.pi, 4))
    observables = [
        *(kind(n, R1) for kind in (rdfenc.PENC, rdfenc.TraditionalPENC) for n in (2, 3, 4)),
        *(rdfenc.RE3C(*shape, n=n) for n in (3, 4)),
        rdfenc.RE4C(*shape, *shape[1:]),
        rdfenc.TraditionalE3C(*shape[:2], [0, 1, 1.5]),
        rdfenc.DoubleProjected(1, 2, R1, R1),
        rdfenc.TwoSpecial(2, 2, R1, R1, R1),
    ]
    jets = around(select=HARD, radius=0.6, jet_weight="1 + jet_eta * jet_eta")
    four = [around(f"+ {k} * 0.4 * M_PI", radius=0.6, pt="bg") for k in range(1, 5)]
    return rdfenc.book(df, observables, jets, "w", by=("jet_pt", [0, 60, 200]), subtract=four)


def assert_all_same(found, expected):
    for one, other in zip(chain(*found), chain(*expected), strict=True):
        assert_same(one, other)


@pytest.mark.usefixtures("two_threads")
def test_variations_on_threads_equal_redefined_columns(path):
    df = ROOT.RDataFrame("Events", [path] * 4)
    found = rdfenc.variations(book_all(varied(df)))
    df = df.Define("w", "1.0 + pt.size() % 3").Define("bg", "pt")
    changes = {"w": ("w", "w * w"), "jes": ("jet_pt", "jet_pt * 1.25f"), "bg": ("bg", "sqrt(bg)")}
    expected = {f"{name}:up": book_all(df.Redefine(*changes[name])) for name in changes}
    for key, results in expected.items():
        assert_all_same(found[key], results)
        assert not np.allclose(results[0][1].values("sums"), found["nominal"][0][1].values("sums"))


def test_variations_that_only_deal_particles_to_other_cones_share_nothing(tmp_path):
    """The joined jet has the same particles in the same order each time."""
    jet, rest = spray(4, 1, eta=0, phi=0), spray(6, 2, eta=0, phi=0)
    df = ROOT.RDataFrame("Events", write(tmp_path / "a.root", [[jet, rest]]))
    df = df.Define("row", "ROOT::VecOps::Enumerate(pt1)").Define("split", "3u")
    df = df.Vary("split", "ROOT::RVec<unsigned>{0, 2, 6}", ["0", "2", "6"])
    jets, _ = described(0)
    two = [described(1, particles=f"row {side} split")[1][0] for side in ("<", ">=")]
    with pytest.warns(UserWarning, match='particles is "row'):
        found = rdfenc.variations(rdfenc.book(df, E2C, jets, subtract=two))
    for key, split in {"nominal": 3, "split:0": 0, "split:2": 2, "split:6": 6}.items():
        dealt = [Particles(*part) for part in np.split(np.array(rest), [split], axis=1)]
        expected = by_definition(lambda some: reference.penc(as_jet(some), 2, R1), 2, jet, dealt)
        made_up.assert_same(found[key].values("sums", flow=True), expected)


def test_dask_equals_one_process(path, tmp_path):
    expected = rdfenc.variations(book_all(varied(ROOT.RDataFrame("Events", [path] * 2))))
    with dask_cluster(tmp_path, n_workers=1, threads=1) as client:
        df = frame_on(client, "Events", [path] * 2, npartitions=2)
        found = rdfenc.variations(book_all(varied(df)))
        for key in ("nominal", "w:up", "jes:up", "bg:up"):
            assert_all_same(found[key], expected[key])


def test_mixed_events_come_from_a_friend_tree(tmp_path):
    events = [[spray(5, 3 * seed + k, eta=0, phi=0) for k in range(3)] for seed in range(3)]
    jets, others = described(2)
    whole = ROOT.RDataFrame("Events", write(tmp_path / "all.root", events))
    main, friend = ROOT.TChain("Events"), ROOT.TChain("Events")
    main.Add(write(tmp_path / "jets.root", [event[:1] for event in events]))
    friend.Add(str(tmp_path / "all.root"))
    main.AddFriend(friend, "mixed")
    # Whole entries as cones, which need no radius.
    mixed = [
        rdfenc.Jets(
            **{name: f"mixed.{name}{k}" for name in Particles._fields}, jet_eta=eta, jet_phi=phi
        )
        for k, eta, phi in [(1, "-2", "-3"), (2, "-1.5", "-2.25")]
    ]
    found = rdfenc.book(ROOT.RDataFrame(main), E2C, jets, subtract=mixed)
    expected = rdfenc.book(whole, E2C, jets, subtract=others)
    made_up.assert_same(found.values(flow=True), expected.values(flow=True))


def test_only_results_with_the_same_cones_merge(df, tmp_path):
    def book(frame, subtract):
        return rdfenc.book(frame, E2C, around(), subtract=subtract)

    whole, plain, three = book(df, cones()), book(df, None), book(df, cones(3))
    first, second = (book(df.Filter(f"pt.size() % 2 == {k}"), cones()) for k in (0, 1))
    turned = book(df, cones(3)[1:])
    assert not any("subtract" in key or "cone" in key for key in plain.settings)
    for other in (plain, three, turned):
        with pytest.raises(ValueError, match=r"subtract|cone"):
            (whole + other).values()

    rdfenc.save(tmp_path / "a.root", {"same": first, "mixed": first})
    rdfenc.save(tmp_path / "b.root", {"same": second, "mixed": plain})
    folders = (Path(ROOT.__file__).parent / "bin", Path(str(ROOT.gROOT.GetBinDir())))
    hadd = next((folder / "hadd" for folder in folders if (folder / "hadd").is_file()), "hadd")
    subprocess.run([hadd, "c.root", "a.root", "b.root"], cwd=tmp_path, check=True)
    assert_same(rdfenc.load(tmp_path / "c.root", "same"), whole)
    with pytest.raises(RuntimeError, match="different settings"):
        rdfenc.load(tmp_path / "c.root", "mixed")


def test_cpp_books_and_defines_the_same(df):
    cpp("rdfenc.hpp")
    assert ROOT.gInterpreter.Declare("""
    std::vector<double> subtracted_in_cpp(ROOT::RDF::RNode df) {
      const auto around = [](const std::string& turn) {
        return rdfenc::Jets().pt("pt").eta("eta").phi("phi").radius(0.7).jet_eta("jet_eta")
            .jet_phi("jet_phi" + turn).denominator("jet_pt");
      };
      const std::vector<rdfenc::Jets> cones{around("+ M_PI / 2"), around("- M_PI / 2")};
      const rdfenc::PENC e2c(2, rdfenc::Axis::log(6, 0.01, 1));
      auto result = rdfenc::book(df, e2c, around(""), rdfenc::Booking().subtract(cones));
      auto total = rdfenc::define(df, "c", e2c, around(""), "", cones).Sum("c_weight");
      return {result.sums()->Integral(0, 7), *total};
    }""")
    found = list(ROOT.subtracted_in_cpp(ROOT.RDF.AsRNode(df)))
    assert found == pytest.approx([expected_sums(lambda _: True).sum()] * 2, rel=1e-12)


RUN = "run --pt pt --eta eta --phi phi --jet-eta jet_eta --jet-phi jet_phi --penc 2 -o out.root"


def test_the_command_line_places_cones(cli, path, df):
    cli(f"{RUN} --radius 0.7 --denominator jet_pt --subtract 90 -90", path)
    ((found,),) = rdfenc.load_all("out.root").values()
    assert found.values("sums", flow=True).sum() == pytest.approx(expected_sums(bool).sum())

    flags = "--jet-index jet --denominator jet_pt --subtract eta+180 90 --on-error skip"
    cli(f"{RUN.replace('out', 'other')} {flags} --subtract-radius 0.5", path)
    ((found,),) = rdfenc.load_all("other.root").values()
    jets = around(radius=None, jet_index="jet", on_error="skip")
    two = [around("+ M_PI", jet_eta="-jet_eta", radius=0.5), around(TURNS[0], radius=0.5)]
    expected = rdfenc.book(df, rdfenc.PENC(2, found.edges()), jets, subtract=two)
    made_up.assert_same(found.values(flow=True), expected.values(flow=True))

    run = RUN.replace("out", "none")
    assert "--subtract-radius" in cli.error(f"{run} {flags}", path)
    assert "leave it out" in cli.error(
        f"{run} --radius 1 --denominator 1 --subtract 90 -90 --subtract-radius 2", path
    )
    assert "denominator" in cli.error(f"{run} --radius 0.7 --subtract 90 -90", path)
    assert "2 cones" in cli.error(f"{run} --radius 0.7 --denominator 1 --subtract 90", path)


@pytest.mark.parametrize(
    ("observable", "jets", "subtract", "message"),
    [
        (E2C, {}, [], "needs at least 2 cones.*has 0"),
        (rdfenc.PENC(3, R1), {}, cones(), "needs at least 3 cones.*has 2"),
        (rdfenc.TwoSpecial(2, 2, R1, R1, R1), {}, cones(3), "needs at least 4 cones"),
        (E2C, {"denominator": "after_cuts"}, cones(), "no sum over particles"),
        (E2C, {"denominator": "before_cuts"}, cones(), "no sum over particles"),
        (rdfenc.PENC(1.5, R1), {}, cones(), "whole number.*not 1.5"),
        (rdfenc.DoubleProjected(2, -1, R1, R1), {}, cones(), "whole number.*for b, not -1"),
        (rdfenc.DoubleProjected(0.5, 0.5, R1, R1), {}, cones(), "whole number.*for a"),
        (rdfenc.DiskFraction(R1, [0, 1]), {}, cones(), "no sum over tuples"),
        (rdfenc.TraditionalPENC(2, R1, max_subjets=8), {}, cones(), "max_subjets"),
        (rdfenc.TraditionalPENC(2, R1, subjets_per_splitting=8), {}, cones(), "per_splitting"),
        (E2C, {"distance": "angle"}, cones(), "cone 1.*distance.*measured as the jets"),
        (E2C, {"min_particle_pt": 1}, cones(), "cone 1.*min_particle_pt.*measured as the jets"),
        (E2C, {}, cones(select=HARD), "cone 1.*select.*give it to the jets"),
        (E2C, {}, [around(TURNS[0]), around(pt="ptt")], "cone 2 of subtract.*ptt"),
        (E2C, {}, [rdfenc.Jets(pt="pt", eta="eta", phi="phi")] * 2, "cone 1.*jet_eta"),
    ],
)
def test_what_cannot_be_subtracted_is_refused(df, observable, jets, subtract, message):
    with pytest.raises(ValueError, match=message):
        rdfenc.book(df, observable, around(**jets), subtract=subtract)
    with pytest.raises(ValueError, match=message):
        rdfenc.define(df, "c", observable, around(**jets), subtract=subtract)


def test_cones_come_as_a_list(df):
    with pytest.raises(TypeError, match="list of Jets"):
        rdfenc.book(df, E2C, around(), subtract=around(TURNS[0]))


@pytest.mark.parametrize(
    ("second", "message"),
    [
        (around("+ 0.3"), "cone 2 .*overlaps the jet"),
        (around("+ 1.8"), "cone 2 .*overlaps cone 1"),
        (around(jet_eta="0", jet_phi="0", denominator=1), "2 jets, but 1 of these cones"),
    ],
)
def test_bad_cones_stop_the_loop(df, second, message):
    with pytest.raises(Exception, match=message):
        rdfenc.book(df, E2C, around(), subtract=[around(TURNS[0]), second]).values()


def test_overlaps_can_be_skipped_and_counted(df, root_warns):
    onto_the_jet = around("- M_PI / 2 * (jet_pt > 50)")
    result = rdfenc.book(df, E2C, around(on_error="skip"), subtract=[cones()[0], onto_the_jet])
    with root_warns("skipped"):
        found = result.values("sums", flow=True)
    made_up.assert_same(found, expected_sums(lambda pt: pt > 50))
    assert result.n_bad > 0
