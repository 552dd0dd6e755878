#pragma once

// What the traditional correlators' definitions share with their kernels.

#include "kernels/kernel.hpp"

#include <utility>
#include <vector>

namespace rdfenc::detail {

/// Whether the order is a number of particles, small enough to expand in a power series.
inline bool counts_particles(const Order& order) {
  return order.first >= 2 && order.first <= 64 && order.first == std::floor(order.first);
}

/// Whether the sums run over subjets, which makes them approximate.
inline bool reclusters(const Order& order) {
  return order.max_subjets != 0 || order.subjets_per_splitting != 0;
}

/// A crossed jet's tuples would have no special particle to take from the first set.
std::string why_not_crossed(const char* observable);
/// Throws that in the loop, where a functor meets jets that no booking has checked for it.
void require_one_set(const Jet& jet, const char* observable);

/// A particle, or the merging of two earlier branches of a tree.
struct Branch {
  double z, u, v, w;
  std::size_t first, second;
};

/// Cambridge/Aachen: merges the closest two particles until few enough are left. Weights add, and a
/// merged direction is the weighted mean.
class Subjets {
public:
  /// The jet itself if `most` is 0 or not exceeded. Otherwise it is valid until the next call.
  Jet of(const Jet& jet, int most);
  /// Lists the particles, and then every merging in its turn.
  void grow_tree(const Jet& jet, std::vector<Branch>& tree);

private:
  struct Nearest {
    double square;
    std::size_t other;
  };

  /// Copies the particles, and returns the jet of those copies.
  Jet start(const Jet& jet);
  /// Returns the places of the pair. The first now holds their sum, and the second what was last.
  std::pair<std::size_t, std::size_t> merge_closest(Jet& merged);
  void find_nearest(const Jet& jet, std::size_t a);
  void merge(std::size_t kept, std::size_t gone, Metric metric);
  void move(std::size_t from, std::size_t to);

  std::vector<double> z_, u_, v_, w_;
  std::vector<Nearest> nearest_;
  /// The branch of the tree that each place holds.
  std::vector<std::size_t> branches_;
};

} // namespace rdfenc::detail
