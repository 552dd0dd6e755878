#pragma once

#include "constituents.hpp"
#include "match_inputs.hpp"
#include "membership.hpp"
#include "reading.hpp"

#include <deque>

namespace rdfenc::detail {

/// Makes events of columns, and keeps its working memory between them.
///
/// For each group of a Reading, a jet and its cones are measured once, at the lowest threshold.
/// Each point of the group then takes the particles above its own, and weights them.
class EventBuilder {
public:
  /// The event must have room for every point.
  void build(const Reading& reading, Span<const Column> columns, EventData& event);

private:
  /// The jet or one of its cones.
  struct Set {
    Membership membership;
    /// The columns that the particles' rows index.
    const EventColumns* own = nullptr;
    Constituents measured, picked;
    /// One of those two.
    Constituents* particles = nullptr;
    /// In a cross-correlation, the positions of those that fill the disks.
    Rows in_disk;
  };

  /// Returns false if it skipped bad input.
  bool read_group(Span<const std::size_t> group, EventData& event);
  void start(const InputSpec& jets, EventData& event) const;
  /// Whether `work` met no bad input. Unless that is to be skipped, it throws.
  template <class Work>
  bool passes(Work work, std::optional<std::size_t> jet = {});

  void measure_jet(std::size_t jet);
  void measure_cone(std::size_t cone, std::size_t jet, std::size_t n_jets);
  void refuse_overlap(std::size_t cone);
  void add_jet(const InputSpec& point, bool is_last, std::size_t jet, std::size_t bin,
               EventData& event);
  void measure_background(const InputSpec& point, std::size_t jet, double denominator);
  void store(JetInEvent record, EventData& event);

  const Reading* reading_ = nullptr;
  Span<const Column> columns_;
  /// For each set, the entry as the group's last point sees it.
  std::vector<EventColumns> entries_;
  /// A deque, since sets point into themselves.
  std::deque<Set> sets_;
  /// The set that is being read, for messages, and how many cones are prepared for this entry.
  std::size_t current_ = 0, n_prepared_ = 0;
  /// Where chance leaves a jet empty, its cones must still be subtracted, or the sums are biased.
  bool has_cones_ = false;
  double sum_before_cuts_ = 0;

  MatchInputs match_inputs_;
  Constituents background_, subjets_;
  Rows special_;
  std::vector<bool> marks_;
};

} // namespace rdfenc::detail
