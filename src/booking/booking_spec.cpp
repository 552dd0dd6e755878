#include "booking_spec.hpp"

#include "agreement.hpp"
#include "observables/spec.hpp"
#include "rdfenc/detail/filling.hpp"
#include "support/require.hpp"
#include "support/sections.hpp"

namespace rdfenc::detail {
namespace {

MatchBy method_of(const Arguments& given, Key index, Key radius) {
  require(!(given.has(index) && given.has(radius)),
          "Matching takes " + name_of(index) + " or " + name_of(radius) + ", not both");
  return given.has(index)    ? MatchBy::index
         : given.has(radius) ? MatchBy::distance
                             : MatchBy::nothing;
}

} // namespace

MatchRules::MatchRules(const Arguments& given)
    : arguments(given.normalised()), jets(method_of(given, Key::jet_match, Key::jet_radius)),
      particles(method_of(given, Key::particle_match, Key::particle_radius)),
      jet_radius(given.number(Key::jet_radius)),
      particle_radius(given.number(Key::particle_radius)),
      max_pt_ratio(given.number(Key::max_pt_ratio)) {
  require(jets != MatchBy::nothing,
          "Matching needs jet_match, a true jet's index for each reconstructed jet, or jet_radius. "
          "For one jet an entry, give jet_match=\"0\".");
  for (const Key key : {Key::max_pt_ratio, Key::charge, Key::true_charge})
    require(!given.has(key) || particles == MatchBy::distance,
            name_of(key) + " has no use without particle_radius");
}

KeptErrors::KeptErrors(const Arguments& given)
    : covariance(given.is(Key::covariance, "true")),
      n_replicas(static_cast<std::size_t>(given.number(Key::replicas))) {}

Settings KeptErrors::written() const {
  Arguments given;
  if (covariance) given.set(Key::covariance, "true");
  if (n_replicas > 0) given.set(Key::replicas, static_cast<double>(n_replicas));
  return given.written();
}

BookingSpec BookingSpec::read(const Settings& settings) {
  BookingSpec booking{{}, {}, KeptErrors(Arguments::among(settings, Owner::booking)), {}};
  for_sections(settings, "observable", [&](const Settings& observable) {
    booking.observables.push_back(Access::observable(observable));
  });
  for_sections(settings, "side", [&](const Settings& side) {
    booking.sides.push_back({InputSpec::read(side.section("jets.")), {}});
    for_sections(side, "cone", [&](const Settings& cone) {
      booking.sides.back().cones.push_back(InputSpec::read(cone));
    });
  });
  if (booking.sides.size() > 1)
    booking.matching.emplace(Arguments::among(settings.section("matching.")));
  return booking;
}

Settings BookingSpec::written() const {
  Settings all = errors.written();
  for (std::size_t at = 0; at < observables.size(); ++at)
    all.add_section(item_prefix("observable", at),
                    Settings(Access::spec(observables[at]).settings));
  for (std::size_t at = 0; at < sides.size(); ++at) {
    all.add_section(item_prefix("side", at) + "jets.", sides[at].jets.written());
    for (std::size_t cone = 0; cone < sides[at].cones.size(); ++cone)
      all.add_section(item_prefix("side", at) + item_prefix("cone", cone),
                      sides[at].cones[cone].written());
  }
  if (matching) all.add_section("matching.", matching->arguments.written());
  return all;
}

std::vector<Measurement> BookingSpec::measurements(std::size_t side) const {
  const InputSpec& jets = sides.at(side).jets;
  std::vector<Arguments> cones;
  for (const InputSpec& cone : sides[side].cones) cones.push_back(stored_of_cone(cone.arguments));
  std::vector<Measurement> all;
  for (const Observable& observable : observables)
    for (std::size_t flat = 0; flat < jets.n_by_bins(); ++flat) {
      std::vector<ByBin> bins;
      std::size_t stride = jets.n_by_bins();
      for (const auto& [column, edges] : jets.by) {
        stride /= edges.size() - 1;
        const std::size_t bin = flat / stride % (edges.size() - 1);
        bins.push_back({column, edges[bin], edges[bin + 1]});
      }
      Measurement& measured =
          all.emplace_back(Measurement{observable, jets.arguments.stored(), bins, cones});
      if (Access::spec(observable).formulas) continue;
      erase_values(measured.arguments);
      for (Arguments& cone : measured.cones) erase_values(cone);
    }
  return all;
}

Filling Filling::read(const char* text) {
  const Settings settings(decoded(text));
  Points points;
  for_sections(settings, "point", [&](const Settings& point) {
    points.push_back(BookingSpec::read(point));
    // So that they are compiled and tested once.
    points.back().observables = points.front().observables;
  });
  return {std::make_shared<const Points>(std::move(points)),
          static_cast<std::size_t>(settings.number("action", 0))};
}

const char* Filling::text() const {
  Settings all;
  all.set("action", static_cast<double>(action_));
  for (std::size_t point = 0; point < n_points(); ++point)
    all.add_section(item_prefix("point", point), booking(point).written());
  thread_local std::string text;
  text = all.text();
  return text.c_str();
}

std::size_t Filling::n_points() const { return points_->size(); }
const BookingSpec& Filling::booking(std::size_t point) const { return points_->at(point); }
bool Filling::is_transfer() const { return action_ == booking().sides.size(); }

} // namespace rdfenc::detail
