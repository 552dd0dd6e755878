#include "accumulate.hpp"

#include "kernels/simd/simd.hpp"

#include <utility>

namespace rdfenc::detail::RDFENC_ISA {
namespace {

/// Of the three vectors of sums that belong to one vector of values, adds to this one.
template <std::size_t Which, std::size_t... Lane>
[[gnu::always_inline]] inline void add_third(Doubles values, double u, double* sums,
                                             std::index_sequence<Lane...> /*lanes*/) {
  constexpr std::size_t first = Which * n_doubles;
  const Doubles spread = __builtin_shufflevector(values, values, (first + Lane) / 3 ...);
  const Doubles squared{((first + Lane) % 3 == 1 ? 1.0 : 0.0)...};
  const Doubles plain{((first + Lane) % 3 == 0 ? 1.0 : (first + Lane) % 3 == 2 ? u : 0.0)...};
  store(sums + first, mul_add(spread, mul_add(spread, squared, plain), load(sums + first)));
}

[[gnu::always_inline]] inline void add_one(double value, double u, double* sums) {
  sums[0] += value;
  sums[1] += value * value;
  sums[2] += value * u;
}

} // namespace

void add_moments(const Block& block, double weight, double u, double* sums) {
  const auto [offset, values, bins, size] = block;
  sums += 3 * offset;
  if (bins != nullptr) {
    // These bins are seldom in cache, and asking for them early lets the misses overlap.
    constexpr std::size_t ahead = 24;
    for (std::size_t i = 0; i < size; ++i) {
      const double* later = sums + 3 * std::size_t{bins[std::min(i + ahead, size - 1)]};
      __builtin_prefetch(later, 1);
      __builtin_prefetch(later + 2, 1);
      add_one(weight * values[i], u, sums + 3 * std::size_t{bins[i]});
    }
    return;
  }
  constexpr auto lanes = std::make_index_sequence<n_doubles>();
  std::size_t i = 0;
  for (; i + n_doubles <= size; i += n_doubles) {
    const Doubles weighted = load(values + i) * weight;
    add_third<0>(weighted, u, sums + 3 * i, lanes);
    add_third<1>(weighted, u, sums + 3 * i, lanes);
    add_third<2>(weighted, u, sums + 3 * i, lanes);
  }
  for (; i < size; ++i) add_one(weight * values[i], u, sums + 3 * i);
}

} // namespace rdfenc::detail::RDFENC_ISA
