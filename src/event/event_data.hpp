#pragma once

#include "carried.hpp"
#include "match_data.hpp"
#include "metric.hpp"

#include <array>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <vector>

namespace rdfenc::detail {

/// Where one jet lies in its event's arrays.
struct JetInEvent {
  std::size_t special_begin, special_size;
  std::size_t disk_begin, disk_size;
  int index;
  std::size_t bin;
  double weight, scale;
  /// Where its lists start in the event's `disk_ends` and `special_ends`.
  std::size_t sets = 0;
};

/// A selected jet that gave no histogram.
struct SkippedJet {
  static constexpr std::size_t unknown_bin = SIZE_MAX;
  std::size_t bin;
  bool bad;
};

/// What an EventJets holds.
struct EventData {
  /// The weights, then two or three coordinates, each followed by padding.
  std::array<std::vector<double>, 4> values;
  /// In a cross-correlation, each special particle's place in its jet's disk, or -1.
  std::vector<int> place_in_disk;
  std::vector<JetInEvent> jets;
  std::vector<SkippedJet> skipped;
  Metric metric;
  bool crossed = false;
  /// Hashes of the seed's columns, and of some of the entry's momenta before any cut.
  std::uint64_t seed = 0, fingerprint = 0;
  /// The entry's jets, selected or not.
  std::size_t n_listed = 0;
  /// If a background is subtracted, a jet's particles come in sets: its own, then each cone's.
  std::size_t n_cones = 0;
  /// Where each set ends within its jet. Only a cross-correlation has the second list.
  std::vector<std::uint32_t> disk_ends, special_ends;
  MatchData match;
  /// For a Correlator: a row of members for each particle, and of values for each listed jet.
  std::shared_ptr<const Carried> carried;
  std::vector<double> members, jet_values;
  /// The same event at the further points of a scan.
  std::vector<EventData> further_points;

  const EventData& point(std::size_t at) const { return at == 0 ? *this : further_points[at - 1]; }
  EventData& point(std::size_t at) { return at == 0 ? *this : further_points[at - 1]; }
  /// Drops the jets, and keeps the memory.
  void clear() {
    for (std::vector<double>& block : values) block.clear();
    place_in_disk.clear();
    jets.clear();
    skipped.clear();
    disk_ends.clear();
    special_ends.clear();
    match.clear();
    members.clear();
    jet_values.clear();
  }
  std::size_t n_members() const { return carried ? carried->n_members() : 0; }
};

} // namespace rdfenc::detail
