#pragma once

#include <cstddef>
#include <memory>
#include <utility>

namespace rdfenc::detail {

struct BookingSpec;

/// What one action of a booking fills. `book` has one action, for its sums. A response has one for
/// each side and a third for the transfer, so that a variation of one side leaves the other alone.
class Filling {
public:
  Filling(std::shared_ptr<const BookingSpec> booking, std::size_t action)
      : booking_(std::move(booking)), action_(action) {}

  /// These carry it to a worker. The text lasts until the thread's next call.
  static Filling read(const char* text);
  const char* text() const;

  const BookingSpec& booking() const { return *booking_; }
  bool is_transfer() const;
  /// The side whose jets it bins. That of a transfer is the reconstructed one.
  std::size_t side() const { return is_transfer() ? 0 : action_; }

private:
  std::shared_ptr<const BookingSpec> booking_;
  std::size_t action_;
};

} // namespace rdfenc::detail
