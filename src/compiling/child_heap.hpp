#pragma once

namespace rdfenc::detail {

/// Makes all of a child's code allocate without locks, and leaves the inherited heap untouched. It
/// rewrites the child's private copy of malloc and its kin, so call it only in a child. It does
/// nothing where the system forbids that.
void use_own_heap();

} // namespace rdfenc::detail
