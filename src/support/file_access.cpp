#include "file_access.hpp"

#include <cstring>
#include <linux/limits.h>
#include <stdexcept>
#include <sys/stat.h>
#include <sys/xattr.h>
#include <unistd.h>
#include <vector>

namespace rdfenc::detail {
namespace {

constexpr const char* access_list = "system.posix_acl_access";

void copy_attributes(const char* from, const char* to) {
  // The folder may have handed one down.
  removexattr(to, access_list);
  std::vector<char> names(XATTR_LIST_MAX), value(XATTR_SIZE_MAX);
  const ssize_t end = listxattr(from, names.data(), names.size());
  for (const char* name = names.data(); name - names.data() < end; name += std::strlen(name) + 1) {
    // The others are for the system to set.
    if (std::strncmp(name, "system.", 7) != 0 && std::strncmp(name, "user.", 5) != 0) continue;
    if (const ssize_t size = getxattr(from, name, value.data(), value.size()); size >= 0)
      setxattr(to, name, value.data(), size, 0);
  }
}

} // namespace

void copy_access(const char* from, const char* to, const std::string& shown) {
  struct stat old{}, fresh{};
  if (stat(from, &old) != 0 || stat(to, &fresh) != 0) return;
  const bool group_matters = (old.st_mode >> 3 & 7) != (old.st_mode & 7);
  if (fresh.st_gid != old.st_gid && chown(to, -1, old.st_gid) != 0 && group_matters)
    throw std::runtime_error("cannot replace " + shown + " and keep its group " +
                             std::to_string(old.st_gid) + ", of which you are not a member: " +
                             "name another file, or give this one a group of yours with chgrp");
  copy_attributes(from, to);
  chmod(to, old.st_mode & 07777);
  // Only root may. The change clears the set-ID bits.
  if (fresh.st_uid != old.st_uid && chown(to, old.st_uid, -1) == 0) chmod(to, old.st_mode & 07777);
}

} // namespace rdfenc::detail
