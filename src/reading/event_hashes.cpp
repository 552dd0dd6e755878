#include "event_hashes.hpp"

#include "support/hashes.hpp"

#include <cmath>
#include <cstring>

namespace rdfenc::detail {
namespace {

/// Adds a list's size and three of its numbers to a hash. Of nested lists, it takes the longest.
std::uint64_t hashed_list(std::uint64_t hash, const Column& list) { // NOLINT(misc-no-recursion)
  if (list.size == 0) return hash;
  if (list.item != nullptr && list.item(list.data, 0).is_list) {
    Column longest = list.item(list.data, 0);
    for (std::size_t at = 1; at < list.size; ++at)
      if (const Column other = list.item(list.data, at); other.size > longest.size) longest = other;
    return hashed_list(hash, longest);
  }
  // A generator's record starts with the beams, and an array may end in padding.
  for (std::size_t at : {std::size_t{0}, list.size / 2, list.size - 1}) {
    double value = value_at(list, at);
    // Most cells of a grid are empty.
    while (value == 0 && ++at < list.size) value = value_at(list, at);
    std::uint64_t bits = 0;
    std::memcpy(&bits, &value, sizeof bits);
    hash = (hash ^ bits ^ (bits >> 32)) * 0x9e3779b97f4a7c15;
  }
  return mixed(hash + list.size);
}

} // namespace

std::uint64_t seed_of(const EventColumns& entry) {
  std::uint64_t seed = 0;
  for (Input input = Key::seed; entry.has(input); ++input.index) {
    std::uint64_t bits = entry[input].whole;
    if (entry[input].element == Column::Element::real) {
      // A whole number counts by its value, so that the column's type cannot change the replica.
      const double number = entry[input].number;
      if (number != std::floor(number) || number < -0x1p63 || number >= 0x1p64)
        std::memcpy(&bits, &number, sizeof bits);
      else
        bits = number < 0 ? static_cast<std::uint64_t>(static_cast<std::int64_t>(number))
                          : static_cast<std::uint64_t>(number);
    }
    seed = mixed(seed ^ bits);
  }
  return seed;
}

std::uint64_t fingerprint_of(const EventColumns& entry) {
  std::uint64_t hash = 0;
  for (std::size_t at = 0; at < 3; ++at) hash = hashed_list(hash, entry[entry.config.inputs[at]]);
  return hash;
}

} // namespace rdfenc::detail
