#include "memory.hpp"

#include "settings.hpp"

#include <algorithm>
#include <cstdlib>
#include <fstream>
#include <stdexcept>
#include <unistd.h>

namespace rdfenc::detail {
namespace {

double machine_bytes() {
  double bytes =
      static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGE_SIZE));
  for (const char* path :
       {"/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"}) {
    double limit = 0;
    if (std::ifstream(path) >> limit) bytes = std::min(bytes, limit);
  }
  return bytes;
}

double allowed_bytes() {
  static const double machine = machine_bytes();
  const char* name = "RDFENC_MAX_GB";
  const char* limit = std::getenv(name);
  if (limit == nullptr || *limit == '\0') return machine;
  return 1e9 * Settings().set(name, limit).number(name, 0);
}

} // namespace

void require_memory(double bytes, const std::string& what, const std::string& advice) {
  const double allowed = allowed_bytes();
  if (bytes > allowed)
    throw std::runtime_error(what + " would need " + roughly(bytes / 1e9) +
                             " GB of memory, but the limit is " + roughly(allowed / 1e9) + " GB. " +
                             advice + " RDFENC_MAX_GB sets the limit.");
}

} // namespace rdfenc::detail
