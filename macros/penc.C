// The projected correlator of NanoAOD's large jets, by both routes:
//
//     root -l load_rdfenc.C 'penc.C("nano.root")'

#include "rdfenc/rdfenc.hpp"

#include <TCanvas.h>
#include <TFile.h>

#include <iostream>

void penc(const char* input = "nano.root", const char* output = "penc.root") {
  ROOT::EnableImplicitMT();
  auto df = ROOT::RDataFrame("Events", input).Filter("nFatJet > 0");
  const auto jets = rdfenc::Jets::nanoaod("FatJet").select("abs(FatJet_eta) < 1.9");
  const rdfenc::PENC correlator(4.5, rdfenc::Axis::log(60, 1e-3, 1));

  // Define, then ROOT's own Histo call.
  auto sums = rdfenc::define(df, "penc", correlator, jets, "genWeight")
                  .Histo1D(rdfenc::model(correlator, "sums"), "penc_r1", "penc_weight");

  // Or one lazy action: faster, and it keeps what normalised errors need.
  const auto result = rdfenc::book(df, correlator, jets, "genWeight");

  const auto density = result.density();
  std::cout << result.n_jets() << " jets: " << result.description() << '\n';
  TFile file(output, "RECREATE");
  file.WriteObject(sums.GetPtr(), "sums");
  file.WriteObject(density.get(), "density");

  (new TCanvas)->SetLogx();
  density->DrawCopy();
}
