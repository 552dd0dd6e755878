#include "child_locks.hpp"

#include "child_heap.hpp"
#include "child_isolation.hpp"

#include <cerrno>
#include <cstdio>
#include <linux/futex.h>
#include <optional>
#include <pthread.h>
#include <stdio_ext.h>
#include <sys/syscall.h>
#include <ucontext.h>

namespace rdfenc::detail {
namespace {

LockReport* shared_report = nullptr;
bool may_take = false;

/// The system call that a signal has interrupted.
struct Wait {
  /// Null for a wait with a time limit, such as the back-off of a spin lock.
  int* futex;
  long operation, expected;
};

std::optional<Wait> interrupted_wait([[maybe_unused]] const ucontext_t& context) {
  // NOLINTBEGIN(performance-no-int-to-ptr)
#if defined(__x86_64__)
  const greg_t* registers = context.uc_mcontext.gregs;
  const auto* next = reinterpret_cast<const char*>(registers[REG_RIP]);
  const auto is_call = [](const char* code) { return code[0] == 0x0f && code[1] == 0x05; };
  // The kernel has stepped back to a call that it will repeat, and past one that it will not.
  if (registers[REG_RAX] == SYS_futex && is_call(next))
    return Wait{reinterpret_cast<int*>(registers[REG_RDI]), registers[REG_RSI], registers[REG_RDX]};
  if (registers[REG_RAX] == -EINTR && is_call(next - 2)) return Wait{nullptr, 0, 0};
#endif
  // NOLINTEND(performance-no-int-to-ptr)
  return std::nullopt;
}

/// Every mutex of glibc starts with such a word. That of pthreads also checks that it has no owner.
void release(int* word) {
  constexpr int max_thread_id = 1 << 22, kind_bits = 0x3ff;
  auto& mutex = reinterpret_cast<pthread_mutex_t*>(word)->__data;
  if (mutex.__owner > 0 && mutex.__owner <= max_thread_id && mutex.__nusers <= 1 &&
      (mutex.__kind & ~kind_bits) == 0)
    mutex.__owner = 0;
  *word = 0;
}

void on_nudge(int /*signal*/, siginfo_t* /*info*/, void* context) {
  const std::optional<Wait> wait = interrupted_wait(*static_cast<ucontext_t*>(context));
  if (!wait || (may_take && wait->futex == nullptr)) return;
  if (wait->futex != nullptr) {
    const long command = wait->operation & FUTEX_CMD_MASK;
    const bool is_waiting = command == FUTEX_WAIT || command == FUTEX_WAIT_BITSET;
    if (command != FUTEX_LOCK_PI &&
        !(is_waiting && *wait->futex == static_cast<int>(wait->expected)))
      return;
  }
  shared_report->has_met_one = true;
  constexpr int contended = 2;
  // Only a private one: the owner of a mutex in shared memory is still there.
  if (!may_take || wait->operation != FUTEX_WAIT_PRIVATE || *wait->futex != contended) end_child();
  release(wait->futex);
}

} // namespace

void watch_locks(LockReport& report, bool takes_locks) {
  shared_report = &report;
  // The lock of a heap cannot just be taken, since its lists are then half changed.
  if (takes_locks) use_own_heap();
  may_take = takes_locks;
  for (std::FILE* stream : {stdout, stderr}) __fsetlocking(stream, FSETLOCKING_BYCALLER);
  struct sigaction action{};
  action.sa_flags = SA_SIGINFO | SA_RESTART;
  action.sa_sigaction = on_nudge;
  sigaction(nudge_signal, &action, nullptr);
  sigset_t nudge;
  sigemptyset(&nudge);
  sigaddset(&nudge, nudge_signal);
  pthread_sigmask(SIG_UNBLOCK, &nudge, nullptr);
}

} // namespace rdfenc::detail
