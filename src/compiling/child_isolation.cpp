#include "child_isolation.hpp"

#include <array>
#include <charconv>
#include <csignal>
#include <cstdlib>
#include <cstring>
#include <dirent.h>
#include <exception>
#include <fcntl.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

namespace rdfenc::detail {
namespace {

/// A file stays readable, at an offset of its own. All else becomes the sink.
void detach(int descriptor, int sink) {
  struct stat status{};
  if (descriptor == sink || fstat(descriptor, &status) != 0 || S_ISDIR(status.st_mode)) return;
  const int access = fcntl(descriptor, F_GETFL) & O_ACCMODE;
  if (S_ISREG(status.st_mode) && access != O_WRONLY && descriptor > STDERR_FILENO) {
    std::array<char, 32> path{"/proc/self/fd/"};
    std::to_chars(path.data() + std::strlen(path.data()), &path.back(), descriptor);
    if (const int own = open(path.data(), O_RDONLY | O_NONBLOCK); own >= 0) {
      lseek(own, lseek(descriptor, 0, SEEK_CUR), SEEK_SET);
      dup2(own, descriptor);
      close(own);
      return;
    }
    if (access == O_RDONLY) return;
  }
  dup2(sink, descriptor);
}

void detach_descriptors() {
  const int sink = open("/dev/null", O_RDWR);
  for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) dup2(sink, stream);
  const int folder = open("/proc/self/fd", O_RDONLY | O_DIRECTORY);
  if (folder < 0) {
    for (int descriptor = 0; descriptor < 1024; ++descriptor) detach(descriptor, sink);
    return;
  }
  // Not opendir(), which allocates.
  alignas(dirent64) std::array<char, 4096> entries{};
  for (long size = 0; (size = syscall(SYS_getdents64, folder, entries.data(), entries.size())) > 0;)
    for (long at = 0; at < size;) {
      const auto* entry = reinterpret_cast<const dirent64*>(&entries[at]);
      const char* name = entry->d_name;
      int descriptor = -1;
      std::from_chars(name, name + std::strlen(name), descriptor);
      detach(descriptor, sink);
      at += entry->d_reclen;
    }
  close(folder);
}

} // namespace

void leave_signals_and_files(pid_t parent) {
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  if (getppid() != parent) end_child();
  setpgid(0, 0);
  // They stay blocked. A fault or abort() gets through that, and must find no handler.
  for (int number = 1; number < NSIG; ++number) std::signal(number, SIG_DFL);
  detach_descriptors();
  // Unlike a limit on the size of cores, this also keeps crash reporters away.
  prctl(PR_SET_DUMPABLE, 0);
}

void leave_exit_handlers() {
  // exit() starts with this thread's newest thread_local object.
  thread_local const struct Guard {
    ~Guard() { end_child(); }
  } guard;
  std::at_quick_exit(end_child);
  std::set_terminate(end_child);
}

void end_child() {
  // Sanitizers and profilers wrap _exit().
  for (;;) syscall(SYS_exit_group, 0);
}

} // namespace rdfenc::detail
