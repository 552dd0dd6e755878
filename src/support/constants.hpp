#pragma once

namespace rdfenc::detail {

inline constexpr double pi = 3.141592653589793;

} // namespace rdfenc::detail
