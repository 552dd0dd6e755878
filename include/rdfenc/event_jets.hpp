#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace rdfenc {

namespace detail {

/// Where one jet lies in its event's arrays.
struct JetRecord {
  std::size_t special_begin, special_size;
  std::size_t disk_begin, disk_size;
  int index;
  std::size_t bin;
  double weight, scale;
};

/// A selected jet that gave no histogram.
struct SkippedJet {
  static constexpr std::size_t unknown_bin = SIZE_MAX;
  std::size_t bin;
  bool bad;
};

struct Access;

struct EventData {
  /// Blocks of `stride` values: the weights, then two or three coordinates.
  std::vector<double> values;
  std::size_t stride = 0;
  /// In a cross-correlation, each special particle's place in its jet's disk, or -1.
  std::vector<int> place_in_disk;
  std::vector<JetRecord> jets;
  std::vector<SkippedJet> skipped;
  bool on_sphere = false;
  bool crossed = false;
  double weight = 1;
  std::uint64_t seed = 0;
};

} // namespace detail

/// The selected jets of one event, with their particles' weights and directions. Every layout
/// becomes this type, and every observable reads it. It owns its data.
class EventJets {
public:
  /// The number of jets that have particles.
  std::size_t size() const { return data_.jets.size(); }

private:
  friend struct detail::Access;
  detail::EventData data_;
};

} // namespace rdfenc
