#pragma once

#include <cstdint>

namespace rdfenc::detail {

/// While one of these lives, `poll` runs Python's handler of Ctrl-C, which would otherwise wait for
/// the end of the event loop. If that raises, loops stop and Python gets its exception.
class Interrupts {
public:
  /// Throws std::runtime_error within such a handler, since the loop that waits for it would be
  /// entered again. `has_workers` says that the main thread may not be among those that poll.
  explicit Interrupts(bool has_workers = true);
  Interrupts(const Interrupts&) = delete;
  Interrupts& operator=(const Interrupts&) = delete;
  ~Interrupts();

  /// Until this is called they do nothing: in C++, Ctrl-C ends a loop by itself. `rehearsal` is
  /// the address of a Python function, which is called once `poll` is bound to throw.
  static void enable(std::uintptr_t rehearsal) noexcept;
  /// Throws std::runtime_error after a Ctrl-C whose handler raises.
  static void poll();
};

} // namespace rdfenc::detail
