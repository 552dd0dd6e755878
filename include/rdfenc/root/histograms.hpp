#pragma once

#include "rdfenc/detail/estimate.hpp"

#include <TDirectory.h>
#include <TH1.h>
#include <TH2.h>
#include <TH3.h>
#include <THn.h>

#include <array>
#include <string>

namespace rdfenc::detail {

/// An empty histogram on the estimate's one to three axes, in no directory.
inline TH1* new_th1(const Estimate& estimate) {
  const TDirectory::TContext no_directory(nullptr);
  const auto bins = [&](std::size_t axis) {
    return static_cast<int>(estimate.edges(axis).size()) - 1;
  };
  const auto edges = [&](std::size_t axis) { return estimate.edges(axis).data(); };
  if (estimate.n_axes() == 1) return new TH1D("rdfenc", "", bins(0), edges(0));
  if (estimate.n_axes() == 2) return new TH2D("rdfenc", "", bins(0), edges(0), bins(1), edges(1));
  return new TH3D("rdfenc", "", bins(0), edges(0), bins(1), edges(1), bins(2), edges(2));
}

/// Calls visit(our bin, ROOT's bin). ROOT's first axis runs fastest, and our last.
template <class Visit>
void for_th1_bins(const TH1& histogram, Visit visit) {
  const int nx = histogram.GetNbinsX() + 2;
  const int ny = histogram.GetDimension() > 1 ? histogram.GetNbinsY() + 2 : 1;
  const int nz = histogram.GetDimension() > 2 ? histogram.GetNbinsZ() + 2 : 1;
  std::size_t ours = 0;
  for (int x = 0; x < nx; ++x)
    for (int y = 0; y < ny; ++y)
      for (int z = 0; z < nz; ++z) visit(ours++, x + nx * (y + ny * z));
}

inline std::string title_of(const Estimate& estimate, const Table& table) {
  return estimate.description() + std::string(table.variances.empty() ? " (no errors)" : "");
}

inline TH1* to_th1(const Estimate& estimate, const Table& table) {
  TH1* histogram = new_th1(estimate);
  // TH1's own SetTitle would read a semicolon in a user's expression as the start of an axis title.
  histogram->TNamed::SetTitle(title_of(estimate, table).c_str());
  const std::array<TAxis*, 3> axes{histogram->GetXaxis(), histogram->GetYaxis(),
                                   histogram->GetZaxis()};
  for (std::size_t axis = 0; axis < 3 && axis <= estimate.n_axes(); ++axis)
    axes[axis]->SetTitle(axis < estimate.n_axes() ? estimate.axis_title(axis)
                                                  : estimate.quantity());
  if (histogram->GetSumw2N() == 0) histogram->Sumw2();
  double* contents = dynamic_cast<TArrayD&>(*histogram).GetArray();
  double* variances = histogram->GetSumw2()->GetArray();
  const double* our_values = table.values.data();
  const double* our_variances = table.variances.empty() ? nullptr : table.variances.data();
  for_th1_bins(*histogram, [=](std::size_t ours, int bin) {
    contents[bin] = our_values[ours];
    variances[bin] = our_variances != nullptr ? our_variances[ours] : 0;
  });
  histogram->SetEntries(static_cast<double>(estimate.count(0)));
  histogram->SetStats(false);
  return histogram;
}

inline THnD* to_thn(const Estimate& estimate, const Table& table) {
  std::vector<int> bins;
  std::vector<std::vector<double>> edges;
  for (std::size_t axis = 0; axis < estimate.n_axes(); ++axis) {
    edges.push_back(estimate.edges(axis));
    bins.push_back(static_cast<int>(edges.back().size()) - 1);
  }
  auto* histogram = new THnD("rdfenc", "", static_cast<int>(bins.size()), bins.data(), edges);
  histogram->TNamed::SetTitle(title_of(estimate, table).c_str());
  for (std::size_t axis = 0; axis < bins.size(); ++axis)
    histogram->GetAxis(static_cast<int>(axis))
        ->SetNameTitle(estimate.axis_name(axis), estimate.axis_title(axis));
  histogram->Sumw2();
  for (std::size_t bin = 0; bin < table.values.size(); ++bin) {
    histogram->SetBinContent(static_cast<Long64_t>(bin), table.values[bin]);
    if (!table.variances.empty())
      histogram->SetBinError2(static_cast<Long64_t>(bin), table.variances[bin]);
  }
  histogram->SetEntries(static_cast<double>(estimate.count(0)));
  return histogram;
}

} // namespace rdfenc::detail
