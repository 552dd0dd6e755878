#include "kernels/binning/distances.hpp"
#include "kernels/simd/powers.hpp"
#include "moves.hpp"

#include <algorithm>
#include <utility>

// Around a special particle, let Z(x, y) be the weight in reconstructed bins up to x and true bins
// up to y. A "cell" is a pair of such bins, and the cells of one reconstructed bin form a row. A
// cell takes the double step of Z^(n-1), which is its difference across the cell in x and then in
// y. That is 0 unless the cell holds a particle, or has one before it in its row and another before
// it in its column. So only a band of cells is visited, and all others stay exactly 0.

namespace rdfenc::detail::RDFENC_ISA {
namespace {

/// Cells that wait for their powers, which are taken a vector at a time.
class Steps {
public:
  /// Room for this many more.
  void make_room(std::size_t cells, double exponent, Moves& moves) {
    if (size_ + cells <= reco_.size()) return;
    flush(exponent, moves);
    const std::size_t capacity = std::max({cells, reco_.size(), std::size_t{256}});
    reco_.resize(capacity);
    truth_.resize(capacity);
    weights_.resize(capacity);
    corners_.reserve(4 * capacity);
    powers_.reserve(4 * capacity);
  }

  /// Z with the cell, without its row, without its column, and without both.
  void add(std::uint32_t x, std::uint32_t y, double weight, const std::array<double, 4>& corners) {
    reco_[size_] = x;
    truth_[size_] = y;
    weights_[size_] = weight;
    std::copy(corners.begin(), corners.end(), corners_.data() + 4 * size_++);
  }

  void flush(double exponent, Moves& moves) {
    if (size_ == 0) return;
    const double* corners = corners_.data();
    double* const powers = powers_.data();
    raise(corners, 4 * size_, exponent, powers);
    for (std::size_t at = 0; at < 4 * size_; at += n_doubles)
      store(powers + at, load(corners + at) > 0 ? load(powers + at) : 0);
    for (std::size_t k = 0; k < size_; ++k) {
      const double* power = powers + 4 * k;
      // The power is convex, so only rounding can make the step negative.
      weights_[k] *= std::max((power[0] - power[1]) - (power[2] - power[3]), 0.0);
    }
    moves.add(reco_.data(), truth_.data(), 1, weights_.data(), size_);
    size_ = 0;
  }

private:
  std::size_t size_ = 0;
  std::vector<std::uint32_t> reco_, truth_;
  std::vector<double> weights_;
  Buffer<double> corners_, powers_;
};

struct Scratch {
  Moves moves;
  Steps steps;
  Buffer<double> squares;
  Buffer<std::uint32_t> reco_bins, true_bins;
  /// The particles of each row as a chain: the first, and each one's next, counted from 1.
  Buffer<std::uint32_t> heads, links;
  /// By true bin: the weight in this row, in earlier rows, and in those up to that bin. The heads
  /// and the first two are all zero between special particles.
  Buffer<double> row, column, below;
};

/// The bins of the distances from particle s to the first `count`, on both sides.
void find_bins(const TransferTask& task, const DistanceBins& finder, std::size_t s,
               std::size_t count, Scratch& scratch) {
  for (const Jet* jet : {&task.reco, &task.truth}) {
    Particles others = jet->disk;
    others.size = count;
    squared_distances(*jet, jet->disk, s, others, scratch.squares.data());
    finder(scratch.squares.data(), count,
           (jet == &task.reco ? scratch.reco_bins : scratch.true_bins).data());
  }
}

void add_pairs(const TransferTask& task, const DistanceBins& finder, Scratch& scratch) {
  const double* z = task.reco.disk.z;
  double contact = 0;
  for (std::size_t a = 0; a < task.reco.disk.size; ++a) {
    find_bins(task, finder, a, a, scratch);
    scratch.moves.add(scratch.reco_bins.data(), scratch.true_bins.data(),
                      2 * task.reco.weight * z[a], z, a);
    contact += z[a] * z[a];
  }
  const std::uint32_t zero = task.axes[0].find(0);
  if (task.order.contact_terms) scratch.moves.add(zero, zero, task.reco.weight * contact);
}

void add_steps(const TransferTask& task, std::size_t s, std::uint32_t zero, Scratch& scratch) {
  const double* z = task.reco.disk.z;
  const std::uint32_t *xs = scratch.reco_bins.data(), *ys = scratch.true_bins.data();
  std::uint32_t *const heads = scratch.heads.data(), *const links = scratch.links.data();
  double *const row = scratch.row.data(), *const column = scratch.column.data();
  double* const below = scratch.below.data();
  std::uint32_t last_row = zero;
  for (std::uint32_t j = 0; j < task.reco.disk.size; ++j) {
    links[j] = std::exchange(heads[xs[j]], j + 1);
    last_row = std::max(last_row, xs[j]);
  }

  const double weight = task.reco.weight * z[s];
  // Standing in for a corner of the first cell, it takes z_s^n away.
  double left_out = task.order.contact_terms ? 0 : z[s];
  std::uint32_t top = zero;
  below[top] = 0;
  for (std::uint32_t x = zero; x <= last_row; ++x) {
    if (heads[x] == 0) continue;
    std::uint32_t low = UINT32_MAX, high = top;
    for (std::uint32_t j = std::exchange(heads[x], 0); j != 0; j = links[j - 1]) {
      row[ys[j - 1]] += z[j - 1];
      low = std::min(low, ys[j - 1]);
      high = std::max(high, ys[j - 1]);
    }
    for (const double all_so_far = below[top]; top < high;) below[++top] = all_so_far;
    scratch.steps.make_room(top - low + 1, task.order.first - 1, scratch.moves);
    double corner = low > zero ? below[low - 1] : 0, left = 0;
    for (std::uint32_t y = low; y <= top; ++y) {
      const double own = std::exchange(row[y], 0), under = below[y];
      below[y] = under + (left + own);
      column[y] += own;
      if (column[y] > 0)
        scratch.steps.add(x, y, weight,
                          {below[y], under, corner + left + std::exchange(left_out, 0), corner});
      corner = under;
      left += own;
    }
  }
  std::fill(column + zero, column + top + 1, 0);
}

} // namespace

void projected_transfer(const TransferTask& task, MoveSink& sink) {
  with_scratch<Scratch>([&](Scratch& scratch) {
    const Binning& axis = task.axes[0];
    const std::size_t size = task.reco.disk.size;
    const DistanceBins finder(axis);
    scratch.squares.reserve(size);
    for (auto* list : {&scratch.reco_bins, &scratch.true_bins, &scratch.links}) list->reserve(size);
    scratch.moves.start(task.axes, static_cast<double>(size * size) / 2, sink);
    if (task.order.first == 2) {
      add_pairs(task, finder, scratch);
    } else {
      scratch.heads.reserve(axis.size());
      for (auto* list : {&scratch.row, &scratch.column, &scratch.below}) list->reserve(axis.size());
      const std::uint32_t zero = axis.find(0);
      for (std::size_t s = 0; s < size; ++s) {
        find_bins(task, finder, s, size, scratch);
        add_steps(task, s, zero, scratch);
      }
      scratch.steps.flush(task.order.first - 1, scratch.moves);
    }
    scratch.moves.finish();
  });
}

} // namespace rdfenc::detail::RDFENC_ISA
