#pragma once

// Seeded jets, and bookings that take them.

#include "rdfenc/detail/accumulator.hpp"
#include "rdfenc/detail/estimate.hpp"
#include "rdfenc/detail/plan.hpp"
#include "rdfenc/detail/reader.hpp"

#include <cmath>
#include <map>
#include <random>
#include <string>
#include <vector>

inline constexpr double pi = 3.141592653589793;

struct Particles {
  std::vector<double> pt, eta, phi;

  void add(double its_pt, double its_eta, double its_phi) {
    pt.push_back(its_pt);
    eta.push_back(its_eta);
    phi.push_back(its_phi);
  }
};

/// Particles over two decades in pT and in their distance from an axis near the seam of phi.
inline Particles spray(std::size_t size, std::uint64_t seed) {
  std::mt19937_64 random(seed);
  std::uniform_real_distribution<double> uniform;
  Particles jet;
  while (jet.pt.size() < size) {
    const double distance = 0.8 * std::pow(0.01, uniform(random));
    const double angle = 2 * pi * uniform(random);
    jet.add(std::pow(100, uniform(random)), 0.4 + distance * std::cos(angle),
            std::remainder(3.1 + distance * std::sin(angle), 2 * pi));
  }
  return jet;
}

inline double weight_of(std::uint64_t number) { return number % 5 == 0 ? -0.5 : 1.25; }

inline rdfenc::EventJets weighted(const rdfenc::EventJets& jets, double weight) {
  static const rdfenc::detail::EventWeight weigh("pt: a\neta: b\nphi: c\nweight: d\n");
  return weigh(jets, weight);
}

/// An event of one jet, with a weight of either sign and a seed for replicas.
inline rdfenc::EventJets event(std::size_t size, std::uint64_t number) {
  static const rdfenc::detail::Reader reader("pt: a\neta: b\nphi: c\nseed1: e\n");
  const Particles jet = spray(size, number);
  return weighted(reader({jet.pt, jet.eta, jet.phi, number}), weight_of(number));
}

/// Arguments of book, by their names.
using Given = std::map<std::string, std::string>;

inline rdfenc::detail::Plan plan_of(rdfenc::detail::Request request,
                                    const std::vector<rdfenc::Observable>& observables,
                                    const Given& arguments) {
  for (const rdfenc::Observable& observable : observables) request.add_observable(observable);
  for (const auto& [name, value] : arguments) request.add(name.c_str(), value.c_str());
  return rdfenc::detail::Plan::for_actions(request, "a\nb\nc\nd\ne\nevent");
}

inline rdfenc::detail::Accumulator accumulator(const std::vector<rdfenc::Observable>& observables,
                                               const Given& arguments, unsigned n_slots) {
  const auto request = rdfenc::detail::Request::for_jets(rdfenc::Jets().pt("a").eta("b").phi("c"));
  return {plan_of(request, observables, arguments).filling(0), n_slots};
}

/// A part's sums, with flow bins.
inline std::vector<double> bins_of(const rdfenc::detail::Sums& sums, std::size_t part) {
  const rdfenc::detail::Estimate mean(sums, part);
  return mean.view(rdfenc::View::sums, rdfenc::Measure::log10, "").evaluate(false).values;
}
