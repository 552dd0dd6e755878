"""HepMC, as pyhepmc writes it and as it arrives: compressed, joined, cut short or edited."""

import bz2
import gzip
import lzma
import re

import numpy as np
import pyhepmc
import pytest
import uproot
from command_line import cli_fixture  # noqa: F401

import rdfenc

# pT, eta, phi, mass and pdgId of each event's final state.
EVENTS = [
    [(50, 0.5, 3.1, 0.14, 211), (30, 0.6, -3.1, 0.94, 2212), (5, -2, 0, 0, 22)],
    [(80, -1, 1, 0.5, 321), (20, -1, 1.3, 0, 22)],
]
WEIGHTS = [[0.5, 2, 3], [1.5, -1, 4]]


def four_vector(pt, eta, phi, mass):
    return pt * np.cos(phi), pt * np.sin(phi), pt * np.sinh(eta), np.hypot(pt * np.cosh(eta), mass)


def listing(folder, version, unit="GEV", names=("up", "Default", "down"), events=EVENTS):
    scale, path = 1000 if unit == "MEV" else 1, folder / "written.hepmc"
    run = pyhepmc.GenRunInfo()
    run.weight_names = names
    with pyhepmc.open(path, "w", format=version) as file:
        for number, particles in enumerate(events):
            event = pyhepmc.GenEvent(run, getattr(pyhepmc.Units, unit), pyhepmc.Units.MM)
            event.event_number, event.weights = 7 + number, WEIGHTS[number][: len(names)]
            collision, decay = pyhepmc.GenVertex(), pyhepmc.GenVertex()
            for side in (1, -1):
                collision.add_particle_in(pyhepmc.GenParticle((0, 0, side * 99, 99), 2212, 4))
            collision.add_particle_out(parent := pyhepmc.GenParticle((1, 2, 3, 9), 23, 2))
            decay.add_particle_in(parent)
            for *momentum, code in particles:
                vector = momentum[0] if len(momentum) == 1 else four_vector(*momentum)
                decay.add_particle_out(pyhepmc.GenParticle(scale * np.array(vector), code, 1))
            event.add_vertex(collision)
            event.add_vertex(decay)
            file.write(event)
    text = path.read_text()
    path.unlink()
    return text


def converted(folder, content, **choices):
    source = folder / "events.dat"
    source.write_bytes(content.encode() if isinstance(content, str) else content)
    count = rdfenc.convert(source, folder / "events.root", overwrite=True, **choices)
    with uproot.open(folder / "events.root") as file:
        assert file["Events"].num_entries == count
        return file["Events"].arrays(library="np")


def assert_whole(found, repeats=1):
    assert found["event"].tolist() == [7, 8] * repeats
    assert found["weight"].tolist() == [2, -1] * repeats
    assert [own.tolist() for own in found["weights"]] == WEIGHTS * repeats
    for entry, particles in enumerate(EVENTS * repeats):
        fields = [found[f"Part_{name}"][entry] for name in ("pt", "eta", "phi", "mass", "pdgId")]
        np.testing.assert_allclose(np.transpose(fields), particles, atol=1e-5)


@pytest.fixture(params=["hepmc2", "hepmc3"])
def version(request):
    return request.param


@pytest.mark.parametrize("unit", ["GEV", "MEV"])
def test_the_final_state_in_gev(tmp_path, version, unit):
    assert_whole(converted(tmp_path, listing(tmp_path, version, unit)))


def zstd(content):
    return pytest.importorskip("backports.zstd").compress(content)


@pytest.mark.parametrize("compress", [gzip.compress, bz2.compress, lzma.compress, zstd])
def test_compression(tmp_path, compress):
    packed = compress(listing(tmp_path, "hepmc3").encode())
    assert_whole(converted(tmp_path, packed))
    with pytest.raises(ValueError, match=r"truncated or damaged \w+ file"):
        converted(tmp_path, packed[:-9])


def test_joined_and_edited_files(tmp_path, version, monkeypatch):
    monkeypatch.setattr("rdfenc._samples.convert.hepmc._BLOCK_CHARACTERS", 300)
    text = listing(tmp_path, version)
    assert_whole(converted(tmp_path, text + listing(tmp_path, "hepmc3", "MEV")), 2)
    assert_whole(converted(tmp_path, text.replace("\n", " \r\n\r\n").encode("utf-16")))
    assert_whole(converted(tmp_path, "A title\n" + text.replace(" ", " \t")))
    with pytest.raises(ValueError, match="the weights differ"):
        converted(tmp_path, text + listing(tmp_path, version, names=("a", "b", "c")))


@pytest.mark.parametrize(
    "names",
    [
        ("MUF=0.5_MERGING=0.000", "Weight_MERGING=0.000"),
        ("Weight_MERGING=0.000", "Weight"),
        (" PDF set = 1 ", " nominal "),
        ("MEWeight", "CV"),
    ],
)
def test_the_nominal_weight_is_known_by_its_name(tmp_path, version, names):
    assert converted(tmp_path, listing(tmp_path, version, names=names))["weight"].tolist() == [
        2,
        -1,
    ]


@pytest.mark.parametrize("names", [("x", "y"), ("Weight_MERGING=30", "Weight_MERGING=60")])
def test_a_guessed_weight_is_named(tmp_path, version, names):
    with pytest.warns(UserWarning, match=f"the column weight is '{names[0]}'"):
        found = converted(tmp_path, listing(tmp_path, version, names=names))
    assert found["weight"].tolist() == [0.5, 1.5]


def test_what_sound_files_may_hold(tmp_path, version):
    text = listing(tmp_path, version, names=("one with spaces",))
    assert converted(tmp_path, text)["weight"].tolist() == [0.5, 1.5]
    text = listing(tmp_path, version)
    found = converted(tmp_path, re.sub(r"(?m)^([EW] .*) 3\.0+e\+00$", r"\1 -nan", text))
    assert found["weight"].tolist() == [2, -1]
    assert np.isnan(found["weights"][0][2])
    if version == "hepmc3":
        assert_whole(converted(tmp_path, text.replace("\nP 1 ", "\nA 0 note \nP 1 ")))


def one_vertex(folder, version, particles, *, beams=True, cross_sections=(None,), weight=1):
    """An event for each cross section, of massless particles with (px, py, status)."""
    with pyhepmc.open(folder / "written.hepmc", "w", format=version) as file:
        for value in cross_sections:
            event, vertex = pyhepmc.GenEvent(), pyhepmc.GenVertex()
            event.weights = [weight]
            for pz in (50, -50) * beams:
                vertex.add_particle_in(pyhepmc.GenParticle((0, 0, pz, 50), 2212, 4))
            for px, py, status in particles:
                momentum = (px, py, 0, np.hypot(px, py))
                vertex.add_particle_out(pyhepmc.GenParticle(momentum, 22, status))
            event.add_vertex(vertex)
            if value is not None:
                event.cross_section = stated = pyhepmc.GenCrossSection()
                stated.set_cross_section(float(value), 0.0)
            file.write(event)
    text = (folder / "written.hepmc").read_text()
    (folder / "written.hepmc").unlink()
    return text


def test_a_vertex_that_no_particle_enters(tmp_path, version):
    text = one_vertex(tmp_path, version, [(3, 4, 1), (0, 7, 1)], beams=False)
    assert converted(tmp_path, text)["Part_pt"][0].tolist() == [5, 7]


def test_a_file_without_a_final_state(tmp_path, version):
    text = one_vertex(tmp_path, version, [(3, 4, 83), (0, 7, 83)])
    with pytest.raises(ValueError, match=r'status 1, only of 4, 83\. .* particles="83"'):
        converted(tmp_path, text)
    assert not (tmp_path / "events.root").exists()
    assert converted(tmp_path, text, particles="83")["Part_pt"][0].tolist() == [5, 7]
    with pytest.raises(ValueError, match="chosen by their status codes"):
        converted(tmp_path, text, particles="gens")
    with pytest.warns(UserWarning, match="left out|1 events have no particle of status 1") as said:
        converted(tmp_path, text + one_vertex(tmp_path, version, [(1, 0, 1)]))
    assert len(said) == 2


def test_scattering_centres(tmp_path, version):
    text = one_vertex(tmp_path, version, [(50, 0, 1), (-51, 0, 1), (0, 1, 3)])
    with pytest.warns(UserWarning, match=r'1 particles of status 3 .*centres.*particles="1,3"'):
        assert converted(tmp_path, text)["Part_pt"][0].tolist() == [50, 51]
    with pytest.warns(UserWarning, match="by Part_status"):
        found = converted(tmp_path, text, particles="1,3")
    assert found["Part_pt"][0].tolist() == [50, 51, 1]
    assert found["Part_status"][0].tolist() == [1, 1, 3]
    # With the beams' energy in the final state, the third is only documentation.
    text = one_vertex(tmp_path, version, [(50, 0, 1), (-50, 0, 1), (0, 1, 3)])
    assert converted(tmp_path, text)["nPart"].tolist() == [2]


def test_a_final_particle_that_decays(tmp_path, version):
    text = re.sub(r"(?m)^(P \S+( \S+)? 23( \S+){5}) 2", r"\1 1", listing(tmp_path, version))
    with pytest.warns(UserWarning, match="2 particles of status 1 enter a vertex"):
        converted(tmp_path, text)


def test_each_listing_keeps_its_last_cross_section(tmp_path, version):
    first = one_vertex(tmp_path, version, [(1, 0, 1)], cross_sections=[900, 500, 400], weight=2)
    assert converted(tmp_path, first)["cross_section"].tolist() == [400] * 3
    second = one_vertex(tmp_path, version, [(1, 0, 1)], cross_sections=[3] * 600)
    with pytest.warns(UserWarning, match="cross sections differ, from 3 to 400 pb"):
        found = converted(tmp_path, first + second)
    assert found["cross_section"].tolist() == [400] * 3 + [3] * 600
    assert found["sum_of_weights"].tolist() == [6] * 3 + [600] * 600


@pytest.mark.slow
def test_run_compares_the_cross_sections(cli):
    for name, py, values in [("soft", 10, [90] * 3), ("hard", 1, [10]), ("none", 1, [None])]:
        text = one_vertex(cli.folder, "hepmc3", [(30, 0, 1), (30, py, 1)], cross_sections=values)
        (cli.folder / name).write_text(text)
    flags = "--cluster --radius 0.4 --penc 2 --r1 .01,.1,1 --overwrite --no-progress --weight"
    assert "from 10 to 90 pb" in cli.outcome(f"run soft hard {flags} weight").err
    assert cli.outcome(f"run soft none {flags} weights[0]").err == ""
    outcome = cli.outcome(f"run soft hard {flags} 'weight * cross_section / sum_of_weights'")
    assert (outcome.code, outcome.err) == (0, "")
    pairs = [2 * 30 * pt / (30 + pt) ** 2 for pt in np.hypot(30, [1, 10])]
    values = rdfenc.load("rdfenc_results.root")[0].values()
    np.testing.assert_allclose(values, np.multiply(pairs, [0.1, 0.9]))


def test_events_without_weights_or_particles(tmp_path):
    text = re.sub(r"W .*\n", "", listing(tmp_path, "hepmc3"))
    found = converted(tmp_path, text.replace("E 8", "E 0 0 0\nU GEV MM\nE 8"))
    assert found["weight"].tolist() == [1, 1, 1]
    assert found["nPart"].tolist() == [3, 0, 2]


def test_a_photon_along_the_beam_keeps_its_momentum(tmp_path):
    found = converted(tmp_path, listing(tmp_path, "hepmc3", events=[[((0, 0, -7, 7), 22)]]))
    assert found["Part_pt"][0] * np.sinh(found["Part_eta"][0]) == pytest.approx([-7])


def test_no_cut_goes_unnoticed(tmp_path, version):
    text = listing(tmp_path, version)
    last, footer = text.index("E 8"), text.rindex("HepMC::")
    line_ends = [at + 1 for at in range(last, footer - 1) if text[at] == "\n"]
    for end in [*line_ends, *range(last + 3, footer - 2, 41)]:
        with pytest.raises(ValueError, match=r"events\.dat, from line \d+: .*truncated"):
            converted(tmp_path, text[:end])
        assert not (tmp_path / "events.root").exists()
    with pytest.warns(UserWarning, match="later ones may be missing"):
        assert_whole(converted(tmp_path, text[:footer]))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (r"(\nP .*?)\.", r"\1,", "is not a line of HepMC"),
        (r"\d\.\d+e\+01", "nan", "is not a line of HepMC"),
        ("GEV", "TEV", "'U TEV MM' is not a line of HepMC"),
        (r"\nP .* 321 .*", "", "do not add up"),
        (r"\nE 7 .*", "", "no event's line"),
        (r"HepMC::\w+-START", "HepMC::IO_Ascii-START", "IO_Ascii is not read"),
        (r"(?s)\nE 7.*", "", "holds no events"),
    ],
)
def test_faults(tmp_path, version, old, new, message):
    with pytest.raises(ValueError, match=message):
        converted(tmp_path, re.sub(old, new, listing(tmp_path, version)))


@pytest.mark.slow
def test_run_clusters_the_events(cli):
    (cli.folder / "e.hepmc.gz").write_bytes(gzip.compress(listing(cli.folder, "hepmc3").encode()))
    assert "whole events" in cli.error("run e.hepmc.gz --no-progress")
    cli("run e.hepmc.gz --cluster --radius 0.4 --min-pt 10 --weight weight --penc 2 --r1 .01,.2,1")
    (result,) = rdfenc.load("rdfenc_results.root")
    assert result.n_jets == 2
    np.testing.assert_allclose(result.values(), [2 * 2 * 50 * 30 / 80**2, -2 * 80 * 20 / 100**2])
    assert "2 events in the tree Events" in cli("convert e.hepmc.gz e.root")
