#pragma once

// A "plane" is a pair of axes: a ratio of distances, and an angle. This finds bins in one, with no
// trigonometry. Floats decide, which is good to 1e-6. The exact values 0 and 1 are placed
// separately, in double precision. A "row" is the list of particles around one special particle,
// from the nearest outwards, as in resolved/sorted_rows.hpp.

#include "kernels/resolved/sorted_rows.hpp"

#include <cfloat>

namespace rdfenc::detail::RDFENC_ISA {

/// Bins values that are known to lie between `lowest` and `highest`, and arrive divided by `unit`.
class BoundedBins {
public:
  BoundedBins(const Binning& axis, double lowest, double highest, double unit)
      : first_(static_cast<float>(axis.find(lowest))),
        last_(static_cast<float>(axis.find(highest))) {
    const std::vector<double>& edges = axis.edges();
    const double reach = std::max(std::abs(edges.front()), std::abs(edges.back()));
    even_ = axis.spacing() == Spacing::even && axis.stray() < 1e-8 * axis.slope() && reach < 3.3;
    slope_ = static_cast<float>(axis.slope() * unit);
    offset_ = static_cast<float>(1 - axis.slope() * edges.front());
    if (!even_)
      for (std::size_t i = axis.find(lowest); i < axis.find(highest); ++i)
        edges_.push_back(static_cast<float>(edges[i] / unit));
  }

  struct Even {
    float first, last, slope, offset;
    [[gnu::always_inline]] Ints find(Floats x) const {
      return truncated(min(max(mul_add(x, all(slope), all(offset)), all(first)), all(last)));
    }
  };

  bool even() const { return even_; }
  Even as_even() const { return {first_, last_, slope_, offset_}; }

  [[gnu::always_inline]] Ints find(Floats x) const {
    if (even_) return as_even().find(x);
    Ints bins = truncated(all(first_));
#pragma GCC unroll 4
    for (const float edge : edges_) bins = x >= edge ? bins + 1 : bins;
    return bins;
  }

private:
  bool even_;
  float first_, last_, slope_, offset_;
  std::vector<float> edges_;
};

class Plane {
public:
  Plane(const Binning& ratio, const Binning& angle)
      : angle_axis_(angle), ratios_(ratio, DBL_MIN, 1 - DBL_EPSILON, 1),
        angles_(angle, -pi + 4 * DBL_EPSILON, pi, pi / 0x1p31),
        width_(static_cast<std::uint32_t>(angle.size())), size_(ratio.size() * angle.size()),
        centre_(ratio.find(0) * width_ + angle.find(0)), rim_(ratio.find(1) * width_),
        contact_(rim_ + angle.find(0)) {}

  std::size_t size() const { return size_; }
  bool even() const { return ratios_.even() && angles_.even(); }

  /// What the inner loop reads. As a local copy it stays in registers, since no store can reach it.
  struct Locator {
    const float* distance;
    const std::uint32_t *direction, *first_tied;
    BoundedBins::Even ratios, angles;
    int width;
  };
  Locator locator(const SortedRows& sorted) const {
    return {sorted.distance(), sorted.direction(), sorted.first_tied(),
            ratios_.as_even(), angles_.as_even(),  static_cast<int>(width_)};
  }

  /// Writes the bins of particles 0 to i of a row, as seen with i outside them. It may write a
  /// vector's worth beyond.
  [[gnu::always_inline]] void bins(const SortedRows& sorted, const Row& row, std::uint32_t i,
                                   std::uint32_t* bins) const {
    this->bins<false>(locator(sorted), row, i, bins, [](std::size_t) {});
  }

  /// The same, calling also(j) for the vector from particle j on: one loop ends, and is
  /// mispredicted, half as often as two. `Even` promises that even() holds.
  template <bool Even, class Also>
  [[gnu::always_inline]] void bins(const Locator& locator, const Row& row, std::uint32_t i,
                                   std::uint32_t* bins, Also also) const {
    const float* distance = locator.distance + row.begin;
    const std::uint32_t* direction = locator.direction + row.begin;
    const std::uint32_t first_tied = locator.first_tied[row.begin + i];
    const std::uint32_t outer_direction = direction[i];
    const float inverse = 1 / (distance[i] + FLT_MIN);
    for (std::size_t j = 0; j < i; j += n_floats) {
      const Floats ratio = load<Floats>(distance + j) * inverse;
      // Negating last makes the range (-pi, pi].
      const Floats angle =
          -to_floats(bits_as<Ints>(outer_direction - load<Unsigneds>(direction + j)));
      store(bins + j, (Even ? locator.ratios.find(ratio) : ratios_.find(ratio)) * locator.width +
                          (Even ? locator.angles.find(angle) : angles_.find(angle)));
      also(j);
    }
    bins[i] = contact_;
    if (row.zeros == 1 && first_tied == i)
      bins[0] = centre_;
    else
      place_exact_values(direction, row.zeros, first_tied, i, bins);
  }

  /// The bin of a particle paired with itself.
  std::uint32_t own_bin(const Row& row, std::uint32_t i) const {
    return i < row.zeros ? centre_ : contact_;
  }

  /// Calls visit(j, its bin) for the particles up to i whose ratio to i is exactly 0 or 1.
  template <class Visit>
  void for_exact_values(const SortedRows& sorted, const Row& row, std::uint32_t i,
                        Visit visit) const {
    for_zeros_and_ties(sorted.direction() + row.begin, row.zeros,
                       sorted.first_tied()[row.begin + i], i, visit);
    if (i >= row.zeros) visit(i, contact_);
  }

private:
  template <class Visit>
  void for_zeros_and_ties(const std::uint32_t* direction, std::uint32_t zeros,
                          std::uint32_t first_tied, std::uint32_t i, Visit visit) const {
    for (std::uint32_t j = 0; j < std::min(zeros, i + 1); ++j) visit(j, centre_);
    for (std::uint32_t j = std::max(zeros, first_tied); j < i; ++j) {
      const double turned = bits_as<std::int32_t>(direction[i] - direction[j]);
      visit(j, rim_ + angle_axis_.find(-turned * (pi / 0x1p31)));
    }
  }

  [[gnu::noinline, gnu::cold]] void place_exact_values(const std::uint32_t* direction,
                                                       std::uint32_t zeros,
                                                       std::uint32_t first_tied, std::uint32_t i,
                                                       std::uint32_t* bins) const {
    for_zeros_and_ties(direction, zeros, first_tied, i,
                       [bins](std::uint32_t j, std::uint32_t bin) { bins[j] = bin; });
  }

  const Binning& angle_axis_;
  BoundedBins ratios_, angles_;
  std::uint32_t width_;
  std::size_t size_;
  std::uint32_t centre_, rim_, contact_;
};

} // namespace rdfenc::detail::RDFENC_ISA
