// The resolved three-point correlator in bins of jet pT, saved and drawn as a bullseye:
//
//     root -l load_rdfenc.C 're3c.C+("nano.root")'

#include "rdfenc/rdfenc.hpp"

#include <TCanvas.h>
#include <TMath.h>

#include <iostream>

void re3c(const char* input = "nano.root", const char* output = "re3c.root") {
  using rdfenc::Axis;
  ROOT::EnableImplicitMT();
  const ROOT::RDataFrame df("Events", input);
  const rdfenc::RE3C correlator({0.1, 0.27, 0.3}, Axis::even(10, 0, 1),
                                Axis::even(15, -TMath::Pi(), TMath::Pi()));

  const auto results = rdfenc::book(df, correlator, rdfenc::Jets::nanoaod("FatJet"),
                                    rdfenc::By{"FatJet_pt", {200, 520, 1000}}, "genWeight");

  for (const auto& result : results)
    std::cout << result.n_jets() << " jets: " << result.description() << '\n';
  rdfenc::save(output, results);

  new TCanvas;
  rdfenc::draw_bullseye(results.front().slice("r1", 0.27, 0.3));
}
