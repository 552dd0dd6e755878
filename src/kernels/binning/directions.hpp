#pragma once

#include "distances.hpp"

namespace rdfenc::detail::RDFENC_ISA {

/// Returns directions as integers in which a "turn", the full circle, is 2^32. Their differences
/// therefore wrap by themselves. They are good to 2e-7, and exactly symmetric under reflections.
inline Unsigneds directions(Floats along, Floats across) {
  const Floats x = abs(along);
  const Floats y = abs(across);
  const Floats small = min(x, y);
  const Floats large = max(max(x, y), all(1e-37F));
  // Measuring from the nearer of the axis and the diagonal keeps the series short and accurate.
  const Ints diagonal = small > large * 0.41421356F;
  const Floats t = (diagonal ? small - large : small) / (diagonal ? small + large : large);
  Floats series = all(-1 / 15.0F);
  for (const float coefficient : {1 / 13.0F, -1 / 11.0F, 1 / 9.0F, -1 / 7.0F, 1 / 5.0F, -1 / 3.0F})
    series = mul_add(series, t * t, all(coefficient));
  const Floats radians = mul_add(series, t * t * t, t);
  auto angle = bits_as<Unsigneds>(truncated(radians * static_cast<float>(0x1p31 / pi)) +
                                  (diagonal & (1 << 29)));
  angle = y > x ? (1U << 30) - angle : angle;
  angle = along < 0 ? (1U << 31) - angle : angle;
  return across < 0 ? -angle : angle;
}

/// Writes the distance and direction of each of the disk's particles from special particle s, up to
/// a whole vector. `squares` are their squared distances.
inline void measure(const Jet& jet, std::size_t s, const double* squares, float* distances,
                    std::uint32_t* angles) {
  const Particles& disk = jet.disk;
  const auto du = [&, u = jet.special.u[s]](std::size_t at) { return load(disk.u + at) - u; };
  const auto dv = [&, v = jet.special.v[s]](std::size_t at) { return load(disk.v + at) - v; };
  const auto fill = [&](auto along, auto across) {
    for (std::size_t j = 0; j < disk.size; j += n_floats) {
      const std::size_t half = j + n_doubles;
      store(distances + j, to_floats(sqrt(load(squares + j)), sqrt(load(squares + half))));
      store(angles + j,
            directions(to_floats(along(j), along(half)), to_floats(across(j), across(half))));
    }
  };
  if (jet.metric.space() == Space::sphere) {
    const TangentPlane plane(jet.special, s);
    const double w = jet.special.w[s];
    fill([&](std::size_t at) { return plane.along(du(at), dv(at), load(disk.w + at) - w); },
         [&](std::size_t at) { return plane.across(du(at), dv(at)); });
    return;
  }
  fill(du, [&](std::size_t at) {
    const Doubles difference = wrapped(dv(at));
    return difference == -pi ? pi : difference;
  });
}

} // namespace rdfenc::detail::RDFENC_ISA
