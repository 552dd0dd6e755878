#pragma once

#include "rdfenc/root/result.hpp"
#include "rdfenc/root/varied.hpp"

#include <algorithm>

namespace rdfenc {

template <class Results>
class Variations;

/// Books the variations that RDataFrame's Vary gives to `nominal`, and returns them. `nominal` is a
/// Result, the vectors of them that `book` returns, or a Response. Call this before reading any
/// result, so that the variations join the same event loop.
///
/// Throws std::invalid_argument for results that were loaded, added, varied or unfolded, and for a
/// vector whose results do not all come from the same `book` calls.
template <class Results = std::vector<Result>>
Variations<Results> variations(const Results& nominal) {
  return Variations<Results>(nominal);
}

/// Results under each of the frame's systematic variations, as `variations` gives them.
template <class Results = Result>
class Variations {
public:
  /// Returns ROOT's keys of the variations, such as "nominal" and "jes:up".
  const std::vector<std::string>& keys() const { return keys_; }

  /// Returns the results under the variation `key`, and runs the event loop if need be. Throws
  /// std::invalid_argument for an unknown key.
  Results operator[](const std::string& key) const {
    detail::require_variation(keys_, key);
    std::vector<detail::Sums> from, to;
    for (detail::Booked* action : actions_) {
      for (const detail::Sums& sums : detail::sums_of(action->accumulator())) from.push_back(sums);
      for (const detail::Sums& sums : detail::sums_of(detail::Varied::of(*action).at(key)))
        to.push_back(sums);
    }
    Results results = nominal_;
    detail::for_each_result(results, [&](Result& one) {
      one = detail::ResultAccess::make(detail::ResultAccess::estimate(one).on(from, to));
    });
    return results;
  }

private:
  friend Variations variations<Results>(const Results& nominal);
  explicit Variations(Results nominal) : nominal_(std::move(nominal)) {
    bool alike = true;
    detail::for_each_result(nominal_, [&](const Result& one) {
      std::vector<detail::Booked*> its;
      for (const auto& action : detail::ResultAccess::actions(one))
        if (!has(its, action.get())) its.push_back(action.get());
      if (actions_.empty()) actions_ = its;
      alike =
          alike && std::is_permutation(its.begin(), its.end(), actions_.begin(), actions_.end());
    });
    if (actions_.empty() || !alike)
      throw std::invalid_argument("variations takes results of one book call, or that all derive "
                                  "from the same calls: call it once for each");
    for (detail::Booked* action : actions_)
      for (const std::string& key : detail::Varied::of(*action).keys())
        if (!has(keys_, key)) keys_.push_back(key);
  }

  template <class Item>
  static bool has(const std::vector<Item>& items, const Item& item) {
    return std::find(items.begin(), items.end(), item) != items.end();
  }

  /// These keep the actions alive.
  Results nominal_;
  std::vector<detail::Booked*> actions_;
  std::vector<std::string> keys_;
};

} // namespace rdfenc
