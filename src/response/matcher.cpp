#include "matcher.hpp"

#include <algorithm>
#include <numeric>
#include <tuple>

namespace rdfenc::detail {
namespace {

constexpr std::uint32_t none = UINT32_MAX;

template <class List>
std::uint32_t size_of(const List& list) {
  return static_cast<std::uint32_t>(list.size());
}

/// The jet with only one side of the pairs as its particles, which it keeps in `values`.
Jet cut_down(Jet jet, const std::vector<Matcher::Pair>& pairs, std::uint32_t Matcher::Pair::* side,
             std::array<std::vector<double>, 4>& values, std::vector<double>& members) {
  const std::array<const double*, 4> sources{jet.disk.z, jet.disk.u, jet.disk.v, jet.disk.w};
  for (std::size_t block = 0; block < jet.metric.n_values(); ++block) {
    values[block].assign(pairs.size() + padding, 0);
    for (std::size_t i = 0; i < pairs.size(); ++i)
      values[block][i] = sources[block][pairs[i].*side];
  }
  members.clear();
  for (std::size_t i = 0; jet.carried != nullptr && i < pairs.size(); ++i) {
    const std::size_t width = jet.carried->n_members();
    const double* row = jet.members + pairs[i].*side * width;
    members.insert(members.end(), row, row + width);
  }
  jet.members = members.data();
  const auto& [z, u, v, w] = values;
  jet.special = jet.disk = {z.data(), u.data(), v.data(), w.data(), pairs.size()};
  return jet;
}

} // namespace

Jet without_cones(Jet jet) {
  if (jet.disk_ends.empty()) return jet;
  jet.special.size = jet.special_ends[0];
  jet.disk.size = jet.disk_ends[0];
  jet.special_ends = jet.disk_ends = {};
  return jet;
}

void Matcher::choose(Pair sizes, std::vector<Pair>& chosen) {
  const auto better = [](const Candidate& a, const Candidate& b) {
    return std::tie(a.cost, a.pair) < std::tie(b.cost, b.pair);
  };
  if (!std::is_sorted(candidates_.begin(), candidates_.end(), better))
    std::sort(candidates_.begin(), candidates_.end(), better);
  partners_.assign(sizes.first, none);
  taken_.assign(sizes.second, 0);
  for (const auto& [cost, pair] : candidates_) {
    if (partners_[pair.first] != none || taken_[pair.second] != 0) continue;
    partners_[pair.first] = pair.second;
    taken_[pair.second] = 1;
  }
  chosen.clear();
  for (std::uint32_t i = 0; i < sizes.first; ++i)
    if (partners_[i] != none) chosen.emplace_back(i, partners_[i]);
}

const std::vector<Matcher::Pair>& Matcher::match_jets(const EventData& reco,
                                                      const EventData& truth) {
  candidates_.clear();
  const Pair sizes{size_of(reco.jets), size_of(truth.jets)};
  for (std::uint32_t a = 0; a < sizes.first; ++a) {
    const MatchData::OfJet& own = reco.match.jets.at(reco.jets[a].index);
    for (std::uint32_t b = 0; b < sizes.second; ++b) {
      const int index = truth.jets[b].index;
      if (rules_.jets == MatchBy::index) {
        if (own.partner == index) candidates_.push_back({0, {a, b}});
        continue;
      }
      const MatchData::OfJet& other = truth.match.jets.at(index);
      const double apart = reco.metric.between_axes(own.eta, own.phi, other.eta, other.phi);
      if (apart < rules_.jet_radius) candidates_.push_back({apart, {a, b}});
    }
  }
  choose(sizes, jets_);
  return jets_;
}

void Matcher::list_by_index(const MatchData& reco, const MatchData& truth, Pair jets, Pair sizes) {
  const std::uint32_t* true_rows = &truth.rows[truth.jets[jets.second].first];
  const std::size_t end = *std::max_element(true_rows, true_rows + sizes.second) + std::size_t{1};
  if (places_.size() < end) places_.resize(end);
  for (std::uint32_t b = 0; b < sizes.second; ++b) places_[true_rows[b]] = b;
  const std::size_t first = reco.jets[jets.first].first;
  for (std::uint32_t a = 0; a < sizes.first; ++a) {
    const double row = reco.partners[first + a];
    if (row < 0 || row >= static_cast<double>(end)) continue;
    // Other jets have left their places behind.
    const std::uint32_t b = places_[static_cast<std::size_t>(row)];
    if (b < sizes.second && true_rows[b] == row)
      candidates_.push_back({static_cast<double>(reco.rows[first + a]), {a, b}});
  }
}

void Matcher::list_by_distance(const MatchData& reco, const MatchData& truth, Pair jets, Jet from,
                               const Jet& to) {
  from.scale = 1;
  const std::size_t first = reco.jets[jets.first].first, true_first = truth.jets[jets.second].first;
  const bool charged = !reco.charges.empty() && !truth.charges.empty();
  const double radius = rules_.particle_radius;
  order_.resize(to.disk.size);
  for (std::uint32_t a = 0; a < from.disk.size; ++a) {
    // No distance is less than the difference in one coordinate, which rules out most pairs.
    std::size_t n_near = 0;
    const double u = from.disk.u[a];
    for (std::uint32_t b = 0; b < to.disk.size; ++b) {
      order_[n_near] = b;
      n_near += std::abs(to.disk.u[b] - u) < radius ? 1 : 0;
    }
    for (std::size_t k = 0; k < n_near; ++k) {
      const std::uint32_t b = order_[k];
      const double apart = std::sqrt(squared_distance(from, from.disk, a, to.disk, b));
      if (!(apart < radius)) continue;
      const auto [softer, harder] = std::minmax(reco.pt[first + a], truth.pt[true_first + b]);
      if (harder > rules_.max_pt_ratio * softer) continue;
      if (!charged || reco.charges[first + a] == truth.charges[true_first + b])
        candidates_.push_back({apart, {a, b}});
    }
  }
}

std::pair<Jet, Jet> Matcher::match_particles(const EventData& reco, const EventData& truth,
                                             Pair jets) {
  const Jet whole = without_cones(jet_of(reco, reco.jets[jets.first]));
  const Jet true_whole = without_cones(jet_of(truth, truth.jets[jets.second]));
  const Pair indices(whole.index, true_whole.index);
  const Pair sizes(whole.disk.size, true_whole.disk.size);
  candidates_.clear();
  if (rules_.particles == MatchBy::index)
    list_by_index(reco.match, truth.match, indices, sizes);
  else
    list_by_distance(reco.match, truth.match, indices, whole, true_whole);
  choose(sizes, particles_);

  return {cut_down(whole, particles_, &Pair::first, reco_values_, reco_members_),
          cut_down(true_whole, particles_, &Pair::second, true_values_, true_members_)};
}

Jet Matcher::ranked(Jet truth) {
  const double* z = truth.disk.z;
  order_.resize(particles_.size());
  std::iota(order_.begin(), order_.end(), 0);
  std::sort(order_.begin(), order_.end(), [&](std::uint32_t a, std::uint32_t b) {
    return std::tie(z[a], particles_[a].second) < std::tie(z[b], particles_[b].second);
  });
  ranks_.assign(order_.size() + padding, 0);
  for (std::uint32_t rank = 0; rank < order_.size(); ++rank) ranks_[order_[rank]] = rank + 1;
  truth.special.z = truth.disk.z = ranks_.data();
  return truth;
}

} // namespace rdfenc::detail
