#pragma once

#include "rdfenc/root/expressions.hpp"

#include <string>
#include <vector>

namespace rdfenc {

/// One axis of a Correlator, as in `{"r", "distance(a, b)", Axis::log(30, 0.01, 1)}`.
struct CorrelatorAxis {
  /// The name of the axis, made of letters, digits and underscores.
  std::string name;
  /// The C++ expression that gives a tuple's coordinate on this axis.
  std::string expression;
  /// The bins, of which the last includes its upper edge. If no axis has edges, the terms are
  /// listed unbinned.
  Axis edges = {};
};

/// A correlator that you define: any sum over the ordered tuples of a jet's particles, including
/// the tuples that repeat a particle.
///
///     Correlator(2, {{"cos", "cos_angle(a, b)", Axis::even(50, -1, 1)}})
///     Correlator(2, {{"r", "distance(a, b)", r}}, "a.z * b.z * a.q * b.q", Options().symmetric())
///
/// Expressions call the particles `a`, `b`, `c` and `d`, and the jet `jet`. ROOT compiles them when
/// the Correlator is first used, and they may call whatever has been declared to it by then.
/// docs/correlators.md lists the members and functions.
class Correlator : public Observable {
public:
  /// `n` is the number of particles in a tuple, from 1 to 4, and there are 1 to 5 `axes`. `weight`
  /// is the C++ expression for a tuple's weight. If it is empty, the weight is the product of the
  /// particles' z. Throws std::invalid_argument for bad arguments.
  Correlator(int n, const std::vector<CorrelatorAxis>& axes, const std::string& weight = "",
             const Options& options = {})
      : Observable(spec_of(n, axes, weight, options)) {}
  /// The same with the default weight.
  Correlator(int n, const std::vector<CorrelatorAxis>& axes, const Options& options)
      : Correlator(n, axes, "", options) {}

private:
  static std::shared_ptr<const detail::ObservableSpec>
  spec_of(int n, const std::vector<CorrelatorAxis>& axes, const std::string& weight,
          const Options& options) {
    detail::offer_interpreter();
    std::vector<detail::AxisText> texts;
    texts.reserve(axes.size());
    for (const CorrelatorAxis& axis : axes)
      texts.push_back({axis.name.c_str(), axis.expression.c_str(), &axis.edges});
    return detail::correlator_spec(n, texts, weight.c_str(), options);
  }
};

} // namespace rdfenc
