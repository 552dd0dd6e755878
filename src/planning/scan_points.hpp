#pragma once

#include "booking/request_data.hpp"

namespace rdfenc::detail {

/// The request that a user would have written for each point of the scan, with its last entry
/// running fastest. It adds a sentence to `warnings` for each doubt.
std::vector<RequestData> points_of(const RequestData& request, const Names& columns,
                                   Names& warnings);

} // namespace rdfenc::detail
