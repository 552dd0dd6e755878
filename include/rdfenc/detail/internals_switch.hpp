#pragma once

#include "rdfenc/detail/probe.hpp"

namespace rdfenc::detail {

struct RootInternals;

/// Whether this process uses the code in root/internals/, whose README.md says why it exists.
class InternalsSwitch {
public:
  /// Null if they are off. The first call has `loader` compile and test them.
  static const RootInternals* table(Probe& loader, int root_version);
  /// Whether the user has asked to do without them.
  static bool are_declined();
  /// Which checks are off and why, the first time that it is asked. Otherwise it is empty.
  static const char* take_warning();
  /// Where root/internals/table.hpp leaves its table as it is loaded.
  static const RootInternals*& offered() noexcept;
};

} // namespace rdfenc::detail
