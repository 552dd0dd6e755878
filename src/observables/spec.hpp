#pragma once

#include "arguments/arguments.hpp"
#include "event/event_access.hpp"
#include "formulas/formulas.hpp"
#include "kernels/kernel.hpp"
#include "kernels/term_list.hpp"
#include "rdfenc/observable.hpp"

#include <stdexcept>
#include <string>
#include <vector>

namespace rdfenc::detail {

/// All that distinguishes one class of observable. Each is defined in observables/.
struct ObservableType {
  const char* name;
  const char* title;
  /// The names of Order::first and Order::second, as far as they are used.
  std::vector<const char*> parameters;
  /// A Correlator has none here, since its user names them.
  std::vector<AxisType> axes;
  /// The options that it takes beside max_particles.
  std::vector<Key> options;
  /// Throws std::invalid_argument for an order that the observable does not have.
  void (*check)(const Order&);
  int (*default_max_particles)(const Order&);
  /// Roughly how many terms a jet of this many particles has.
  double (*terms)(const Order&, double particles);
  /// How many particles a term holds: histograms scale as z to this power. NaN if there is none.
  double (*degree)(const Order&);
  Kernel* kernel;
  /// Null if the observable needs axes.
  void (*list)(const Order&, const Jet&, TermList&);
  /// Throws std::invalid_argument if the order has no cross-correlation. Null if all have.
  void (*check_crossed)(const Order&) = nullptr;

  bool takes(Key option) const {
    return std::find(options.begin(), options.end(), option) != options.end();
  }
};

/// One of these at namespace scope lets stored results and Python find a type by its name.
struct ListedType {
  explicit ListedType(const ObservableType& (*type)()) noexcept;

  const ObservableType& (*get)();
  const ListedType* next;
};

// The types that have kernels for subtraction or for matched particles.
const ObservableType& penc_type();
const ObservableType& re3c_type();
const ObservableType& re4c_type();
const ObservableType& double_projected_type();
const ObservableType& two_special_type();
const ObservableType& traditional_penc_type();
const ObservableType& traditional_e3c_type();
const ObservableType& correlator_type();

/// One observable, checked and ready to run.
struct ObservableSpec {
  explicit ObservableSpec(const Settings& given);

  /// The number of bins, flow included. It can be beyond any integer.
  double size() const;
  /// The bins in one bin of the first axis, or all if that is the only axis.
  std::size_t slab_size() const {
    return static_cast<std::size_t>(size()) / (axes.size() == 1 ? 1 : axes[0].size());
  }
  /// The axes as kernels take them for this jet.
  const std::vector<Binning>& axes_for(const Jet& jet) const {
    return jet.metric.space() == Space::sphere ? axes_on_sphere : axes;
  }
  /// Whether one kernel call can serve both.
  bool runs_with(const ObservableSpec& other) const;
  /// Throws for a jet past the limit.
  void check_size(const Jet& jet) const;
  /// The jets of the event that have particles, after that check.
  std::vector<Jet> checked_jets(const EventData& event) const;
  double degree() const { return type->degree(order); }
  /// Whether a factor on all of a jet's weights only scales the histogram, by its power `degree`.
  bool scales() const { return formulas ? formulas->scales() : !std::isnan(degree()); }
  /// Sends the sum of the jets' histograms to the sink, for orders that run with this one.
  void run(Span<const Order> orders, Span<const Jet> jets, Sink& sink) const;
  /// The same for this order and all jets of an event.
  void run(const EventData& event, Sink& sink) const;
  /// Adds a jet's unbinned terms, times the event's weight.
  void list(const Jet& jet, double weight, Entries& entries) const;

  const ObservableType* type;
  Arguments options;
  /// Null unless it is a Correlator.
  std::shared_ptr<const Formulas> formulas;
  Order order;
  std::vector<AxisType> axis_types;
  /// Empty if the observable lists its terms.
  std::vector<Binning> axes;
  /// The same, but an axis of the opening angle that ends at pi includes it.
  std::vector<Binning> axes_on_sphere;
  int max_particles;
  /// What the numbers depend on, which is all but the limit.
  Settings identity;
  std::string settings, description;
};

/// Gives the library access to the private parts of Observable and Options.
struct Access {
  static const ObservableSpec& spec(const Observable& observable) { return *observable.spec_; }
  static Observable observable(const Settings& settings) {
    return Observable(std::make_shared<const ObservableSpec>(settings));
  }
  // For the observables' constructors.
  static Settings settings_of(const ObservableType& type, const std::vector<double>& parameters,
                              const std::vector<Axis>& axes, const Options& options);
  static std::shared_ptr<const ObservableSpec> define(const ObservableType& type,
                                                      const std::vector<double>& parameters,
                                                      const std::vector<Axis>& axes,
                                                      const Options& options) {
    return std::make_shared<const ObservableSpec>(settings_of(type, parameters, axes, options));
  }
};

/// Throws std::invalid_argument unless the parameter is above `limit`, or at least `limit`.
void require_above(const char* name, double value, double limit);
void require_at_least(const char* name, double value, double limit);

} // namespace rdfenc::detail
