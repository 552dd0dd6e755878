#pragma once

#include "kernels/binning/distances.hpp"
#include "kernels/binning/slab.hpp"

#include <algorithm>
#include <numeric>

namespace rdfenc::detail::RDFENC_ISA {

/// Whether any two azimuths are more than pi apart.
inline bool crosses_seam(const Particles& particles) {
  double low = particles.v[0];
  double high = low;
  for (std::size_t i = 0; i < particles.size; ++i) {
    low = std::min(low, particles.v[i]);
    high = std::max(high, particles.v[i]);
  }
  return high - low > pi;
}

/// The two-point correlator of a jet. It is symmetric, so it needs each pair only once.
///
/// Each particle is paired with the one 1, 2, ... places on, round the end to the start. Unlike the
/// rows of a triangle these have one length, so the end of each loop is predicted.
class Pairs {
public:
  void add(const Jet& jet, bool contact_terms, const Binning& axis, const DistanceBins& finder,
           double* histogram) {
    add(jet, contact_terms, axis, finder, histogram,
        [](std::size_t, std::size_t, Doubles terms) { return terms; });
  }

  /// weigh(i, j, terms) may change the terms that pair the particles from i on with those from j
  /// on. j counts on past the end, into a second copy of the jet.
  template <class Weigh>
  void add(const Jet& jet, bool contact_terms, const Binning& axis, const DistanceBins& finder,
           double* histogram, Weigh weigh) {
    const double scale = jet.scale * jet.scale;
    const double* u = twice(jet.disk.u, jet.disk.size, u_);
    const double* v = twice(jet.disk.v, jet.disk.size, v_);
    if (jet.metric.space() == Space::sphere) {
      const double* w = twice(jet.disk.w, jet.disk.size, w_);
      add_distinct(jet, finder, histogram, weigh, [=](std::size_t i, std::size_t j) {
        return scale * squared_angles({load(u + j), load(v + j), load(w + j)},
                                      {load(u + i), load(v + i), load(w + i)});
      });
    } else if (crosses_seam(jet.disk) || scale != 1) {
      add_distinct(jet, finder, histogram, weigh, [=](std::size_t i, std::size_t j) {
        const Doubles du = load(u + j) - load(u + i), dv = wrapped(load(v + j) - load(v + i));
        return (du * du + dv * dv) * scale;
      });
    } else {
      add_distinct(jet, finder, histogram, weigh, [=](std::size_t i, std::size_t j) {
        const Doubles du = load(u + j) - load(u + i), dv = load(v + j) - load(v + i);
        return du * du + dv * dv;
      });
    }
    const double* z = jet.disk.z;
    if (contact_terms)
      histogram[axis.find_squared(0)] +=
          jet.weight * std::inner_product(z, z + jet.disk.size, z, 0.0);
  }

private:
  /// Terms to list before adding them. They stay in the first-level cache.
  static constexpr std::size_t list_size = 512;

  static const double* twice(const double* values, std::size_t size, Buffer<double>& buffer) {
    std::copy_n(values, size, std::copy_n(values, size, buffer.reserve(2 * size)));
    return buffer.data();
  }

  template <class Weigh, class Square>
  void add_distinct(const Jet& jet, const DistanceBins finder, double* histogram, Weigh weigh,
                    Square square) {
    const std::size_t size = jet.disk.size;
    const double* z = twice(jet.disk.z, size, z_);
    double* const squares = squares_.reserve(list_size + size);
    double* const terms = terms_.reserve(list_size + size);
    std::uint32_t* const bins = bins_.reserve(list_size + size);
    const double weight = 2 * jet.weight;
    for (std::size_t shift = 1, count = 0; 2 * shift <= size; ++shift) {
      for (std::size_t i = 0; i < size; i += n_doubles) {
        const std::size_t j = i + shift;
        store(squares + count + i, square(i, j));
        store(terms + count + i, weigh(i, j, weight * load(z + i) * load(z + j)));
      }
      // Half way round, the second half repeats the first.
      count += 2 * shift == size ? shift : size;
      if (count >= list_size || shift == size / 2) {
        finder(squares, count, bins);
        scatter(histogram, bins, 1, terms, count);
        count = 0;
      }
    }
  }

  Buffer<double> z_, u_, v_, w_, squares_, terms_;
  Buffer<std::uint32_t> bins_;
};

} // namespace rdfenc::detail::RDFENC_ISA
