#include "jet_cache.hpp"

#include "kernel_runner.hpp"

#include <algorithm>
#include <tuple>
#include <utility>

namespace rdfenc::detail {
namespace {

/// Calls visit(particles) for the special particles, and for the disk's if they differ.
template <class Visit>
void for_sets(const Jet& jet, Visit visit) {
  visit(jet.special);
  if (jet.crossed) visit(jet.disk);
}

/// Calls visit(values, size) for each coordinate of each set, and for all that the jet carries.
template <class Visit>
void for_directions(const Jet& jet, Visit visit) {
  for_sets(jet, [&](const Particles& set) {
    for (const double* coordinate : {set.u, set.v, set.w})
      if (coordinate != nullptr) visit(coordinate, set.size);
  });
  if (jet.carried == nullptr) return;
  visit(jet.members, jet.disk.size * jet.carried->n_members());
  visit(jet.values, jet.carried->jet_values.size());
}

/// Calls visit(number) for all that says which particle belongs to what.
template <class Visit>
void for_structure(const Jet& jet, Visit visit) {
  visit(jet.special.size);
  visit(jet.disk.size);
  for (std::size_t s = 0; jet.crossed && s < jet.special.size; ++s) visit(jet.places[s]);
  for (const std::uint32_t end : jet.special_ends) visit(end);
  for (const std::uint32_t end : jet.disk_ends) visit(end);
}

bool same_bits(const double* a, const double* b, std::size_t size) {
  return size == 0 || std::memcmp(a, b, size * sizeof(double)) == 0;
}

} // namespace

void JetCache::Known::remember(const Jet& jet) {
  z.clear();
  directions.clear();
  structure.clear();
  for_sets(jet, [&](const Particles& set) { z.insert(z.end(), set.z, set.z + set.size); });
  for_directions(jet, [&](const double* values, std::size_t size) {
    directions.insert(directions.end(), values, values + size);
  });
  for_structure(jet, [&](auto number) { structure.push_back(static_cast<std::uint32_t>(number)); });
  scale = jet.scale;
}

double JetCache::Known::factor_to(const Jet& jet, bool may_scale) const {
  bool same = jet.scale == scale;
  std::size_t at = 0;
  for_structure(jet, [&](auto number) {
    same = same && at < structure.size() && structure[at] == static_cast<std::uint32_t>(number);
    ++at;
  });
  const double* known = directions.data();
  for_directions(jet, [&](const double* values, std::size_t size) {
    same = same && same_bits(values, std::exchange(known, known + size), size);
  });
  if (!same) return 0;

  // Weights over another denominator are proportional but for rounding. The limits keep a high
  // power of the factor from lifting what was lost to underflow.
  const double factor = jet.special.z[0] / z[0];
  if (factor != 1 && !(may_scale && factor > 0.5 && factor < 2)) return 0;
  const double slack = may_scale ? 2e-15 : 0;
  known = z.data();
  for_sets(jet, [&](const Particles& set) {
    if (!same_bits(set.z, known, set.size))
      for (std::size_t i = 0; same && i < set.size; ++i)
        same = std::abs(set.z[i] - factor * known[i]) <= slack * set.z[i];
    known += set.size;
  });
  return same ? factor : 0;
}

bool JetCache::add_terms(const Jet& jet) {
  double factor = 0;
  std::size_t at = 0, bytes = 0;
  for (; at < n_used_ && (factor = known_[at].factor_to(jet, runner_.scales())) == 0; ++at)
    bytes += known_[at].histograms.bytes();
  if (at == n_used_) {
    if (at == most_jets || bytes > room_) return false;
    if (at == known_.size()) known_.emplace_back();
    Jet unweighted = jet;
    unweighted.weight = factor = 1;
    known_[at].remember(jet);
    known_[at].histograms.clear();
    runner_.run_kernels({&unweighted, 1}, known_[at].histograms);
    ++n_used_;
  }
  const Recording& histograms = known_[at].histograms;
  for (std::size_t piece = 0; piece < histograms.size(); ++piece) {
    const std::size_t observable = histograms.index(piece);
    const Block block = histograms.block(piece);
    const double power = factor == 1 ? 1 : std::pow(factor, runner_.spec(observable).degree());
    terms_.push_back({observable, 0, block, jet.weight * power});
  }
  return true;
}

void JetCache::run_kernels(Span<const Jet> jets, Sink& sink) {
  terms_.clear();
  if (!std::all_of(jets.begin(), jets.end(), [&](const Jet& jet) { return add_terms(jet); }))
    return runner_.run_kernels(jets, sink);
  if (jets.size() == 1) {
    for (const Term& term : terms_) send_sum({&term, 1}, sink);
    return;
  }
  // A sink takes each bin once, so the jets are added up slab by slab.
  for (Term& term : terms_)
    term.slab = term.block.offset / runner_.spec(term.observable).slab_size();
  const auto place = [](const Term& term) { return std::tie(term.observable, term.slab); };
  std::sort(terms_.begin(), terms_.end(),
            [&](const Term& a, const Term& b) { return place(a) < place(b); });
  for (std::size_t first = 0, end = 0; first < terms_.size(); first = end) {
    while (end < terms_.size() && place(terms_[end]) == place(terms_[first])) ++end;
    send_sum({&terms_[first], end - first}, sink);
  }
}

void JetCache::send_sum(Span<const Term> terms, Sink& sink) {
  const Term& first = terms[0];
  if (terms.size() == 1) {
    Block block = first.block;
    if (first.factor != 1) {
      values_.assign(block.values, block.values + block.size);
      for (double& value : values_) value *= first.factor;
      block.values = values_.data();
    }
    return sink.add(first.observable, block);
  }
  const std::size_t size = runner_.spec(first.observable).slab_size(), start = first.slab * size;
  if (slab_.size() < size) slab_.resize(size);
  bool listed = true;
  for (const Term& term : terms) {
    listed = listed && term.block.bins != nullptr;
    for_values(term.block,
               [sums = slab_.data(), start, factor = term.factor](std::size_t bin, double value) {
                 sums[bin - start] += factor * value;
               });
  }
  if (!listed) {
    sink.add(first.observable, {start, slab_.data(), nullptr, size});
    std::fill_n(slab_.begin(), size, 0);
    return;
  }
  values_.clear();
  bins_.clear();
  for (const Term& term : terms)
    for_values(term.block, [&](std::size_t bin, double /*value*/) {
      if (slab_[bin - start] == 0) return;
      values_.push_back(std::exchange(slab_[bin - start], 0));
      bins_.push_back(static_cast<std::uint32_t>(bin - start));
    });
  if (!bins_.empty())
    sink.add(first.observable, {start, values_.data(), bins_.data(), bins_.size()});
}

} // namespace rdfenc::detail
