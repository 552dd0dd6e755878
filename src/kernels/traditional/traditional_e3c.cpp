#include "corner_weights.hpp"
#include "kernels/binning/slab.hpp"
#include "kernels/traditional.hpp"
#include "triangles.hpp"

#include <array>

// Each pair is the longest side of the triangles whose third corner has shorter sides to both its
// ends. Taking the pairs bin by bin fills one slab at a time.

namespace rdfenc::detail::RDFENC_ISA {
namespace {

struct Scratch {
  /// One for each jet.
  std::vector<Geometry> geometries;
  std::vector<CornerWeights> corners;
  Slab slab;
  Buffer<std::uint32_t> touched;
};

void add_triangles(const Jet& jet, const Geometry& geometry, Side side, const double* third,
                   const Shapes& shapes, Scratch& scratch) {
  constexpr std::size_t chunk = 64;
  const View a = geometry.from(side.a);
  const View b = geometry.from(side.b);
  const Ints longest = a.rank[side.b] + Ints{};
  const double* z = jet.disk.z;
  const double weight = 6 * jet.weight * z[side.a] * z[side.b];
  double* const sums = scratch.slab.values();
  std::uint32_t* const touched = scratch.touched.data();
  for (std::size_t first = 0; first < jet.disk.size; first += chunk) {
    std::array<std::uint32_t, chunk> bins;
    std::uint64_t corners = 0;
    for (std::size_t c = first; c < std::min(first + chunk, jet.disk.size); c += n_floats) {
      const Ints to_a = load<Ints>(a.rank + c);
      const Ints to_b = load<Ints>(b.rank + c);
      corners |= std::uint64_t{lanes_below(max(to_a, to_b), longest)} << (c - first);
      const Floats shortest = min(load<Floats>(a.distance + c), load<Floats>(b.distance + c));
      const Unsigneds turn = to_a < to_b ? load<Unsigneds>(a.direction + c) - a.direction[side.b]
                                         : load<Unsigneds>(b.direction + c) - b.direction[side.a];
      store(&bins[c - first], shapes.bins(shortest, all(a.distance[side.b]), turn));
    }
    std::size_t count = 0;
    for (; corners != 0; corners &= corners - 1) {
      const int c = __builtin_ctzll(corners);
      sums[touched[count++] = bins[c]] += weight * third[first + c];
    }
    scratch.slab.touched(touched, count);
  }
}

/// The weight of the triples that repeat a particle, in one bin of the longest side.
double contact_terms(const Particles& particles, const CornerWeights& corners, Span<Side> sides,
                     bool holds_zero) {
  const double* z = particles.z;
  double total = 0;
  for (const Side side : sides) {
    const double* third = corners.third(side);
    total += 3 * z[side.a] * z[side.b] * (third[side.a] + third[side.b]);
  }
  for (std::uint32_t a = 0; a < particles.size && holds_zero; ++a)
    total += z[a] * z[a] * corners.third({a, a})[a];
  return total;
}

} // namespace

void traditional_e3c(const Task& task, Sink& sink) {
  with_scratch<Scratch>([&](Scratch& scratch) {
    const Binning& axis = task.axes[0];
    scratch.geometries.resize(std::max(task.jets.size(), scratch.geometries.size()));
    scratch.corners.resize(scratch.geometries.size());
    for (std::size_t j = 0; j < task.jets.size(); ++j) {
      require_one_set(task.jets[j], "TraditionalE3C");
      scratch.geometries[j].fill(task.jets[j], axis);
      scratch.corners[j].fill(task.jets[j]);
    }
    scratch.slab.prepare(task.axes[1].size() * task.axes[2].size());
    scratch.touched.reserve(64);
    const Shapes shapes(task.axes[1], task.axes[2]);
    const std::uint32_t flat = shapes.flat();
    const std::size_t zero_bin = axis.find(0);

    for (std::size_t o = 0; o < task.orders.size(); ++o) {
      for (std::size_t bin = 0; bin < axis.size(); ++bin) {
        for (std::size_t j = 0; j < task.jets.size(); ++j) {
          const Jet& jet = task.jets[j];
          const Span<Side> sides = scratch.geometries[j].sides(bin);
          for (const Side side : sides)
            add_triangles(jet, scratch.geometries[j], side, scratch.corners[j].third(side), shapes,
                          scratch);
          if (task.orders[o].contact_terms) {
            scratch.slab.values()[flat] +=
                jet.weight * contact_terms(jet.disk, scratch.corners[j], sides, bin == zero_bin);
            scratch.slab.touched(&flat, 1);
          }
        }
        scratch.slab.flush(bin, o, sink);
      }
    }
  });
}

} // namespace rdfenc::detail::RDFENC_ISA
