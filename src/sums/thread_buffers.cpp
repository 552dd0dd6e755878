#include "thread_buffers.hpp"

#include "observables/spec.hpp"
#include "support/memory.hpp"

#include <algorithm>
#include <atomic>

namespace rdfenc::detail {
namespace {

std::atomic<std::size_t> reserved_bytes{0};

/// What the kernels keep on each thread, for all bookings: a slab with its lists, and for a
/// resolved correlator the rows of an event's pairs, with RE3C's sweep or RE4C's batches.
double scratch_bytes(const SumsData& layout) {
  double most = 0;
  for (const Part& part : layout.parts) {
    const ObservableSpec& spec = Access::spec(part.measured.observable);
    const double rows = spec.type == &re3c_type() ? 18e6 : spec.type == &re4c_type() ? 14e6 : 0;
    // A Correlator holds an event's whole histogram.
    if (spec.formulas) most = std::max(most, 16 * spec.size());
    most = std::max(most, 12 * static_cast<double>(spec.slab_size()) + rows);
  }
  return most;
}

} // namespace

Reservation::Reservation(const SumsData& layout, std::size_t n_slots, std::size_t bytes)
    : bytes_(bytes) {
  const std::size_t others = reserved_bytes;
  const std::string sums =
      "the sums of " + roughly(static_cast<double>(layout.n_components)) + " bins";
  const std::string with_others =
      others > bytes_ / 100 ? ", with the others that wait to be filled," : "";
  const double lasting =
      static_cast<double>(others) + static_cast<double>(n_slots) * scratch_bytes(layout);
  require_memory(lasting + static_cast<double>(bytes_),
                 sums + (n_slots > 1 ? " on " + std::to_string(n_slots) + " threads" : "") +
                     with_others,
                 layout.advice());
  // Better now than after the loop. Whoever sets a limit may have no wish to save.
  if (!memory_limit_is_chosen())
    require_memory(lasting + static_cast<double>(layout.size * sizeof(double)) +
                       layout.bytes_to_save(),
                   "filling and saving " + sums + with_others,
                   "Saving is not counted if RDFENC_MAX_GB is set. " + layout.advice());
  reserved_bytes += bytes_;
}

void Reservation::release() noexcept { reserved_bytes -= std::exchange(bytes_, 0); }

std::size_t ThreadBuffers::n_copies(const SumsData& layout, std::size_t n_slots) {
  constexpr std::size_t megabyte = 1 << 20;
  const std::size_t bytes = layout.size * sizeof(double);
  // The larger the sums, the more slabs they have, and the less often two slots want the same.
  const std::size_t affordable = bytes > 256 * megabyte  ? 1
                                 : bytes > 32 * megabyte ? 2
                                 : bytes > 4 * megabyte  ? 3
                                                         : 16 * megabyte / bytes;
  return std::min(n_slots, affordable);
}

ThreadBuffers::ThreadBuffers(const SumsData& layout, std::size_t n_slots, std::size_t count)
    : size_(layout.size) {
  for (std::size_t copy = 0; copy < count; ++copy) copies_.emplace_back(size_);
  if (copies_.size() == n_slots) return;
  for (const Part& part : layout.parts) {
    const std::size_t slab_size = Access::spec(part.measured.observable).slab_size();
    slabs_.push_back({locks_per_copy_, slab_size});
    // The number of jets follows the last slab.
    locks_per_copy_ += part.n_bins / slab_size + 1;
  }
  locks_ = std::vector<Lock>(copies_.size() * locks_per_copy_);
}

ZeroedNumbers ThreadBuffers::merged() noexcept {
  double* total = copies_.front().data();
  for (; copies_.size() > 1; copies_.pop_back())
    std::transform(total, total + size_, copies_.back().data(), total, std::plus<>());
  return std::move(copies_.front());
}

} // namespace rdfenc::detail
