// What the plain loops share: their arguments from plain.py, and the finding of bins.

#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <vector>

extern "C" {

/// Jet j is rows offsets[j] to offsets[j + 1] of `particles`, whose columns are pt, eta and phi.
struct Sample {
  const double* particles;
  const std::int64_t* offsets;
  std::int64_t n_jets;
};

/// The increasing bin edges of one axis.
struct Edges {
  const double* values;
  std::int64_t size;
};
}

namespace plain {

constexpr double pi = 3.14159265358979323846;

/// Bins are [low, high). Bin 0 is the underflow and the last one the overflow.
template <double (*logarithm)(double)>
class Axis {
public:
  /// The last regular bin of a ratio or angle axis includes its upper edge.
  enum class Top { open, closed };

  explicit Axis(Edges edges, Top top = Top::open)
      : edges_(edges.values, edges.values + edges.size), bins_(edges.size - 1), top_(top) {
    const double low = edges_.front(), high = edges_.back();
    linear_ = evenly_spaced([](double x) { return x; });
    logarithmic_ = !linear_ && low > 0 && evenly_spaced([](double x) { return logarithm(x); });
    origin_ = logarithmic_ ? logarithm(low) : low;
    scale_ = bins_ / ((logarithmic_ ? logarithm(high) : high) - origin_);
  }

  std::size_t size() const { return bins_ + 2; }

  std::size_t find(double x) const {
    if (x < edges_.front()) return 0;
    if (x >= edges_.back()) return top_ == Top::closed && x == edges_.back() ? bins_ : bins_ + 1;
    if (!linear_ && !logarithmic_)
      return std::upper_bound(edges_.begin(), edges_.end(), x) - edges_.begin();
    const double position = ((logarithmic_ ? logarithm(x) : x) - origin_) * scale_;
    const std::size_t bin = std::min(1 + static_cast<std::size_t>(position), bins_);
    // Rounding can put a value next to an edge on the wrong side of it.
    if (x < edges_[bin - 1]) return bin - 1;
    return x < edges_[bin] ? bin : bin + 1;
  }

private:
  template <class Transform>
  bool evenly_spaced(Transform f) const {
    const double low = f(edges_.front()), width = (f(edges_.back()) - low) / bins_;
    for (std::size_t i = 0; i <= bins_; ++i)
      if (std::abs(f(edges_[i]) - (low + i * width)) > 1e-6 * width) return false;
    return true;
  }

  std::vector<double> edges_;
  std::size_t bins_;
  Top top_;
  bool linear_, logarithmic_;
  double origin_, scale_;
};

/// The same angle in (-pi, pi].
inline double wrap(double angle) {
  while (angle > pi) angle -= 2 * pi;
  while (angle <= -pi) angle += 2 * pi;
  return angle;
}

} // namespace plain
