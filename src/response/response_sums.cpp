#include "sums/sums_data.hpp"
#include "transfer_data.hpp"

#include <algorithm>
#include <stdexcept>

namespace rdfenc::detail {

ResponseSums::ResponseSums(const Sums& its_reco, const Sums& its_truth,
                           const Transfer& its_transfer)
    : reco(its_reco), truth(its_truth), transfer(its_transfer) {
  const std::size_t count = n_observables();
  if (transfer.n_reco() != reco.n_components() || transfer.n_true() != truth.n_components() ||
      transfer.n_replicas() != reco.n_replicas() || transfer.n_replicas() != truth.n_replicas() ||
      count == 0 || reco.n_parts() % count != 0 || truth.n_parts() % count != 0)
    throw std::invalid_argument("its transfer does not go with its two sides");
}

ResponseSums ResponseSums::described_by(const char* settings) {
  const Settings given(settings);
  return {Sums(given.section("reco.").text().c_str()), Sums(given.section("truth.").text().c_str()),
          Transfer(given.section("transfer.").text().c_str())};
}

const char* ResponseSums::settings() const {
  Settings all;
  all.add_section("reco.", reco.data().settings);
  all.add_section("truth.", truth.data().settings);
  all.add_section("transfer.", transfer.data().settings);
  thread_local std::string text;
  text = all.text();
  return text.c_str();
}

std::size_t ResponseSums::n_observables() const {
  return transfer.data().settings.numbers("part_sizes").size();
}

ResponseSums ResponseSums::plus(const ResponseSums& other) const {
  const std::string own = settings();
  if (const std::string difference = first_difference(own.c_str(), other.settings());
      !difference.empty())
    throw std::invalid_argument("responses of different settings cannot be added: " + difference);
  Transfer total(transfer.settings());
  std::vector<double> tallies(Transfer::n_tallies);
  for (const Transfer* addend : {&transfer, &other.transfer}) {
    std::transform(tallies.begin(), tallies.end(), addend->tallies().begin(), tallies.begin(),
                   std::plus<>());
    for (std::size_t piece = 0; piece < Transfer::n_pieces; ++piece) {
      const TransferTerms terms = addend->piece(piece);
      total.add(terms.reco.data(), terms.truth.data(), terms.replica.data(), terms.sums.data(),
                terms.sums.size());
    }
  }
  total.complete(tallies);
  return {reco.plus(other.reco), truth.plus(other.truth), total};
}

} // namespace rdfenc::detail
