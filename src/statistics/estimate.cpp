#include "derivation.hpp"
#include "observables/spec.hpp"
#include "sums/sums_data.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

namespace rdfenc::detail {
namespace {

/// The sums of v, v^2 and v u of a part's first component, and then of the others.
const double* moments(const Sums& sums, std::size_t part) {
  return sums.buffer() + sums.data().sums_at +
         Sums::sums_per_component * sums.first_component(part);
}

/// What the counts of a part's jets give cause for.
Warnings warnings_of_jets(const Sums& sums, std::size_t part) {
  const double* counts = sums.buffer() + Sums::counts_per_part * part;
  const double used = counts[0], empty = counts[1], bad = counts[2];
  const auto warning = [&](const char* text) {
    Warnings one;
    one.add(text, sums.data().variation);
    return one;
  };
  if (used == 0 && bad > 0)
    return warning("no jet was selected but bad or empty ones, so the result is zero. Without "
                   "on_error=\"skip\", an error gives the cause.");
  if (used == 0)
    return warning(empty > 0 ? "no jet was selected that has particles, so the result is zero"
                             : "no jet was selected, so the result is zero");
  return warning(bad > used / 3 ? "over a quarter of the jets were skipped as bad, which can bias "
                                  "the rest. Without on_error=\"skip\", an error gives the cause."
                                : "");
}

Value start(const Sums& sums, std::size_t index, bool raw) {
  const Part& part = sums.data().parts[index];
  const double* sum = moments(sums, index);
  const double* of_jets = sum + Sums::sums_per_component * part.n_bins;
  const double scale = raw ? 1 : of_jets[0] != 0 ? 1 / of_jets[0] : 0;
  Numbers variances(part.n_bins);
  Value value{Numbers(part.n_bins), {}, {}, {}, {{sums, index}}};
  for (std::size_t bin = 0; bin < part.n_bins; ++bin, sum += Sums::sums_per_component) {
    value.values[bin] = scale * sum[0];
    const double mean = raw ? 0 : value.values[bin];
    const double spread = sum[1] - 2 * mean * sum[2] + mean * mean * of_jets[1];
    variances[bin] = std::max(spread, 0.0) * scale * scale;
  }
  value.variances = std::move(variances);
  const auto moved_by = [sums, index, scale, raw](const double* shift) {
    const Part& own = sums.data().parts[index];
    const double* totals = moments(sums, index);
    shift += own.first;
    const double relative = raw ? 0 : shift[own.n_bins] * scale;
    Numbers moved(own.n_bins);
    for (std::size_t bin = 0; bin < own.n_bins; ++bin)
      moved[bin] = (shift[bin] - totals[Sums::sums_per_component * bin] * relative) * scale;
    return moved;
  };
  value.tangents = {{source_of(sums), moved_by, value.samples}};
  value.is_sum = raw;
  value.warnings = warnings_of_jets(sums, index);
  if (scale == 0 && sums.buffer()[Sums::counts_per_part * index] > 0)
    value.warnings.add("the weights of the jets add up to 0, so the mean is set to zero",
                       sums.data().variation);
  return value;
}

Value start(const Corrected& corrected, std::size_t part, bool raw) {
  Value components = corrected.components(part);
  const double n_jets = components.values.back();
  const double scale = raw ? 1 : n_jets != 0 ? 1 / n_jets : 0;
  const auto values =
      std::make_shared<Numbers>(components.values.begin(), components.values.end() - 1);
  for (double& one : *values) one *= scale;
  Value value = mapped(std::move(components), [values, scale, raw](Numbers shift) {
    const double of_jets = raw ? 0 : shift.back();
    shift.pop_back();
    for (std::size_t bin = 0; bin < shift.size(); ++bin)
      shift[bin] = (shift[bin] - (*values)[bin] * of_jets) * scale;
    return shift;
  });
  value.values = *values;
  value.is_sum = raw;
  if (n_jets == 0)
    value.warnings.add("the response puts no jet into this result, so its mean is set to zero");
  return value;
}

std::shared_ptr<const Derivation>
rebased(const Derivation& derivation, const std::vector<Sums>& from, const std::vector<Sums>& to) {
  if (derivation.corrected) throw std::invalid_argument(cannot_vary_unfolded);
  // Two bookings with equal numbers can still have different variations.
  const auto own = std::find_if(from.begin(), from.end(), [&](const Sums& sums) {
    return &sums.data() == &derivation.sums.data();
  });
  if (own == from.end())
    throw std::invalid_argument("cannot vary a result of which a part was loaded, added or varied: "
                                "derive it from each variation's results");
  Derivation copy = derivation;
  copy.sums = to.at(own - from.begin());
  for (auto& input : copy.inputs) input = rebased(*input, from, to);
  return std::make_shared<const Derivation>(std::move(copy));
}

} // namespace

Value components_of(const Sample& sample) {
  const Part& part = sample.sums.data().parts[sample.part];
  const double* sum = moments(sample.sums, sample.part);
  const std::size_t size = part.n_bins + 1;
  Numbers values(size), variances(size);
  for (std::size_t i = 0; i < size; ++i, sum += Sums::sums_per_component) {
    values[i] = sum[0];
    variances[i] = sum[1];
  }
  const auto moved_by = [first = part.first, size](const double* shift) {
    return Numbers(shift + first, shift + first + size);
  };
  return {std::move(values),
          std::move(variances),
          {{source_of(sample.sums), moved_by, {sample}}},
          {},
          {sample},
          warnings_of_jets(sample.sums, sample.part),
          true};
}

Value Derivation::evaluate(bool raw) const {
  if (inputs.empty()) return corrected ? start(*corrected, part, raw) : start(sums, part, raw);
  std::vector<Value> values;
  values.reserve(inputs.size());
  for (const auto& input : inputs) values.push_back(input->evaluate(raw || wants_raw));
  return step(std::move(values));
}

const Measurement& Derivation::measured() const { return sums.data().parts[part].measured; }

Warnings Derivation::known_warnings() const {
  Warnings all = inherited;
  all.add(warnings);
  return all;
}

std::size_t Derivation::size() const {
  std::size_t bins = 1;
  for (const NamedAxis& axis : axes) bins *= axis.size();
  return bins;
}

std::size_t Derivation::find_axis(const std::string& name) const {
  std::vector<std::string> names;
  for (const NamedAxis& axis : axes) {
    if (axis.name == name) return names.size();
    names.push_back(axis.name);
  }
  throw std::invalid_argument("there is no axis '" + name + "': this result has " + join(names));
}

Derivation following(const std::shared_ptr<const Derivation>& input) {
  Derivation next = *input;
  next.inputs.clear();
  next.warnings = {};
  add_input(next, input);
  next.wants_raw = false;
  return next;
}

void add_input(Derivation& next, const std::shared_ptr<const Derivation>& input) {
  next.inputs.push_back(input);
  next.inherited.add(input->known_warnings());
}

void require_additive(const Derivation& derivation, const std::string& action) {
  if (!derivation.additive)
    throw std::invalid_argument("cannot " + action +
                                " a ratio, whose bins do not add up: do that first, then divide");
}

void warn_if_sampled(Derivation& next, const NamedAxis& axis) {
  if (axis.sampled)
    next.warnings.add("each " + axis.name + " bin of a disk fraction is a whole distribution, so " +
                      "their sum is not that of a wider bin: take one bin, or book wider ones");
}

Estimate::Estimate(std::shared_ptr<const Derivation> derivation)
    : derivation_(std::move(derivation)) {}

Estimate::Estimate(const Sums& sums, std::size_t part) {
  const Part& own = sums.data().parts.at(part);
  const ObservableSpec& spec = Access::spec(own.measured.observable);
  Derivation derivation(sums, part);
  for (std::size_t a = 0; a < spec.axes.size(); ++a) {
    const AxisType& axis = spec.axis_types[a];
    derivation.axes.push_back({axis.name, axis.title, spec.axes[a].role(), spec.axes[a].edges()});
  }
  derivation.axes.front().sampled = derivation.axes.back().role == Role::fraction;
  derivation.description = spec.description;
  if (own.measured.arguments.has(Key::scale)) {
    derivation.description += ", distances times " + own.measured.arguments.text(Key::scale);
    for (NamedAxis& axis : derivation.axes)
      if (axis.role == Role::distance) axis.title = "scale #times " + axis.title;
  }
  for (const auto& [column, low, high] : own.measured.by)
    derivation.description += ", " + column + " in [" + rounded(low) + ", " + rounded(high) + ")";
  derivation.warnings = sums.data().notes(part);
  derivation.quantity = "mean per jet";
  derivation.settings = own.settings.text();
  derivation_ = std::make_shared<const Derivation>(std::move(derivation));
}

const char* warning_of(const std::vector<Estimate>& estimates) {
  Warnings all;
  for (const Estimate& estimate : estimates) all.add(estimate.derivation().known_warnings());
  return all.lines();
}

std::vector<Estimate> parts_of(const Sums& sums) {
  std::vector<Estimate> parts;
  parts.reserve(sums.n_parts());
  for (std::size_t part = 0; part < sums.n_parts(); ++part) parts.emplace_back(sums, part);
  return parts;
}

std::size_t Estimate::n_axes() const { return derivation_->axes.size(); }
std::size_t Estimate::axis_index(const char* name) const {
  return *name == '\0' ? 0 : derivation_->find_axis(name);
}
const char* Estimate::axis_name(std::size_t axis) const {
  return derivation_->axes.at(axis).name.c_str();
}
const char* Estimate::axis_title(std::size_t axis) const {
  return derivation_->axes.at(axis).title.c_str();
}
const std::vector<double>& Estimate::edges(std::size_t axis) const {
  return derivation_->axes.at(axis).edges;
}
bool Estimate::is_distance(std::size_t axis) const {
  return is_like_distance(derivation_->axes.at(axis).role);
}
const char* Estimate::description() const { return derivation_->description.c_str(); }
const char* Estimate::quantity() const { return derivation_->quantity.c_str(); }
const char* Estimate::warning() const {
  const Warnings all = derivation_->known_warnings();
  return all.empty() ? "" : all.lines();
}
const char* Estimate::settings() const { return derivation_->settings.c_str(); }
const Sums& Estimate::sums() const { return derivation_->sums; }
std::size_t Estimate::part() const { return derivation_->part; }

bool Estimate::is_complete() const {
  return sums().data().failure == nullptr &&
         std::all_of(derivation_->inputs.begin(), derivation_->inputs.end(),
                     [](const auto& input) { return Estimate(input).is_complete(); });
}

void Estimate::require_plain(const char* action) const {
  if (!derivation_->inputs.empty())
    throw std::invalid_argument("cannot " + std::string(action) +
                                " a derived result, such as a slice or a ratio: " + action +
                                " the result that was booked, and derive from that");
}

bool Estimate::is_corrected() const { return derivation_->corrected != nullptr; }

Estimate Estimate::on(const std::vector<Sums>& from, const std::vector<Sums>& to) const {
  return Estimate(rebased(*derivation_, from, to));
}

Estimate Estimate::plus(const Estimate& other) const {
  if (is_corrected() || other.is_corrected())
    throw std::invalid_argument(
        "cannot add unfolded or folded results: add the data, or the "
        "responses, and unfold the total. For a weighted sum, use combine.");
  require_plain("add");
  other.require_plain("add");
  // Adding all parts keeps the total correlated with those of the results booked beside it.
  const bool alike = part() == other.part() && sums().data().text == other.sums().data().text;
  return alike ? Estimate(sums().plus(other.sums()), part())
               : Estimate(sums().subset({part()}).plus(other.sums().subset({other.part()})), 0);
}

Table Estimate::evaluate(bool with_variances) const {
  Value value = derivation_->evaluate(false);
  if (with_variances && !value.variances) value.variances = propagated_variances(value);
  return {std::move(value.values),
          with_variances && value.variances ? std::move(*value.variances) : Numbers(),
          value.warnings.lines()};
}

Table Estimate::covariance(const Estimate& other) const {
  Value rows = derivation_->evaluate(false);
  const Value columns = other.derivation_->evaluate(false);
  Numbers matrix = propagated_covariance(rows, columns);
  rows.warnings.add(columns.warnings);
  rows.warnings.add(doubts_of_covariance(rows, columns));
  return {std::move(matrix), {}, rows.warnings.lines()};
}

double Estimate::covariance_rank() const { return greatest_rank(derivation_->evaluate(false)); }

unsigned long long Estimate::count(std::size_t which) const {
  if (is_corrected() && which == 0)
    return static_cast<unsigned long long>(
        std::clamp(std::round(derivation_->corrected->n_jets(part())), 0.0, 1e19));
  const std::vector<Sample> own{{sums(), part()}};
  double total = 0;
  for (const Sample& one : is_corrected() ? derivation_->corrected->samples(part()) : own)
    total += one.sums.buffer()[Sums::counts_per_part * one.part + which];
  return static_cast<unsigned long long>(total);
}

double Estimate::sum_of_weights() const {
  if (is_corrected()) return derivation_->corrected->components(part()).values.back();
  return moments(sums(), part())[Sums::sums_per_component * sums().data().parts[part()].n_bins];
}

} // namespace rdfenc::detail
