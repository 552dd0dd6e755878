#pragma once

// The bins of the distances from a block of special particles to the disk's particles. In this
// folder a "block" is `block_size` consecutive particles, which are handled together.

#include "kernels/binning/distances.hpp"

#include <algorithm>
#include <optional>

namespace rdfenc::detail::RDFENC_ISA {

/// The particles in a block. Their sums by bin (shells.hpp) fit in the first-level cache.
inline constexpr std::size_t block_size = 16;
inline constexpr std::size_t block_vectors = block_size / n_doubles;

/// One value for each special particle of a block.
using Lanes = std::array<Doubles, block_vectors>;

/// The block's values from an array of `size`, with `filler` in the lanes past its end.
inline Lanes block_of(const double* values, std::size_t first, std::size_t size, double filler) {
  Lanes lanes;
  for (std::size_t v = 0; v < block_vectors; ++v) {
    const std::size_t at = first + v * n_doubles;
    const Doubles index = lane_numbers<Doubles>() + static_cast<double>(static_cast<int>(at));
    lanes[v] = index < static_cast<double>(static_cast<int>(size)) ? load(values + at) : filler;
  }
  return lanes;
}

/// Use: `start` for each jet, then `find` for each pair of blocks.
class BlockBins {
public:
  /// By disk particle, then special particle.
  using Bins = std::array<std::uint32_t, block_size * block_size>;

  void start(const Jet& jet, const Binning& axis) {
    jet_ = &jet;
    axis_ = &axis;
    estimates_.reset();
    if (axis.spacing() == Spacing::log && jet.metric.space() == Space::cylinder &&
        to_grid(jet.special, special_) && (!jet.crossed || to_grid(jet.disk, disk_)))
      estimates_.emplace(axis, grid_unit * jet.scale, grid_slack);
    if (estimates_ && !estimates_->usable()) estimates_.reset();
  }

  /// For `count` special particles from `first` on, and `size` disk particles from `start` on. Up
  /// to a whole vector, spare lanes repeat the first. Calls visit(position in Bins, a vector of
  /// bins).
  template <class Visit>
  [[gnu::always_inline]] void find(std::size_t first, std::size_t count, std::size_t start,
                                   std::size_t size, Visit visit) const {
    if (estimates_) {
      for (std::size_t lane = 0; lane < count; lane += n_floats)
        find_on_grid(*estimates_, first, lane, start, size, visit);
      return;
    }
    alignas(64) Bins bins;
    find_in_doubles(first, count, start, size, bins.data());
    const std::size_t width = round_up(count, n_floats);
    for (std::size_t j = 0; j < size; ++j)
      for (std::size_t lane = 0; lane < width; lane += n_floats)
        visit(j * block_size + lane, load<Ints>(&bins[j * width + lane]));
  }

private:
  // On a grid of 2^32 points a turn, differences are exact and wrap by themselves, and a vector
  // holds twice as many.
  static constexpr double grid_unit = 2 * pi / 0x1p32;
  static constexpr double grid_slack = 1.5;
  struct Grid {
    Buffer<std::uint32_t> u, v;
  };

  /// Returns whether the particles fit the grid: rapidities must not wrap, nor phi lose digits.
  bool to_grid(const Particles& particles, Grid& grid) const {
    std::uint32_t* const u = grid.u.reserve(particles.size);
    std::uint32_t* const v = grid.v.reserve(particles.size);
    const double origin = jet_->special.u[0];
    using Points [[gnu::vector_size(vector_bytes / 2)]] = std::uint32_t;
    const auto points = [](Doubles x) {
      return __builtin_convertvector(bits_as<UnsignedLongs>(x * (1 / grid_unit) + rounder), Points);
    };
    Doubles misfits{};
    for (std::size_t i = 0; i < particles.size; i += n_doubles) {
      const Doubles along = load(particles.u + i) - origin;
      const Doubles across = load(particles.v + i);
      store(u + i, points(along));
      store(v + i, points(across));
      const Doubles reach = max(abs(along) - 1.5, abs(across) - 1000);
      const Doubles left = all(static_cast<double>(static_cast<int>(particles.size - i)));
      misfits = lane_numbers<Doubles>() < left ? max(misfits, reach) : misfits;
    }
    return nonzero_lanes(misfits) == 0;
  }

  template <class Visit>
  [[gnu::always_inline]] void find_on_grid(const BinEstimates& shared, std::size_t first,
                                           std::size_t lane, std::size_t start, std::size_t size,
                                           Visit visit) const {
    const Jet& jet = *jet_;
    const std::size_t at = first + lane;
    const Ints real = lane_numbers<Ints>() < static_cast<int>(jet.special.size - at);
    const Unsigneds us = real ? load<Unsigneds>(special_.u.data() + at) : special_.u.data()[first];
    const Unsigneds vs = real ? load<Unsigneds>(special_.v.data() + at) : special_.v.data()[first];
    const std::uint32_t* u = (jet.crossed ? disk_ : special_).u.data() + start;
    const std::uint32_t* v = (jet.crossed ? disk_ : special_).v.data() + start;
    // A local copy stays in registers, since no store can reach it.
    const BinEstimates estimates = shared;
    const auto find_from = [&](std::size_t j, auto squares) __attribute__((always_inline)) {
      for (std::size_t k = 0; k < squares.size(); ++k) {
        const Floats du = to_floats(bits_as<Ints>(u[j + k] - us));
        const Floats dv = to_floats(bits_as<Ints>(v[j + k] - vs));
        squares[k] = mul_add(du, du, dv * dv);
      }
      const auto bins = estimates.find<true>(squares, [&](std::size_t k, int which) {
        return exact_bin(at + which < jet.special.size ? at + which : first, start + j + k);
      });
      for (std::size_t k = 0; k < bins.size(); ++k) visit((j + k) * block_size + lane, bins[k]);
    };
    constexpr std::size_t together = 4;
    std::size_t j = 0;
    for (; j + together <= size; j += together) find_from(j, std::array<Floats, together>{});
    for (; j < size; ++j) find_from(j, std::array<Floats, 1>{});
  }

  /// It calls no function, which would make the hot loop save its registers.
  [[gnu::always_inline]] std::uint32_t exact_bin(std::size_t s, std::size_t j) const {
    const double du = jet_->disk.u[j] - jet_->special.u[s];
    const double dv = wrapped(all(jet_->disk.v[j] - jet_->special.v[s]))[0];
    return axis_->find_squared((du * du + dv * dv) * (jet_->scale * jet_->scale));
  }

  /// Writes rows as long as `count`, up to a whole vector.
  [[gnu::noinline]] void find_in_doubles(std::size_t first, std::size_t count, std::size_t start,
                                         std::size_t size, std::uint32_t* bins) const {
    const Jet& jet = *jet_;
    const Particles& special = jet.special;
    const std::size_t width = round_up(count, n_floats);
    alignas(64) std::array<double, block_size * block_size> squares;
    const Lanes us = block_of(special.u, first, special.size, special.u[first]);
    const Lanes vs = block_of(special.v, first, special.size, special.v[first]);
    const Lanes ws = jet.metric.space() == Space::sphere
                         ? block_of(special.w, first, special.size, special.w[first])
                         : Lanes{};
    const double scale = jet.scale * jet.scale;
    for (std::size_t j = 0; j < size; ++j) {
      double* const row = &squares[j * width];
      for (std::size_t k = 0; jet.metric.space() == Space::sphere && k < width / n_doubles; ++k)
        store(row + k * n_doubles,
              squared_angles(us[k], vs[k], ws[k], jet.disk, start + j) * scale);
      for (std::size_t k = 0; jet.metric.space() == Space::cylinder && k < width / n_doubles; ++k) {
        const Doubles du = jet.disk.u[start + j] - us[k];
        const Doubles dv = wrapped(jet.disk.v[start + j] - vs[k]);
        store(row + k * n_doubles, (du * du + dv * dv) * scale);
      }
    }
    const DistanceBins finder(*axis_);
    finder(squares.data(), size * width, bins);
  }

  const Jet* jet_ = nullptr;
  const Binning* axis_ = nullptr;
  Grid special_, disk_;
  /// Set if the jet is on the grid.
  std::optional<BinEstimates> estimates_;
};

} // namespace rdfenc::detail::RDFENC_ISA
