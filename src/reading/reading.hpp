#pragma once

// A "point" of a scan is one combination of the scanned values, and a booking without a scan has
// one point. Its "threshold" is its min_particle_pt. A "group" is the points that can share their
// particles, and a "set" is the jets or one of their background cones.

#include "event_columns.hpp"

namespace rdfenc::detail {

/// All that one Reader reads: jets and their cones, at each point of a scan. It takes a column
/// once, however many arguments name it.
struct Reading {
  /// The jets or one of their cones, with the number of the column for each of its inputs.
  struct Set {
    InputSpec spec;
    std::vector<std::uint32_t> columns;
  };
  /// The jets, and then their cones.
  using Point = std::vector<Set>;

  explicit Reading(std::vector<Point> its_points);
  /// Takes what `written` gives, or else the settings of one InputSpec.
  static Reading read(const Settings& settings);
  Settings written() const;

  /// Throws if RDataFrame could not read a column.
  void check(Span<const Column> columns) const;

  std::vector<Point> points;
  /// Points that differ only in min_particle_pt and kappa, so that their particles are found once.
  /// The last of a group has its lowest threshold.
  std::vector<std::vector<std::size_t>> groups;
  /// For each column, whether its values only choose a jet's bin, as those of `select` and `by` do.
  std::vector<bool> only_bins;
};

/// The same set, with each input in a column of its own.
Reading::Set set_of(const InputSpec& spec);

} // namespace rdfenc::detail
