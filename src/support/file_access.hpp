#pragma once

#include <string>

namespace rdfenc::detail {

/// Gives a new file the group, mode, access list and other attributes of the one that it will
/// replace, and its owner if the user may. Throws if a group that matters cannot be kept.
/// _bridge/file_access.py does the same without ROOT.
void copy_access(const char* from, const char* to, const std::string& shown);

} // namespace rdfenc::detail
