#include "memory.hpp"

#include "settings.hpp"

#include <algorithm>
#include <cstdlib>
#include <fstream>
#include <limits>
#include <stdexcept>
#include <sys/resource.h>
#include <unistd.h>

namespace rdfenc::detail {
namespace {

constexpr double unlimited = std::numeric_limits<double>::infinity();
constexpr const char* variable = "RDFENC_MAX_GB";

double page_bytes() { return static_cast<double>(sysconf(_SC_PAGE_SIZE)); }

/// The bytes that the process has taken, as each kind of limit counts them.
struct Usage {
  Usage() {
    double of_files = 0, unused = 0;
    std::ifstream("/proc/self/statm") >> addresses >> resident >> of_files >> unused >> unused >>
        data;
    resident -= of_files;
    for (double* pages : {&addresses, &resident, &data}) *pages *= page_bytes();
  }
  double addresses = 0, resident = 0, data = 0;
};

double ulimit_bytes(decltype(RLIMIT_AS) resource) {
  rlimit limit{};
  if (getrlimit(resource, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY) return unlimited;
  return static_cast<double>(limit.rlim_cur);
}

std::string gigabytes(double bytes) { return roughly(std::max(bytes, 0.0) / 1e9) + " GB"; }

} // namespace

double control_group_bytes(const std::string& groups, const std::string& mount) {
  double bytes = unlimited;
  std::ifstream lines(groups);
  for (std::string id, controllers, group; std::getline(lines, id, ':') &&
                                           std::getline(lines, controllers, ':') &&
                                           std::getline(lines, group);) {
    const bool version_2 = controllers.empty();
    if (!version_2 && ("," + controllers + ",").find(",memory,") == std::string::npos) continue;
    std::string folder = version_2 ? mount : mount + "/memory";
    const std::size_t top = folder.size();
    // In a container the top is the process's own group, and the folders below it are missing.
    for (folder += group; folder.size() >= top; folder.erase(folder.rfind('/'))) {
      double limit = 0;
      if (std::ifstream(folder + (version_2 ? "/memory.max" : "/memory.limit_in_bytes")) >> limit)
        bytes = std::min(bytes, limit);
      if (folder.size() == top) break;
    }
  }
  return bytes;
}

bool memory_limit_is_chosen() {
  const char* limit = std::getenv(variable);
  return limit != nullptr && *limit != '\0';
}

void require_memory(double bytes, const std::string& what, const std::string& advice, double held) {
  const auto refuse = [&](double needed, const std::string& limit, const char* remedy) {
    throw std::runtime_error(what + " would need " + gigabytes(needed) + " of memory, but " +
                             limit + ". " + advice + " " + remedy);
  };
  const char* set_variable = "RDFENC_MAX_GB sets the limit.";
  const bool chosen = memory_limit_is_chosen();
  if (chosen) {
    const double limit = 1e9 * parse_number(variable, std::getenv(variable));
    if (bytes + held > limit)
      refuse(bytes + held, "the limit is " + gigabytes(limit), set_variable);
  }
  // Asking the system takes longer than filling so little.
  if (bytes < 4e6) return;
  const auto require = [&](double limit, double used, const char* whose, const char* remedy) {
    if (bytes > limit - used)
      refuse(bytes, gigabytes(limit - used) + " are left of the " + gigabytes(limit) + whose,
             remedy);
  };
  const Usage used;
  require(ulimit_bytes(RLIMIT_AS), used.addresses, " that ulimit -v allows",
          "Or raise the ulimit.");
  require(ulimit_bytes(RLIMIT_DATA), used.data, " that ulimit -d allows", "Or raise the ulimit.");
  if (chosen) return;
  static const double group = control_group_bytes("/proc/self/cgroup", "/sys/fs/cgroup");
  static const double machine = static_cast<double>(sysconf(_SC_PHYS_PAGES)) * page_bytes();
  require(std::min(group, machine), used.resident,
          group < machine ? " of this job or container" : " of this machine", set_variable);
}

} // namespace rdfenc::detail
