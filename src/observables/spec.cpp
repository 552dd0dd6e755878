#include "spec.hpp"

#include "subtraction.hpp"
#include "support/require.hpp"

#include <array>
#include <cmath>
#include <stdexcept>
#include <utility>

namespace rdfenc::detail {
namespace {

const ListedType* last_listed = nullptr;

const ObservableType& type_named(const std::string& name) {
  for (const ListedType* listed = last_listed; listed != nullptr; listed = listed->next)
    if (name == listed->get().name) return listed->get();
  throw std::invalid_argument("this version of rdfenc has no observable '" + name + "'");
}

Arguments read_options(const ObservableType& type, const Settings& given) {
  Arguments options = Arguments::among(given, Owner::observable).normalised();
  for (const Input option : options.given()) {
    if (option.key == Key::max_particles || type.takes(option.key)) continue;
    require(option.key != Key::contact_terms,
            std::string(type.name) + " always keeps its contact terms");
    Names takers;
    for (const ListedType* listed = last_listed; listed != nullptr; listed = listed->next)
      if (listed->get().takes(option.key)) takers.emplace_back(listed->get().name);
    throw std::invalid_argument("only " + join(takers) + " takes " + name_of(option));
  }
  return options;
}

Order read_order(const ObservableType& type, const Settings& given, const Arguments& options,
                 const Formulas* formulas = nullptr) {
  Order order;
  order.formulas = formulas;
  for (std::size_t i = 0; i < type.parameters.size(); ++i) {
    const double value = given.number(type.parameters[i], NAN);
    if (!std::isfinite(value))
      throw std::invalid_argument(std::string(type.parameters[i]) + " must be finite, not " +
                                  rounded(value));
    (i == 0 ? order.first : order.second) = value;
  }
  order.contact_terms = options.is(Key::contact_terms, "true");
  order.max_subjets = static_cast<int>(options.number(Key::max_subjets));
  order.subjets_per_splitting = static_cast<int>(options.number(Key::subjets_per_splitting));
  type.check(order);
  return order;
}

std::shared_ptr<const Formulas> read_formulas(const ObservableType& type, const Settings& given,
                                              const Arguments& options) {
  if (&type != &correlator_type()) return nullptr;
  const auto n = static_cast<std::size_t>(read_order(type, given, options).first);
  return std::make_shared<const Formulas>(given, n, options.is(Key::symmetric, "true"));
}

std::vector<AxisType> types_of_axes(const ObservableType& type, const Formulas* formulas) {
  std::vector<AxisType> types = type.axes;
  for (std::size_t axis = 0; formulas != nullptr && axis < formulas->n_axes(); ++axis) {
    const char* name = formulas->all()[axis + 1].name.c_str();
    types.push_back({name, name, Role::value});
  }
  return types;
}

/// A user's name for an axis could be that of another setting.
std::string key_of_edges(const ObservableSpec& spec, std::size_t axis) {
  return spec.formulas ? Formulas::key(axis, "edges") : spec.axis_types[axis].name;
}

/// The text on one line, for a description.
std::string in_brief(const Formula& formula) { return join(words_of(formula.text), " "); }

/// It needs only the members of the spec that come before its axes.
std::vector<Binning> read_axes(const ObservableSpec& spec, const Settings& given) {
  const ObservableType& type = *spec.type;
  std::vector<Binning> axes;
  std::vector<std::string> missing;
  for (std::size_t at = 0; at < spec.axis_types.size(); ++at) {
    const AxisType& axis = spec.axis_types[at];
    if (const std::string key = key_of_edges(spec, at); given.has(key))
      axes.emplace_back(axis.name, axis.role, given.numbers(key));
    else
      missing.emplace_back(axis.name);
  }
  if (!missing.empty() && (!axes.empty() || type.list == nullptr))
    throw std::invalid_argument(
        std::string(type.name) + " lacks edges for " + join(missing) + ": give all its axes" +
        (type.list == nullptr ? "" : ", or none for a list of unbinned terms"));
  return axes;
}

/// The same angle in radians, and with a scale that makes degrees of them.
constexpr std::array<double, 2> straight_angles{pi, 180};
/// More than the rounding of a scaled distance, or of an edge.
constexpr double rounding = 1e-14;

std::vector<Binning> including_pi(const ObservableType& type, std::vector<Binning> axes) {
  for (std::size_t at = 0; at < axes.size(); ++at)
    for (const double straight : straight_angles) {
      std::vector<double> edges = axes[at].edges();
      if (axes[at].role() != Role::distance || std::abs(edges.back() / straight - 1) > rounding)
        continue;
      edges.back() = straight * (1 + rounding);
      axes[at] = Binning(type.axes[at].name, Role::distance, edges);
    }
  return axes;
}

} // namespace

ListedType::ListedType(const ObservableType& (*type)()) noexcept
    : get(type), next(std::exchange(last_listed, this)) {}

ObservableSpec::ObservableSpec(const Settings& given)
    : type(&type_named(given.get("observable"))), options(read_options(*type, given)),
      formulas(read_formulas(*type, given, options)),
      order(read_order(*type, given, options, formulas.get())),
      axis_types(types_of_axes(*type, formulas.get())), axes(read_axes(*this, given)),
      axes_on_sphere(including_pi(*type, axes)),
      max_particles(static_cast<int>(
          options.number(Key::max_particles, type->default_max_particles(order)))) {
  // A bad RDFENC_ISA should show now, not in the event loop.
  active_isa();

  std::vector<std::string> phrases{type->title};
  identity.set("observable", type->name);
  for (std::size_t i = 0; i < type->parameters.size(); ++i) {
    const double value = i == 0 ? order.first : order.second;
    identity.set(type->parameters[i], value);
    phrases.push_back(type->parameters[i] + ("=" + rounded(value)));
  }
  // Unlike those of the jets, an option's default is spelled out.
  for (const Key option : type->options)
    if (argument(option).stored == Stored::yes && !options.text(option).empty())
      identity.set(name_of(option), options.text(option));
  if (!order.contact_terms) phrases.emplace_back("no contact terms");
  if (order.max_subjets != 0)
    phrases.push_back("approximate: at most " + std::to_string(order.max_subjets) + " subjets");
  if (order.subjets_per_splitting != 0)
    phrases.push_back("approximate: " + std::to_string(order.subjets_per_splitting) +
                      " subjets per splitting");
  if (formulas) {
    identity.add_section("", formulas->identity());
    if (!formulas->has_default_weight())
      phrases.push_back("weight " + in_brief(formulas->all()[0]));
  }
  for (std::size_t i = 0; i < axis_types.size(); ++i) {
    std::string name = axis_types[i].name;
    if (formulas) name += " = " + in_brief(formulas->all()[i + 1]);
    if (!axes.empty()) identity.set(key_of_edges(*this, i), axes[i].edges());
    if (!axes.empty() || formulas)
      phrases.push_back(axes.empty() ? name : name + ": " + axes[i].description());
  }
  if (axes.empty()) phrases.emplace_back("unbinned");
  description = join(phrases);
  Settings all = Settings(identity).set("max_particles", max_particles);
  if (formulas && formulas->symmetric()) all.set(name_of(Key::symmetric), "true");
  if (formulas && !formulas->edition().empty()) all.set("edition", formulas->edition());
  settings = all.text();
}

double ObservableSpec::size() const {
  double bins = 1;
  for (const Binning& axis : axes) bins *= static_cast<double>(axis.size());
  return bins;
}

bool ObservableSpec::runs_with(const ObservableSpec& other) const {
  return type == other.type &&
         std::equal(axes.begin(), axes.end(), other.axes.begin(), other.axes.end(),
                    [](const Binning& a, const Binning& b) { return a.edges() == b.edges(); });
}

void ObservableSpec::check_size(const Jet& jet) const {
  const std::size_t particles = std::max(jet.special.size, jet.disk.size);
  if (particles <= static_cast<std::size_t>(max_particles)) return;
  const double terms = type->terms(order, static_cast<double>(particles));
  throw std::runtime_error(
      "a jet has " + std::to_string(particles) + " particles, but " + type->name +
      " is limited to " + std::to_string(max_particles) + ". It has about " + roughly(terms) +
      " terms, or " + roughly(terms * 1e-9) +
      " s at a nanosecond each. Raise max_particles, or cut soft particles with particles=.");
}

void ObservableSpec::run(Span<const Order> orders, Span<const Jet> jets, Sink& sink) const {
  if (jets.empty()) return;
  // A Correlator weights the tuples of cones itself.
  if (jets[0].n_cones() > 0 && !formulas) return run_subtracted(*this, orders, jets, sink);
  type->kernel({axes_for(jets[0]), orders, jets}, sink);
}

std::vector<Jet> ObservableSpec::checked_jets(const EventData& event) const {
  std::vector<Jet> jets;
  for (const JetInEvent& record : event.jets)
    if (record.special_size > 0) check_size(jets.emplace_back(jet_of(event, record)));
  return jets;
}

void ObservableSpec::run(const EventData& event, Sink& sink) const {
  const std::vector<Jet> jets = checked_jets(event);
  if (!jets.empty()) run({&order, 1}, jets, sink);
}

void ObservableSpec::list(const Jet& jet, double weight, Entries& entries) const {
  const Span<const Jet> whole(&jet, 1);
  const std::size_t first = entries.weight.size();
  for (const Jet& part : jet.n_cones() > 0 && !formulas ? signed_jets(whole, degree()) : whole) {
    TermList terms(axis_types, entries, part.index, weight * part.weight);
    type->list(order, part, terms);
  }
  // The last bin of a ROOT axis lacks its upper edge.
  for (std::size_t axis = 0; jet.metric.space() == Space::sphere && axis < type->axes.size();
       ++axis)
    for (std::size_t term = first;
         type->axes[axis].role == Role::distance && term < entries.weight.size(); ++term) {
      double& angle = entries.coordinates[axis][term];
      angle = std::min(angle, pi * jet.scale * (1 - 1e-15));
    }
}

Settings Access::settings_of(const ObservableType& type, const std::vector<double>& parameters,
                             const std::vector<Axis>& axes, const Options& options) {
  Settings settings;
  settings.set("observable", type.name);
  for (std::size_t i = 0; i < parameters.size(); ++i)
    settings.set(type.parameters[i], parameters[i]);
  for (std::size_t i = 0; i < axes.size(); ++i)
    if (axes[i].given()) settings.set(type.axes[i].name, axes[i].edges());
  settings.set("contact_terms", options.contact_terms_ ? "true" : "false");
  if (options.max_particles_ != Options::unset)
    settings.set("max_particles", options.max_particles_);
  if (options.max_subjets_ != Options::unset) settings.set("max_subjets", options.max_subjets_);
  if (options.subjets_per_splitting_ != Options::unset)
    settings.set("subjets_per_splitting", options.subjets_per_splitting_);
  return settings.set("symmetric", options.symmetric_ ? "true" : "false");
}

void require_above(const char* name, double value, double limit) {
  if (value <= limit)
    throw std::invalid_argument(std::string(name) + " must be above " + rounded(limit) + ", not " +
                                to_text(value));
}

void require_at_least(const char* name, double value, double limit) {
  if (value < limit)
    throw std::invalid_argument(std::string(name) + " must be at least " + rounded(limit) +
                                ", not " + to_text(value));
}

} // namespace rdfenc::detail
