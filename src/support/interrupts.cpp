#include "rdfenc/detail/interrupts.hpp"

#include "python_signals.hpp"

#include <atomic>
#include <chrono>
#include <csignal>
#include <mutex>
#include <stdexcept>

namespace rdfenc::detail {
namespace {

using Clock = std::chrono::steady_clock;
constexpr Clock::time_point never = Clock::time_point::max();
/// How long other threads leave the decision to the main thread, which may be idle.
constexpr std::chrono::milliseconds grace{200};

std::atomic<bool> enabled{false}, received{false}, stopped{false}, is_known_to_raise{false};
std::atomic<Clock::time_point> deadline{never};
thread_local bool in_handler = false;
std::mutex mutex;
int n_alive = 0;
struct sigaction previous;

void note_interrupt(int signal, siginfo_t* info, void* context) {
  // First, so that Python knows of the signal when it is asked.
  if ((previous.sa_flags & SA_SIGINFO) != 0)
    previous.sa_sigaction(signal, info, context);
  else
    previous.sa_handler(signal);
  if (is_known_to_raise && deadline.load() == never) deadline = Clock::now() + grace;
  received = true;
}

bool is_ours(const struct sigaction& action) {
  return (action.sa_flags & SA_SIGINFO) != 0 && action.sa_sigaction == note_interrupt;
}

/// Needs the mutex.
void listen() {
  struct sigaction action{};
  sigaction(SIGINT, nullptr, &action);
  if (is_ours(action) || action.sa_handler == SIG_IGN || action.sa_handler == SIG_DFL) return;
  previous = action;
  action.sa_flags |= SA_SIGINFO;
  action.sa_sigaction = note_interrupt;
  sigaction(SIGINT, &action, nullptr);
}

void ask_handler() {
  received = false;
  deadline = never;
  in_handler = true;
  const bool has_raised = python::run_handlers([] { stopped = true; });
  in_handler = false;
  if (has_raised) return;
  // It may have set another handler, for a second Ctrl-C.
  is_known_to_raise = python::has_default_handler();
  const std::lock_guard lock(mutex);
  if (n_alive > 0) listen();
}

} // namespace

Interrupts::Interrupts(bool has_workers) {
  if (in_handler)
    throw std::runtime_error(
        "a signal handler cannot book or fill a result while an event loop waits for it: "
        "set a flag in the handler, and act on that after the loop");
  if (enabled && has_workers && python::is_own_thread())
    is_known_to_raise = python::has_default_handler();
  const std::lock_guard lock(mutex);
  if (n_alive++ == 0 && enabled) listen();
}

Interrupts::~Interrupts() {
  const std::lock_guard lock(mutex);
  if (--n_alive > 0) return;
  struct sigaction action{};
  sigaction(SIGINT, nullptr, &action);
  if (is_ours(action)) sigaction(SIGINT, &previous, nullptr);
  received = stopped = is_known_to_raise = false;
  deadline = never;
}

void Interrupts::enable(std::uintptr_t rehearsal) noexcept { enabled = python::connect(rehearsal); }

void Interrupts::poll() {
  if (received.load(std::memory_order_relaxed) && !stopped && !in_handler) {
    if (python::is_main_thread())
      ask_handler();
    else if (Clock::now() >= deadline.load())
      stopped = true;
  }
  if (stopped.load(std::memory_order_relaxed))
    throw std::runtime_error("the event loop was interrupted");
}

} // namespace rdfenc::detail
