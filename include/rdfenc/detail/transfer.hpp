#pragma once

#include "rdfenc/detail/sums.hpp"
#include "rdfenc/matched_shares.hpp"

#include <cstddef>
#include <memory>
#include <vector>

namespace rdfenc::detail {

struct TransferData;

/// The occupied cells of a Transfer, by rising reconstructed and then true component.
struct TransferCells {
  std::vector<unsigned> reco, truth;
  std::vector<double> values;
};

/// Amounts that add up to a Transfer, in any order. Without replicas, all are in replica 0.
struct TransferTerms {
  std::vector<unsigned> reco, truth, replica;
  std::vector<double> sums;
};

/// The sparse matrix T[a, b] of the weight that goes from true component b to reconstructed
/// component a, for each replica. Components are those of each side's Sums. Copies share their
/// data, and all that reads numbers throws unless the matrix is complete.
class Transfer {
public:
  /// For each side, reconstructed first: the weighted jets, all and matched, and likewise their
  /// particles' weight.
  static constexpr std::size_t n_tallies = 8;
  /// The terms are handed out in this many pieces, so that they are never all copied at once.
  static constexpr std::size_t n_pieces = 64;

  /// A matrix that is yet to be filled, as `settings()` describes it.
  explicit Transfer(const char* settings);
  /// The same for an action, and for a variation of this one.
  static Transfer filled_by(const Filling& filling, std::size_t point = 0);
  Transfer for_variation() const { return Transfer(settings()); }

  /// Its size and the matching.
  const char* settings() const;
  std::size_t n_reco() const;
  std::size_t n_true() const;
  std::size_t n_replicas() const;
  /// False if only jets are matched.
  bool matches_particles() const;
  bool is_complete() const;

  /// Sums over all events. Each call makes them anew.
  TransferCells cells() const;
  /// The sums over one replica's events, for the same cells. Those of all add up to the values.
  std::vector<double> replica(std::size_t index) const;
  MatchedShares shares() const;

  TransferTerms piece(std::size_t index) const;
  std::vector<double> tallies() const;
  /// Fills the matrix from outside an event loop: add any number of terms, and then complete it.
  void add(const unsigned* reco, const unsigned* truth, const unsigned* replica, const double* sums,
           std::size_t size);
  void complete(const std::vector<double>& tallies);
  /// Drops what was added, such as by an attempt that failed halfway.
  void clear();

  TransferData& data() const { return *data_; }

private:
  std::shared_ptr<TransferData> data_;
};

/// All the raw sums of a response. Both sides have the same observables, each with a part for each
/// bin of the side's own `by`. An event is in the same replica in all three.
struct ResponseSums {
  ResponseSums(const Sums& its_reco, const Sums& its_truth, const Transfer& its_transfer);
  /// Sums that are yet to be filled, as `settings()` describes them.
  static ResponseSums described_by(const char* settings);

  /// All that the numbers depend on. The text lasts until the thread's next call.
  const char* settings() const;
  std::size_t n_observables() const;
  /// Throws std::invalid_argument, naming the difference, unless the settings are equal.
  ResponseSums plus(const ResponseSums& other) const;

  Sums reco, truth;
  Transfer transfer;
};

} // namespace rdfenc::detail
