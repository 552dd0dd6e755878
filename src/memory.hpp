#pragma once

#include <string>

namespace rdfenc::detail {

/// Throws std::runtime_error if `bytes` is more than the machine or its container has, or than the
/// environment variable RDFENC_MAX_GB allows. `what` needs them, and `advice` is the way out.
void require_memory(double bytes, const std::string& what, const std::string& advice);

} // namespace rdfenc::detail
