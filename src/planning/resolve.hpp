#pragma once

#include "booking/request_data.hpp"

#include <stdexcept>

namespace rdfenc::detail {

/// Finds a request's columns among those of a frame, and checks that all its parts go together.
/// It adds a sentence to `warnings` for each doubt.
BookingSpec resolve(const RequestData& request, const Names& columns, Names& warnings);

/// Has the errors of `work` start with the place that they are about.
template <class Work>
auto at_place(const std::string& place, Work work) {
  try {
    return work();
  } catch (const std::invalid_argument& error) {
    throw std::invalid_argument(place + error.what());
  }
}

inline std::string place_of_side(std::size_t side) { return side == 0 ? "" : "on the true side, "; }

inline std::string place_of_cone(std::size_t cone) {
  return "cone " + std::to_string(cone + 1) + " of subtract: ";
}

} // namespace rdfenc::detail
