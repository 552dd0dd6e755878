#include "store.hpp"

#include "definition.hpp"
#include "memory.hpp"

#include <algorithm>
#include <atomic>

namespace rdfenc::detail {
namespace {

std::atomic<std::size_t> reserved_bytes{0};

} // namespace

Reservation::Reservation(const SumsData& layout, std::size_t n_slots)
    : bytes_(Store::n_copies(layout, n_slots) * layout.size * sizeof(double)) {
  const std::size_t others = reserved_bytes;
  require_memory(static_cast<double>(others + bytes_),
                 "the sums of " + roughly(static_cast<double>(layout.n_components)) + " bins" +
                     (n_slots > 1 ? " on " + std::to_string(n_slots) + " threads" : "") +
                     (others > bytes_ / 100 ? ", with the others that wait to be filled," : ""),
                 layout.advice());
  reserved_bytes += bytes_;
}

void Reservation::release() noexcept { reserved_bytes -= std::exchange(bytes_, 0); }

std::size_t Store::n_copies(const SumsData& layout, std::size_t n_slots) {
  constexpr std::size_t megabyte = 1 << 20;
  const std::size_t bytes = layout.size * sizeof(double);
  // The larger the sums, the more slabs they have, and the less often two slots want the same.
  const std::size_t affordable = bytes > 256 * megabyte  ? 1
                                 : bytes > 32 * megabyte ? 2
                                 : bytes > 4 * megabyte  ? 3
                                                         : 16 * megabyte / bytes;
  return std::min(n_slots, affordable);
}

Store::Store(const SumsData& layout, std::size_t n_slots) : size_(layout.size) {
  for (std::size_t copy = 0; copy < n_copies(layout, n_slots); ++copy) copies_.emplace_back(size_);
  if (copies_.size() == n_slots) return;
  for (const Part& part : layout.parts) {
    const std::vector<Binning>& axes = Access::definition(part.observable).axes;
    const std::size_t n_slabs = axes.size() == 1 ? 1 : axes[0].size();
    slabs_.push_back({locks_per_copy_, part.n_bins / n_slabs});
    // The number of jets follows the last slab.
    locks_per_copy_ += n_slabs + 1;
  }
  locks_ = std::vector<Lock>(copies_.size() * locks_per_copy_);
}

ZeroedNumbers Store::merged() noexcept {
  double* total = copies_.front().data();
  for (; copies_.size() > 1; copies_.pop_back())
    std::transform(total, total + size_, copies_.back().data(), total, std::plus<>());
  return std::move(copies_.front());
}

} // namespace rdfenc::detail
