#pragma once

#include "arguments/arguments.hpp"
#include "rdfenc/observable.hpp"

namespace rdfenc::detail {

/// One bin of one axis of `by`.
struct ByBin {
  std::string column;
  double low, high;
};

/// What one result measures: all that its numbers depend on, and so all that is stored with it.
struct Measurement {
  static Measurement read(const Settings& settings);
  /// Files merge only while this text stays the same, to the letter.
  Settings written() const;

  Observable observable;
  /// Those of the jets and of the booking.
  Arguments arguments;
  std::vector<ByBin> by;
  std::vector<Arguments> cones;
};

} // namespace rdfenc::detail
