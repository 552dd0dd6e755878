#pragma once

#include "kernels/simd/simd.hpp"

#include <algorithm>
#include <array>

namespace rdfenc::detail::RDFENC_ISA {

/// A "leaf" is this many particles that lie close together: an end node of the k-d tree below. With
/// a bit for each, its particles fill one byte, and the pairs between two leaves one 64-bit word.
inline constexpr std::size_t leaf_size = 8;

/// A jet's particles in the order of a k-d tree, so that those of a leaf lie close together. Each
/// background cone has its own tree. Copies of weight 0 fill the last leaf of a tree.
class Leaves {
public:
  void fill(const Jet& jet) {
    for (std::vector<double>& values : values_) values.clear();
    sets_.clear();
    if (jet.disk_ends.empty()) add_set(jet, 0, 0, jet.disk.size);
    for (std::uint32_t set = 0; set < jet.disk_ends.size(); ++set)
      add_set(jet, set, set == 0 ? 0 : jet.disk_ends[set - 1], jet.disk_ends[set]);
    for (std::vector<double>& values : values_) values.resize(size() * leaf_size + padding);
  }

  std::size_t size() const { return sets_.size(); }
  /// 0 for the jet, and its background cones from 1 on.
  std::uint32_t set(std::size_t leaf) const { return sets_[leaf]; }

  /// Those of `count` leaves from `first` on.
  Particles particles(std::size_t first, std::size_t count = 1) const {
    const auto& [z, u, v, w] = values_;
    const std::size_t at = first * leaf_size;
    return {&z[at], &u[at], &v[at], &w[at], count * leaf_size};
  }

private:
  struct Point {
    std::array<double, 3> place;
    std::size_t particle;
  };

  void add_set(const Jet& jet, std::uint32_t set, std::size_t begin, std::size_t end) {
    const Particles& all = jet.disk;
    const bool sphere = jet.metric.space() == Space::sphere;
    points_.clear();
    // Azimuths count from one particle, so that the seam does not cut the jet.
    for (std::size_t a = begin; a < end; ++a)
      points_.push_back({{all.u[a], sphere ? all.v[a] : detail::wrapped(all.v[a] - all.v[begin]),
                          sphere ? all.w[a] : 0},
                         a});
    split(points_.data(), points_.size());
    auto& [z, u, v, w] = values_;
    for (std::size_t k = 0; k < round_up(points_.size(), leaf_size); ++k) {
      const std::size_t a = points_[std::min(k, points_.size() - 1)].particle;
      z.push_back(k < points_.size() ? all.z[a] : 0);
      u.push_back(all.u[a]);
      v.push_back(all.v[a]);
      w.push_back(sphere ? all.w[a] : 0);
    }
    sets_.resize(z.size() / leaf_size, set);
  }

  /// Halves the points across their widest coordinate, again and again.
  static void split(Point* points, std::size_t size) {
    if (size <= leaf_size) return;
    std::array<double, 3> low = points[0].place;
    std::array<double, 3> high = low;
    for (std::size_t k = 1; k < size; ++k) {
      for (std::size_t c = 0; c < low.size(); ++c) {
        low[c] = std::min(low[c], points[k].place[c]);
        high[c] = std::max(high[c], points[k].place[c]);
      }
    }
    std::size_t widest = 0;
    for (std::size_t c = 1; c < low.size(); ++c)
      if (high[c] - low[c] > high[widest] - low[widest]) widest = c;
    const std::size_t half = round_up(size / 2, leaf_size);
    std::nth_element(
        points, points + half, points + size,
        [widest](const Point& a, const Point& b) { return a.place[widest] < b.place[widest]; });
    split(points, half);
    split(points + half, size - half);
  }

  /// The weights, then the coordinates.
  std::array<std::vector<double>, 4> values_;
  std::vector<std::uint32_t> sets_;
  std::vector<Point> points_;
};

} // namespace rdfenc::detail::RDFENC_ISA
