#pragma once

// An analysis that uses each part of the C++ interface. The tests compare what it writes with the
// same in Python, whether it ran as a macro or as a program.

#include "rdfenc/rdfenc.hpp"

#include <TFile.h>
#include <TMath.h>

inline void run_every_observable(const char* input, const char* output) {
  using namespace rdfenc;
  const Axis r = Axis::log(4, 0.01, 1);
  const Axis ratio = TAxis(3, 0, 1);
  const Axis phi = Axis::even(3, -TMath::Pi(), TMath::Pi());
  const std::vector<Observable> observables{PENC(4.5, r, Options().contact_terms(false)),
                                            RE3C(r, ratio, phi, 3.5),
                                            RE4C(r, ratio, phi, ratio, phi),
                                            DoubleProjected(1.5, -1.5, r, r),
                                            TwoSpecial(2, 3, r, r, r),
                                            DiskFraction(r, ratio),
                                            TraditionalPENC(4.5, r, Options().max_subjets(6)),
                                            TraditionalE3C(r, ratio, {0, 1, 2})};
  const Jets jets = Jets::nanoaod("FatJet").select("event % 40 == 0").min_particle_pt(3);

  auto df = ROOT::RDataFrame("Events", input)
                .Define("w", "event % 3 - 0.5")
                .Vary("w", "ROOT::RVecD{2 * w}", {"up"}, "scale");
  const auto results = book(df, observables, jets, Booking().weight("w").replicas(5));
  const auto varied = variations(results[0]);
  const auto all_varied = variations(results);
  auto defined =
      define(df, "penc", observables[0], jets, "w")
          .Histo1D<ROOT::RVecD, ROOT::RVecD>(model(observables[0], "h"), "penc_r1", "penc_weight");
  auto total = define_jets(df, "jets", jets)
                   .Define("terms", PENC(2), {"jets"})
                   .Define("total", [](const Entries& terms) { return 1.0 * terms.weight.size(); },
                           {"terms"})
                   .Sum<double>("total");
  ROOT::RDF::RunGraphs({results[0], defined});

  TFile file(output, "RECREATE");
  for (std::size_t i = 0; i < results.size(); ++i)
    file.WriteObject(results[i].mean<THnD>().get(), ("mean" + std::to_string(i)).c_str());
  file.WriteObject(defined.GetPtr(), "defined");
  file.WriteObject(varied["scale:up"].sums<TH1D>().get(), "varied");
  save(file, all_varied, "all");
  const Result ratio_of_two = results[1].slice("phi", 0).project({"r1"}) / results[6];
  file.WriteObject(ratio_of_two.mean<TH1D>().get(), "ratio");
  const TMatrixD covariance = results[0].covariance(results[6]);
  file.WriteObject(&covariance, "covariance");
  TH1D counts("counts", "", 3, 0, 3);
  counts.SetBinContent(1, static_cast<double>((results[0] + results[0]).n_jets()));
  counts.SetBinContent(2, *total);
  counts.SetBinContent(3, df.GetNRuns());
  counts.Write();
}
