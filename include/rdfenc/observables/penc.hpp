#pragma once

#include "rdfenc/observable.hpp"

namespace rdfenc {

/// The projected energy correlator of arXiv:2410.16368. For a whole n it bins all n-tuples of
/// particles in R1, the largest distance from their first member.
///
///     const rdfenc::PENC penc(3, rdfenc::Axis::log(60, 1e-3, 1));
///
/// For any n, bin [a, b) holds the sum over s of z_s (Z_s(b)^(n-1) - Z_s(a)^(n-1)). The time for a
/// jet grows as M^2. Observable explains the symbols and the exceptions.
class PENC : public Observable {
public:
  /// `n` is the order, any real number above 0, and `r1` has the bins of R1.
  explicit PENC(double n, const Axis& r1 = {}, const Options& options = {});
};

} // namespace rdfenc
