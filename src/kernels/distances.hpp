#pragma once

// Squared distances and their bins, a vector at a time.

#include "simd.hpp"

namespace rdfenc::detail::RDFENC_ISA {

/// The vector twin of detail::wrapped.
inline Doubles wrapped(Doubles dphi) {
  return dphi - 2 * pi * ((dphi * (0.5 / pi) + rounder) - rounder);
}

/// Writes the squared distances from particle a to all of `to`, and finite values up to the next
/// multiple of the padding. They equal squared_distance bit for bit.
inline void squared_distances(const Jet& jet, const Particles& from, std::size_t a,
                              const Particles& to, double* squares) {
  if (jet.on_sphere) {
    for (std::size_t b = 0; b < round_up(to.size); ++b)
      squares[b] = b < to.size ? squared_distance(jet, from, a, to, b) : 0;
    return;
  }
  const double u = from.u[a];
  const double v = from.v[a];
  const double scale = jet.scale * jet.scale;
  for (std::size_t b = 0, end = round_up(to.size); b < end; b += n_doubles) {
    const Doubles du = load(to.u + b) - u;
    const Doubles dv = wrapped(load(to.v + b) - v);
    store(squares + b, (du * du + dv * dv) * scale);
  }
}

/// Finds the bins of squared distances, exactly as double precision does. On an even or logarithmic
/// axis it estimates positions in floats, and looks up only the few that lie next to an edge.
class DistanceBins {
public:
  explicit DistanceBins(const Binning& axis) : axis_(axis), spacing_(axis.spacing()) {
    const bool log = spacing_ == Spacing::log;
    const double low = axis.edges().front();
    const double slope = log ? axis.slope() * std::log(2.0) / 2 : axis.slope();
    const double offset = 1 - axis.slope() * (log ? std::log(low) : low);
    const auto bins = static_cast<double>(axis.size());
    // In bins: the polynomial's error, float rounding, and the edges' own.
    const double margin = (log ? 2.1e-5 * slope : 0) + 5e-7 * (std::abs(offset) + bins) +
                          axis.stray() + 1 / double{one};
    const bool fits_floats = axis.edges().back() < 1e15 && (log ? low > 1e-15 : slope < 1e10);
    if (margin > 0.02 || !fits_floats) spacing_ = Spacing::arbitrary;
    if (spacing_ == Spacing::arbitrary) return;
    slope_ = static_cast<float>(slope * one);
    offset_ = static_cast<float>((offset + margin) * one);
    highest_ = static_cast<float>((bins - 0.5) * one);
    near_ = static_cast<int>(std::ceil(2 * margin * one));
  }

  /// The bins of two vectors of squares.
  [[gnu::always_inline]] Ints operator()(Doubles low, Doubles high) const {
    if (spacing_ == Spacing::arbitrary) return look_up(low, high);
    const Floats squares = to_floats(low, high);
    const Floats position = mul_add(spacing_ == Spacing::log ? log2(squares) : sqrt(squares),
                                    all(slope_), all(offset_));
    const Ints fixed = truncated(min(max(position, all(0.5F * one)), all(highest_)));
    const unsigned doubtful = lanes_below(fixed & (one - 1), near_ + Ints{});
    if (__builtin_expect(static_cast<long>(doubtful != 0), 0) != 0)
      return settle(fixed >> fraction_bits, doubtful, low, high);
    return fixed >> fraction_bits;
  }

  /// The bins of `size` squares, and of the padding up to the next whole vector.
  void operator()(const double* squares, std::size_t size, std::uint32_t* bins) const {
    for (std::size_t i = 0; i < size; i += n_floats)
      store(bins + i, (*this)(load(squares + i), load(squares + i + n_doubles)));
  }

private:
  static constexpr int fraction_bits = 14;
  static constexpr int one = 1 << fraction_bits;

  /// Good to 2e-5.
  static Floats log2(Floats x) {
    const Ints bits = bits_as<Ints>(x);
    const Floats m = bits_as<Floats>((bits & 0x007fffff) | 0x3f800000);
    Floats value = all(0.0430049578F);
    for (const float coefficient : {-0.402513394F, 1.58947429F, -3.48987855F, 5.04785541F})
      value = mul_add(value, m, all(coefficient));
    return mul_add(value, m, all(-2.78792621F)) + to_floats((bits >> 23) - 127);
  }

  [[gnu::always_inline]] Ints settle(Ints bins, unsigned lanes, Doubles low, Doubles high) const {
    for (; lanes != 0; lanes &= lanes - 1) {
      const int lane = __builtin_ctz(lanes);
      const double square = lane < int{n_doubles} ? low[lane] : high[lane - n_doubles];
      bins = lane_numbers<Ints>() == lane ? static_cast<int>(axis_.find_squared(square)) : bins;
    }
    return bins;
  }

  [[gnu::noinline]] Ints look_up(Doubles low, Doubles high) const {
    Ints bins{};
    for (std::size_t lane = 0; lane < n_doubles; ++lane) {
      bins[lane] = static_cast<int>(axis_.find_squared(low[lane]));
      bins[lane + n_doubles] = static_cast<int>(axis_.find_squared(high[lane]));
    }
    return bins;
  }

  const Binning& axis_;
  Spacing spacing_;
  float slope_ = 0, offset_ = 0, highest_ = 0;
  int near_ = 0;
};

} // namespace rdfenc::detail::RDFENC_ISA
