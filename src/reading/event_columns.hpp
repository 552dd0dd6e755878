#pragma once

#include "booking/input_spec.hpp"
#include "event/event_data.hpp"
#include "rdfenc/detail/column.hpp"
#include "rdfenc/detail/span.hpp"

#include <cfloat>
#include <initializer_list>
#include <stdexcept>

namespace rdfenc::detail {

/// Faulty values in an entry, which on_error="skip" passes over.
struct BadInput : std::runtime_error {
  using std::runtime_error::runtime_error;
  /// Throws it on as the error that users see, which names the way out.
  [[noreturn]] void stop_loop(const std::string& place = "") const {
    throw std::runtime_error(
        place + what() +
        ". If the fault is in the data, on_error=\"skip\" skips and counts such jets.");
  }
};

inline constexpr std::size_t unselected = SkippedJet::unknown_bin;

/// Positions in a column.
using Rows = std::vector<std::uint32_t>;
using Values = std::vector<double>;

/// The values that an input may take.
struct Range {
  double low, high;
  const char* words;
  bool holds(double value) const { return value >= low && value <= high; }
};
inline constexpr Range finite_values{-DBL_MAX, DBL_MAX, "finite"};
inline constexpr Range sizes{0, DBL_MAX, "finite and not negative"};
// The limits keep squares finite, and azimuths where they can still be wrapped.
inline constexpr Range momenta{0, 1e100, "finite and not negative"};
inline constexpr Range components{-1e100, 1e100, "finite"};
inline constexpr Range angles{-1e9, 1e9, "finite and below 1e9 in size"};

/// Calls `visit` with a pointer to a list's contiguous numbers, in their own type.
template <class Visit>
auto with_numbers(const Column& list, Visit visit) {
  const auto as = [&](auto number) {
    return visit(static_cast<const decltype(number)*>(list.data));
  };
  if (list.element == Column::Element::real)
    return list.element_size == sizeof(float) ? as(float{}) : as(double{});
  const bool is_signed = list.element == Column::Element::signed_integer;
  switch (list.element_size) {
  case 1:
    return is_signed ? as(std::int8_t{}) : as(std::uint8_t{});
  case 2:
    return is_signed ? as(std::int16_t{}) : as(std::uint16_t{});
  case 4:
    return is_signed ? as(std::int32_t{}) : as(std::uint32_t{});
  default:
    return is_signed ? as(std::int64_t{}) : as(std::uint64_t{});
  }
}

/// A list's value at a position within its size, or the single number.
double value_at(const Column& column, std::size_t at);

/// Reads a list of indices into a collection of `size`. The largest value of an unsigned type is
/// what became of -1, unless the collection reaches that far.
void read_indices(const Column& list, std::size_t size, Values& indices);

/// One entry's columns, by input. Errors name the column, the position and the value.
class EventColumns {
public:
  /// Views one column for each of the inputs: in their order, or else those with these numbers.
  EventColumns(const InputSpec& its, Span<const Column> columns,
               const std::uint32_t* numbers = nullptr)
      : config(its), columns_(columns), numbers_(numbers) {}

  const Column& operator[](Input input) const {
    return columns_[numbers_ != nullptr ? numbers_[config.place(input)] : config.place(input)];
  }
  const std::uint32_t* numbers() const { return numbers_; }
  bool has(Input input) const { return config.has(input); }
  /// pt or px.
  Input leading() const { return config.inputs.front(); }

  double value(Input input, std::size_t at, const Range& range) const;
  void gather(Input input, const Rows& rows, const Range& range, Values& values) const;

  /// The jet's bin of `by`, or `unselected`.
  std::size_t bin_of(std::size_t jet) const;
  /// Whether the mask or min_particle_pt drops this particle, so that it may be padding.
  bool is_cut(std::size_t particle) const;

  /// Throws unless every list of the level has the length of `reference`.
  void check_lengths(Level level, Input reference) const;
  [[noreturn]] void refuse_lengths(Input a, Input b) const;
  [[noreturn]] void refuse(Input input, std::size_t at, double value,
                           const std::string& must_be) const;

  const InputSpec& config;

private:
  Span<const Column> columns_;
  const std::uint32_t* numbers_;
};

} // namespace rdfenc::detail
