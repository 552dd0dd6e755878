#pragma once

// The relatives of PENC in arXiv:2410.16368. Observable explains the symbols and the exceptions.
// The step of a function across a bin is its value at the upper edge less that at the lower. These
// observables always keep their contact terms.

#include "rdfenc/observable.hpp"

namespace rdfenc {

/// The correlator of two disks around one special particle. It is the sum over s of z_s, times the
/// step of Z_s^a in `r1`, times the step of Z_s^b in `r2`. The time for a jet grows as M^2.
///
///     const rdfenc::DoubleProjected two_disks(1, 2, r, r); // r is an Axis.
class DoubleProjected : public Observable {
public:
  /// `a` and `b` are any real exponents, and `r1` and `r2` are the bins of the two disks' radii.
  DoubleProjected(double a, double b, const Axis& r1 = {}, const Axis& r2 = {},
                  const Options& options = {});
};

/// The correlator of two special particles s and s', which may be the same. Each ordered pair is
/// binned in its distance `r`. Its weight is z_s z_s', times the step of Z_s^(n1-1) in `r1`, times
/// the step of Z_s'^(n2-1) in `r1p`. The time for a jet grows as M^2 times the bins of `r1p`.
///
///     const rdfenc::TwoSpecial two_centres(2, 3, r, r, r); // r is an Axis.
class TwoSpecial : public Observable {
public:
  /// `n1` and `n2` are real orders above 0. `r` bins the distance between s and s', `r1` the radius
  /// of the disk around s, and `r1p` that of the disk around s'.
  TwoSpecial(double n1, double n2, const Axis& r = {}, const Axis& r1 = {}, const Axis& r1p = {},
             const Options& options = {});
};

/// For each bin of `r1`, the distribution of Z_s at that bin's upper edge, weighted by z_s. The
/// time for a jet grows as M^2.
///
///     const rdfenc::DiskFraction fraction({0.05, 0.1, 0.2}, rdfenc::Axis::even(20, 0, 1));
class DiskFraction : public Observable {
public:
  /// `r1` bins the disk's radius, and `z` the weight in it. This observable always needs its axes.
  DiskFraction(const Axis& r1, const Axis& z, const Options& options = {});
};

} // namespace rdfenc
