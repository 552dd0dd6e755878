#pragma once

// Background subtraction. A jet comes joined with K cones, and a term whose particles lie in t of
// the cones counts (-1)^t / C(K, t) times. On average, that leaves the terms of the signal alone.
//
// A term "touches" a cone if at least one of its particles lies in that cone.

#include <cstddef>
#include <vector>

namespace rdfenc::detail {

double binomial(std::size_t n, std::size_t k);

/// (-1)^t / C(K, t), or 0 for t > K.
double subtraction_weight(std::size_t n_cones, std::size_t touched);

/// The highest power of a disk for which kernels take the cones in one pass.
inline constexpr unsigned highest_disk_power = 7;
/// The most cones that kernels list as the bits of a word.
inline constexpr std::size_t most_listed_cones = 63;

/// The weighted sum over tuples of `exponent` particles of a disk is a polynomial in Z, the disk's
/// weight in the jet and in the cones that the rest of the term has `touched`, and in P_m, the sum
/// of the m-th powers of its weights in the other cones. It is H(exponent, exponent), where
///
///     H(left, largest) = c Z^left + sum over m <= min(left, largest) of P_m H(left - m, m).
///
/// These are the coefficients c, in the order in which that recursion meets them.
std::vector<double> disk_polynomial(std::size_t n_cones, unsigned exponent, std::size_t touched);

} // namespace rdfenc::detail
