#pragma once

#include "input_spec.hpp"
#include "measurement.hpp"
#include "support/hashes.hpp"

namespace rdfenc::detail {

/// The arguments of a Matching, checked against each other.
struct MatchRules {
  explicit MatchRules(const Arguments& given);

  Arguments arguments;
  MatchBy jets, particles;
  double jet_radius, particle_radius, max_pt_ratio;
};

/// Jets with the cones that are subtracted from them.
struct Side {
  InputSpec jets;
  std::vector<InputSpec> cones;
};

/// What sums keep beyond the variance of each bin.
struct KeptErrors {
  explicit KeptErrors(const Arguments& given = {});
  KeptErrors(bool matrix, std::size_t replicas) : covariance(matrix), n_replicas(replicas) {}
  Settings written() const;

  bool covariance;
  std::size_t n_replicas;
};

/// All that one call of book or book_response asks for, with every column found.
struct BookingSpec {
  /// These carry it to a worker.
  static BookingSpec read(const Settings& settings);
  Settings written() const;

  /// One for each part of a side's sums: for each observable, each bin of `by`.
  std::vector<Measurement> measurements(std::size_t side) const;

  std::vector<Observable> observables;
  /// A response has two: the reconstructed, and then the true.
  std::vector<Side> sides;
  KeptErrors errors;
  std::optional<MatchRules> matching;
  /// Tells this booking from every other.
  std::uint64_t origin = unique_number();
};

} // namespace rdfenc::detail
