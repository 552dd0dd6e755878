#pragma once

#include "kernels/binning/distances.hpp"

namespace rdfenc::detail::RDFENC_ISA {

/// Finds the bins of any numbers, exactly as Binning::find does. A NaN gets some bin.
class ValueBins {
public:
  explicit ValueBins(const Binning& axis) : axis_(axis), logs_(axis) {
    const std::vector<double>& edges = axis.edges();
    // In bins: the rounding of floats, that of doubles far from 0, and the edges' own.
    margin_ = 3e-7 * static_cast<double>(axis.size()) + axis.stray() +
              1e-15 * axis.slope() * std::max(std::abs(edges.front()), std::abs(edges.back()));
    method_ = edges.size() <= 4                                   ? counting
              : axis.spacing() == Spacing::log && logs_.usable()  ? logarithm
              : axis.spacing() == Spacing::even && margin_ < 0.01 ? proportion
              : edges.size() <= 20 * n_doubles                    ? counting
                                                                  : search;
  }

  /// Makes each of `bins` the number of a bin of this axis within it, up to a whole vector.
  void refine(const double* values, std::size_t size, std::uint32_t* bins) const {
    const auto width = static_cast<std::uint32_t>(axis_.size());
    const auto for_vectors = [&](auto find) {
      for (std::size_t i = 0; i < size; i += n_floats)
        store(bins + i, load<Unsigneds>(bins + i) * width + bits_as<Unsigneds>(find(values + i)));
    };
    switch (method_) {
    case logarithm:
      return for_vectors([own = logs_, this](const double* x) { return by_logarithm(own, x); });
    case proportion:
      return for_vectors([own = *this, low = axis_.edges().front(), slope = axis_.slope(), width](
                             const double* x) { return own.by_proportion(x, low, slope, width); });
    case counting:
      return for_vectors([this](const double* x) { return by_counting(x); });
    default:
      for (std::size_t i = 0; i < size; ++i) bins[i] = bins[i] * width + axis_.find(values[i]);
    }
  }

private:
  [[gnu::always_inline]] Ints by_logarithm(const BinEstimates& estimates,
                                           const double* values) const {
    const Doubles low = max(load(values), Doubles{}),
                  high = max(load(values + n_doubles), Doubles{});
    return estimates.find<true, 1>({to_floats(low * low, high * high)}, [&](std::size_t, int lane) {
      return axis_.find(values[lane]);
    })[0];
  }

  [[gnu::always_inline]] Ints by_proportion(const double* values, double low, double slope,
                                            std::uint32_t width) const {
    const auto place = [&](const double* x) { return (load(x) - low) * slope + (1 + margin_); };
    const Floats position = min(max(to_floats(place(values), place(values + n_doubles)), all(0.5F)),
                                all(static_cast<float>(width) - 0.5F));
    Ints bins = truncated(position);
    // Positive floats are ordered like their bits.
    for (unsigned lanes = lanes_below(bits_as<Ints>(position - to_floats(bins)),
                                      bits_as<Ints>(all(static_cast<float>(2 * margin_))));
         __builtin_expect(lanes, 0) != 0; lanes &= lanes - 1) {
      const int lane = __builtin_ctz(lanes);
      bins = lane_numbers<Ints>() == lane ? static_cast<int>(axis_.find(values[lane])) : bins;
    }
    return bins;
  }

  Ints by_counting(const double* values) const {
    const std::vector<double>& edges = axis_.edges();
    const Doubles low = load(values), high = load(values + n_doubles);
    // A comparison that holds gives -1.
    Longs below_low = low > edges.back(), below_high = high > edges.back();
    for (std::size_t at = 0; at + 1 < edges.size(); ++at) {
      below_low += low >= edges[at];
      below_high += high >= edges[at];
    }
    const auto as_doubles = [](Longs count) {
      return bits_as<Doubles>(bits_as<Longs>(all(rounder)) - count) - rounder;
    };
    return truncated(to_floats(as_doubles(below_low), as_doubles(below_high)));
  }

  const Binning& axis_;
  BinEstimates logs_;
  double margin_;
  enum : std::uint8_t { logarithm, proportion, counting, search } method_;
};

} // namespace rdfenc::detail::RDFENC_ISA
