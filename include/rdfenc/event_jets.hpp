#pragma once

#include <cstddef>
#include <memory>

namespace rdfenc {

namespace detail {
struct EventAccess;
struct EventData;
} // namespace detail

/// The selected jets of one event, with their particles' weights and directions. `define_jets`
/// makes a column of this type from any layout, and every observable reads it. It is immutable, and
/// stays valid after the event, since it does not point into the input columns.
class EventJets {
public:
  /// Returns the number of jets that have particles.
  std::size_t size() const;

private:
  friend struct detail::EventAccess;
  // ROOT takes the mark after the member to leave it out of files. Snapshot writes only the flag,
  // by which a column that is read back differs from an event without jets.
  std::shared_ptr<const detail::EventData> data_; //!
  /// For a response's transfer, the true jets beside the reconstructed ones.
  std::shared_ptr<const detail::EventData> truth_; //!
  /// The event's. It stands apart, so that variations of it share the data.
  double weight_ = 1; //!
  bool rdfenc_jets_not_stored_ = false;
};

namespace detail {
/// Both sides of a response as one column, with the weight of the reconstructed side.
EventJets paired(const EventJets& reco, const EventJets& truth);
} // namespace detail

} // namespace rdfenc
