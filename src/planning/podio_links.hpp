#pragma once

#include "arguments/arguments.hpp"

namespace rdfenc::detail {

/// If the resolved arguments follow podio's links, adds what CollectionCheck needs. `by_default`
/// says that the user may not have chosen the collection.
void add_collection_check(Arguments& arguments, const Names& columns, bool by_default);

} // namespace rdfenc::detail
