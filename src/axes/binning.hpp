#pragma once

#include "support/constants.hpp"

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <string>
#include <vector>

namespace rdfenc::detail {

/// What an axis holds. A user's own quantity is a `value`, and a `log_value` on logarithmic edges.
enum class Role : std::uint8_t { distance, ratio, angle, fraction, value, log_value };

/// Whether its densities are per unit of the logarithm, unless a user asks for another measure.
inline bool is_like_distance(Role role) {
  return role == Role::distance || role == Role::log_value;
}
inline bool is_users_own(Role role) { return role == Role::value || role == Role::log_value; }
inline bool has_both_signs(Role role) { return role == Role::angle || role == Role::value; }

enum class Spacing : std::uint8_t { even, log, arbitrary };

/// Throws unless there are two or more edges, and they increase.
void check_edges(const std::string& name, const std::vector<double>& edges, bool allow_infinite);

/// Whether the edges are the same but for rounding, in which Python and C++ can differ. Each is
/// compared relative to its own size, so 1e-9 is not 0. Only where values have both signs is an
/// edge at 0 the outcome of a subtraction, with the rounding of the largest.
bool same_edges(const std::vector<double>& a, const std::vector<double>& b, bool both_signs);

/// An axis made ready for kernels. Bin 0 is the underflow and bin size() - 1 the overflow.
class Binning {
public:
  /// The edges decide between the roles `value` and `log_value`.
  Binning(const std::string& name, Role role, std::vector<double> edges);

  Role role() const { return role_; }
  Spacing spacing() const { return spacing_; }
  const std::vector<double>& edges() const { return edges_; }
  std::size_t size() const { return edges_.size() + 1; }

  /// Bins per unit of x on an even axis, and per unit of ln x on a logarithmic one.
  double slope() const { return slope_; }
  /// How far, in bins, the edges stray from that spacing.
  double stray() const { return stray_; }

  std::uint32_t find(double value) const noexcept {
    if (role_ != Role::distance && value == edges_.back())
      return static_cast<std::uint32_t>(edges_.size() - 1);
    return static_cast<std::uint32_t>(std::upper_bound(edges_.begin(), edges_.end(), value) -
                                      edges_.begin());
  }

  /// find(sqrt(squared)) on a distance axis, without the root or a search.
  std::uint32_t find_squared(double squared) const noexcept {
    const std::int64_t cell = std::clamp(cell_of(squared), first_cell_, last_cell_);
    std::uint32_t bin = first_bin_[static_cast<std::size_t>(cell - first_cell_)];
    // A cell seldom holds two edges, so the loop is a branch that is rarely taken.
    bin += squared >= squared_edges_[bin] ? 1 : 0;
    while (squared >= squared_edges_[bin]) ++bin;
    return bin;
  }

  /// The same for many.
  void find_squared(const double* squares, std::size_t size,
                    std::uint32_t* __restrict bins) const noexcept {
    for (std::size_t i = 0; i < size; ++i) bins[i] = find_squared(squares[i]);
  }

  /// A value that ROOT puts in this bin.
  double centre(std::size_t bin) const { return centres_[bin]; }

  /// Such as "60 log bins from 0.001 to 1".
  std::string description() const;

private:
  /// Positive doubles are ordered like their bits, so the leading bits index a table.
  std::int64_t cell_of(double squared) const noexcept {
    std::int64_t bits = 0;
    std::memcpy(&bits, &squared, sizeof bits);
    return bits >> cell_shift_;
  }
  void recognise_spacing();
  void tabulate_squares();

  Role role_;
  Spacing spacing_ = Spacing::arbitrary;
  std::vector<double> edges_, centres_;
  double slope_ = 0, stray_ = 0;
  std::vector<double> squared_edges_;
  std::vector<std::uint32_t> first_bin_;
  int cell_shift_ = 44;
  std::int64_t first_cell_ = 0, last_cell_ = 0;
};

} // namespace rdfenc::detail
