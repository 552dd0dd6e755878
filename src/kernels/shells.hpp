#pragma once

// The weight in each bin of distance around a block of special particles. Binned disks need no
// sort: their weights Z are running sums over these shells.

#include "distances.hpp"
#include "packing.hpp"
#include "powers.hpp"

#include <algorithm>
#include <array>

namespace rdfenc::detail::RDFENC_ISA {

/// Special particles handled together. Their shells fit in the first-level cache.
inline constexpr std::size_t block_size = 16;
inline constexpr std::size_t block_vectors = block_size / n_doubles;

/// One value for each special particle of a block.
using Lanes = std::array<Doubles, block_vectors>;

/// Whether any two azimuths in the jet are more than pi apart.
inline bool crosses_seam(const Jet& jet) {
  double low = jet.special.v[0];
  double high = low;
  for (const Particles* particles : {&jet.special, &jet.disk}) {
    for (std::size_t i = 0; i < particles->size; ++i) {
      low = std::min(low, particles->v[i]);
      high = std::max(high, particles->v[i]);
    }
    if (!jet.crossed) break;
  }
  return high - low > pi;
}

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

/// Use: `fill`, then `steps` once for each exponent, with `last` set on the last.
class Shells {
public:
  /// Gathers the jet's disk around the special particles from `first` on.
  void fill(const Jet& jet, bool wraps, std::size_t first, const Binning& axis,
            const DistanceBins& finder) {
    weights_.reserve(axis.size() * block_size);
    cells_.reserve(chunk * block_size);
    zero_bin_ = axis.find_squared(0);
    packed_ = false;
    const Particles& special = jet.special;
    const Particles& disk = jet.disk;
    const std::size_t count = std::min(block_size, special.size - first);
    if (jet.on_sphere) {
      gather(disk, count, finder, [&](std::size_t j, std::size_t v) {
        Doubles squares{};
        for (std::size_t lane = 0, s = v * n_doubles; lane < n_doubles && s < count; ++lane, ++s)
          squares[lane] = squared_distance(jet, special, first + s, disk, j);
        return squares;
      });
      return;
    }
    // Spare lanes repeat a particle, so that they do not widen the range of bins.
    const Lanes us = block_of(special.u, first, special.size, special.u[first]);
    const Lanes vs = block_of(special.v, first, special.size, special.v[first]);
    const double scale = jet.scale * jet.scale;
    if (wraps || scale != 1)
      gather(disk, count, finder, [us, vs, disk, scale](std::size_t j, std::size_t v) {
        const Doubles du = disk.u[j] - us[v];
        const Doubles dv = wrapped(disk.v[j] - vs[v]);
        return (du * du + dv * dv) * scale;
      });
    else
      gather(disk, count, finder, [us, vs, disk](std::size_t j, std::size_t v) {
        const Doubles du = disk.u[j] - us[v];
        const Doubles dv = disk.v[j] - vs[v];
        return du * du + dv * dv;
      });
  }

  /// The bin of distance 0.
  std::size_t zero_bin() const { return zero_bin_; }
  /// Any other bin with weight lies in [begin, end).
  std::size_t begin() const { return begin_; }
  std::size_t end() const { return end_; }

  /// Calls visit(bin, steps of Z^exponent across it) for each of those bins, in order. `shared`
  /// says that there are enough exponents to make packing the occupied shells worth while.
  template <class Visit>
  void steps(double exponent, bool last, bool shared, Visit visit) {
    if (packed_ || shared || !is_small_count(exponent))
      packed_steps(exponent, visit);
    else if (exponent == 1)
      direct_steps(last, visit, [](const Lanes& z) { return z; });
    else if (exponent == 2)
      direct_steps(last, visit, [](const Lanes& z) { return raised(z, 2); });
    else if (exponent == 3)
      direct_steps(last, visit, [](const Lanes& z) { return raised(z, 3); });
    else if (exponent == 4)
      direct_steps(last, visit, [](const Lanes& z) { return raised(z, 4); });
    else
      direct_steps(last, visit,
                   [p = static_cast<unsigned>(exponent)](const Lanes& z) { return raised(z, p); });
  }

private:
  /// Particles binned before their weights are added, which keeps the two loops simple.
  static constexpr std::size_t chunk = 64;

  template <class Squares>
  void gather(const Particles& disk, std::size_t count, const DistanceBins finder,
              Squares squares) {
    // Counting from the bin after zero_bin_ wraps that one round to the top, out of the minimum.
    const auto after_zero = static_cast<std::uint32_t>(zero_bin_ + 1);
    Unsigneds lowest = ~Unsigneds{};
    Ints highest{};
    std::uint32_t* const cells = cells_.data();
    for (std::size_t start = 0; start < disk.size; start += chunk) {
      const std::size_t size = std::min(chunk, disk.size - start);
#pragma GCC unroll 4
      for (std::size_t lane = 0; lane < block_size; lane += n_floats) {
        if (lane >= count) break;
        const Ints lanes = lane_numbers<Ints>() + static_cast<int>(lane);
        const std::size_t v = lane / n_doubles;
        for (std::size_t j = 0; j < size; ++j) {
          const Ints bins = finder(squares(start + j, v), squares(start + j, v + 1));
          lowest = min(lowest, bits_as<Unsigneds>(bins) - after_zero);
          highest = max(highest, bins);
          store(cells + j * block_size + lane, bins * int{block_size} + lanes);
        }
      }
      scatter(disk.z + start, size, count);
    }
    std::uint32_t low = UINT32_MAX;
    int high = 0;
    for (std::size_t lane = 0; lane < n_floats; ++lane) {
      low = std::min<std::uint32_t>(low, lowest[lane]);
      high = std::max<int>(high, highest[lane]);
    }
    end_ = std::max<std::size_t>(high + 1, after_zero);
    begin_ = std::min(std::size_t{low} + after_zero, end_);
  }

  void scatter(const double* z, std::size_t size, std::size_t count) {
    switch ((count + 3) / 4) {
    case 1:
      return scatter<4>(z, size);
    case 2:
      return scatter<8>(z, size);
    case 3:
      return scatter<12>(z, size);
    default:
      return scatter<16>(z, size);
    }
  }

  template <std::size_t Count>
  void scatter(const double* z, std::size_t size) {
    double* const weights = weights_.data();
    const std::uint32_t* cells = cells_.data();
    for (std::size_t j = 0; j < size; ++j, cells += block_size) {
      const double weight = z[j];
#pragma GCC unroll 16
      for (std::size_t lane = 0; lane < Count; lane += 2) {
        const auto pair = load<std::array<std::uint32_t, 2>>(cells + lane);
        weights[pair[0]] += weight;
        weights[pair[1]] += weight;
      }
    }
  }

  template <class Visit>
  [[gnu::always_inline]] void for_bins(Visit visit) const {
    for (std::size_t bin = zero_bin_, next = begin_, end = end_; bin < end; bin = next++)
      visit(bin);
  }

  template <class Visit, class Power>
  void direct_steps(bool last, Visit visit, Power power) {
    double* const weights = weights_.data();
    Lanes z{};
    Lanes before{};
    for_bins([&](std::size_t bin) {
      double* shell = weights + bin * block_size;
      for (std::size_t v = 0; v < block_vectors; ++v) {
        z[v] += load(shell + v * n_doubles);
        if (last) store(shell + v * n_doubles, Doubles{});
      }
      const Lanes after = power(z);
      Lanes step;
      for (std::size_t v = 0; v < block_vectors; ++v) step[v] = after[v] - before[v];
      before = after;
      visit(bin, step);
    });
  }

  /// Lists Z at the occupied shells, about a quarter of all, and empties the shells.
  void pack() {
    const std::size_t most = (end_ - begin_ + 1) * block_size;
    double* const weights = weights_.data();
    double* list = disks_.reserve(most);
    std::uint8_t* occupied = occupied_.reserve(most);
    powers_.reserve(most);
    Lanes z{};
    for_bins([&](std::size_t bin) {
      for (std::size_t v = 0; v < block_vectors; ++v) {
        double* shell = weights + bin * block_size + v * n_doubles;
        const unsigned lanes = nonzero_lanes(load(shell));
        z[v] += load(shell);
        store(shell, Doubles{});
        store(list, packed(z[v], lanes));
        list += count_lanes(lanes);
        *occupied++ = static_cast<std::uint8_t>(lanes);
      }
    });
    n_disks_ = static_cast<std::size_t>(list - disks_.data());
    packed_ = true;
  }

  template <class Visit>
  void packed_steps(double exponent, Visit visit) {
    if (!packed_) pack();
    raise(disks_.data(), n_disks_, exponent, powers_.data());
    const double* list = powers_.data();
    const std::uint8_t* occupied = occupied_.data();
    Lanes before{};
    for_bins([&](std::size_t bin) {
      Lanes step;
      for (std::size_t v = 0; v < block_vectors; ++v) {
        const unsigned lanes = *occupied++;
        const Doubles after = unpacked(list, lanes, before[v]);
        list += count_lanes(lanes);
        step[v] = after - before[v];
        before[v] = after;
      }
      visit(bin, step);
    });
  }

  /// By bin, then special particle. All zero between uses.
  Buffer<double> weights_;
  Buffer<std::uint32_t> cells_;
  Buffer<double> disks_, powers_;
  Buffer<std::uint8_t> occupied_;
  std::size_t zero_bin_ = 0, begin_ = 0, end_ = 0, n_disks_ = 0;
  bool packed_ = false;
};

} // namespace rdfenc::detail::RDFENC_ISA
