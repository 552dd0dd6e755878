#pragma once

#include <cstddef>
#include <memory>
#include <utility>
#include <vector>

namespace rdfenc::detail {

struct BookingSpec;

/// What one action of a booking fills. `book` has one action, for its sums. A response has one for
/// each side and a third for the transfer, so that a variation of one side leaves the other alone.
class Filling {
public:
  /// A booking for each point of the scan. Without a scan there is one.
  using Points = std::vector<BookingSpec>;
  Filling(std::shared_ptr<const Points> points, std::size_t action)
      : points_(std::move(points)), action_(action) {}

  /// These carry it to a worker. The text lasts until the thread's next call.
  static Filling read(const char* text);
  const char* text() const;

  std::size_t n_points() const;
  const BookingSpec& booking(std::size_t point = 0) const;
  bool is_transfer() const;
  /// The side whose jets it bins. That of a transfer is the reconstructed one.
  std::size_t side() const { return is_transfer() ? 0 : action_; }

private:
  std::shared_ptr<const Points> points_;
  std::size_t action_;
};

} // namespace rdfenc::detail
