#pragma once

#include <cstdint>
#include <functional>
#include <string>

namespace rdfenc::detail {

/// What became of a piece of work in a child process.
struct ChildOutcome {
  enum End : std::uint8_t {
    answered,
    /// Or it called exit(), or threw.
    crashed,
    killed,
    /// It waited for a thread that only the parent has.
    blocked,
    /// It did nothing at all for too long.
    slept,
    overran,
    /// The system refused a new process. The text says why.
    not_started
  };
  End end;
  std::string text;
};

/// Does the work in a copy of this process, of which the program notices nothing: none of its
/// fork, exit or signal handlers runs, and its files stay as they are. The wait is bounded, and
/// throws if Ctrl-C stops it.
ChildOutcome run_in_child(const std::function<std::string()>& work);

} // namespace rdfenc::detail
