#pragma once

// Pairs join a graph from the shortest to the longest. A "clique" is a set of particles that are
// all joined to each other. The tuples whose longest side is a given pair are then those that hold
// both its ends, and otherwise a clique of the neighbours they share. The pair is said to
// "complete" those tuples. Pairs that tie, or fall in one bin, may join in any order.
//
// Cliques are not visited one by one. A member that is joined to all others is "free": it may be in
// a clique or not, whatever else is. Most are, so only the few others need a case of their own.

#include "graph.hpp"

namespace rdfenc::detail::RDFENC_ISA {

/// For integer n. The weight of n-tuples is n! times the coefficient of t^n in a product that has
/// exp(z t) for a free particle and exp(z t) - 1 for one that must occur. Without contact terms
/// these end at z t. Nothing is subtracted, so small bins keep their precision.
template <std::size_t Words>
class TupleSums {
public:
  void reset(const Order& order, const Particles& particles) {
    graph_.reset(particles);
    n_ = static_cast<std::size_t>(order.first);
    contact_terms_ = order.contact_terms;
    series_.reserve(n_ * n_);
    free_series_.reserve(n_);
    orderings_ = 1;
    inverses_.assign(n_ + 1, 0);
    for (std::size_t k = 1; k <= n_; ++k) {
      orderings_ *= static_cast<double>(k);
      inverses_[k] = contact_terms_ ? 1 / static_cast<double>(k) : 0;
    }
    double* held = held_.reserve(particles.size * n_);
    for (std::size_t a = 0; a < particles.size; ++a, held += n_) {
      held[0] = particles.z[a];
      for (std::size_t k = 1; k < n_; ++k)
        held[k] = held[k - 1] * particles.z[a] * inverses_[k + 1];
    }
  }

  Graph<Words>& graph() { return graph_; }

  /// The weight of the tuples that hold a, b and a clique of the graph's set `shared`, which it
  /// uses up.
  [[gnu::always_inline]] double completed(std::size_t a, std::size_t b, Word* shared) {
    if (n_ == 3) {
      const double repeats = (graph_.z(a) + graph_.z(b)) * inverses_[2];
      return orderings_ * graph_.z(a) * graph_.z(b) * (repeats + graph_.weight(shared));
    }
    multiply(held(a), held(b), n_ - 2, series_.data());
    return orderings_ * (n_ == 2 ? series_.data()[0] : coefficient(shared, series_.data(), n_ - 2));
  }

private:
  /// The series of a particle that must occur, divided by t.
  const double* held(std::size_t particle) const { return held_.data() + particle * n_; }

  /// The product may overwrite either factor.
  static void multiply(const double* a, const double* b, std::size_t degree, double* product) {
    for (std::size_t k = degree + 1; k-- > 0;) {
      double total = 0;
      for (std::size_t i = 0; i <= k; ++i) total += a[i] * b[k - i];
      product[k] = total;
    }
  }

  /// The coefficient of t^degree in the series times the sum over the set's cliques. It uses up
  /// both, and the stacks above them.
  double coefficient(Word* set, double* series, std::size_t degree) {
    if (degree == 2) {
      double repeats = 0;
      graph_.for_members(set, [&](std::size_t member) { repeats += held(member)[1]; });
      return series[2] + series[1] * graph_.weight(set) +
             series[0] * (repeats + graph_.edge_weight(set));
    }
    Word* const subset = set + graph_.words();
    double* const with_member = series + n_;
    double total = 0;
    while (true) {
      const std::size_t member = graph_.peel(set, subset);
      include_free(subset, series, degree);
      if (member == graph_.none) return total + series[degree];
      graph_.keep_neighbours(set, member, subset);
      multiply(series, held(member), degree - 1, with_member);
      total += coefficient(subset, with_member, degree - 1);
    }
  }

  void include_free(const Word* free, double* series, std::size_t degree) {
    if (!contact_terms_) {
      graph_.for_members(free, [&](std::size_t member) {
        for (std::size_t k = degree; k > 0; --k) series[k] += series[k - 1] * graph_.z(member);
      });
    } else if (const double z = graph_.weight(free); z > 0) {
      double* exponential = free_series_.data();
      exponential[0] = 1;
      for (std::size_t k = 1; k <= degree; ++k)
        exponential[k] = exponential[k - 1] * (z * inverses_[k]);
      multiply(series, exponential, degree, series);
    }
  }

  Graph<Words> graph_;
  std::size_t n_ = 0;
  bool contact_terms_ = true;
  double orderings_ = 1;
  /// 1/k, or 0 if no particle may repeat.
  std::vector<double> inverses_;
  Buffer<double> held_, series_, free_series_;
};

/// For any n. A set's weight is z^n, differenced once for each of its particles. Summed over the
/// choices of free particles, their differences leave only their weight added to z.
template <std::size_t Words>
class SubsetSums {
public:
  void reset(const Order& order, const Particles& particles) {
    graph_.reset(particles);
    n_ = order.first;
    held_.resize(particles.size);
  }

  Graph<Words>& graph() { return graph_; }

  /// As in TupleSums.
  double completed(std::size_t a, std::size_t b, Word* shared) {
    held_[0] = graph_.z(a);
    held_[1] = graph_.z(b);
    return over_cliques(shared, 2, 0);
  }

private:
  double over_cliques(Word* set, std::size_t n_held, double free) {
    Word* const subset = set + graph_.words();
    double total = 0;
    while (true) {
      const std::size_t member = graph_.peel(set, subset);
      free += graph_.weight(subset);
      if (member == graph_.none) return total + differenced(free, n_held);
      graph_.keep_neighbours(set, member, subset);
      held_[n_held] = graph_.z(member);
      total += over_cliques(subset, n_held + 1, free);
    }
  }

  double differenced(double z, std::size_t times) const {
    if (times == 0) return power(z, n_);
    return differenced(z + held_[times - 1], times - 1) - differenced(z, times - 1);
  }

  Graph<Words> graph_;
  double n_ = 0;
  /// The weights of the particles that must occur.
  std::vector<double> held_;
};

/// Adds a pair to the graph of either kind of sums, and returns the weight that it completes.
template <class Sums>
[[gnu::always_inline]] inline double join_pair(Sums& sums, std::size_t a, std::size_t b) {
  return sums.completed(a, b, sums.graph().join(a, b));
}

} // namespace rdfenc::detail::RDFENC_ISA
