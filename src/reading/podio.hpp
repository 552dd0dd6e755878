#pragma once

// EDM4hep's and ATLAS's links are an index and the ID of a collection, which must be the one read.

#include "event_columns.hpp"
#include "support/names.hpp"

#include <optional>

namespace rdfenc::detail {

/// Checks the links of one entry's jets.
class CollectionCheck {
public:
  void start_entry() { accepted_.reset(); }
  /// Throws unless the rows from `begin` to `end` point into the particles' collection. `indices`
  /// are those of all rows: -1, or within the collection if it is the right one.
  void check(const EventColumns& entry, std::size_t jet, const Values& indices, std::size_t begin,
             std::size_t end);
  /// If these are ATLAS's links, throws unless they have one key. With a `collection_id`, it
  /// instead turns the indices of those with another key into -1.
  void check_keys(const EventColumns& entry, const Column& links, Values& indices);

private:
  std::optional<std::uint32_t> accepted_;
};

} // namespace rdfenc::detail
