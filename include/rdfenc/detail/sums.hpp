#pragma once

#include "rdfenc/detail/filling.hpp"
#include "rdfenc/observable.hpp"

#include <cstddef>
#include <memory>
#include <vector>

namespace rdfenc::detail {

struct SumsData;

/// The raw sums of everything booked together, from which results and errors follow. Copies share
/// their data.
///
/// Each observable has one part for each bin of `by`. A part's components are its bins, with flow
/// and the last axis fastest, and then the number of jets. With v an event's components times its
/// weight, and u that of the part's number of jets, one flat buffer holds in turn:
///   - for each part: the counts of jets that were used, empty and bad
///   - for each component: the sums of v, v^2 and v u
///   - with covariance: the matrix of the sums of v_a v_b
///   - for each replica: the sums of v over its events
class Sums {
public:
  static constexpr std::size_t counts_per_part = 3, sums_per_component = 3;

  /// Sums that are yet to be filled, laid out as `settings()` describes.
  explicit Sums(const char* settings);
  explicit Sums(std::shared_ptr<SumsData> data) : data_(std::move(data)) {}
  /// The same for an action, at one point of its scan.
  static Sums filled_by(const Filling& filling, std::size_t point = 0);
  /// The same for a variation of these, and so of the same events.
  Sums for_variation() const;

  /// All that the numbers depend on.
  const char* settings() const;
  std::size_t n_parts() const;
  Observable observable(std::size_t part) const;
  std::size_t first_component(std::size_t part) const;
  std::size_t n_components() const;
  bool has_covariance() const;
  std::size_t n_replicas() const;

  std::size_t buffer_size() const;
  /// Throws unless the sums are complete.
  const double* buffer() const;
  /// The same even if they have overflowed, which a worker leaves to its client to report.
  const double* unchecked_buffer() const;
  /// Completes the sums with a copy of a whole buffer, of whose matrix the upper half is enough.
  void fill(const double* buffer);

  // Where they come from. An event loop keeps a record of that, which goes with the buffer.
  /// Several of these texts can be joined. It lasts until the thread's next call.
  const char* record() const;
  /// After `fill`, takes the records of the sums that were added up in that buffer. Those of older
  /// releases have none.
  void restore(const char* records, bool of_every_addend);
  /// The same for the tasks of workers, which have filled these sums for their client.
  void add_events_of(const char* records);
  void add_origin(std::size_t part, unsigned long long origin);
  /// Whatever is derived from the sums then warns of it.
  void add_note(const char* note);
  /// Both must be complete. Their warnings then name this variation, and their record links them to
  /// all that shares events with the nominal.
  void name_variation(const char* key, const Sums& nominal) const;

  /// Whether both are the very same sums, or copies of them.
  bool same_as(const Sums& other) const;
  /// Whether two parts of complete sums are known to have jets of the same events.
  bool shares_events(std::size_t part, const Sums& other, std::size_t other_part) const;

  Sums subset(const std::vector<std::size_t>& parts) const;
  /// Throws std::invalid_argument, naming the difference, unless the settings are equal.
  Sums plus(const Sums& other) const;

  SumsData& data() const { return *data_; }

private:
  std::shared_ptr<SumsData> data_;
};

/// Names a setting in which the two texts differ. The answer lasts until the thread's next call.
const char* first_difference(const char* settings, const char* others);

} // namespace rdfenc::detail
