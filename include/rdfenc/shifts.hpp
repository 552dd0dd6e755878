#pragma once

#include <vector>

namespace rdfenc {

/// How a systematic error moves each bin, as Systematics::shifts and Systematics::total give it.
struct Shifts {
  /// The signed differences from the nominal values. They include the flow bins, and the last axis
  /// runs fastest.
  std::vector<double> down, up;
};

} // namespace rdfenc
