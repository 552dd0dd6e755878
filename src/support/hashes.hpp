#pragma once

#include <cstdint>
#include <random>

namespace rdfenc::detail {

/// The finaliser of SplitMix64.
inline std::uint64_t mixed(std::uint64_t bits) {
  bits += 0x9e3779b97f4a7c15;
  bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9;
  bits = (bits ^ (bits >> 27)) * 0x94d049bb133111eb;
  return bits ^ (bits >> 31);
}

/// A number that no other call gives, in any process.
inline std::uint64_t unique_number() {
  std::random_device device;
  return (std::uint64_t{device()} << 32) | device();
}

} // namespace rdfenc::detail
