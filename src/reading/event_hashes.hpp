#pragma once

#include "event_columns.hpp"

namespace rdfenc::detail {

/// A hash of the seed's columns, which chooses the event's replica.
std::uint64_t seed_of(const EventColumns& entry);
/// Tells events apart by their momenta, which are the first three inputs.
std::uint64_t fingerprint_of(const EventColumns& entry);

} // namespace rdfenc::detail
