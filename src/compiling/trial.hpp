#pragma once

// A "trial" compiles a user's expression only to learn whether it compiles, and with which type.
// Its outcome is the "verdict".

#include "rdfenc/detail/probe.hpp"

#include <string>

namespace rdfenc::detail {

/// The type of an expression that compiles, or else the reason why it does not.
struct Verdict {
  bool compiles = false;
  std::string text;
};

/// The body of a Define, which cling then links as it compiles it. It would otherwise look for the
/// definitions of functions only when an event loop starts.
std::string linked_at_once(const std::string& code);

/// Compiles an expression in this process, and keeps cling's errors from the user.
Verdict compile_here(Probe& frame, const std::string& expression);

/// Compiles an expression in a copy of this process. Cling cannot undo an error that arises within
/// a template, so whatever it compiles afterwards may fail or crash. Throws
/// std::runtime_error if the copy comes to no verdict.
Verdict try_out(Probe& frame, const std::string& expression);

} // namespace rdfenc::detail
