#pragma once

#include "event/carried.hpp"
#include "rdfenc/detail/tuples.hpp"
#include "support/names.hpp"
#include "support/settings.hpp"

#include <atomic>
#include <deque>
#include <mutex>

namespace rdfenc::detail {

/// One of a Correlator's expressions.
struct Formula {
  /// Such as `the axis r="distance(a, b)"`.
  std::string label() const;

  /// That of its axis. The weight has none.
  std::string name;
  std::string text;
};

/// What the library must work out before it calls the expressions.
struct Needs {
  bool distances = false, disks = false, momenta = false, energies = false, rapidities = false,
       components = false, directions = false;
  /// Whether a particle or the jet goes whole to the user's own code, which may then use anything.
  bool anything = false;
  Names particle_values, jet_values;
};

/// The compiled expressions, for jets that carry these values.
struct Program {
  Carried carried;
  tuples::Loop *plain, *permuted;
  /// With what macros hide from the text.
  Needs needs;
  /// Where the loops' values are in a particle's row of members, and among the jet's values.
  std::vector<std::size_t> particle_values, jet_values;
};

/// The expressions of a Correlator. They are compiled only when jets are to be measured, so a
/// stored result needs no compiler, nor the user's functions.
class Formulas {
public:
  /// Throws std::invalid_argument for a fault that the text alone shows.
  Formulas(const Settings& given, std::size_t n, bool symmetric);
  /// The key under which settings have an axis's "name", "expression" or "edges".
  static std::string key(std::size_t axis, const char* what);

  std::size_t n() const { return n_; }
  bool symmetric() const { return symmetric_; }
  /// The weight, and then the axes: the order of the loops' results.
  const std::vector<Formula>& all() const { return all_; }
  std::size_t n_axes() const { return all_.size() - 1; }
  const Needs& needs() const { return needs_; }
  bool has_default_weight() const;
  /// Whether an axis is made of distances, so that contact terms are likely to lie at 0.
  bool has_distances(std::size_t axis) const;
  /// Whether a factor on all of a jet's z only scales the histogram.
  bool scales() const { return scales_; }
  /// Whether both say the same, but for spaces and comments.
  bool agree_with(const Formulas& other) const;

  /// What the numbers depend on, but for the edges.
  Settings identity() const;
  /// Empty unless they call the user's code. That may be declared anew, as in a notebook, so each
  /// such Correlator, and each booking of it, has an edition with compiled loops of its own.
  const std::string& edition() const { return edition_; }

  /// Compiles them the first time. Throws std::invalid_argument, with the expression at fault.
  const Program& program_for(const Carried& carried) const;
  /// The same without compiling: it throws if the jets lack a value.
  void require_values(const Carried& carried) const;

  /// Whether the promise of symmetry is still so new that this many more terms should be tested.
  bool is_on_probation(double terms) const {
    constexpr std::int64_t probation = 400000;
    return n_tested_.load(std::memory_order_relaxed) < probation &&
           n_tested_.fetch_add(static_cast<std::int64_t>(terms), std::memory_order_relaxed) <
               probation;
  }

private:
  std::size_t n_;
  bool symmetric_, scales_ = true;
  std::vector<Formula> all_;
  Needs needs_;
  std::string edition_;

  mutable std::atomic<std::int64_t> n_tested_{0};
  mutable std::mutex mutex_;
  mutable std::deque<Program> programs_;
  mutable std::atomic<const Program*> latest_{nullptr};
};

/// The members that every particle has.
const Names& built_in_members();

} // namespace rdfenc::detail
