#pragma once

#include "kernels/response/transfer_kernel.hpp"
#include "observables/spec.hpp"

namespace rdfenc::detail {

/// The kernel for an observable's matched particles. Throws std::invalid_argument if it has none.
TransferKernel* transfer_kernel_for(const ObservableSpec& spec);

} // namespace rdfenc::detail
