#include "event_columns.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <limits>

namespace rdfenc::detail {

double value_at(const Column& column, std::size_t at) {
  if (!column.is_list) return column.number;
  if (column.item != nullptr) return column.item(column.data, at).number;
  return with_numbers(column,
                      [at](const auto* numbers) { return static_cast<double>(numbers[at]); });
}

void read_indices(const Column& list, std::size_t size, Values& indices) {
  indices.resize(list.size);
  if (list.item != nullptr) {
    for (std::size_t at = 0; at < list.size; ++at) indices[at] = value_at(list, at);
    return;
  }
  with_numbers(list, [&](const auto* numbers) {
    using Number = std::decay_t<decltype(*numbers)>;
    constexpr Number largest = std::numeric_limits<Number>::max();
    const bool wraps =
        std::is_unsigned_v<Number> && static_cast<double>(largest) >= static_cast<double>(size);
    for (std::size_t at = 0; at < list.size; ++at)
      indices[at] = wraps && numbers[at] == largest ? -1 : static_cast<double>(numbers[at]);
  });
}

double EventColumns::value(Input input, std::size_t at, const Range& range) const {
  const double found = value_at((*this)[input], at);
  if (!range.holds(found)) refuse(input, at, found, range.words);
  return found;
}

void EventColumns::gather(Input input, const Rows& rows, const Range& range, Values& values) const {
  const Column& column = (*this)[input];
  values.resize(rows.size());
  const auto copy = [&](const auto* numbers) {
    const Range own = range;
    double* to = values.data();
    // Two at a time, which every processor can check in one go.
    using Pair [[gnu::vector_size(16)]] = double;
    // In 32-bit lanes, since GCC takes 64-bit masks apart for processors before SSE4.
    using Mask [[gnu::vector_size(16)]] = std::int32_t;
    Mask good = ~Mask{};
    const std::uint32_t* row = rows.data();
    for (const std::uint32_t* last = row + rows.size() / 2 * 2; row != last; row += 2, to += 2) {
      const Pair pair{static_cast<double>(numbers[row[0]]), static_cast<double>(numbers[row[1]])};
      std::memcpy(to, &pair, sizeof pair);
      good &= reinterpret_cast<Mask>(pair >= own.low) & reinterpret_cast<Mask>(pair <= own.high);
    }
    if (rows.size() % 2 != 0) {
      *to = static_cast<double>(numbers[*row]);
      if (!own.holds(*to)) return false;
    }
    return good[0] != 0 && good[2] != 0;
  };
  if (column.is_list && column.item == nullptr && with_numbers(column, copy)) return;
  for (std::size_t i = 0; i < rows.size(); ++i) values[i] = value(input, rows[i], range);
}

std::size_t EventColumns::bin_of(std::size_t jet) const {
  if (has(Key::select) && value_at((*this)[Key::select], jet) == 0) return unselected;
  std::size_t bin = 0;
  for (std::size_t axis = 0; axis < config.by.size(); ++axis) {
    const std::vector<double>& edges = config.by[axis].edges;
    const auto above =
        std::upper_bound(edges.begin(), edges.end(), value({Key::by, axis}, jet, finite_values));
    if (above == edges.begin() || above == edges.end()) return unselected;
    bin = bin * (edges.size() - 1) + (above - edges.begin() - 1);
  }
  return bin;
}

bool EventColumns::is_cut(std::size_t particle) const {
  if (has(Key::particles) && value_at((*this)[Key::particles], particle) == 0) return true;
  return config.min_particle_pt >= 0 && has(Key::pt) &&
         value_at((*this)[Key::pt], particle) <= config.min_particle_pt;
}

void EventColumns::check_lengths(Level level, Input reference) const {
  for (const Input input : config.inputs) {
    const Column& column = (*this)[input];
    if (kind_of(input).level == level && column.is_list && column.size != (*this)[reference].size)
      refuse_lengths(reference, input);
  }
}

void EventColumns::refuse_lengths(Input a, Input b) const {
  // A format sets n_jets itself, so only its column would mean something to the user.
  const std::string reference =
      a.key == Key::n_jets ? config.arguments.text(Key::n_jets) : config.label(a);
  const bool filtered = config.arguments.text(b).find('[') != std::string::npos;
  throw BadInput(reference + " has " + std::to_string((*this)[a].size) + " values, but " +
                 config.label(b) + " has " + std::to_string((*this)[b].size) +
                 ": it needs one for each " +
                 (kind_of(b).level == Level::particle ? "particle"
                  : kind_of(b).level == Level::jet    ? "jet"
                                                      : "row") +
                 (filtered ? ", so do not filter it with [...]" : ""));
}

void EventColumns::refuse(Input input, std::size_t at, double value,
                          const std::string& must_be) const {
  const std::string place = (*this)[input].is_list ? " at position " + std::to_string(at) : "";
  const bool whole = value == std::floor(value) && std::abs(value) < 1e15;
  const bool pads = input.key == Key::pt && value < 0 && config.origin != InputSpec::Origin::arrays;
  throw BadInput(config.label(input) + " is " +
                 (whole ? std::to_string(static_cast<long long>(value)) : rounded(value)) + place +
                 ", but must be " + must_be +
                 (pads ? ". If it is padding, cut it with min_particle_pt=0" : ""));
}

} // namespace rdfenc::detail
