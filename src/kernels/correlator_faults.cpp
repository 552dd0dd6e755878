#include "correlator.hpp"

#include <algorithm>
#include <numeric>

namespace rdfenc::detail {
namespace {

using tuples::stride;

/// The positions of a term's particles in the jet.
std::vector<std::size_t> tuple_of(const tuples::Batch& batch, std::size_t n, std::size_t term) {
  const tuples::Run* run = batch.runs;
  for (; term >= run->end - run->begin; ++run) term -= run->end - run->begin;
  std::vector<std::size_t> places(run->fixed, run->fixed + n - 1);
  places.push_back(run->begin + term);
  return places;
}

/// Whether two ways of working out one number differ by more than rounding can explain. That may
/// have been magnified, as by the arc cosine of nearly 1.
bool differ(double a, double b, double typical) {
  if (a == b || (std::isnan(a) && std::isnan(b))) return false;
  const double slack = 1e-6 * (std::min(std::abs(a), std::abs(b)) + typical);
  return !(std::abs(a - b) <= slack) || std::isinf(slack);
}

double typical_size(const double* values, std::size_t size) {
  double sum = 0;
  for (std::size_t i = 0; i < size; ++i) sum += std::isfinite(values[i]) ? std::abs(values[i]) : 0;
  return sum / static_cast<double>(size);
}

void compare(const Formulas& formulas, const double* results, const double* others,
             std::size_t size) {
  for (std::size_t list = 0; list < formulas.all().size(); ++list) {
    const double *own = results + list * stride, *other = others + list * stride;
    if (std::equal(own, own + size, other)) continue;
    // In a tiny jet, every coordinate may be 0 but for rounding, and then has no size to go by.
    const double typical = std::max(typical_size(own, size), list > 0 && size < 5 ? 0.1 : 0);
    for (std::size_t term = 0; term < size; ++term)
      if ((list == 0 || results[term] != 0) && differ(own[term], other[term], typical))
        throw std::runtime_error(
            formulas.all()[list].label() + " changes when the particles are permuted" +
            (list == 0
                 ? ""
                 : ", for instance from " + rounded(own[term]) + " to " + rounded(other[term])) +
            ", but symmetric=True promises that it does not. Leave that out.");
  }
}

} // namespace

void refuse_term(const Formulas& formulas, const Jet& jet, const tuples::Batch& batch,
                 const double* results, std::size_t term) {
  std::size_t list = 0;
  while (list == 0 ? std::isfinite(results[term]) : !std::isnan(results[list * stride + term]))
    ++list;
  std::vector<std::size_t> places = tuple_of(batch, formulas.n(), term);
  Names weights;
  for (const std::size_t place : places) weights.push_back(rounded(jet.disk.z[place]));
  std::sort(places.begin(), places.end());
  const bool repeats = std::adjacent_find(places.begin(), places.end()) != places.end();
  throw std::runtime_error(
      "in jet " + std::to_string(jet.index) + ", " + formulas.all()[list].label() + " is " +
      (std::isnan(results[list * stride + term]) ? "NaN" : "infinite") +
      (repeats ? " for a tuple that holds one particle twice. Give contact_terms=False, or "
               : " for the particles with z = " + join(weights) + ". To leave such terms out, ") +
      "make their weight 0 with a condition, as in \"x > 0 ? ... : 0\". If the fault is in the "
      "data, on_error=\"skip\" skips and counts such jets.");
}

void check_symmetry(const Formulas& formulas, const Program& program, tuples::Batch batch,
                    const double* results, std::size_t size, double* others) {
  std::uint8_t* const order = batch.order;
  std::iota(order, order + tuples::most_particles, 0);
  // A batch has each set in one order only, so no permutation follows from the others.
  while (std::next_permutation(order, order + formulas.n())) {
    program.permuted(batch, others);
    compare(formulas, results, others, size);
  }
}

} // namespace rdfenc::detail
