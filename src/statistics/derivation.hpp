#pragma once

#include "axes/binning.hpp"
#include "booking/measurement.hpp"
#include "corrected.hpp"
#include "rdfenc/detail/estimate.hpp"
#include "support/settings.hpp"
#include "value.hpp"

#include <functional>
#include <string>

namespace rdfenc::detail {

struct NamedAxis {
  std::string name, title;
  Role role;
  std::vector<double> edges;
  /// Whether each bin is a whole distribution, taken at its upper edge, and not a share of one.
  bool sampled = false;

  std::size_t size() const { return edges.size() + 1; }
};

/// One step in deriving a histogram, such as a slice or a ratio, from the values of its inputs.
/// Without inputs it is the start: the mean of one part of the sums.
struct Derivation {
  Derivation(Sums its_sums, std::size_t its_part) : sums(std::move(its_sums)), part(its_part) {}

  /// With `raw`, it starts from the sums in place of their mean.
  Value evaluate(bool raw) const;
  /// That of the part at which its first steps start.
  const Measurement& measured() const;
  /// Its own and the inherited ones.
  Warnings known_warnings() const;
  std::size_t size() const;
  /// Throws, listing the names, if there is no such axis.
  std::size_t find_axis(const std::string& name) const;

  Sums sums;
  std::size_t part;
  /// If not null, it takes the place of the numbers in `sums`, which then give only the bins.
  std::shared_ptr<const Corrected> corrected;
  std::vector<NamedAxis> axes;
  std::string description, quantity, settings;
  /// What is known without the numbers: of this step, and of all before it.
  Warnings warnings, inherited;

  std::vector<std::shared_ptr<const Derivation>> inputs;
  std::function<Value(std::vector<Value>)> step;
  /// Whether this step asks its inputs for raw sums.
  bool wants_raw = false;
  /// Whether the values are proportional to the sums, and whether adding bins means anything.
  bool linear = true, additive = true;
};

/// A derivation like `input`, which takes it as its only input.
Derivation following(const std::shared_ptr<const Derivation>& input);

/// Makes it another input of `next`.
void add_input(Derivation& next, const std::shared_ptr<const Derivation>& input);
/// Throws unless their values can be added or compared. `subject` starts "... need the same bins".
void require_alike(const Derivation& a, const Derivation& b, const std::string& subject);

/// Throws for a ratio. `action` completes "cannot ...".
void require_additive(const Derivation& derivation, const std::string& action);

/// For a step that adds up bins of this axis.
void warn_if_sampled(Derivation& next, const NamedAxis& axis);

} // namespace rdfenc::detail
