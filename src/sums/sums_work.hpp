#pragma once

#include "kernel_runner.hpp"

namespace rdfenc::detail {

/// What the action of `book`, or of one side of a response, does. It must not outlive the runner.
std::unique_ptr<Work> sums_work(const Filling& filling, const KernelRunner& runner);

} // namespace rdfenc::detail
