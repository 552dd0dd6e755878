#pragma once

#include "booking/booking_spec.hpp"
#include "rdfenc/detail/sums.hpp"

#include <cstdint>
#include <cstdlib>
#include <string>

namespace rdfenc::detail {

/// Numbers that start as zero, and take memory only once they are touched.
class ZeroedNumbers {
public:
  ZeroedNumbers() = default;
  explicit ZeroedNumbers(std::size_t size);
  double* data() const { return data_.get(); }

private:
  struct Free {
    void operator()(double* data) const { std::free(data); }
  };
  std::unique_ptr<double, Free> data_;
};

struct Part {
  Measurement measured;
  /// The same as text. Of a part that was stored, it is the very text that was read.
  Settings settings;
  /// The number of jets is the component after the last bin.
  std::size_t first = 0, n_bins = 0;
  /// Those of Sums::sample_ids that do not follow from the part's numbers, in increasing order.
  std::vector<unsigned long long> sample_ids{};
};

struct SumsData {
  /// Lays the parts out. Throws if they would not fit in memory.
  SumsData(std::vector<Part> its_parts, KeptErrors errors);
  /// Sums of the same things that are yet to be filled.
  std::shared_ptr<SumsData> unfilled() const;

  /// Takes over a filled buffer.
  void complete(ZeroedNumbers filled) noexcept;
  const double* checked_buffer() const;
  /// What to change if the buffer is too large.
  std::string advice() const;
  /// The memory that saving takes beside the buffer. 0 if no file can hold the sums.
  double bytes_to_save() const;

  Settings settings;
  std::string text;
  std::vector<Part> parts;
  bool covariance;
  std::size_t n_replicas, n_components = 0;
  /// Where the sections of the buffer start, and where it ends.
  std::size_t sums_at, products_at, replicas_at, size;

  /// Stands for the set of events. Adding sums adds their tokens.
  std::uint64_t token;
  ZeroedNumbers buffer;
  /// Why there is nothing to read, or null.
  const char* failure;
};

/// Those of one side of a booking, yet to be filled.
Sums sums_for(const BookingSpec& booking, std::size_t side);

} // namespace rdfenc::detail
