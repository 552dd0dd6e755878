#include "child.hpp"

#include "child_isolation.hpp"
#include "child_locks.hpp"
#include "rdfenc/detail/interrupts.hpp"

#include <array>
#include <atomic>
#include <cerrno>
#include <chrono>
#include <csignal>
#include <ctime>
#include <new>
#include <sched.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <system_error>
#include <thread>
#include <unistd.h>
#include <utility>

namespace rdfenc::detail {
namespace {

using namespace std::chrono_literals;
using Duration = std::chrono::nanoseconds;

constexpr Duration tick = 1ms;
/// A child that uses less processor time than `stir` in this many ticks is idle.
constexpr int ticks_per_look = 10;
constexpr Duration stir = 500us;
/// Generous, since headers may come from a slow network file system.
constexpr Duration idle_limit = 30s, overall_limit = 300s;
/// Of processor time. The first child gets less, since it may be spinning on a lock.
constexpr Duration first_work_limit = 20s, work_limit = 100s;
constexpr int max_children = 30;

/// Memory that both processes see. A pipe would leak into the children of other threads.
struct Mailbox {
  std::atomic<bool> is_full{false};
  LockReport locks;
  std::size_t size = 0;
  std::array<char, 1 << 20> text;
};

/// Unlike fork(), this runs no library's fork handlers and waits for no lock. The child sends no
/// SIGCHLD, and the program's wait() does not see it.
pid_t copy_process() {
  const long child = syscall(SYS_clone, CLONE_UNTRACED, 0, 0, 0, 0);
  // Emulators know only the flags of fork().
  return child < 0 && errno == EINVAL ? syscall(SYS_clone, SIGCHLD, 0, 0, 0, 0) : child;
}

class Child {
public:
  Child(const std::function<std::string()>& work, bool takes_locks) {
    void* memory =
        mmap(nullptr, sizeof(Mailbox), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    if (memory == MAP_FAILED) {
      error_ = errno;
      return;
    }
    mailbox_ = new (memory) Mailbox;
    // The child starts with the program's handlers, none of which may run there.
    sigset_t all, usual;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &usual);
    const pid_t parent = getpid();
    id_ = copy_process();
    if (id_ == 0) live(work, parent, takes_locks);
    error_ = errno;
    pthread_sigmask(SIG_SETMASK, &usual, nullptr);
  }
  Child(const Child&) = delete;
  Child& operator=(const Child&) = delete;
  ~Child() {
    if (id_ > 0 && !has_ended()) {
      kill(id_, SIGKILL);
      // A child that is stuck in the kernel, as on a dead network mount, is left behind.
      for (Duration waited{}; !has_ended() && waited < 5s; waited += tick)
        std::this_thread::sleep_for(tick);
    }
    if (mailbox_ != nullptr) munmap(mailbox_, sizeof(Mailbox));
  }

  /// Time is counted in ticks, so that none passes while the job is suspended.
  ChildOutcome await(Duration allowed_work) {
    if (id_ < 0) return {ChildOutcome::not_started, std::generic_category().message(error_)};
    Duration worked{}, idle{};
    for (int ticks = 1; !has_ended() && !mailbox_->is_full; ++ticks) {
      std::this_thread::sleep_for(tick);
      Interrupts::poll();
      if (ticks % ticks_per_look != 0 || has_ended()) continue;
      const Duration before = std::exchange(worked, processor_time());
      idle = worked - before >= stir ? 0s : idle + ticks_per_look * tick;
      if (idle > idle_limit) return {ChildOutcome::slept, ""};
      if (worked > allowed_work || ticks * tick > overall_limit) return {ChildOutcome::overran, ""};
      if (idle > 0s)
        for (const int signal : {SIGCONT, nudge_signal}) kill(id_, signal);
    }
    if (mailbox_->is_full) return {ChildOutcome::answered, {mailbox_->text.data(), mailbox_->size}};
    // What a taken lock guarded may have been half changed, so a crash then proves nothing.
    if (mailbox_->locks.has_met_one) return {ChildOutcome::blocked, ""};
    const bool killed = WIFSIGNALED(status_) && WTERMSIG(status_) == SIGKILL;
    return {killed ? ChildOutcome::killed : ChildOutcome::crashed, ""};
  }

private:
  [[noreturn]] void live(const std::function<std::string()>& work, pid_t parent, bool takes_locks) {
    try {
      leave_signals_and_files(parent);
      watch_locks(mailbox_->locks, takes_locks);
      leave_exit_handlers();
      mailbox_->size = work().copy(mailbox_->text.data(), mailbox_->text.size());
      mailbox_->is_full = true;
    } catch (...) { // NOLINT(bugprone-empty-catch): the empty mailbox tells.
    }
    end_child();
  }

  bool has_ended() {
    if (!has_ended_) has_ended_ = waitpid(id_, &status_, WNOHANG | __WALL) != 0;
    return has_ended_;
  }

  Duration processor_time() const {
    clockid_t clock{};
    timespec used{};
    if (clock_getcpuclockid(id_, &clock) == 0) clock_gettime(clock, &used);
    return std::chrono::seconds(used.tv_sec) + Duration(used.tv_nsec);
  }

  Mailbox* mailbox_ = nullptr;
  pid_t id_ = -1;
  int error_ = 0, status_ = 0;
  bool has_ended_ = false;
};

} // namespace

ChildOutcome run_in_child(const std::function<std::string()>& work) {
  const Interrupts interrupts(false);
  ChildOutcome outcome = Child(work, false).await(first_work_limit);
  for (int count = 1; count < max_children; ++count) {
    // A failure may be another thread's doing, so it is believed only when it comes again.
    const bool may_be_chance =
        count == 1 && outcome.end != ChildOutcome::answered && outcome.end != ChildOutcome::slept;
    if (outcome.end != ChildOutcome::blocked && !may_be_chance) break;
    // Lets the other threads get on.
    std::this_thread::sleep_for((count - 1) * 10ms);
    outcome = Child(work, true).await(work_limit);
  }
  return outcome;
}

} // namespace rdfenc::detail
