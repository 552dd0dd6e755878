#pragma once

#include "rdfenc/detail/transfer.hpp"
#include "sums/kernel_runner.hpp"

namespace rdfenc::detail {

/// That of a response, yet to be filled.
Transfer transfer_for(const BookingSpec& booking);

/// Matches paired jets, and sends what they add to the transfer. `reco` runs the reconstructed
/// side. It and the booking must outlive the work.
std::unique_ptr<Work> transfer_work(const BookingSpec& booking, const KernelRunner& reco);

} // namespace rdfenc::detail
