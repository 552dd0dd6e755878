#pragma once

#include <initializer_list>
#include <utility>
#include <vector>

namespace rdfenc {

/// Bin edges. Bins are [low, high), with an underflow and an overflow; on ratio, angle and z axes
/// the last bin includes its upper edge. The observable that takes an axis checks it, and
/// recognises even and logarithmic spacing however the edges were made.
class Axis {
public:
  /// No axis: the observable lists its terms instead of binning them.
  Axis() = default;
  Axis(std::vector<double> edges) : edges_(std::move(edges)), given_(true) {}
  Axis(std::initializer_list<double> edges) : edges_(edges), given_(true) {}

  /// The edges of a TAxis.
  template <class RootAxis, class = decltype(std::declval<const RootAxis&>().GetNbins())>
  Axis(const RootAxis& axis) : given_(true) {
    for (int bin = 1; bin <= axis.GetNbins() + 1; ++bin) edges_.push_back(axis.GetBinLowEdge(bin));
  }

  static Axis even(int bins, double low, double high);
  static Axis log(int bins, double low, double high);

  bool given() const { return given_; }
  const std::vector<double>& edges() const { return edges_; }

private:
  std::vector<double> edges_;
  bool given_ = false;
};

} // namespace rdfenc
