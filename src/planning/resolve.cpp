#include "resolve.hpp"

#include "axis_units.hpp"
#include "booking/agreement.hpp"
#include "formats.hpp"
#include "observables/subtraction.hpp"
#include "observables/transfer_kernels.hpp"
#include "support/require.hpp"

namespace rdfenc::detail {
namespace {

void choose_seed(Arguments& shared, const Names& columns) {
  require(!shared.has(Key::seed) || shared.has(Key::replicas), "seed has no use without replicas");
  if (shared.has(Key::replicas) && !shared.has(Key::seed)) {
    require(contains(columns, "event"),
            "replicas needs seed: one or more columns that tell events apart. The default, run, "
            "luminosityBlock and event, is absent. Without event numbers, give any value that "
            "differs between events, as in seed=\"Sum(Part_phi)\".");
    for (const char* name : {"run", "luminosityBlock", "event"})
      if (contains(columns, name)) shared.add(Key::seed, name);
  }
  for (Input seed = Key::seed; shared.has(seed); ++seed.index)
    for (const char* unsteady : {"rdfentry_", "rdfslot_"})
      require(shared.text(seed).find(unsteady) == std::string::npos,
              shared.label(seed) + " would change with the threads: use columns of the event");
}

/// Adds what a side reads so that its jets and particles can be matched.
void add_matching(const MatchRules& rules, std::size_t side, const Names& columns,
                  Arguments& jets) {
  const Arguments given = jets;
  const auto word = [](MatchBy by) { return by == MatchBy::index ? "index" : "distance"; };
  jets.set(Key::match_jets, word(rules.jets));
  if (rules.particles != MatchBy::nothing) jets.set(Key::match_particles, word(rules.particles));
  if (side == 0)
    jets.copy(Key::jet_match, rules.arguments).copy(Key::particle_match, rules.arguments);
  if (rules.jets == MatchBy::distance) add_match_axis(given, columns, jets);
  if (const Key charge = side == 0 ? Key::charge : Key::true_charge; rules.arguments.has(charge))
    jets.set(Key::match_charge, rules.arguments.text(charge));
  else if (rules.particles == MatchBy::distance)
    add_match_charge(given, columns, jets);
}

/// Has the jets carry only what the observables can use. Without any, they may meet all.
void choose_carried(const std::vector<Observable>& observables, Arguments& jets) {
  bool values = observables.empty(), momenta = values;
  for (const Observable& observable : observables)
    if (const Formulas* formulas = Access::spec(observable).formulas.get()) {
      values = true;
      momenta = momenta || formulas->needs().momenta;
    }
  if (!values) erase_values(jets);
  if (momenta) jets.set(Key::with_momenta, "true");
}

void check_movable(const InputSpec& input) {
  require(!input.has(Key::background_eta),
          "subtract does not go with background_eta, which gives a single cross term");
  require(input.has(Key::jet_eta),
          "subtract moves each cone from its axis onto the jet's: give jet_eta and jet_phi");
}

InputSpec resolve_cone(Arguments given, const InputSpec& jets, const Names& columns,
                       Names& warnings) {
  given.copy(Key::subtract, jets.arguments);
  Arguments resolved = agreed_with_jets(resolve_format(given, columns), given, jets, warnings);
  add_checks(resolved, given, columns);
  InputSpec cone(resolved);
  check_movable(cone);
  return cone;
}

Side resolve_side(const RequestData& request, std::size_t index, const Arguments& shared,
                  const Names& columns, Names& warnings) {
  const RequestData::GivenSide& own = request.sides[index];
  Arguments given = own.jets;
  if (request.matching) add_matching(*request.matching, index, columns, given);
  choose_carried(request.observables, given);
  given.copy(Key::weight, shared).copy(Key::seed, shared);
  // A format gives the jets' axes if it sees that they are needed.
  if (own.cones) given.set(Key::subtract, static_cast<double>(own.cones->size()));
  Arguments resolved = resolve_format(given, columns);
  add_checks(resolved, given, columns);
  Side side{InputSpec(resolved, own.by), {}};
  for (const Observable& observable : request.observables) {
    const ObservableSpec& spec = Access::spec(observable);
    if (side.jets.crossed && spec.type->check_crossed != nullptr)
      spec.type->check_crossed(spec.order);
    if (spec.formulas)
      spec.formulas->require_values(side.jets.carried ? *side.jets.carried : Carried());
    for (const std::string& doubt : doubts_of_units(spec, side.jets))
      if (!contains(warnings, doubt)) warnings.push_back(doubt);
  }
  if (!own.cones) return side;

  check_movable(side.jets);
  require(side.jets.has(Key::denominator),
          "subtract needs a denominator that is no sum over particles, since that holds the "
          "background too: give the jets their corrected pT as the denominator, or 1");
  for (const Arguments& cone : *own.cones) {
    const std::string place = place_of_cone(side.cones.size());
    Names doubts;
    side.cones.push_back(
        at_place(place, [&] { return resolve_cone(cone, side.jets, columns, doubts); }));
    // Cones are mostly alike, and one warning serves for all.
    for (const std::string& doubt : doubts)
      if (std::none_of(warnings.begin(), warnings.end(),
                       [&](const std::string& said) { return !stem_of(said, doubt).empty(); }))
        warnings.push_back(place_of_side(index) + place + doubt);
  }
  for (const Observable& observable : request.observables)
    require_subtractable(Access::spec(observable), side.cones.size(), side.jets.crossed);
  return side;
}

void check_response(const BookingSpec& booking, const MatchRules& rules) {
  const InputSpec &reco = booking.sides[0].jets, &truth = booking.sides[1].jets;
  require(reco.by.size() == truth.by.size(),
          "by and true_by go together: give each side as many axes, with their columns and edges");
  require((reco.knows_charges() && truth.knows_charges()) ||
              !(rules.arguments.has(Key::charge) || rules.arguments.has(Key::true_charge)),
          "Matching knows the charges of only one side: give both charge and true_charge");
  for (const Observable& observable : booking.observables) {
    const Formulas* formulas = Access::spec(observable).formulas.get();
    require(formulas == nullptr || !formulas->needs().disks,
            "a Correlator that calls disk is no sum over its tuples alone, so it has no response");
  }
  if (rules.particles == MatchBy::nothing) return;
  for (const Observable& observable : booking.observables)
    transfer_kernel_for(Access::spec(observable));
  require(!truth.subtracts,
          "true_subtract does not go with matched particles, since the true background would be "
          "matched too: take only the signal's particles on the true side, or leave out "
          "particle_match and particle_radius");
}

} // namespace

BookingSpec resolve(const RequestData& request, const Names& columns, Names& warnings) {
  Arguments shared = request.shared;
  choose_seed(shared, columns);
  const Names possible = with_short_names(columns);
  BookingSpec booking{request.observables, {}, KeptErrors(shared), request.matching};
  for (std::size_t side = 0; side < request.sides.size(); ++side)
    booking.sides.push_back(at_place(place_of_side(side), [&] {
      return resolve_side(request, side, shared, possible, warnings);
    }));
  if (booking.matching) check_response(booking, *booking.matching);
  return booking;
}

} // namespace rdfenc::detail
