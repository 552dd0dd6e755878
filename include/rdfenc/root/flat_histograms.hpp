#pragma once

#include "rdfenc/detail/unfolding.hpp"

#include <TDirectory.h>
#include <TH1.h>
#include <TH2.h>

#include <memory>
#include <vector>

namespace rdfenc {

/// One observable's response as histograms for another unfolding program. Response explains the
/// components. Component i is bin i + 1, which reaches from i to i + 1.
struct FlatHistograms {
  /// The transfer, with the reconstructed components on x and the true ones on y.
  std::unique_ptr<TH2D> response;
  /// The whole of each side, matched or not, and the reconstructed weight that has no true partner.
  std::unique_ptr<TH1D> reco, truth, fakes;
  /// The data's components, or null if no data was given.
  std::unique_ptr<TH1D> data;
  /// Their covariance, or null if no data was given or it has no covariance.
  std::unique_ptr<TH2D> covariance;
};

namespace detail {

/// Puts the table's number `index` in the histogram's bin `bin_of(index)`.
template <class H, class BinOf>
H* filled(H* histogram, const Table& table, BinOf bin_of) {
  if (histogram->GetSumw2N() == 0) histogram->Sumw2();
  for (std::size_t index = 0; index < table.values.size(); ++index) {
    const int bin = bin_of(static_cast<int>(index));
    histogram->GetArray()[bin] = table.values[index];
    if (!table.variances.empty()) histogram->GetSumw2()->GetArray()[bin] = table.variances[index];
  }
  histogram->SetEntries(static_cast<double>(table.values.size()));
  histogram->SetStats(false);
  return histogram;
}

/// The members of FlatHistograms in their order, up to the last that is not null.
inline std::vector<TH1*> new_flat_histograms(const FlatResponse& flat) {
  const TDirectory::TContext no_directory(nullptr);
  const int n_reco = static_cast<int>(flat.reco.values.size());
  const auto list = [](const char* name, const char* title, const Table& table) {
    const int size = static_cast<int>(table.values.size());
    return filled(new TH1D(name, title, size, 0, size), table, [](int i) { return i + 1; });
  };
  const auto matrix = [=](const char* name, const char* title, const Table& table, int ny) {
    // A row beyond the reconstructed components comes first, and is the underflow.
    const int first = n_reco + 1 - static_cast<int>(table.values.size()) / ny;
    return filled(new TH2D(name, title, n_reco, 0, n_reco, ny, 0, ny), table,
                  [=](int i) { return first + i / ny + (n_reco + 2) * (i % ny + 1); });
  };
  std::vector<TH1*> all{matrix("response", ";reconstructed component;true component", flat.transfer,
                               static_cast<int>(flat.truth.values.size())),
                        list("reco", ";reconstructed component", flat.reco),
                        list("truth", ";true component", flat.truth),
                        list("fakes", ";reconstructed component", flat.fakes)};
  if (!flat.data.values.empty()) all.push_back(list("data", ";reconstructed component", flat.data));
  if (!flat.covariance.empty())
    all.push_back(matrix("covariance", ";reconstructed component;reconstructed component",
                         {flat.covariance, {}}, n_reco));
  return all;
}

inline FlatHistograms flat_histograms(const FlatResponse& flat) {
  std::vector<TH1*> all = new_flat_histograms(flat);
  all.resize(6);
  const auto list = [&](int i) { return std::unique_ptr<TH1D>(static_cast<TH1D*>(all[i])); };
  const auto matrix = [&](int i) { return std::unique_ptr<TH2D>(static_cast<TH2D*>(all[i])); };
  return {matrix(0), list(1), list(2), list(3), list(4), matrix(5)};
}

} // namespace detail
} // namespace rdfenc
