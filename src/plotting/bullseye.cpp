#include "rdfenc/detail/bullseye.hpp"

#include "statistics/derivation.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

namespace rdfenc::detail {
namespace {

/// An axis that a bullseye holds fixed.
struct OuterAxis {
  const char* name;
  double usual;
  /// The antiderivative of this axis's factor in the measure.
  double (*integral)(double);
};

struct Layout {
  const char* observable;
  std::vector<OuterAxis> outer;
  std::string ratio, angle;
  const char* quantity;
};

// The innermost distance is R1 times the ratios, so its R dR brings the square of each.
double of_distance(double r) { return r * r / (2 * std::log(10.0)); }
double of_ratio(double x) { return x * x * x / 3; }
double of_angle(double phi) { return phi; }

const Layout& layout_of(const std::string& observable) {
  static const std::vector<Layout> layouts{
      {"RE3C",
       {{"r1", 0.285, of_distance}},
       "ratio",
       "phi",
       "d#Sigma / (dlog_{10}R_{1} R_{2}dR_{2} d#phi_{2})"},
      {"RE4C",
       {{"r1", 0.285, of_distance}, {"ratio2", 1, of_ratio}, {"phi2", pi / 2, of_angle}},
       "ratio3",
       "phi3",
       "d#Sigma / (dlog_{10}R_{1} d(R_{2}/R_{1}) d#phi_{2} R_{3}dR_{3} d#phi_{3})"},
      {"TraditionalE3C",
       {{"rl", 0.285, of_distance}},
       "ratio",
       "phi",
       "d#Sigma / (dlog_{10}R_{L} R_{S}dR_{S} d#phi)"}};
  for (const Layout& layout : layouts)
    if (observable == layout.observable) return layout;
  throw std::invalid_argument("a bullseye shows an RE3C, an RE4C or a TraditionalE3C, not a " +
                              observable);
}

Estimate sliced(Estimate estimate, const Layout& layout) {
  for (const OuterAxis& outer : layout.outer)
    for (std::size_t axis = 0; axis < estimate.n_axes(); ++axis) {
      if (estimate.axis_name(axis) != std::string(outer.name)) continue;
      const Numbers edges = estimate.edges(axis);
      const double value = std::clamp(outer.usual, edges.front(), edges.back());
      estimate = estimate.slice(outer.name, value, value);
    }
  const bool in_order = estimate.n_axes() == 2 && estimate.axis_name(0) == layout.ratio &&
                        estimate.axis_name(1) == layout.angle;
  return in_order ? estimate : estimate.project((layout.ratio + " " + layout.angle).c_str());
}

/// Gives the cells from `first` up to `last` of a ring their average over the angle.
void merge(double* ring, const Numbers& angles, std::size_t first, std::size_t last) {
  double integral = 0;
  for (std::size_t cell = first; cell < last; ++cell)
    integral += ring[cell] * (angles[cell + 1] - angles[cell]);
  std::fill(ring + first, ring + last, integral / (angles[last] - angles[first]));
}

/// Returns what it did, or null.
const char* merge_contact_cells(Bullseye& map, bool rim_has_contact_terms) {
  const Numbers& ratios = map.slice.edges(0);
  const Numbers& angles = map.slice.edges(1);
  const std::size_t n_angles = angles.size() - 1;
  const auto ring_at = [&](double ratio) {
    const auto above = std::upper_bound(ratios.begin(), ratios.end() - 1, ratio);
    return &map.values[(above - ratios.begin() - 1) * n_angles];
  };
  const auto zero = std::find_if(angles.begin() + 1, angles.end() - 1,
                                 [](double edge) { return std::abs(edge) < 1e-6; });
  const bool centre = ratios.front() <= 0 && ratios.back() > 0;
  const bool rim =
      rim_has_contact_terms && ratios.front() < 1 && ratios.back() >= 1 && zero != angles.end() - 1;
  if (centre) merge(ring_at(0), angles, 0, n_angles);
  if (centre && map.reach != Bullseye::Reach::disc) {
    // All of it goes to the quarter that is drawn, so that the picture keeps the integral.
    const double drawn = std::min(angles.back(), pi / 2) - std::max(angles.front(), 0.0);
    const double value = *ring_at(0) * (angles.back() - angles.front()) / drawn;
    if (drawn > 0) std::fill_n(ring_at(0), n_angles, value);
  }
  if (rim) merge(ring_at(1), angles, zero - angles.begin() - 1, zero - angles.begin() + 1);
  if (centre && rim) return "contact terms: centre averaged, rim cells at #phi = 0 merged";
  if (centre) return "contact terms: centre averaged over #phi";
  return rim ? "contact terms: rim cells at #phi = 0 merged" : nullptr;
}

/// Of a traditional E3C. Only a triangle that is far from flat, on a sphere or around the beam,
/// leaves the usual region.
Bullseye::Reach reach_of_triangles(const Bullseye& map, bool merges_centre) {
  const Numbers& ratios = map.slice.edges(0);
  const Numbers& angles = map.slice.edges(1);
  const std::size_t n_angles = angles.size() - 1;
  Bullseye::Reach reach = Bullseye::Reach::flat_triangles;
  for (std::size_t at = 0; at < map.values.size(); ++at) {
    const double inner = ratios[at / n_angles], from = angles[at % n_angles];
    if (map.values[at] == 0) continue;
    const double to = angles[at % n_angles + 1];
    // An angle of 0 lies below an edge that is 0 only up to rounding.
    const bool is_below = to < 1e-6 && !(merges_centre && inner <= 0);
    if (is_below || from > pi / 2 - 1e-6) return Bullseye::Reach::disc;
    // The region is widest at 60 degrees, where the triangles can be equilateral.
    const double twice_cosine = 2 * std::cos(std::clamp(pi / 3, from, to));
    if (inner >= std::min(twice_cosine, 1 / twice_cosine)) reach = Bullseye::Reach::quarter;
  }
  return reach;
}

} // namespace

Bullseye bullseye(const Estimate& estimate, bool merge_contact_terms) {
  const std::string observable = Settings(estimate.settings()).get("observable");
  const Layout& layout = layout_of(observable);
  Bullseye map{sliced(estimate, layout), {}, {}};
  const Settings settings(map.slice.settings());
  double outer_volume = 1;
  for (const OuterAxis& outer : layout.outer) {
    const Numbers limits = settings.numbers("slice." + std::string(outer.name));
    if (limits.size() != 2 || !std::isfinite(limits[1] - limits[0]))
      throw std::invalid_argument("the measure of a bullseye needs a finite range of " +
                                  std::string(outer.name) + ": slice it, and do not project");
    map.limits.insert(map.limits.end(), limits.begin(), limits.end());
    outer_volume *= outer.integral(limits[1]) - outer.integral(limits[0]);
  }

  const bool is_ratio = estimate.quantity() == std::string("ratio");
  const Table table = map.slice.evaluate(false);
  const Numbers& ratios = map.slice.edges(0);
  const Numbers& angles = map.slice.edges(1);
  for (std::size_t ring = 1; ring < ratios.size(); ++ring)
    for (std::size_t cell = 1; cell < angles.size(); ++cell) {
      const double inner = std::max(ratios[ring - 1], 0.0);
      const double area =
          (ratios[ring] * ratios[ring] - inner * inner) / 2 * (angles[cell] - angles[cell - 1]);
      const double value = table.values[ring * (angles.size() + 1) + cell];
      map.values.push_back(is_ratio || value == 0 ? value : value / (outer_volume * area));
    }
  map.quantity = is_ratio ? "ratio" : layout.quantity;
  map.warning = table.warning;
  const bool has_contact_terms =
      settings.get("contact_terms") != "false" && angles.front() <= 1e-6 && angles.back() >= 0;
  const bool merges = has_contact_terms && merge_contact_terms && !is_ratio;
  if (observable == "TraditionalE3C") map.reach = reach_of_triangles(map, merges);
  if (!has_contact_terms) return map;
  const char* done = merges ? merge_contact_cells(map, observable != "TraditionalE3C") : nullptr;
  map.note = done != nullptr ? done : "contact terms lie at #phi = 0";
  return map;
}

} // namespace rdfenc::detail
