#include "formulas.hpp"

#include "compiling/expression.hpp"
#include "loops.hpp"
#include "needs.hpp"
#include "support/hashes.hpp"
#include "support/require.hpp"

#include <algorithm>

namespace rdfenc::detail {
namespace {

constexpr const char* weight_key = "weight_expression";

std::string default_weight(std::size_t n) { return join(particle_names(n), ".z * ") + ".z"; }

std::string squeezed(const std::string& text) { return join(words_of(without_comments(text)), ""); }

void check(const Formula& formula) {
  require(!squeezed(formula.text).empty() || !fault_in(formula.text, {}).empty(),
          formula.label() + " is empty: give a C++ expression, such as \"a.z * b.z\"");
  const std::string fault = fault_in(formula.text, {});
  require(fault.empty(), formula.label() + ' ' + fault);
}

std::vector<std::size_t> positions(const Names& names, const Names& among, std::size_t first) {
  std::vector<std::size_t> found;
  for (const std::string& name : names)
    found.push_back(first + (std::find(among.begin(), among.end(), name) - among.begin()));
  return found;
}

bool carries_the_same(const Carried& a, const Carried& b) {
  return a.momenta == b.momenta && a.particle_values == b.particle_values &&
         a.jet_values == b.jet_values;
}

} // namespace

std::string Formula::label() const {
  return (name.empty() ? "the Correlator's weight" : "the Correlator's axis " + name) + "=\"" +
         text + '"';
}

std::string Formulas::key(std::size_t axis, const char* what) {
  return "axis" + std::to_string(axis + 1) + '_' + what;
}

Formulas::Formulas(const Settings& given, std::size_t n, bool symmetric)
    : n_(n), symmetric_(symmetric && n > 1),
      all_{{"", trimmed(given.get(weight_key, default_weight(n)))}} {
  Names names;
  for (std::size_t axis = 0; given.has(key(axis, "name")); ++axis) {
    const std::string name = given.get(key(axis, "name"));
    require(is_identifier(name),
            "'" + name + "' cannot name an axis: use letters, digits and underscores");
    require(!contains(names, name), "the Correlator has two axes named " + name);
    names.push_back(name);
    all_.push_back({name, trimmed(given.get(key(axis, "expression")))});
  }
  require(n_axes() >= 1 && n_axes() <= tuples::most_axes,
          "a Correlator has 1 to 5 axes, not " + std::to_string(n_axes()));
  Reading reading;
  for (auto formula = all_.rbegin(); formula != all_.rend(); ++formula) {
    check(*formula);
    if (formula->name.empty()) scales_ = !reading.uses_z && has_default_weight();
    read_expression(formula->text, n, reading);
  }
  if (has_default_weight()) all_[0].text = default_weight(n);
  needs_ = reading.needs;
  // A name of the user's may be a macro that uses the particles.
  needs_.momenta = needs_.momenta || reading.names_users_code;
  scales_ = scales_ && !reading.names_users_code;
  if (reading.names_users_code) edition_ = given.get("edition", std::to_string(unique_number()));
}

bool Formulas::has_default_weight() const {
  return squeezed(all_[0].text) == squeezed(default_weight(n_));
}

bool Formulas::has_distances(std::size_t axis) const {
  Reading own;
  read_expression(all_[axis + 1].text, n_, own);
  return own.needs.distances;
}

bool Formulas::agree_with(const Formulas& other) const {
  return std::equal(
      all_.begin(), all_.end(), other.all_.begin(), other.all_.end(),
      [](const Formula& a, const Formula& b) { return squeezed(a.text) == squeezed(b.text); });
}

Settings Formulas::identity() const {
  Settings settings;
  settings.set(weight_key, all_[0].text);
  for (std::size_t axis = 0; axis < n_axes(); ++axis)
    settings.set(key(axis, "name"), all_[axis + 1].name)
        .set(key(axis, "expression"), all_[axis + 1].text);
  return settings;
}

void Formulas::require_values(const Carried& carried) const {
  for (const Formula& formula : all_) {
    Reading own;
    read_expression(formula.text, n_, own);
    const auto require_all = [&](const Names& used, Names known, const std::string& owner) {
      if (owner == "particle")
        known.insert(known.begin(), built_in_members().begin(), built_in_members().end());
      for (const std::string& name : used)
        require(contains(known, name), formula.label() + " needs the " + owner + "'s " + name +
                                           ", but a " + owner + " has " +
                                           (known.empty() ? "no members" : "only " + join(known)) +
                                           ". Book it with Jets that have " + owner +
                                           "_values={\"" + name + "\": column}.");
    };
    require_all(own.needs.particle_values, carried.particle_values, "particle");
    require_all(own.needs.jet_values, carried.jet_values, "jet");
  }
}

const Program& Formulas::program_for(const Carried& carried) const {
  if (const Program* latest = latest_;
      latest != nullptr && carries_the_same(latest->carried, carried))
    return *latest;
  const auto known = [&]() -> const Program* {
    for (const Program& program : programs_)
      if (carries_the_same(program.carried, carried)) return &program;
    return nullptr;
  };
  if (const std::lock_guard lock(mutex_); const Program* program = known()) return *program;

  require_values(carried);
  if (needs_.momenta && !carried.momenta) throw std::logic_error("the jets carry no momenta");
  const Names& of_particles = needs_.anything ? carried.particle_values : needs_.particle_values;
  const Names& of_jet = needs_.anything ? carried.jet_values : needs_.jet_values;
  // Not under this lock, since it takes the interpreter's.
  const auto [plain, permuted, expanded] = compiled_loops(*this, of_particles, of_jet);
  Reading reading;
  for (const Formula& formula : all_) read_expression(formula.text, n_, reading);
  read_expression(expanded, n_, reading);
  const std::lock_guard lock(mutex_);
  if (const Program* program = known()) return *program;
  programs_.push_back({carried, plain, permuted, reading.needs,
                       positions(of_particles, carried.particle_values, carried.first_value()),
                       positions(of_jet, carried.jet_values, 0)});
  return *(latest_ = &programs_.back());
}

} // namespace rdfenc::detail
