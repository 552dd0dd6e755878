#pragma once

// A detector that only moves particles a little, and the response of any observables to it.

#include "booking/booking_spec.hpp"
#include "samples.hpp"

#include <numeric>
#include <thread>

/// How particles find their partners.
enum class Partners { nothing, index, radius };

class Simulation {
public:
  Simulation(const std::vector<rdfenc::Observable>& observables, Partners partners,
             rdfenc::Distance distance)
      : partners_(partners),
        plan_(plan_of(request(partners, distance), observables, {{"replicas", "5"}})) {
    for (const auto& side : plan_.filling(0).booking().sides) readers_.emplace_back(side.jets);
  }

  /// One event for each size of jet, numbered from `first` and dealt out to threads. It is filled
  /// as a variation of the weight, so that it replays what the nominal computed.
  rdfenc::detail::ResponseSums filled(const std::vector<std::size_t>& sizes, std::size_t first,
                                      unsigned n_slots = 2) const {
    using namespace rdfenc::detail;
    Accumulator reco(plan_.filling(0), n_slots), truth(plan_.filling(1), n_slots);
    Accumulator nominal(plan_.filling(2), n_slots), varied = nominal.fresh();
    reco.start(), truth.start(), nominal.start(), varied.start();
    const auto fill = [&](unsigned slot) {
      for (std::size_t at = slot; at < sizes.size(); at += n_slots) {
        const auto [seen, made] = read(sizes[at], first + at);
        reco.add(slot, weighted(seen, 2));
        truth.add(slot, weighted(made, 2));
        nominal.add(slot, paired(seen, made));
        varied.add(slot, paired(weighted(seen, 2), weighted(made, 2)));
      }
    };
    std::vector<std::thread> threads;
    for (unsigned slot = 0; slot < n_slots; ++slot) threads.emplace_back(fill, slot);
    for (std::thread& thread : threads) thread.join();
    reco.finish(), truth.finish(), nominal.finish(), varied.finish();
    return {reco.sums(), truth.sums(), varied.transfer()};
  }

private:
  static rdfenc::detail::Request request(Partners partners, rdfenc::Distance distance) {
    const auto jets = rdfenc::Jets().pt("a").eta("b").phi("c").distance(distance);
    auto matching = rdfenc::Matching(jets, jets).jet_match("0");
    if (partners == Partners::index) matching = matching.particle_match("d");
    if (partners == Partners::radius) matching = matching.particle_radius(1).max_pt_ratio(1);
    return rdfenc::detail::Request::for_response(matching);
  }

  /// The reconstructed and the true jet.
  std::pair<rdfenc::EventJets, rdfenc::EventJets> read(std::size_t size, std::size_t number) const {
    const Particles made = spray(size, number);
    Particles seen = made;
    for (std::size_t i = 0; i < size; ++i) seen.eta[i] += 0.02 * std::sin(double(i * i + number));
    std::vector<int> rows(size);
    std::iota(rows.begin(), rows.end(), 0);
    return {partners_ == Partners::index
                ? readers_[0]({seen.pt, seen.eta, seen.phi, 0, rows, number})
                : readers_[0]({seen.pt, seen.eta, seen.phi, 0, number}),
            readers_[1]({made.pt, made.eta, made.phi, number})};
  }

  Partners partners_;
  rdfenc::detail::Plan plan_;
  std::vector<rdfenc::detail::Reader> readers_;
};
