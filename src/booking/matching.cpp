#include "rdfenc/matching.hpp"

#include "rdfenc/detail/settings_text.hpp"
#include "request_data.hpp"
#include "support/require.hpp"

namespace rdfenc {

using detail::Arguments;

Matching::Matching(const Jets& reco, const Jets& truth)
    : reco_(reco), truth_(truth), arguments_(std::make_shared<const Arguments>()) {}

Matching Matching::with(const char* key, const char* value) const {
  Matching copy = *this;
  copy.arguments_ = std::make_shared<const Arguments>(
      Arguments(*arguments_)
          .set(detail::key_named(key, detail::Owner::matching, "Matching"), value));
  return copy;
}

Matching Matching::with(const char* key, double value) const {
  return with(key, detail::to_text(value).c_str());
}

namespace detail {

MatchRules rules_of(const Matching& matching) {
  MatchRules rules(ArgumentAccess::of(matching));
  check_sides(rules, ArgumentAccess::of(ArgumentAccess::reco(matching)),
              ArgumentAccess::of(ArgumentAccess::truth(matching)));
  return rules;
}

void check_sides(const MatchRules& rules, const Arguments& reco, const Arguments& truth) {
  if (const bool reco_is_default = reco.metric().distance() == Metric().distance();
      reco.metric().distance() != truth.metric().distance())
    throw std::invalid_argument("one side of the Matching has " +
                                (reco_is_default ? truth : reco).label(Key::distance) +
                                " and the other not: give both the same");
  require(rules.particles == MatchBy::nothing || !(is_crossed(reco) || is_crossed(truth)),
          "particles cannot be matched in a cross-correlation: leave out particle_match and "
          "particle_radius, so that only jets are matched");
}

Matching SettingsText::matching(const Jets& reco, const Jets& truth, const char* settings) {
  Matching matching(reco, truth);
  const Settings given(settings);
  for (const auto& [name, value] : given.items())
    matching = ArgumentAccess::with(matching, name.c_str(), value.c_str());
  rules_of(matching);
  return matching;
}

} // namespace detail
} // namespace rdfenc
