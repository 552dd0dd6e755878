#pragma once

#include "rdfenc/root/response.hpp"
#include "rdfenc/root/variations.hpp"

namespace rdfenc {

/// A Response under each of the frame's systematic variations, as `variations` gives it.
template <class Results>
class Variations<Response<Results>> {
public:
  /// Returns the keys of the variations, such as "nominal" and "jes:up".
  const std::vector<std::string>& keys() const {
    return detail::Varied::of(*actions_.back()).keys();
  }

  /// Returns the response under the variation `key`, and runs the event loop if need be. Throws
  /// std::invalid_argument for an unknown key.
  Response<Results> operator[](const std::string& key) const {
    detail::require_variation(keys(), key);
    const auto varied = [&](std::size_t at) { return detail::Varied::of(*actions_[at]).at(key); };
    const std::vector<detail::ResponseSums> all =
        detail::points_of(varied(0), varied(1), varied(2));
    return detail::ResponseAccess::make<Results>(
        nominal_.on(detail::sums_of(actions_[0]->accumulator()), all));
  }

private:
  friend Variations variations<Response<Results>>(const Response<Results>& nominal);
  explicit Variations(const Response<Results>& nominal)
      : nominal_(detail::ResponseAccess::lazy_sums(nominal)),
        actions_(detail::ResponseAccess::actions(nominal)) {
    for (const auto& action : actions_) detail::Varied::of(*action);
  }

  detail::Responses nominal_;
  detail::BookedActions actions_;
};

} // namespace rdfenc
