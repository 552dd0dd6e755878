#pragma once

#include <TError.h>

#include <sstream>
#include <string>

namespace rdfenc::detail {

inline void warn_of_each_line(const char* text) {
  std::istringstream lines(text != nullptr ? text : "");
  for (std::string line; std::getline(lines, line);) ::Warning("rdfenc", "%s", line.c_str());
}

} // namespace rdfenc::detail
