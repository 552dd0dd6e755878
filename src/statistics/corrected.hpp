#pragma once

#include "value.hpp"

namespace rdfenc::detail {

/// Components that take the place of booked sums, since they were unfolded or folded.
class Corrected {
public:
  virtual ~Corrected() = default;

  /// A part's bins, and then its number of jets.
  virtual Value components(std::size_t part) const = 0;
  /// The number of jets that a part has without weights.
  virtual double n_jets(std::size_t part) const = 0;
  /// The booked parts that went into it.
  virtual const std::vector<Sample>& samples(std::size_t part) const = 0;
};

/// The same components of booked sums.
Value components_of(const Sample& sample);

} // namespace rdfenc::detail
