#include "rdfenc/observables/traditional.hpp"

#include "kernels/traditional.hpp"
#include "neighbours.hpp"
#include "spec.hpp"

#include <algorithm>
#include <array>
#include <stdexcept>

namespace rdfenc {
namespace detail {

using Lister = void(const Order&, const Jet&, TermList&);

RDFENC_DECLARE(Kernel, traditional_penc)
RDFENC_DECLARE(Lister, list_longest_sides)
RDFENC_DECLARE(Kernel, traditional_e3c)

namespace {

/// At worst, as for a ring, the time grows threefold with every two more. Here it reaches seconds.
constexpr int most_subjets = 32;

void check_splittings(const Order& order) {
  if (order.subjets_per_splitting % 2 != 0)
    throw std::invalid_argument("subjets_per_splitting must be even, since each of a splitting's "
                                "two branches gets half, not " +
                                std::to_string(order.subjets_per_splitting));
  if (order.max_subjets != 0)
    throw std::invalid_argument("give either max_subjets or subjets_per_splitting, not both. Only "
                                "subjets_per_splitting resolves the small distances.");
  if (!order.contact_terms)
    throw std::invalid_argument(
        "TraditionalPENC cannot drop its contact terms with subjets_per_splitting, since a "
        "repeated subjet also stands for different particles. Use an integer n without subjets.");
}

void check_order(const Order& order) {
  require_above("n", order.first, 0);
  if (order.subjets_per_splitting != 0) return check_splittings(order);
  if (counts_particles(order)) return;
  const std::string n = "n = " + to_text(order.first);
  if (!order.contact_terms)
    throw std::invalid_argument("TraditionalPENC can drop its contact terms only for an integer n "
                                "from 2 to 64, not for " +
                                n);
  if (order.max_subjets == 0 && (order.first < 2 || order.first != std::floor(order.first)))
    throw std::invalid_argument(
        "TraditionalPENC with " + n +
        " sums over all subsets of a jet, so it needs max_subjets or, to resolve every distance, "
        "subjets_per_splitting: 16 is a good start. It is exact without for an integer n from 2 "
        "on, and PENC is exact for every n.");
  if (order.max_subjets > most_subjets)
    throw std::invalid_argument("TraditionalPENC with " + n + " would sum over 2^" +
                                std::to_string(order.max_subjets) +
                                " subsets a jet: max_subjets must be at most " +
                                std::to_string(most_subjets) + ", and 16 is a good start");
}

/// The size at which a jet takes up to a few minutes.
int default_limit(const Order& order) {
  constexpr std::array<int, 5> from_two{100000, 5000, 3000, 1000, 300};
  const int exact =
      counts_particles(order)
          ? from_two[std::min(static_cast<std::size_t>(order.first), std::size_t{6}) - 2]
          : 150;
  // Reclustering costs only M^2.
  return reclusters(order) && order.max_subjets <= exact ? std::max(exact, 20000) : exact;
}

double count_terms(const Order& order, double particles) {
  // The work for a splitting grows about as the third power of its subjets.
  if (order.subjets_per_splitting != 0)
    return particles * (particles + std::pow(order.subjets_per_splitting, 3));
  const bool merges = order.max_subjets != 0 && order.max_subjets < particles;
  const double size = merges ? order.max_subjets : particles;
  double sets = 1;
  for (int k = 1; k <= std::min(order.first, 5.0); ++k) sets *= size / k;
  // Beyond n = 5 most sets are summed in bulk, and the time of an evenly filled disk hardly grows.
  return sets + (merges ? particles * particles : 0);
}

[[noreturn]] void refuse_crossed(const char* observable) {
  throw std::invalid_argument(why_not_crossed(observable));
}

void check_crossed(const Order& order) {
  if (order.first != 2 || reclusters(order)) refuse_crossed("TraditionalPENC");
}

void list_penc(const Order& order, const Jet& jet, TermList& terms) {
  if (jet.crossed && order.first == 2 && !reclusters(order))
    return penc_type().list(order, jet, terms);
  require_one_set(jet, "TraditionalPENC");
  RDFENC_CHOOSE(list_longest_sides)(order, jet, terms);
}

void list_triangle(const Jet& jet, const std::array<std::size_t, 3>& corners, TermList& terms) {
  const Particles& all = jet.disk;
  // Each corner with the squared side opposite to it. The middle side faces the angle.
  std::array<std::pair<double, std::size_t>, 3> sides;
  for (std::size_t k = 0; k < 3; ++k)
    sides[k] = {squared_distance(jet, all, corners[(k + 1) % 3], all, corners[(k + 2) % 3]),
                corners[k]};
  std::sort(sides.begin(), sides.end());
  const auto& [shortest, middle, longest] = sides;
  const double rl = std::sqrt(longest.first);
  const double weight = 6 * all.z[corners[0]] * all.z[corners[1]] * all.z[corners[2]];
  if (shortest.first == 0) return terms.add({rl, 0, 0}, weight);
  const double angle = turn(bearing(jet, all, middle.second, all, shortest.second),
                            bearing(jet, all, middle.second, all, longest.second));
  terms.add({rl, std::sqrt(shortest.first) / rl, std::abs(angle)}, weight);
}

void list_e3c(const Order& order, const Jet& jet, TermList& terms) {
  require_one_set(jet, "TraditionalE3C");
  const double* z = jet.disk.z;
  for (std::size_t a = 0; a < jet.disk.size; ++a) {
    if (order.contact_terms) terms.add({0, 0, 0}, z[a] * z[a] * z[a]);
    for (std::size_t b = 0; b < a; ++b) {
      if (order.contact_terms)
        terms.add({std::sqrt(squared_distance(jet, jet.disk, a, jet.disk, b)), 0, 0},
                  3 * z[a] * z[b] * (z[a] + z[b]));
      for (std::size_t c = 0; c < b; ++c) list_triangle(jet, {a, b, c}, terms);
    }
  }
}

} // namespace

const ObservableType& traditional_penc_type() {
  static const ObservableType type{
      "TraditionalPENC",
      "traditional projected correlator",
      {"n"},
      {{"rl", "R_{L}", Role::distance}},
      {Key::contact_terms, Key::max_subjets, Key::subjets_per_splitting},
      check_order,
      default_limit,
      count_terms,
      [](const Order& order) { return order.first; },
      RDFENC_CHOOSE(traditional_penc),
      list_penc,
      check_crossed};
  return type;
}
const ListedType listed_traditional_penc(traditional_penc_type);

const ObservableType& traditional_e3c_type() {
  static const ObservableType type{"TraditionalE3C",
                                   "traditional three-point correlator",
                                   {},
                                   {{"rl", "R_{L}", Role::distance},
                                    {"ratio", "R_{S}/R_{L}", Role::ratio},
                                    {"phi", "#phi", Role::angle}},
                                   {Key::contact_terms},
                                   [](const Order&) {},
                                   [](const Order&) { return 5000; },
                                   [](const Order&, double m) { return m * m * m / 6; },
                                   [](const Order&) { return 3.0; },
                                   RDFENC_CHOOSE(traditional_e3c),
                                   list_e3c,
                                   [](const Order&) { refuse_crossed("TraditionalE3C"); }};
  return type;
}
const ListedType listed_traditional_e3c(traditional_e3c_type);

} // namespace detail

TraditionalPENC::TraditionalPENC(double n, const Axis& rl, const Options& options)
    : Observable(detail::Access::define(detail::traditional_penc_type(), {n}, {rl}, options)) {}

TraditionalE3C::TraditionalE3C(const Axis& rl, const Axis& ratio, const Axis& phi,
                               const Options& options)
    : Observable(
          detail::Access::define(detail::traditional_e3c_type(), {}, {rl, ratio, phi}, options)) {}

} // namespace rdfenc
