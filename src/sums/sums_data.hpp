#pragma once

// A "part" is the sums of one observable in one bin of `by`. Its "components" are its bins, and
// then its number of jets. rdfenc/detail/sums.hpp says how they lie in the buffer.

#include "booking/booking_spec.hpp"
#include "event_record.hpp"
#include "rdfenc/detail/sums.hpp"
#include "support/warnings.hpp"

#include <cstdint>
#include <cstdlib>
#include <mutex>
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
  Part(Measurement its_measurement, Settings its_settings)
      : described(std::make_shared<const std::pair<Measurement, Settings>>(
            std::move(its_measurement), std::move(its_settings))),
        measured(described->first), settings(described->second) {}

  /// All variations share it, since it can take more memory than their numbers.
  std::shared_ptr<const std::pair<Measurement, Settings>> described;
  const Measurement& measured;
  /// The same as text. Of a part that was stored, it is the very text that was read.
  const Settings& settings;
  /// The number of jets is the component after the last bin.
  std::size_t first = 0, n_bins = 0;
  EventRecord record{};
  /// The origin that its booking gave it, and gives its variations.
  std::uint64_t booked_as = 0;
};

/// What sums measure, and where their numbers lie in the buffer.
struct SumsLayout {
  /// Throws if they would not fit in memory. Settings that were stored are kept as they were read.
  SumsLayout(std::vector<Part> its_parts, KeptErrors errors, const Settings* stored);
  /// What to change if the buffer is too large.
  std::string advice() const;

  std::shared_ptr<const std::pair<Settings, std::string>> described;
  const Settings& settings;
  const std::string& text;
  std::vector<Part> parts;
  bool covariance;
  std::size_t n_replicas, n_components = 0;
  /// Where the sections of the buffer start, and where it ends.
  std::size_t sums_at, products_at, replicas_at, size;
};

struct SumsData : SumsLayout {
  /// Sums that are yet to be filled.
  explicit SumsData(const SumsLayout& layout);
  SumsData(std::vector<Part> its_parts, KeptErrors errors, const Settings* stored = nullptr)
      : SumsData(SumsLayout(std::move(its_parts), errors, stored)) {}
  std::shared_ptr<SumsData> unfilled() const {
    return std::make_shared<SumsData>(static_cast<const SumsLayout&>(*this));
  }

  /// Takes over a filled buffer.
  void complete(ZeroedNumbers filled) noexcept;
  const double* checked_buffer() const;
  /// The memory that saving takes beside the buffer. 0 if no file can hold the sums.
  double bytes_to_save() const;
  /// Of complete sums. It recognises the same part in sums that have no record.
  std::uint64_t hash_of_part(std::size_t part) const;
  /// What the record of a part has to say.
  Warnings notes(std::size_t part) const;

  /// Stands for these very numbers: it is drawn for each booking and variation, and stored with
  /// them. Adding sums adds their tokens.
  std::uint64_t token;
  /// The key of the variation that these are, if that is known.
  std::string variation;
  ZeroedNumbers buffer;
  /// Why there is nothing to read, or null.
  const char* failure;

private:
  mutable std::once_flag hashed;
  mutable std::vector<std::uint64_t> hashes;
};

inline std::string part_prefix(std::size_t part) { return "part" + std::to_string(part) + "."; }

/// That of one part of the sum of two complete sums.
EventRecord record_of_sum(const Sums& first, const Sums& second, std::size_t part);

/// Those of one side of a booking, yet to be filled.
Sums sums_for(const BookingSpec& booking, std::size_t side);

} // namespace rdfenc::detail
