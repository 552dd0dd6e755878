#pragma once

#include "carried.hpp"
#include "match_data.hpp"
#include "metric.hpp"

#include <array>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>
#include <vector>

namespace rdfenc::detail {

/// Where one jet lies in its event's arrays.
struct JetInEvent {
  std::size_t special_begin, special_size;
  std::size_t disk_begin, disk_size;
  int index;
  std::size_t bin;
  double weight, scale;
  /// Its place in EventData::sets, if a background is subtracted.
  std::size_t sets = 0;
};

/// What subtraction keeps of a jet. Its particles come in sets: its own, then those of each cone.
struct JoinedSets {
  double eta = 0, phi = 0, denominator = 0;
  /// Whether any particle has weight, before the masks of a cross-correlation.
  bool has_weight = false;
  /// Where each set ends among the special particles, those of the disk, and `rows`.
  std::vector<std::uint32_t> special_ends, disk_ends, row_ends;
  /// The particles' positions in their columns, which show overlaps.
  std::vector<std::uint32_t> rows;

  void start(double its_eta, double its_phi, double its_denominator) {
    eta = its_eta;
    phi = its_phi;
    denominator = its_denominator;
    for (auto* list : {&special_ends, &disk_ends, &row_ends, &rows}) list->clear();
  }
  /// Ends a set where the jet now ends.
  void add(const JetInEvent& jet, const std::vector<std::uint32_t>& its_rows) {
    special_ends.push_back(static_cast<std::uint32_t>(jet.special_size));
    disk_ends.push_back(static_cast<std::uint32_t>(jet.disk_size));
    rows.insert(rows.end(), its_rows.begin(), its_rows.end());
    row_ends.push_back(static_cast<std::uint32_t>(rows.size()));
  }
};

/// A column of particles. Two are the same if their text or their address is.
struct ParticleSource {
  std::string text;
  std::uintptr_t address;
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
  /// One for each set. Empty unless a background is subtracted.
  std::vector<ParticleSource> sources;
  /// It may hold more than the jets use, left from an earlier event for the sake of their memory.
  std::vector<JoinedSets> sets;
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
    sources.clear();
    match.clear();
    members.clear();
    jet_values.clear();
  }
  std::size_t n_members() const { return carried ? carried->n_members() : 0; }
  bool subtracted() const { return !sources.empty(); }
  /// Room for the sets of the last jet, with old contents.
  JoinedSets& new_sets(JetInEvent& last) {
    last.sets = jets.size() - 1;
    if (sets.size() < jets.size()) sets.resize(jets.size());
    return sets[last.sets];
  }
};

} // namespace rdfenc::detail
