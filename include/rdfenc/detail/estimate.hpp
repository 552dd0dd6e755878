#pragma once

#include "rdfenc/detail/sums.hpp"
#include "rdfenc/measure.hpp"
#include "rdfenc/view.hpp"

#include <cstddef>
#include <memory>
#include <vector>

namespace rdfenc::detail {

struct Derivation;

inline constexpr const char* cannot_vary_unfolded =
    "an unfolded or folded result is not attached to a frame, and cannot be varied: take the "
    "variations of the response or of the data first, and unfold with each";

/// Numbers for every bin, with flow and the last axis fastest.
struct Table {
  std::vector<double> values;
  /// Empty if they cannot be known, or were not asked for.
  std::vector<double> variances;
  /// Null, or what a user should be told, a line for each matter.
  const char* warning = nullptr;
};

/// A histogram that is derived from Sums, with its errors. It is immutable. Methods that return an
/// Estimate only add a step, so they work before the sums are complete. Result documents them.
class Estimate {
public:
  /// The mean of one part.
  Estimate(const Sums& sums, std::size_t part);

  std::size_t n_axes() const;
  /// An empty name means the first axis.
  std::size_t axis_index(const char* name) const;
  const char* axis_name(std::size_t axis) const;
  const char* axis_title(std::size_t axis) const;
  const std::vector<double>& edges(std::size_t axis) const;
  bool is_distance(std::size_t axis) const;
  /// Null, unless it has axes of a user's own and none that a logarithmic measure would act on.
  const char* why_only_linear() const;
  const char* description() const;
  /// The title of the values, in ROOT's LaTeX.
  const char* quantity() const;
  /// What a user should be told of it and of all that it is derived from, as far as that is known
  /// without its numbers: a line for each matter.
  const char* warning() const;
  /// The settings of the part, and a line "slice.<axis>: low high" for each slice. A transform adds
  /// "transform.<axis>: <kind>", and with a new name "renamed.<name>: <axis>".
  const char* settings() const;

  /// With equal limits, the bin that holds that value.
  Estimate slice(const char* axis, double low, double high) const;
  /// Takes the names of the axes to keep, with spaces between.
  Estimate project(const char* axes) const;
  Estimate rebin(const char* axis, const std::vector<double>& edges) const;
  Estimate rebin_by(const char* axis, int factor) const;
  Estimate diagonal(double ratio) const;
  /// Without edges or a name, the axis keeps its own.
  Estimate transform(const char* axis, const std::vector<std::vector<double>>& matrix,
                     const std::vector<double>& edges, const char* name) const;
  /// The transform by a vector, which removes the axis.
  Estimate weighted_sum(const char* axis, const std::vector<double>& factors) const;
  Estimate asymmetry(const char* axis, bool flip) const;
  Estimate normalized() const;
  Estimate divided_by(const Estimate& other, bool independent) const;
  /// The weighted sum. The first coefficient is this estimate's.
  Estimate combined_with(const std::vector<Estimate>& others,
                         const std::vector<double>& coefficients, bool independent) const;

  /// Its warning is the view's own. Only the cumulative view takes an axis.
  Estimate view(View view, Measure measure, const char* axis) const;
  Estimate density(Measure measure) const;
  /// An empty name means the first axis.
  Estimate cumulative(const char* axis) const;

  /// The same steps with each of the sums `from` replaced by that of `to`, such as a variation's.
  Estimate on(const std::vector<Sums>& from, const std::vector<Sums>& to) const;

  bool is_complete() const;
  /// Whether its start was unfolded or folded. Its sums are then those of the response.
  bool is_corrected() const;

  // These need complete sums.
  Estimate plus(const Estimate& other) const;
  Table evaluate(bool with_variances) const;
  /// Its values are a matrix with this estimate's bins as rows.
  Table covariance(const Estimate& other) const;
  /// The most that it can be: infinite unless the covariance is estimated from replicas.
  double covariance_rank() const;
  /// Counts of jets: 0 for those used, 1 for the empty and 2 for the bad.
  unsigned long long count(std::size_t which) const;
  double sum_of_weights() const;

  /// Where the steps start; for a ratio or a combination, where its first part does.
  const Sums& sums() const;
  std::size_t part() const;
  /// Throws unless this is the plain mean of a part. `action` completes "cannot ...".
  void require_plain(const char* action) const;

  explicit Estimate(std::shared_ptr<const Derivation> derivation);
  const Derivation& derivation() const { return *derivation_; }

private:
  Estimate unnormalised() const;

  std::shared_ptr<const Derivation> derivation_;
};

/// Null, or what any of them warns of, each matter once.
const char* warning_of(const std::vector<Estimate>& estimates);

/// One for each part.
std::vector<Estimate> parts_of(const Sums& sums);

} // namespace rdfenc::detail
