#pragma once

#include "settings.hpp"

namespace rdfenc::detail {

/// How the keys of one item of a list start, as in "cone2.".
inline std::string item_prefix(const char* list, std::size_t index) {
  return list + std::to_string(index) + '.';
}

/// Calls visit(section) for each item of a list.
template <class Visit>
void for_sections(const Settings& settings, const char* list, Visit visit) {
  for (std::size_t index = 0;; ++index) {
    const Settings section = settings.section(item_prefix(list, index));
    if (section.items().empty()) return;
    visit(section);
  }
}

} // namespace rdfenc::detail
