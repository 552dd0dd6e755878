#pragma once

// Python's side of a signal. The library does not link Python, and finds it in the process.

#include <cstdint>

namespace rdfenc::detail::python {

/// Call it from Python, before the rest. `rehearsal` is as for Interrupts::enable.
bool connect(std::uintptr_t rehearsal);

/// Whether this is the one thread in which Python runs handlers.
bool is_main_thread();
/// Whether Python knows this thread. Any other could wait for the GIL for good.
bool is_own_thread();

/// Whether SIGINT is known to raise KeyboardInterrupt. For Python's own threads.
bool has_default_handler();

/// Runs the handlers of the signals that have arrived, and tells whether one raised. Python raises
/// that exception again as soon as it is back in control. For the main thread.
bool run_handlers(void (*on_raise)());

} // namespace rdfenc::detail::python
