#pragma once

#include "rdfenc/observable.hpp"

namespace rdfenc {

/// The projected energy correlator of arXiv:2410.16368, for any real n > 0.
///
/// Bin [a, b) holds sum_s z_s (Z_s(b)^(n-1) - Z_s(a)^(n-1)), where Z_s(R) is the weight closer than
/// R to particle s. A jet of M particles costs M^2.
class PENC : public Observable {
public:
  explicit PENC(double n, const Axis& r1 = {}, const Options& options = {});
};

} // namespace rdfenc
