#pragma once

// A child has only the thread that made it, so a lock that another thread held then is never
// released. fork() sees to malloc's, stdio's and the loader's, but cannot be had without the fork
// handlers. Call these only in the child.

#include <atomic>
#include <csignal>

namespace rdfenc::detail {

/// The "nudge": a signal that the parent sends to an idle child, which then looks at what it is
/// waiting for.
constexpr int nudge_signal = SIGURG;

struct LockReport {
  std::atomic<bool> has_met_one{false};
};

/// Has a nudge end the child if it waits for another thread. With `takes_locks` it takes a mutex
/// from its absent owner instead, and allocates from a heap of its own.
void watch_locks(LockReport& report, bool takes_locks);

} // namespace rdfenc::detail
