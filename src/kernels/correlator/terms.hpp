#pragma once

#include "runs.hpp"
#include "support/memory.hpp"
#include "value_bins.hpp"

#include <utility>

namespace rdfenc::detail::RDFENC_ISA {

/// Evaluates the expressions on one jet, a batch of tuples at a time.
class Terms {
public:
  /// `whole` is as in JetMembers::fill.
  void start(const Formulas& formulas, const Jet& jet, bool whole) {
    if (jet.crossed) throw std::runtime_error(why_no_crossed_correlator);
    static const Carried nothing;
    formulas_ = &formulas;
    program_ = &formulas.program_for(jet.carried != nullptr ? *jet.carried : nothing);
    jet_ = &jet;
    members_.fill(*program_, jet, whole, batch_);
    results_.reserve(2 * n_results);
    if (program_->needs.distances) prepare_distances();
  }

  /// Throws for a faulty term, and for a false promise of symmetry.
  void evaluate(Span<tuples::Run> runs, std::size_t size) {
    if (const std::size_t term = first_fault(runs, size); term < size)
      refuse_term(*formulas_, *jet_, batch_, results_.data(), term);
    if (formulas_->symmetric()) test_symmetry();
  }

  /// Evaluates the terms, and returns the first with a NaN or an infinite weight, or else `size`.
  std::size_t first_fault(Span<tuples::Run> runs, std::size_t size) {
    if (program_->needs.distances) point_at_distances(runs);
    batch_.runs = runs.begin();
    batch_.n_runs = runs.size();
    size_ = size;
    program_->plain(batch_, results_.data());
    return find_fault();
  }

  /// Drops the terms of weight 0 if a cut has left few others. Returns the number of terms.
  std::size_t drop_zeros() {
    double* const results = results_.data();
    // A sample is enough to tell.
    std::size_t n_sampled = 0, n_left = 0;
    for (std::size_t i = 0; i < size_; i += 8 * n_doubles, n_sampled += n_doubles)
      n_left += __builtin_popcount(nonzero_lanes(load(results + i)));
    if (4 * n_left > n_sampled) return size_;
    const std::size_t size = std::exchange(size_, 0), n_lists = formulas_->all().size();
    for (std::size_t i = 0; i < size; i += n_doubles)
      for (unsigned lanes = nonzero_lanes(load(results + i)); lanes != 0;
           lanes &= lanes - 1, ++size_)
        for (std::size_t list = 0; list < n_lists; ++list)
          results[list * tuples::stride + size_] =
              results[list * tuples::stride + i + __builtin_ctz(lanes)];
    return size_;
  }

  double* weights() { return results_.data(); }
  const double* coordinates(std::size_t axis) const {
    return results_.data() + (axis + 1) * tuples::stride;
  }

  const std::uint32_t* bins(Span<const ValueBins> axes) {
    std::uint32_t* const bins = bins_.reserve(tuples::batch_size);
    std::fill_n(bins, round_up(size_), 0);
    for (std::size_t axis = 0; axis < axes.size(); ++axis)
      axes[axis].refine(coordinates(axis), size_, bins);
    return bins;
  }

private:
  static constexpr std::size_t n_results = (tuples::most_axes + 1) * tuples::stride;

  /// Writes them from one particle to those of a range, and a few more.
  void find_distances(std::size_t a, std::size_t begin, std::size_t end, double* distances) const {
    const Particles all_of = jet_->disk;
    const double scale = jet_->scale * jet_->scale, u = all_of.u[a], v = all_of.v[a];
    if (jet_->metric.space() == Space::sphere) {
      const Doubles limit = all(farthest(*jet_));
      for (std::size_t b = begin; b < end; b += n_doubles, distances += n_doubles)
        store(distances,
              min(limit, sqrt(scale * squared_angles(load(all_of.u + b), load(all_of.v + b),
                                                     load(all_of.w + b), all_of, a))));
      return;
    }
    for (std::size_t b = begin; b < end; b += n_doubles, distances += n_doubles) {
      const Doubles du = load(all_of.u + b) - u, dv = wrapped(load(all_of.v + b) - v);
      store(distances, sqrt((du * du + dv * dv) * scale));
    }
  }

  /// Pairs use each distance once. Longer tuples get a table.
  void prepare_distances() {
    const std::size_t size = jet_->disk.size;
    if (formulas_->n() <= 2) {
      distances_.reserve(size + tuples::batch_size);
      return;
    }
    if (size > 1000)
      require_memory(9 * static_cast<double>(size * size),
                     "the distances of " + std::to_string(size) + " particles",
                     "Cut soft particles with particles=.");
    double* table = distances_.reserve(size * size);
    for (std::size_t a = 0; a < size; ++a)
      find_distances(a, 0, formulas_->symmetric() ? a + 1 : size, table + a * size);
  }

  void point_at_distances(Span<tuples::Run> runs) {
    const std::size_t size = jet_->disk.size;
    double* next = distances_.data() + size;
    for (tuples::Run& run : runs) {
      if (formulas_->n() > 2) {
        for (std::size_t rank = 0; rank + 1 < tuples::most_particles; ++rank)
          run.distances[rank] = distances_.data() + run.fixed[rank] * size;
      } else if (formulas_->n() == 2) {
        find_distances(run.fixed[0], run.begin, run.end, next);
        run.distances[0] = next - run.begin;
        next += run.end - run.begin;
      }
    }
  }

  std::size_t find_fault() {
    double* const results = results_.data();
    const std::size_t end = round_up(size_), n_lists = formulas_->all().size();
    // Terms of weight 0 fill the last vector. They lie in the underflow, far from any edge.
    for (std::size_t list = 0; list < n_lists; ++list)
      for (std::size_t i = 0; i < padding; i += n_doubles)
        store(results + list * tuples::stride + size_ + i, all(list == 0 ? 0 : -HUGE_VAL));
    Longs bad{};
    for (std::size_t list = 1; list < n_lists; ++list)
      for (std::size_t i = 0; i < end; i += n_doubles) {
        const Doubles weights = load(results + i),
                      values = load(results + list * tuples::stride + i);
        // NOLINTNEXTLINE(misc-redundant-expression): only a NaN differs from itself.
        bad |= (weights * 0 != 0) | ((values != values) & (weights != 0));
      }
    if (nonzero_lanes(bits_as<Doubles>(bad)) == 0) return size_;
    for (std::size_t term = 0;; ++term)
      for (std::size_t list = 0; list < n_lists; ++list)
        if (list == 0 ? !std::isfinite(results[term])
                      : results[term] != 0 && std::isnan(results[list * tuples::stride + term]))
          return term;
  }

  /// Trying every order of every tuple would undo what symmetry saves. So all the first batches of
  /// a Correlator are tried, and later ones at a small share of the time.
  void test_symmetry() {
    constexpr std::array<double, 5> other_orders{0, 0, 1, 5, 23};
    credit_ += static_cast<double>(size_) / 128;
    const double cost = static_cast<double>(size_) * other_orders[formulas_->n()];
    if (!formulas_->is_on_probation(cost)) {
      if (credit_ < cost) return;
      credit_ -= cost;
    }
    check_symmetry(*formulas_, *program_, batch_, results_.data(), size_,
                   results_.data() + n_results);
  }

  const Formulas* formulas_ = nullptr;
  const Program* program_ = nullptr;
  const Jet* jet_ = nullptr;
  JetMembers members_;
  tuples::Batch batch_{};
  std::size_t size_ = 0;
  /// In terms that may be evaluated again.
  double credit_ = 0;
  Buffer<double> results_, distances_;
  Buffer<std::uint32_t> bins_;
};

/// The axes of a task, ready for vectors. It keeps its memory between tasks.
inline Span<const ValueBins> finders_for(Span<const Binning> axes,
                                         std::vector<ValueBins>& finders) {
  finders.clear();
  for (const Binning& axis : axes) finders.emplace_back(axis);
  return finders;
}

} // namespace rdfenc::detail::RDFENC_ISA
