#pragma once

#include "booking/booking_spec.hpp"
#include "event/jet.hpp"

#include <array>
#include <utility>

namespace rdfenc::detail {

/// The jet with only its own particles.
Jet without_cones(Jet jet);

/// Matches the jets and particles of events, and keeps its working memory between them.
class Matcher {
public:
  /// Positions in the reconstructed and in the true list.
  using Pair = std::pair<std::uint32_t, std::uint32_t>;

  explicit Matcher(const MatchRules& rules) : rules_(rules) {}

  /// The matched jets, in the reconstructed order. They last until the next call.
  const std::vector<Pair>& match_jets(const EventData& reco, const EventData& truth);

  /// A pair of jets cut down to their matched particles, so that the same position means the same
  /// particle in both. They last until the next call.
  std::pair<Jet, Jet> match_particles(const EventData& reco, const EventData& truth, Pair jets);
  /// The true one of those with ranks for its weights, which break ties between distances as the
  /// weights and the input order did.
  Jet ranked(Jet truth);

private:
  struct Candidate {
    /// Lower is better.
    double cost;
    Pair pair;
  };

  // Here `jets` are the indices of the jets in their columns.
  void list_by_index(const MatchData& reco, const MatchData& truth, Pair jets, Pair sizes);
  void list_by_distance(const MatchData& reco, const MatchData& truth, Pair jets, Jet from,
                        const Jet& to);
  /// Takes the best candidates first, one to one.
  void choose(Pair sizes, std::vector<Pair>& chosen);

  const MatchRules& rules_;
  std::vector<Candidate> candidates_;
  std::vector<Pair> jets_, particles_;
  std::vector<std::uint32_t> partners_, places_, order_;
  std::vector<char> taken_;
  std::array<std::vector<double>, 4> reco_values_, true_values_;
  std::vector<double> reco_members_, true_members_, ranks_;
};

} // namespace rdfenc::detail
