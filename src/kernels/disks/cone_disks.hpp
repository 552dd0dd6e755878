#pragma once

// Powers of a disk's weight, where each tuple is weighted for the background cones that it touches.

#include "block_bins.hpp"
#include "kernels/cone_weights.hpp"

namespace rdfenc::detail::RDFENC_ISA {

/// Each special particle's set, `copies` times over: 0 for the jet, and the cones from 1 on.
inline const double* list_sets(const Jet& jet, std::size_t copies, Buffer<double>& buffer) {
  double* const sets = buffer.reserve(copies * jet.special.size + block_size);
  double* next = sets;
  for (std::size_t copy = 0; copy < copies; ++copy)
    for (std::size_t set = 0, s = 0; set <= jet.n_cones(); ++set)
      for (; s < jet.special_ends[set]; ++s) *next++ = static_cast<double>(set);
  return sets;
}

/// Powers and power sums, by their exponent.
template <unsigned Exponent>
using Powers = std::array<Doubles, Exponent + 1>;

/// The terms of H(Left, Largest) in disk_polynomial, from P_M on. M = 0 is the term in Z alone.
template <unsigned Left, unsigned Largest, unsigned M = 0, class Array>
[[gnu::always_inline]] inline Doubles horner(const Array& z, const Array& p, const double*& next) {
  Doubles term;
  if constexpr (M == 0) {
    term = Left == 0 ? load(next) : load(next) * z[Left];
    next += n_doubles;
  } else {
    term = p[M] * horner<Left - M, M>(z, p, next);
  }
  if constexpr (M < Left && M < Largest) term += horner<Left, Largest, M + 1>(z, p, next);
  return term;
}

template <unsigned Exponent>
[[gnu::always_inline]] inline Doubles evaluate(Doubles own, const Powers<Exponent>& sums,
                                               const double* coefficients) {
  Powers<Exponent> z{};
  z[1] = own;
#pragma GCC unroll 8
  for (unsigned m = 2; m <= Exponent; ++m) z[m] = z[m - 1] * own;
  return horner<Exponent, Exponent>(z, sums, coefficients);
}

template <unsigned Exponent>
[[gnu::always_inline]] inline void add_powers(Doubles z, Powers<Exponent>& sums) {
  Doubles power = z;
#pragma GCC unroll 8
  for (unsigned m = 1; m <= Exponent; ++m, power *= z) sums[m] += power;
}

/// Takes the disk's weight in each set from disk(set). The special particles lie in `sets`, for
/// which the coefficients were chosen.
template <unsigned Exponent, class Disk>
[[gnu::always_inline]] inline Doubles weighted_power(Disk disk, std::size_t n_cones, Doubles sets,
                                                     const double* coefficients) {
  Doubles own = disk(0);
  Powers<Exponent> sums{};
  double number = 1;
  for (std::size_t cone = 1; cone <= n_cones; ++cone, ++number) {
    const Doubles z = disk(cone);
    const Doubles other = sets == number ? 0 : z;
    own += z - other;
    add_powers<Exponent>(other, sums);
  }
  return evaluate<Exponent>(own, sums, coefficients);
}

/// The coefficients of disk_polynomial for each lane of a block.
class Coefficients {
public:
  void choose(std::size_t n_cones, unsigned exponent, const Lanes& sets) {
    Polynomials& known = known_[exponent];
    if (known.n_cones != n_cones) {
      known.n_cones = n_cones;
      for (std::size_t t = 0; t < 2; ++t) known.touched[t] = disk_polynomial(n_cones, exponent, t);
    }
    const auto& [same, more] = known.touched;
    count_ = same.size();
    double* next = lanes_.reserve(count_ * block_size);
    for (const Doubles set : sets)
      for (std::size_t i = 0; i < count_; ++i, next += n_doubles)
        store(next, set == 0 ? all(same[i]) : all(more[i]));
  }
  const double* of_vector(std::size_t v) const { return lanes_.data() + v * count_ * n_doubles; }

private:
  struct Polynomials {
    std::size_t n_cones = 0;
    std::array<std::vector<double>, 2> touched;
  };
  /// By exponent.
  std::array<Polynomials, highest_disk_power + 1> known_;
  Buffer<double> lanes_;
  std::size_t count_ = 0;
};

/// Calls `use` with the exponent as a constant.
template <unsigned Exponent = 1, class Use>
void with_exponent(double exponent, Use use) {
  if (exponent == Exponent) return use(std::integral_constant<unsigned, Exponent>());
  if constexpr (Exponent < highest_disk_power) with_exponent<Exponent + 1>(exponent, use);
}

} // namespace rdfenc::detail::RDFENC_ISA
