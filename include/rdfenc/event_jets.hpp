#pragma once

#include <cstddef>
#include <memory>

namespace rdfenc {

namespace detail {
struct Access;
struct EventData;
} // namespace detail

/// The selected jets of one event, with their particles' weights and directions. Every layout
/// becomes this type, and every observable reads it. It is immutable, and holds no view of columns.
class EventJets {
public:
  /// The number of jets that have particles.
  std::size_t size() const;

private:
  friend struct detail::Access;
  std::shared_ptr<const detail::EventData> data_;
};

} // namespace rdfenc
