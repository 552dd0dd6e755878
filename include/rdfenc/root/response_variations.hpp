#pragma once

#include "rdfenc/root/response.hpp"
#include "rdfenc/root/variations.hpp"

namespace rdfenc {

/// What `variations` gives for a Response.
template <class Results>
class Variations<Response<Results>> {
public:
  const std::vector<std::string>& keys() const {
    return detail::Varied::of(*actions_.back()).keys();
  }

  /// Runs the event loop if need be.
  Response<Results> operator[](const std::string& key) const {
    detail::require_variation(keys(), key);
    const auto varied = [&](std::size_t at) { return detail::Varied::of(*actions_[at]).at(key); };
    return detail::ResponseAccess::make<Results>(
        {varied(0).sums(), varied(1).sums(), varied(2).transfer()});
  }

private:
  friend Variations variations<Response<Results>>(const Response<Results>& nominal);
  explicit Variations(const Response<Results>& nominal)
      : actions_(detail::ResponseAccess::actions(nominal)) {
    for (const auto& action : actions_) detail::Varied::of(*action);
  }

  detail::BookedActions actions_;
};

} // namespace rdfenc
