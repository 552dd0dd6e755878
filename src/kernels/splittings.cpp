#include "splittings.hpp"

#include <algorithm>

namespace rdfenc::detail {

void Splittings::reset(const Jet& jet) {
  jet_ = jet;
  clustering_.grow_tree(jet, tree_);
}

Splitting Splittings::resolve(std::size_t merging, int subjets) {
  const Branch& merged = tree_[jet_.disk.size + merging];
  const auto most = static_cast<std::size_t>(subjets);
  chosen_.clear();
  add_subjets(merged.first, most / 2);
  const std::size_t in_first = chosen_.size();
  add_subjets(merged.second, most / 2);

  for (std::vector<double>* values : {&z_, &u_, &v_, &w_}) values->resize(most + padding);
  for (std::size_t at = 0; at < chosen_.size(); ++at) {
    const Branch& subjet = tree_[chosen_[at]];
    z_[at] = subjet.z;
    u_[at] = subjet.u;
    v_[at] = subjet.v;
    w_[at] = subjet.w;
  }
  Jet resolved = jet_;
  resolved.special = resolved.disk = {z_.data(), u_.data(), v_.data(), w_.data(), chosen_.size()};
  return {resolved, in_first};
}

void Splittings::add_subjets(std::size_t branch, std::size_t most) {
  const auto begin = static_cast<std::ptrdiff_t>(chosen_.size());
  chosen_.push_back(branch);
  for (std::size_t count = 1; count < most; ++count) {
    const auto latest = std::max_element(chosen_.begin() + begin, chosen_.end());
    if (*latest < jet_.disk.size) return;
    const Branch& undone = tree_[*latest];
    *latest = undone.first;
    chosen_.push_back(undone.second);
  }
}

} // namespace rdfenc::detail
