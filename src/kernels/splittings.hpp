#pragma once

#include "traditional.hpp"

namespace rdfenc::detail {

/// A "splitting": one merging of the jet's clustering tree, as the subjets of the two branches that
/// it joins.
struct Splitting {
  Jet subjets;
  /// This many belong to the first branch, and come first.
  std::size_t in_first;
};

/// A jet's Cambridge/Aachen tree, seen one merging at a time (arXiv:2409.12235).
class Splittings {
public:
  void reset(const Jet& jet);
  std::size_t size() const { return tree_.size() - jet_.disk.size; }
  /// Undoes each branch's latest mergings until it has half of `subjets`, or only particles. The
  /// result is valid until the next call.
  Splitting resolve(std::size_t merging, int subjets);

private:
  void add_subjets(std::size_t branch, std::size_t most);

  Jet jet_{};
  Subjets clustering_;
  std::vector<Branch> tree_;
  std::vector<std::size_t> chosen_;
  std::vector<double> z_, u_, v_, w_;
};

} // namespace rdfenc::detail
