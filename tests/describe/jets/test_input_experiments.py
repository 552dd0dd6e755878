"""What the files of Delphes, ATLAS and EIC need beyond a layout, and padding."""

import subprocess
import sys

import awkward as ak
import numpy as np
import pytest
import uproot
from command_line import COMMAND, cli_fixture  # noqa: F401
from inputs import Jet, Particles, assert_reads, book, frame_of, in_plane, weighted

import rdfenc
from rdfenc import Jets
from rdfenc._bridge.imports import import_root
from rdfenc._bridge.library import cpp
from rdfenc._cli import main

pytestmark = pytest.mark.slow
ROOT = import_root()
JET = Particles.of([50, 20, 10, 5], [0, 0.25, 0.125, -0.5], [1, 1.125, 0.5, 0.75])
Z = JET.pt / JET.pt.sum()


def defined(**columns):
    frame = ROOT.RDataFrame(1)
    for name, value in columns.items():
        frame = frame.Define(name, f"ROOT::{value}")
    return frame


def jets_from_command_line(path):
    output = path.with_name("out.root")
    assert main(["run", str(path), "-o", str(output), "--threads", "1"]) == 0
    return np.ravel(*rdfenc.load_all(output).values())[0].n_jets


BRANCHES = ["EFlowTrack", "EFlowPhoton", "EFlowNeutralHadron"]
# JET is a pion, an electron, a photon and a neutral hadron.
WRITE_DELPHES = """
namespace like_delphes {
struct Event : TObject { float Weight = -2.5; ClassDefInlineOverride(Event, 1) };
struct Jet : TObject { TRefArray Constituents; ClassDefInlineOverride(Jet, 1) };
struct Track : TObject { float PT, Eta, Phi; int Charge, PID; ClassDefInlineOverride(Track, 1) };
struct Tower : TObject { float ET, Eta, Phi; ClassDefInlineOverride(Tower, 1) };
void write(const char* path) {
  TFile file(path, "recreate");
  TTree tree("Delphes", "");
  TClonesArray events("like_delphes::Event"), jets("like_delphes::Jet"),
      tracks("like_delphes::Track"), photons("like_delphes::Tower"), hadrons("like_delphes::Tower");
  tree.Branch("Event", &events), tree.Branch("Jet", &jets), tree.Branch("EFlowTrack", &tracks);
  tree.Branch("EFlowPhoton", &photons), tree.Branch("EFlowNeutralHadron", &hadrons);
  events.ConstructedAt(0);
  TRefArray& members = static_cast<Jet*>(jets.ConstructedAt(0))->Constituents;
  const auto track = [&](int at, float pt, float eta, float phi, int charge, int pid) {
    auto* one = static_cast<Track*>(tracks.ConstructedAt(at));
    one->PT = pt, one->Eta = eta, one->Phi = phi, one->Charge = charge, one->PID = pid;
    members.Add(one);
  };
  const auto tower = [&](TClonesArray& towers, float et, float eta, float phi) {
    auto* one = static_cast<Tower*>(towers.ConstructedAt(0));
    one->ET = et, one->Eta = eta, one->Phi = phi;
    members.Add(one);
  };
  tower(hadrons, 5, -0.5, 0.75), track(0, 50, 0, 1, 1, 211);
  tower(photons, 10, 0.125, 0.5), track(1, 20, 0.25, 1.125, -1, 11);
  tree.Fill();
  tree.Write();
}
}"""


@pytest.fixture(scope="module")
def delphes(tmp_path_factory):
    path = str(tmp_path_factory.mktemp("delphes") / "in.root")
    assert ROOT.gInterpreter.Declare(WRITE_DELPHES)
    ROOT.like_delphes.write(path)
    return ROOT.RDataFrame("Delphes", path)


def test_delphes_masks_span_the_branches(delphes):
    def jets(**options):
        return Jets.delphes("Jet", BRANCHES, **options)

    unlike = [
        book(delphes, jets(special=f"{name}.Charge > 0", disk=f"{name}.Charge < 0"))
        for name in ("Constituents", "EFlowTrack")
    ]
    showers = book(delphes, jets(particles="Constituents.PID == 22 || Constituents.PID == 11"))
    hard = book(delphes, jets(particles="Constituents.PT > 7"), weight="Event.Weight")
    for result in unlike:
        assert_reads(result, [Jet(Z[:1], Z[1:2], in_plane(JET[:1], JET[1:2]))])
    assert_reads(showers, [weighted(JET[1:3])])
    assert_reads(hard, [weighted(JET[:3], weight=-2.5)])
    with pytest.raises(ValueError, match=r"write Constituents\.PT, which spans them"):
        book(delphes, jets(particles="EFlowTrack.PT > 7"))
    with pytest.raises(ValueError, match=r"Constituents\.ET must be in every branch"):
        book(delphes, jets(particles="Constituents.ET > 7"))


def test_padding_that_a_cut_removes():
    df = defined(
        pt="RVecF{50, -999, 20, 10, 5, -999}",
        eta="RVecF{0, -999, 0.25, 0.125, -0.5, -999}",
        phi="RVecF{1, -999, 1.125, 0.5, 0.75, -999}",
        puppi="RVecF{1, -999, 1, 1, 1, -999}",
        jet="RVecI{0, -999, 0, 0, 0, -999}",
        hard="RVecI{1, 0, 1, 1, 0, 0}",
    )

    def read(**options):
        return book(df, Jets(pt="pt", eta="eta", phi="phi", **options))

    before = {"denominator": "before_cuts"}
    cut = read(min_particle_pt=7, factor="puppi", jet_index="jet")
    cut_later = [
        read(min_particle_pt=7, factor="puppi", **before),
        read(particles="hard", **before),
    ]
    assert_reads(cut, [weighted(JET[:3])])
    for result in cut_later:
        assert_reads(result, [weighted(JET[:3], Z[:3])])
    for options, message in [
        ({}, "is -999 at position 1.* min_particle_pt=0"),
        ({"particles": "jet", **before}, "is -999 at position 1"),
        ({"min_particle_pt": 1, "factor": "eta"}, r'factor="eta" is -0\.5'),
    ]:
        with pytest.raises(RuntimeError, match=message):
            read(**options).values()


def test_names_with_a_colon(tmp_path):
    columns = {"Aux:pt": [1000 * JET.pt], "Aux:eta": [JET.eta], "Aux:phi": [JET.phi]}
    with uproot.recreate(tmp_path / "in.root") as file:
        file.mkrntuple(
            "Events", {name: ak.Array(np.array(v).tolist()) for name, v in columns.items()}
        )
    df = ROOT.RDataFrame("Events", str(tmp_path / "in.root"))
    momenta = {"pt": "Aux:pt / 1000", "eta": "Aux:eta", "phi": "true ? Aux:phi : Aux:eta"}
    assert_reads(book(df, Jets(**momenta, min_particle_pt=7)), [weighted(JET[:3])])
    with pytest.raises(ValueError, match=r"Aux:ptt.*Aux:pt"):
        book(df, Jets(**momenta, particles="Aux:ptt > 1"))


def test_element_links():
    link = "ElementLink<DataVector<xAOD::TrackParticle_v1>>"
    cpp("root/frame.hpp").detail.declare_links(link)
    # Keys and indices. Thinning leaves the key 0.
    df = defined(
        pt="RVecF{50, 20, 10, 5}",
        eta="RVecF{0, 0.25, 0.125, -0.5}",
        phi="RVecF{1, 1.125, 0.5, 0.75}",
        thinned=f"RVec<std::vector<{link}>>"
        + "{{{{7, 2}}, {{0, 0}}, {{7, 1}}}, {{{0, 0}}, {{0, 0}}}}",
        mixed=f"RVec<std::vector<{link}>>"
        + "{{{{7, 3}}, {{8, 1}}, {{7, 0}}}, {{{8, 0}}, {{8, 9}}}}",
    )

    def read(links, **options):
        return book(df, Jets(pt="pt", eta="eta", phi="phi", particle_index=links, **options))

    thinned, chosen = read("thinned"), read("mixed", collection_id=7)
    assert_reads(thinned, [weighted(JET[1:3]), None])
    assert_reads(chosen, [weighted(JET[[0, 3]]), None])
    with pytest.raises(RuntimeError, match=r"the keys 7 and 8.* collection_id="):
        read("mixed").values()


# In a process of its own, so that the file is read without ATLAS's classes, as users read it.
WRITE_XAOD = """
#include <TFile.h>
#include <TTree.h>
#include <cmath>
#include <vector>
struct ElementLinkBase { unsigned int m_persKey = 0, m_persIndex = 0; };
template <class Container> struct ElementLink : ElementLinkBase {};
template <class Element> class DataVector {};
namespace xAOD { class IParticle {}; }
#ifdef __ROOTCLING__
#pragma link C++ class ElementLinkBase+;
#pragma link C++ class ElementLink<DataVector<xAOD::IParticle>>+;
#pragma link C++ class std::vector<ElementLink<DataVector<xAOD::IParticle>>>+;
#pragma link C++ class std::vector<std::vector<ElementLink<DataVector<xAOD::IParticle>>>>+;
#endif
void write_xaod() {
  TFile file("xaod.root", "recreate");
  TTree tree("CollectionTree", ""), meta("MetaData", ""), shapes("##Shapes", "");
  std::vector<float> theta(3, M_PI / 2), phi{0, 0.05, 0.5}, q_over_p{1e-4, -1e-4, 1e-4};
  std::vector<float> weights{-2};
  std::vector<std::vector<ElementLink<DataVector<xAOD::IParticle>>>> thinned(2), whole(1);
  thinned[0].resize(5), thinned[1].resize(3), whole[0].resize(3);
  for (unsigned int at : {0, 1, 2}) whole[0][at].m_persKey = 7, whole[0][at].m_persIndex = at;
  thinned[0][1] = whole[0][0], thinned[0][4] = whole[0][1];
  tree.Branch("InDetTrackParticlesAuxDyn.theta", &theta);
  tree.Branch("InDetTrackParticlesAuxDyn.phi", &phi);
  tree.Branch("InDetTrackParticlesAuxDyn.qOverP", &q_over_p);
  tree.Branch("AnalysisJetsAuxDyn.GhostTrack", &thinned);
  tree.Branch("WholeJetsAuxDyn.GhostTrack", &whole);
  tree.Branch("EventInfoAuxDyn.mcEventWeights", &weights);
  tree.Fill();
  file.Write();
}"""


def test_the_share_of_thinned_links(cli):
    (cli.folder / "write.C").write_text(WRITE_XAOD)
    script = "import ROOT; ROOT.gSystem.CompileMacro('write.C', 'ks'); ROOT.write_xaod()"
    subprocess.run([sys.executable, "-c", script], check=True, capture_output=True)

    def run(flags=""):
        words = f"run xaod.root --penc 2 --r1 0.01,0.1,1 --overwrite --no-progress {flags}"
        return subprocess.run([*COMMAND, *words.split()], capture_output=True, text=True)

    thinned = run()
    assert "75% of the links in AnalysisJetsAuxDyn.GhostTrack are thinned" in thinned.stderr
    assert "(6 of 8," in thinned.stderr
    assert "--weight 'EventInfoAuxDyn.mcEventWeights[0]'" in thinned.stdout
    assert rdfenc.load("rdfenc_results.root")[0].values() == pytest.approx([0.5, 0])
    whole = run("--jets WholeJets --weight EventInfoAuxDyn.mcEventWeights[0]")
    assert (whole.returncode, whole.stderr) == (0, "")
    assert rdfenc.load("rdfenc_results.root")[0].values("sums") == pytest.approx([-4 / 9, -8 / 9])
    assert "no GhostTrack links for LargeJets: --jets takes Anal" in run("--jets LargeJets").stderr


@pytest.mark.parametrize(
    ("flags", "particles"),
    [
        ("", "ReconstructedParticles"),
        ("--jets GeneratedChargedJets", "GeneratedParticles"),
        ("--jets ReconstructedCentauroJets", "ReconstructedBreitFrameParticles"),
        ("--jets ReconstructedChargedJets", "ReconstructedParticles"),
    ],
)
def test_the_collections_of_eicrecon(cli, flags, particles):
    made_of = {
        "GeneratedChargedJets": "GeneratedParticles",
        "ReconstructedCentauroJets": "ReconstructedBreitFrameParticles",
        "ReconstructedChargedJets": "ReconstructedParticles",
        "ReconstructedJets": "ReconstructedParticles",
    }
    # Podio's ID, and the pT of the second particle.
    collections = {
        "GeneratedParticles": (0xA88FCE19, 2.0),
        "ReconstructedBreitFrameParticles": (0x47D65ABA, 3.0),
        "ReconstructedParticles": (0x7B733CCE, 4.0),
        "ReconstructedChargedParticles": (0, 5.0),
    }
    columns = {}
    for name, (_, pt) in collections.items():
        momenta = {"momentum.x": [1.0, 0], "momentum.y": [0, pt], "momentum.z": [0.0, 0]}
        columns |= {f"{name}.{key}": [own] for key, own in (momenta | {"energy": [1, pt]}).items()}
    for jets, name in made_of.items():
        columns |= {f"{jets}.constituents_begin": [[0]], f"{jets}.constituents_end": [[2]]}
        columns[f"_{jets}_constituents.index"] = [[0, 1]]
        columns[f"_{jets}_constituents.collectionID"] = [[collections[name][0]] * 2]
    frame_of(cli.folder / "in.root", columns)
    out = cli(f"run in.root --penc 2 --r1 1,2 {flags}")
    assert f"{flags or '--jets ReconstructedJets'} --constituents {particles}" in out
    assert "e+e-" not in out
    pt = collections[particles][1]
    assert rdfenc.load("rdfenc_results.root")[0].values() == pytest.approx([2 * pt / (1 + pt) ** 2])


def test_jets_of_edm4eic(tmp_path):
    momenta = JET.pt * [np.cos(JET.phi), np.sin(JET.phi), np.sinh(JET.eta)]
    columns = {f"PFO.momentum.{axis}": [momenta[k]] for k, axis in enumerate("xyz")}
    columns |= {"PFO.energy": [JET.energy], "_Jets_constituents.index": [[3, 0, 2, 1]]}
    columns |= {"Jets.constituents_begin": [[0, 2]], "Jets.constituents_end": [[2, 4]]}
    df = frame_of(tmp_path / "in.root", {k: np.array(v).tolist() for k, v in columns.items()})
    result = book(df, Jets.edm4hep("Jets", "PFO"))
    assert_reads(result, [weighted(JET[[0, 3]]), weighted(JET[1:3])])
    assert jets_from_command_line(tmp_path / "in.root") == 2
