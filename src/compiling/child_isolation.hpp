#pragma once

// Cuts a child process off from the program of which it is a copy. Call these only in the child.

#include <sys/types.h>

namespace rdfenc::detail {

/// The child then dies with its parent, ignores the program's signals, and cannot write through its
/// descriptors or move their offsets. Every signal must be blocked. This takes no lock.
void leave_signals_and_files(pid_t parent);

/// Makes exit() and std::terminate() end the child before any handler of the program runs.
void leave_exit_handlers();

[[noreturn]] void end_child();

} // namespace rdfenc::detail
