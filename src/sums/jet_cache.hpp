#pragma once

#include "recording.hpp"

#include <deque>

namespace rdfenc::detail {

class KernelRunner;

/// The histograms of single jets, which one slot keeps for the variations of an event. Most
/// variations leave a jet's particles as they are, and only weight it, move it to another `by` bin
/// or change its denominator. A jet is recognised by all its numbers, never by where they came
/// from.
class JetCache {
public:
  /// Beyond this, the caches of all points of a scan keep no further jets of the event.
  static constexpr std::size_t most_bytes = std::size_t{16} << 20;

  static constexpr std::size_t most_jets = 64;

  JetCache(const KernelRunner& runner, std::size_t n_points)
      : runner_(runner), room_(most_bytes / n_points) {}

  /// Makes room for another event. Forgetting only saves time and memory.
  void forget() { n_used_ = 0; }
  /// As KernelRunner::run_kernels.
  void run_kernels(Span<const Jet> jets, Sink& sink);

private:
  struct Known {
    /// The factor on this one's weights that gives the jet's, or 0 if they are different jets.
    double factor_to(const Jet& jet, bool may_scale) const;
    void remember(const Jet& jet);

    /// Of the special particles, and then of the disk if the jet is crossed.
    std::vector<double> z, directions;
    std::vector<std::uint32_t> structure;
    double scale = 1;
    Recording histograms;
  };
  /// A block of one jet, in the sum of several.
  struct Term {
    std::size_t observable, slab;
    Block block;
    double factor;
  };

  /// Lists the jet's terms, and returns false if there is no room for it.
  bool add_terms(const Jet& jet);
  void send_sum(Span<const Term> terms, Sink& sink);

  const KernelRunner& runner_;
  std::size_t room_;
  /// A deque, since terms point into it while it grows.
  std::deque<Known> known_;
  std::size_t n_used_ = 0;
  std::vector<Term> terms_;
  /// `slab_` is all zero between uses.
  std::vector<double> slab_, values_;
  std::vector<std::uint32_t> bins_;
};

} // namespace rdfenc::detail
