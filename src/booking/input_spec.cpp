#include "input_spec.hpp"

#include "axes/binning.hpp"
#include "formulas/formulas.hpp"
#include "support/require.hpp"

#include <algorithm>

namespace rdfenc::detail {
namespace {

MatchBy match_by(const Arguments& arguments, Key key) {
  return !arguments.has(key)          ? MatchBy::nothing
         : arguments.is(key, "index") ? MatchBy::index
                                      : MatchBy::distance;
}

std::string edges_name(std::size_t axis) { return name_of({Key::by, axis}) + "_edges"; }

} // namespace

bool is_crossed(const Arguments& jets) {
  return jets.has(Key::special) || jets.has(Key::disk) || jets.has(Key::background_eta);
}

InputSpec::InputSpec(Arguments resolved, std::vector<ByAxis> axes, Origin its)
    : arguments(std::move(resolved)), by(std::move(axes)), origin(its), metric(arguments.metric()),
      cartesian(arguments.has(Key::px)),
      energy_weights(arguments.is(Key::particle_weight, "energy")),
      sum_before_cuts(arguments.is(Key::denominator, "before_cuts")),
      crossed(is_crossed(arguments)), skip_bad(arguments.is(Key::on_error, "skip")),
      subtracts(arguments.has(Key::subtract)),
      n_cones(static_cast<std::size_t>(arguments.number(Key::subtract))),
      min_particle_pt(arguments.number(Key::min_particle_pt, -1)),
      kappa(arguments.number(Key::kappa)), radius(arguments.number(Key::radius)),
      background_radius(arguments.number(Key::background_radius, radius)),
      match_jets(match_by(arguments, Key::match_jets)),
      match_particles(match_by(arguments, Key::match_particles)) {
  arguments.erase(Key::by);
  for (const ByAxis& axis : by) arguments.add(Key::by, axis.column);
  arguments = arguments.normalised();
  list_inputs();
  check_momenta();
  choose_layout();
  check_background();
  read_links();
  read_subjets();
  list_carried();
  for (std::size_t axis = 0; axis < by.size(); ++axis) {
    by[axis].column = arguments.text({Key::by, axis});
    check_edges("by", by[axis].edges, true);
  }
}

InputSpec InputSpec::read(const Settings& settings, Origin its) {
  const Arguments given = Arguments::among(settings);
  std::vector<ByAxis> axes;
  for (std::size_t axis = 0; axis < given.count(Key::by); ++axis)
    axes.push_back({given.text({Key::by, axis}), settings.numbers(edges_name(axis))});
  return InputSpec(given, axes, its);
}

Settings InputSpec::written() const {
  Settings settings = arguments.written();
  for (std::size_t axis = 0; axis < by.size(); ++axis)
    settings.set(edges_name(axis), by[axis].edges);
  return settings;
}

std::string InputSpec::label(Input input) const {
  return origin == Origin::arrays ? argument(input).name : arguments.label(input);
}

std::size_t InputSpec::n_by_bins() const {
  std::size_t count = 1;
  for (const ByAxis& axis : by) count *= axis.edges.size() - 1;
  return count;
}

void InputSpec::list_inputs() {
  for (const Input input : arguments.given()) {
    if (!arguments.names_column(input)) continue;
    const auto row = static_cast<std::size_t>(input.key);
    if (counts_[row]++ == 0) places_[row] = static_cast<std::uint8_t>(inputs.size());
    inputs.push_back(input);
  }
}

void InputSpec::check_momenta() const {
  const auto count = [&](std::initializer_list<Input> group) {
    return std::count_if(group.begin(), group.end(), [&](Input input) { return has(input); });
  };
  const auto polar = count({Key::pt, Key::eta, Key::phi});
  const auto components = count({Key::px, Key::py, Key::pz});
  std::vector<std::string> given;
  for (const Input input : inputs)
    if (input.key <= Key::pz) given.emplace_back(argument(input).name);
  require(polar + components == 3 && polar * components == 0,
          "Jets needs pt, eta and phi, or px, py and pz, but has " +
              (given.empty() ? "none" : join(given)));
  require(!has(Key::mass) || !has(Key::energy), "Jets takes a mass or an energy, not both");
}

void InputSpec::choose_layout() {
  require(has(Key::begin) == has(Key::end), "Jets needs both begin and end, or neither");
  require(has(Key::jet_eta) == has(Key::jet_phi),
          "Jets needs both jet_eta and jet_phi, or neither");
  std::vector<std::string> chosen;
  const auto offer = [&](bool given, const char* name, Layout its) {
    if (given) {
      chosen.emplace_back(name);
      layout = its;
    }
  };
  offer(has(Key::jet_index), "jet_index", Layout::table);
  offer(has(Key::begin), "begin and end", Layout::ranges);
  offer(chosen.empty() && has(Key::particle_index), "particle_index", Layout::lists);
  offer(radius > 0, "radius", Layout::cone);
  require(chosen.size() < 2,
          join(chosen, " and also ") + " say which particles a jet holds: give only one of them");
  require(layout != Layout::cone || has(Key::jet_eta),
          "radius needs the jets' axes: give jet_eta and jet_phi");
  require(!has(Key::jet_eta) || layout != Layout::whole || has(Key::background_eta) || subtracts,
          "jet_eta and jet_phi need a radius, or a background cone");
  require(!has(Key::unique_id) || layout == Layout::lists,
          "unique_id needs a particle_index with a list of references for each jet");
  require(!has(Key::rows) || has(Key::jet_index) || has(Key::particle_index),
          "rows masks jet_index or particle_index, and there is neither: use particles");
  // Clustering takes one flat list of particles, as a cone does.
  if (origin == Origin::whole_event) layout = Layout::cone;
}

void InputSpec::read_links() {
  links.collection = arguments.text(Key::collection);
  links.trusted = arguments.has(Key::trusted_collection);
  links.others = words_of(arguments.text(Key::other_collections));
  if (!arguments.has(Key::collection_id)) return;
  require(has(Key::collection_ids) || layout == Layout::lists,
          "collection_id is for EDM4hep, with a collectionID beside particle_index, and for "
          "ATLAS's element links");
  links.id = static_cast<std::uint32_t>(arguments.number(Key::collection_id));
}

void InputSpec::read_subjets() {
  if (!arguments.has(Key::subjet_radius)) {
    for (const Key key : {Key::subjet_algorithm, Key::subjet_scheme})
      require(!arguments.has(key), name_of(key) + " has no use without subjet_radius");
    return;
  }
  for (const Key key : {Key::particle_weight, Key::efficiency_correction, Key::special, Key::disk,
                        Key::particle_values})
    require(!has(key), name_of(key) +
                           " has a value for each particle, and subjets have none: leave "
                           "out one of it and subjet_radius. factor scales the particles before "
                           "they are clustered.");
  require(
      !has(Key::background_eta) && !subtracts,
      "subjets would merge a background into the jet, so subjet_radius goes with neither subtract "
      "nor background_eta");
  require(match_particles == MatchBy::nothing,
          "subjets cannot be matched: leave out particle_match and particle_radius, so that only "
          "jets are");
  JetAlgorithm& algorithm = subjets.emplace();
  algorithm.kind = arguments.is(Key::subjet_algorithm, "kt")       ? JetAlgorithm::kt
                   : arguments.is(Key::subjet_algorithm, "antikt") ? JetAlgorithm::antikt
                                                                   : JetAlgorithm::cambridge;
  algorithm.radius = arguments.number(Key::subjet_radius);
  algorithm.merges_by_wta = arguments.is(Key::subjet_scheme, "wta");
  algorithm.lists_members = false;
}

void InputSpec::list_carried() {
  const Carried own{arguments.has(Key::with_momenta) || subjets,
                    arguments.names(Key::particle_values), arguments.names(Key::jet_values)};
  for (const std::string& name : own.particle_values)
    require(!contains(built_in_members(), name),
            "every particle has a member " + name + ": choose another name in particle_values");
  if (own.n_members() + own.jet_values.size() > 0) carried = std::make_shared<const Carried>(own);
}

void InputSpec::check_background() const {
  require(has(Key::background_eta) == has(Key::background_phi),
          "Jets needs both background_eta and background_phi, or neither");
  if (!has(Key::background_eta))
    return require(!arguments.has(Key::background_radius),
                   "background_radius needs background_eta and background_phi");
  require(background_radius > 0, "a background cone needs background_radius");
  require(has(Key::jet_eta),
          "a background cone is moved onto the jet's axis: give jet_eta and jet_phi");
  require(layout != Layout::whole, "a background cone needs the particles of the whole event, and "
                                   "a layout that picks the jets' from them");
  require(metric.space() == Space::cylinder,
          "a background cone needs distances in rapidity and phi, not the angle");
}

} // namespace rdfenc::detail
