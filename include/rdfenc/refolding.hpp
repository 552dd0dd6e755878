#pragma once

#include <cstddef>
#include <vector>

namespace rdfenc {

/// How far data that was unfolded, and folded again, lies from the data itself.
struct Refolding {
  /// The chi-square after 1, 2, ... iterations.
  std::vector<double> chi2;
  /// The number of independent components that were compared.
  std::size_t n_bins = 0;
};

} // namespace rdfenc
