#pragma once

#include <stdexcept>
#include <string>

namespace rdfenc::detail {

/// Refuses what a user has asked for, unless the condition holds.
inline void require(bool condition, const std::string& message) {
  if (!condition) throw std::invalid_argument(message);
}

} // namespace rdfenc::detail
