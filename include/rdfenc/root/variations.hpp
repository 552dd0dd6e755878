#pragma once

#include "rdfenc/root/result.hpp"
#include "rdfenc/root/varied.hpp"

#include <algorithm>

namespace rdfenc {

template <class Results>
class Variations;

/// Books the variations of a Result, or of the vectors of them that `book` returns. Call it before
/// reading any result, so that they join the same event loop.
template <class Results = std::vector<Result>>
Variations<Results> variations(const Results& nominal) {
  return Variations<Results>(nominal);
}

/// Results under each of the frame's systematic variations, by ROOT's keys, such as "jes:up".
template <class Results = Result>
class Variations {
public:
  const std::vector<std::string>& keys() const { return varied().keys(); }

  /// Runs the event loop if need be.
  Results operator[](const std::string& key) const {
    if (std::find(keys().begin(), keys().end(), key) == keys().end()) {
      std::string known;
      for (const std::string& name : keys()) known.append(" ").append(name);
      throw std::invalid_argument("there is no variation '" + key + "'. There are:" + known);
    }
    const detail::Sums sums = varied().sums(key);
    Results results = nominal_;
    for_each(results, [&](Result& one) {
      one = detail::ResultAccess::make(detail::ResultAccess::estimate(one).on(sums));
    });
    return results;
  }

private:
  friend Variations variations<Results>(const Results& nominal);
  explicit Variations(Results nominal) : nominal_(std::move(nominal)) {
    bool alike = true;
    for_each(nominal_, [&](const Result& one) {
      detail::Booked* its = &detail::ResultAccess::action(one);
      alike = alike && (action_ == nullptr || action_ == its);
      action_ = its;
    });
    if (action_ == nullptr || !alike)
      throw std::invalid_argument(
          "variations takes results of one book call: call it once for each");
    varied();
  }

  detail::Varied& varied() const { return detail::Varied::of(*action_); }

  template <class Item, class Visit>
  static void for_each(Item& item, const Visit& visit) {
    if constexpr (std::is_same_v<Item, Result>)
      visit(item);
    else
      for (auto& inner : item) for_each(inner, visit);
  }

  /// These keep the action alive.
  Results nominal_;
  detail::Booked* action_ = nullptr;
};

} // namespace rdfenc
