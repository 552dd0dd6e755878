#pragma once

#include <array>
#include <cerrno>
#include <fcntl.h>
#include <linux/memfd.h>
#include <string>
#include <string_view>
#include <sys/syscall.h>
#include <unistd.h>

namespace rdfenc::detail {

/// Diverts standard error while it lives. Cling writes its diagnostics straight to the descriptor.
/// It uses no stdio, whose locks another thread may hold.
class HeldMessages {
public:
  HeldMessages() : original_(fcntl(STDERR_FILENO, F_DUPFD_CLOEXEC, STDERR_FILENO + 1)) {
    if (original_ < 0) return;
    // conda's compilers build for glibc 2.17, which has no memfd_create().
    file_ = static_cast<int>(syscall(__NR_memfd_create, "rdfenc", MFD_CLOEXEC));
    if (file_ < 0) file_ = open("/tmp", O_TMPFILE | O_RDWR | O_CLOEXEC, 0600);
    if (file_ < 0) return;
    // Or else threads could write over each other.
    fcntl(file_, F_SETFL, O_APPEND);
    dup2(file_, STDERR_FILENO);
  }
  HeldMessages(const HeldMessages&) = delete;
  HeldMessages& operator=(const HeldMessages&) = delete;
  /// Prints whatever was not taken.
  ~HeldMessages() { print(take()); }

  /// Ends the diversion, and returns what was written.
  std::string take() {
    std::string text;
    if (file_ >= 0) {
      dup2(original_, STDERR_FILENO);
      std::array<char, 4096> piece{};
      for (ssize_t size = 0;
           (size = pread(file_, piece.data(), piece.size(), static_cast<off_t>(text.size()))) > 0;)
        text.append(piece.data(), static_cast<std::size_t>(size));
      close(file_);
    }
    if (original_ >= 0) close(original_);
    file_ = original_ = -1;
    return text;
  }

  static void print(std::string_view text) {
    while (!text.empty()) {
      const ssize_t size = write(STDERR_FILENO, text.data(), text.size());
      if (size < 0 && errno != EINTR) return;
      if (size > 0) text.remove_prefix(static_cast<std::size_t>(size));
    }
  }

private:
  int original_;
  int file_ = -1;
};

} // namespace rdfenc::detail
