#pragma once

#include <initializer_list>
#include <utility>
#include <vector>

namespace rdfenc {

/// The bin edges of one axis. Bins are [low, high), with an underflow and an overflow, which
/// together are called the flow bins. On ratio, angle and z axes the last bin includes its upper
/// edge.
///
/// The edges must be finite and increase. The observable that takes an axis checks this, and
/// recognises even and logarithmic spacing however the edges were made.
class Axis {
public:
  /// Stands for no axis. An observable without axes lists its terms instead of binning them.
  Axis() = default;
  /// Takes the edges, of which there is one more than there are bins.
  Axis(std::vector<double> edges) : edges_(std::move(edges)), given_(true) {}
  /// Takes the edges in braces, as in `{0.01, 0.1, 1}`.
  Axis(std::initializer_list<double> edges) : edges_(edges), given_(true) {}

  /// Takes the edges of a TAxis.
  template <class RootAxis, class = decltype(std::declval<const RootAxis&>().GetNbins())>
  Axis(const RootAxis& axis) : given_(true) {
    for (int bin = 1; bin <= axis.GetNbins() + 1; ++bin) edges_.push_back(axis.GetBinLowEdge(bin));
  }

  /// Returns `bins` bins of equal width from `low` to `high`. Throws std::invalid_argument if
  /// `bins` is less than 1.
  static Axis even(int bins, double low, double high);
  /// The same with equal widths in the logarithm. It also throws unless both limits are positive.
  static Axis log(int bins, double low, double high);

  /// Returns false if the default constructor made this axis, and otherwise true.
  bool given() const { return given_; }
  /// Returns the edges.
  const std::vector<double>& edges() const { return edges_; }

private:
  std::vector<double> edges_;
  bool given_ = false;
};

} // namespace rdfenc
