#pragma once

#include "kernels/cone_weights.hpp"
#include "kernels/correlator.hpp"

#include <array>

namespace rdfenc::detail::RDFENC_ISA {

/// Lists a jet's tuples in batches of runs. A "run" is the tuples that differ only in their last
/// particle, which goes through consecutive positions. A "batch" is as many runs as one call of the
/// compiled expressions evaluates. Each run has the factor that symmetry and subtraction give its
/// tuples.
class Runs {
public:
  /// Calls take(runs, number of terms) for each batch.
  template <class Take>
  void list(const Order& order, const Jet& jet, Take take) {
    n_ = order.formulas->n();
    symmetric_ = order.formulas->symmetric();
    contact_terms_ = order.contact_terms;
    jet_ = &jet;
    for (std::size_t touched = 0; touched <= n_; ++touched)
      factors_[touched] =
          jet.weight * (jet.n_cones() > 0 ? subtraction_weight(jet.n_cones(), touched) : 1);
    fixed_ = {};
    n_runs_ = n_terms_ = 0;
    constexpr std::array<double, 5> factorials{1, 1, 2, 6, 24};
    choose<0>(symmetric_ ? factorials[n_] : 1, 0, 0, take);
    if (n_runs_ > 0) take(Span<tuples::Run>(runs_.data(), n_runs_), n_terms_);
  }

private:
  /// With symmetry, positions never rise within a tuple.
  std::uint32_t end_for(std::size_t rank) const {
    if (!symmetric_ || rank == 0) return static_cast<std::uint32_t>(jet_->disk.size);
    return fixed_[rank - 1] + (contact_terms_ ? 1 : 0);
  }

  /// 1 if a particle of this set brings another cone into the tuple. Set 0 is the jet itself.
  std::size_t adds_cone(std::size_t set, std::size_t rank) const {
    return set > 0 && std::find(sets_.begin(), sets_.begin() + rank, set) == sets_.begin() + rank
               ? 1
               : 0;
  }

  bool is_fixed(std::uint32_t place, std::size_t rank) const {
    return std::find(fixed_.begin(), fixed_.begin() + rank, place) != fixed_.begin() + rank;
  }

  /// `orders` counts those of the tuple if no further particle repeats, `repeats` is how often the
  /// one before has come, and `touched` in how many cones those before lie.
  template <std::size_t rank, class Take>
  void choose(double orders, std::size_t repeats, std::size_t touched, Take& take) {
    if (rank + 1 == n_) return list_last(orders, repeats, touched, take);
    if constexpr (rank + 1 < tuples::most_particles) {
      std::size_t set = 0;
      for (std::uint32_t place = 0, end = end_for(rank); place < end; ++place) {
        if (!contact_terms_ && is_fixed(place, rank)) continue;
        while (set < jet_->n_cones() && place >= jet_->disk_ends[set]) ++set;
        fixed_[rank] = place;
        sets_[rank] = set;
        const std::size_t times =
            symmetric_ && rank > 0 && place + 1 == end && contact_terms_ ? repeats + 1 : 1;
        choose<rank + 1>(times > 1 ? orders / static_cast<double>(times) : orders, times,
                         touched + adds_cone(set, rank), take);
      }
    }
  }

  template <class Take>
  [[gnu::always_inline]] void list_last(double orders, std::size_t repeats, std::size_t touched,
                                        Take& take) {
    const std::size_t rank = n_ - 1;
    const std::uint32_t end = end_for(rank);
    constexpr std::array<double, 4> inverses{1, 1.0 / 2, 1.0 / 3, 1.0 / 4};
    const double at_end = symmetric_ && contact_terms_ ? inverses[repeats] : 1;
    std::size_t set = 0;
    for (std::uint32_t begin = 0; begin < end;) {
      while (set < jet_->n_cones() && begin >= jet_->disk_ends[set]) ++set;
      std::uint32_t stop =
          std::min(jet_->n_cones() > 0 ? std::min(end, jet_->disk_ends[set]) : end,
                   begin + static_cast<std::uint32_t>(tuples::batch_size - n_terms_));
      for (std::size_t at = 0; !contact_terms_ && at < rank; ++at)
        if (fixed_[at] >= begin) stop = std::min(stop, fixed_[at]);
      if (stop == begin) {
        ++begin;
        continue;
      }
      runs_[n_runs_++] = {{fixed_[0], fixed_[1], fixed_[2]},
                          begin,
                          stop,
                          orders * factors_[touched + adds_cone(set, rank)],
                          stop == end ? at_end : 1,
                          {}};
      n_terms_ += stop - begin;
      begin = stop;
      if (n_terms_ < tuples::batch_size && n_runs_ < runs_.size()) continue;
      take(Span<tuples::Run>(runs_.data(), n_runs_), n_terms_);
      n_runs_ = n_terms_ = 0;
    }
  }

  std::size_t n_ = 0;
  bool symmetric_ = false, contact_terms_ = true;
  const Jet* jet_ = nullptr;
  /// By the number of cones that a tuple touches.
  std::array<double, tuples::most_particles + 1> factors_{};
  std::array<std::uint32_t, tuples::most_particles - 1> fixed_{};
  std::array<std::size_t, tuples::most_particles - 1> sets_{};
  std::array<tuples::Run, 128> runs_{};
  std::size_t n_runs_ = 0, n_terms_ = 0;
};

} // namespace rdfenc::detail::RDFENC_ISA
