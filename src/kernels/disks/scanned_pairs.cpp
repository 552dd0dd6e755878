// A vector holds one particle's weights at several points of a scan, and a weight is 0 where a
// point lacks the particle. Soft particles are at few points, so most pairs take a single vector.

#include "kernels/scanned_pairs.hpp"

#include "kernels/binning/distances.hpp"
#include "kernels/cone_weights.hpp"

#include <algorithm>
#include <numeric>

namespace rdfenc::detail::RDFENC_ISA {
namespace {

/// Where a set of a jet's particles ends. Set 0 is the jet itself, and its cones follow.
std::size_t end_of(const Jet& jet, std::size_t set) {
  return jet.n_cones() > 0 ? jet.disk_ends[set] : jet.disk.size;
}

class ScannedJet {
public:
  /// Returns false unless the largest of them holds all the others.
  bool gather(Span<const Jet* const> points) {
    whole_ = nullptr;
    for (const Jet* jet : points)
      if (jet != nullptr && (whole_ == nullptr || jet->disk.size > whole_->disk.size)) whole_ = jet;
    width_ = round_up(points.size(), n_doubles);
    weights_.zeroed(whole_->disk.size * width_);
    jet_weights_.zeroed(width_);
    n_vectors_.assign(whole_->disk.size, 0);
    for (std::size_t point = 0; point < points.size(); ++point)
      if (points[point] != nullptr && !place(*points[point], point)) return false;
    sort();
    return true;
  }

  /// `sums` has a row of all points for each bin.
  void add_pairs(const Binning& axis, const DistanceBins& finder, bool contact_terms,
                 double* sums) {
    const std::size_t size = whole_->disk.size, width = width_;
    double* const squares = squares_.reserve(size);
    std::uint32_t* const bins = bins_.reserve(size);
    const double* const weights = weights_.data();
    const std::uint32_t* const starts = starts_.data();
    double* const at_zero = sums + axis.find_squared(0) * width;
    Particles harder = sorted_;
    for (std::size_t a = 0; a < size; ++a) {
      harder.size = a;
      squared_distances(*whole_, sorted_, a, harder, squares);
      finder(squares, a, bins);
      const double* const factors = factors_.data() + sets_[a] * size;
      for (std::size_t lane = 0; lane < n_vectors_[order_[a]] * n_doubles; lane += n_doubles) {
        const Doubles z = load(weights + starts[a] + lane),
                      own = z * load(jet_weights_.data() + lane);
        if (contact_terms)
          store(at_zero + lane, mul_add(own * factors[a], z, load(at_zero + lane)));
        const Doubles twice = own + own;
        for (std::size_t b = 0; b < a; ++b) {
          double* const sum = sums + bins[b] * width + lane;
          store(sum, mul_add(twice * factors[b], load(weights + starts[b] + lane), load(sum)));
        }
      }
    }
  }

private:
  /// Finds a point's particles among all, in which they keep their order.
  bool place(const Jet& jet, std::size_t point) {
    if (jet.crossed || jet.scale != whole_->scale || jet.metric.space() != whole_->metric.space())
      return false;
    const Particles &own = jet.disk, &every = whole_->disk;
    const bool on_sphere = jet.metric.space() == Space::sphere;
    double* const weights = weights_.data() + point;
    jet_weights_.data()[point] = jet.weight;
    for (std::size_t set = 0, at = 0, i = 0; set <= jet.n_cones(); at = end_of(*whole_, set++))
      for (const std::size_t end = end_of(*whole_, set), own_end = end_of(jet, set); i < own_end;
           ++at) {
        if (at == end) return false;
        // Without a branch, since nobody can predict which particles pass a cut.
        const bool found = static_cast<bool>(static_cast<int>(own.u[i] == every.u[at]) &
                                             static_cast<int>(own.v[i] == every.v[at])) &&
                           (!on_sphere || own.w[i] == every.w[at]);
        weights[at * width_] = own.z[i] * static_cast<double>(found);
        n_vectors_[at] =
            std::max(n_vectors_[at], static_cast<std::uint32_t>(found) *
                                         static_cast<std::uint32_t>(point / n_doubles + 1));
        i += static_cast<std::size_t>(found);
      }
    return true;
  }

  /// Those at the most points come first, so a pair needs as many vectors as its later member.
  void sort() {
    const std::size_t size = whole_->disk.size, most = width_ / n_doubles,
                      n_sets = whole_->n_cones() + 1;
    places_.assign(most + 1, 0);
    for (const std::uint32_t count : n_vectors_) ++places_[most - count + 1];
    std::partial_sum(places_.begin(), places_.end(), places_.begin());
    order_.resize(size);
    sets_.resize(size);
    starts_.resize(size);
    double *const u = u_.reserve(size), *const v = v_.reserve(size), *const w = w_.reserve(size);
    for (std::uint32_t at = 0, set = 0; at < size; ++at) {
      while (at >= end_of(*whole_, set)) ++set;
      const std::uint32_t to = places_[most - n_vectors_[at]]++;
      order_[to] = at;
      sets_[to] = set;
      starts_[to] = at * static_cast<std::uint32_t>(width_);
      u[to] = whole_->disk.u[at];
      v[to] = whole_->disk.v[at];
      if (whole_->metric.space() == Space::sphere) w[to] = whole_->disk.w[at];
    }
    sorted_ = {nullptr, u, v, w, size};

    const std::array<double, 3> by_cones{1, subtraction_weight(n_sets - 1, 1),
                                         subtraction_weight(n_sets - 1, 2)};
    factors_.resize(n_sets * size);
    for (std::size_t set = 0; set < n_sets; ++set)
      for (std::size_t b = 0; b < size; ++b)
        factors_[set * size + b] =
            by_cones[(set > 0 ? 1 : 0) + (sets_[b] > 0 && sets_[b] != set ? 1 : 0)];
  }

  const Jet* whole_ = nullptr;
  std::size_t width_ = 0;
  /// A row of all points for each particle, in the order of the whole jet.
  Buffer<double> weights_, jet_weights_;
  /// How many vectors reach up to the last point that has the particle.
  std::vector<std::uint32_t> n_vectors_, places_;

  // In the sorted order: each particle's place in the whole jet, its set and the start of its row.
  std::vector<std::uint32_t> order_, sets_, starts_;
  Buffer<double> u_, v_, w_;
  Particles sorted_{};
  /// For each set, what subtraction makes of a pair of one of its particles with each particle.
  std::vector<double> factors_;
  Buffer<double> squares_;
  Buffer<std::uint32_t> bins_;
};

struct Scratch {
  ScannedJet jet;
  Buffer<double> sums, histogram;
};

} // namespace

bool scanned_pairs(const ScannedPairsTask& task, Sink& sink) {
  bool served = true;
  with_scratch<Scratch>([&](Scratch& scratch) {
    const std::size_t width = round_up(task.n_points, n_doubles), n_bins = task.axis.size();
    double* const sums = scratch.sums.zeroed(n_bins * width);
    const DistanceBins finder(task.axis);
    for (std::size_t first = 0; served && first < task.jets.size(); first += task.n_points) {
      served = scratch.jet.gather({&task.jets[first], task.n_points});
      if (served) scratch.jet.add_pairs(task.axis, finder, task.contact_terms, sums);
    }
    double* const histogram = scratch.histogram.reserve(n_bins);
    for (std::size_t point = 0; served && point < task.n_points; ++point) {
      for (std::size_t bin = 0; bin < n_bins; ++bin) histogram[bin] = sums[bin * width + point];
      sink.add(point, {0, histogram, nullptr, n_bins});
    }
  });
  return served;
}

} // namespace rdfenc::detail::RDFENC_ISA
