#pragma once

#include "rdfenc/observable.hpp"

// The relatives of PENC in arXiv:2410.16368. Z_s(R) is the weight closer than R to particle s, and
// a step is the change across a bin. They always keep their contact terms.

namespace rdfenc {

/// sum_s z_s (step of Z_s^a in r1) (step of Z_s^b in r2), for any real a and b. Costs M^2.
class DoubleProjected : public Observable {
public:
  DoubleProjected(double a, double b, const Axis& r1 = {}, const Axis& r2 = {},
                  const Options& options = {});
};

/// Over pairs s, s' at distance r: z_s z_s' (step of Z_s^(n1-1) in r1) (step of Z_s'^(n2-1) in
/// r1p), for real n1, n2 > 0. Costs M^2 times the bins of r1p.
class TwoSpecial : public Observable {
public:
  TwoSpecial(double n1, double n2, const Axis& r = {}, const Axis& r1 = {}, const Axis& r1p = {},
             const Options& options = {});
};

/// For each bin of r1, the distribution of Z_s at its upper edge, weighted by z_s. Costs M^2.
class DiskFraction : public Observable {
public:
  DiskFraction(const Axis& r1, const Axis& z, const Options& options = {});
};

} // namespace rdfenc
