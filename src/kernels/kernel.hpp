#pragma once

// A "kernel" is the function that computes one kind of observable for the jets of one event. It
// sends the histogram to a Sink, usually one "slab" at a time. A slab is the part of a histogram
// that lies in one bin of its first axis. event/jet.hpp defines the special particles, the disk and
// the sets of a jet.

#include "axes/binning.hpp"
#include "event/jet.hpp"
#include "rdfenc/detail/span.hpp"
#include "support/isa.hpp"

#include <cstdint>

namespace rdfenc::detail {

class Formulas;

/// An "order": the parameters of one observable, such as its n. Observables of one kind and with
/// the same bins differ only in their orders, and run in one kernel call.
struct Order {
  /// n; or a and b; or n1 and n2.
  double first = 0, second = 0;
  bool contact_terms = true;
  /// 0 if the jet is not reclustered.
  int max_subjets = 0;
  /// 0 unless each splitting of the jet is resolved into this many subjets.
  int subjets_per_splitting = 0;
  /// Those of a Correlator, and otherwise null.
  const Formulas* formulas = nullptr;
};

/// Part of an event's histogram. Bins are numbered with the last axis running fastest.
struct Block {
  std::size_t offset;
  const double* values;
  /// Each value's bin, less the offset. If null, the values fill consecutive bins.
  const std::uint32_t* bins;
  std::size_t size;
};

/// Calls visit(bin, value) for each value of the block.
template <class Visit>
void for_values(const Block& block, Visit visit) {
  if (block.bins == nullptr)
    for (std::size_t i = 0; i < block.size; ++i) visit(block.offset + i, block.values[i]);
  else
    for (std::size_t i = 0; i < block.size; ++i)
      visit(block.offset + block.bins[i], block.values[i]);
}

/// Takes an event's histogram piece by piece, so that a large one is never held whole.
class Sink {
public:
  /// Errors square what arrives, so each bin may come only once an event, summed over its jets. A
  /// block must not span two bins of the first axis, unless that is the only axis.
  virtual void add(std::size_t order, const Block& block) = 0;

protected:
  ~Sink() = default;
};

struct Task {
  Span<const Binning> axes;
  Span<const Order> orders;
  Span<const Jet> jets;
};

/// Computes the sum of the jets' histograms, each times its jet's weight, for every order.
using Kernel = void(const Task& task, Sink& sink);

} // namespace rdfenc::detail
