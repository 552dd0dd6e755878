#pragma once

// The library does all of the clustering but the call to FastJet, which it does not link.

#include "rdfenc/detail/column.hpp"
#include "rdfenc/detail/plan.hpp"
#include "rdfenc/entries.hpp"

#include <array>
#include <initializer_list>
#include <memory>
#include <vector>

namespace rdfenc::detail {

struct JetAlgorithm {
  enum Kind : std::uint8_t { antikt, kt, cambridge, ee_kt, ee_genkt };
  bool is_spherical() const { return kind == ee_kt || kind == ee_genkt; }

  Kind kind = antikt;
  /// With n_jets and y_cut at 0, jets are inclusive.
  double radius = 0, power = 0, y_cut = 0, min_pt = 0;
  int n_jets = 0;
  /// Whether each jet's winner-take-all axis is wanted, and whether that is how particles merge.
  bool wta = false, merges_by_wta = false;
  bool lists_members = true;
};

/// px, py, pz and energy.
using FourMomentum = std::array<double, 4>;

struct FoundJet {
  double pt, eta, phi, mass, energy;
  /// Positions in the list of particles.
  std::vector<int> members;
  /// The particle on the winner-take-all axis, if that was asked for.
  int winner;
};

/// Gives the jets of at least `min_pt`, in any order.
using JetFinder = std::vector<FoundJet> (*)(const JetAlgorithm&, const std::vector<FourMomentum>&);

/// `coordinates` has a list for each of the jets' columns, and `jet` has each particle's jet.
struct Clusters : Entries {};

/// The functor that turns an entry's columns into its jets. A Plan writes the call.
class Clusterer {
public:
  /// Sets the finder of the whole process. Unless it is thread-safe, threads take turns.
  static void use(JetFinder finder, bool thread_safe);
  /// Names a function that calls `use`, for when a plan first needs FastJet.
  static bool offer(void (*load)()) noexcept;

  explicit Clusterer(const char* settings);
  /// Takes the columns as Reader does. Throws std::runtime_error for bad input.
  Clusters operator()(std::initializer_list<Column> columns) const;

private:
  struct State;
  std::shared_ptr<const State> state_;
};

/// For cluster: the columns of the jets, which start with this name.
Plan plan_clusters(const char* settings, const char* columns, const char* name);

} // namespace rdfenc::detail

// As in root/expressions.hpp.
#define rdfenc_Clusterer_ rdfenc::detail::Clusterer
