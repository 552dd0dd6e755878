#include "transfer_work.hpp"

#include "matcher.hpp"
#include "observables/transfer_kernels.hpp"
#include "sums/jet_cache.hpp"

#include <numeric>

// Subtraction belongs to each side's own sums, and to the transfer of matched jets, which holds the
// reconstructed histogram as it was booked. With matched particles the transfer holds the tuples
// that have a true counterpart. The background has none, so the purity accounts for what it leaves.

namespace rdfenc::detail {
namespace {

double total_weight(const Jet& jet) {
  const Particles particles = without_cones(jet).special;
  return std::accumulate(particles.z, particles.z + particles.size, 0.0);
}

class alignas(64) TransferWork final : public Work, Target, MoveSink {
public:
  TransferWork(const BookingSpec& booking, const KernelRunner& reco)
      : reco_(reco), rules_(booking.matching.value()), matcher_(rules_) {
    std::size_t first = 0;
    for (std::size_t o = 0; o < reco.n_observables(); ++o) {
      true_starts_.push_back(first);
      first += booking.sides[1].jets.n_by_bins() * part_size(o);
      if (rules_.particles == MatchBy::nothing) continue;
      kernels_.push_back(transfer_kernel_for(reco.spec(o)));
    }
  }

  void run(const EventJets& jets, Targets targets, JetCache* caches) override {
    for (std::size_t point = 0; point < targets.size(); ++point)
      run_point(EventAccess::data(jets).point(point), EventAccess::truth(jets).point(point),
                *targets[point], caches != nullptr ? caches + point : nullptr);
  }

private:
  void run_point(const EventData& reco, const EventData& truth, Target& target, JetCache* cache) {
    target_ = &target;
    tallies_ = {};
    for (const JetInEvent& jet : reco.jets)
      tally(reco_all, jet.weight, total_weight(jet_of(reco, jet)));
    for (const JetInEvent& jet : truth.jets)
      tally(true_all, jet.weight, total_weight(jet_of(truth, jet)));
    for (const Matcher::Pair& pair : matcher_.match_jets(reco, truth)) {
      const JetInEvent &jet = reco.jets[pair.first], &true_jet = truth.jets[pair.second];
      true_bin_ = true_jet.bin;
      std::pair<double, double> matched;
      if (rules_.particles == MatchBy::nothing) {
        reco_.run_bin(reco, {&jet, 1}, jet.bin, jets_, *this, cache);
        matched = {total_weight(jet_of(reco, jet)), total_weight(jet_of(truth, true_jet))};
      } else {
        const auto [own, its] = matcher_.match_particles(reco, truth, pair);
        add_tuples(own, its, jet.bin);
        matched = {total_weight(own), total_weight(its)};
      }
      tally(reco_matched, jet.weight, matched.first);
      tally(true_matched, true_jet.weight, matched.second);
    }
    for (std::size_t at = 0; at < tallies_.size(); ++at) target.count(at, tallies_[at]);
  }

  enum Tally : std::uint8_t { reco_all = 0, reco_matched = 1, true_all = 4, true_matched = 5 };
  void tally(Tally which, double jets, double particles) {
    tallies_[which] += jets;
    tallies_[which + 2] += jets * particles;
  }

  std::size_t part_size(std::size_t observable) const {
    return reco_.layout().data().parts[observable * reco_.n_by_bins()].n_bins + 1;
  }

  /// Directs what follows to the block between this reconstructed part and the true jet's.
  void choose_block(std::size_t part) {
    const std::size_t observable = part / reco_.n_by_bins();
    first_reco_ = reco_.layout().first_component(part);
    first_true_ = true_starts_[observable] + true_bin_ * part_size(observable);
  }

  void add_tuples(const Jet& reco, const Jet& truth, std::size_t bin) {
    for (std::size_t o = 0; o < kernels_.size(); ++o) {
      const ObservableSpec& spec = reco_.spec(o);
      choose_block(o * reco_.n_by_bins() + bin);
      const auto jet_count = static_cast<std::uint32_t>(part_size(o) - 1);
      const Move whole_jet{jet_count, jet_count, reco.weight};
      add({&whole_jet, 1});
      spec.check_size(reco);
      if (reco.disk.size == 0) continue;
      const Jet its = spec.type == &re3c_type() ? matcher_.ranked(truth) : truth;
      kernels_[o]({spec.axes_for(reco), spec.order, reco, its}, *this);
    }
  }

  void add(Span<const Move> moves) override { target_->move(first_reco_, first_true_, moves); }

  // With matched jets alone, a jet's components go on the diagonal of its block.
  void count(std::size_t /*counter*/, double /*amount*/) override {}
  void add(std::size_t part, const Block& block, double /*n_jets*/) override {
    choose_block(part);
    if (diagonal_.size() < block.size) diagonal_.resize(block.size);
    std::size_t size = 0;
    for_values(block, [&](std::size_t bin, double value) {
      diagonal_[size] = {static_cast<std::uint32_t>(bin), static_cast<std::uint32_t>(bin), value};
      size += value != 0 ? 1 : 0;
    });
    add({diagonal_.data(), size});
  }

  const KernelRunner& reco_;
  const MatchRules& rules_;
  Matcher matcher_;
  /// For each observable: its first true component, and with matched particles its kernel.
  std::vector<std::size_t> true_starts_;
  std::vector<TransferKernel*> kernels_;

  Target* target_ = nullptr;
  std::array<double, Transfer::n_tallies> tallies_{};
  std::vector<Jet> jets_;
  std::vector<Move> diagonal_;
  std::size_t true_bin_ = 0, first_reco_ = 0, first_true_ = 0;
};

/// The matching as it is stored, in which what the formats have chosen counts as given.
Settings stored_matching(const BookingSpec& booking) {
  if (!booking.matching) throw std::logic_error("a transfer needs a matching");
  Settings settings = booking.matching->arguments.written();
  const bool charged =
      booking.sides[0].jets.knows_charges() && booking.sides[1].jets.knows_charges();
  for (const std::size_t side : {0, 1}) {
    const Arguments& own = booking.sides[side].jets.arguments;
    const std::string prefix = side == 0 ? "" : "true_";
    if (own.has(Key::match_eta))
      settings.set(prefix + "axis", own.text(Key::match_eta) + ' ' + own.text(Key::match_phi));
    if (charged)
      settings.set(prefix + "charge",
                   own.text(own.has(Key::match_charge) ? Key::match_charge : Key::match_pdg_id));
  }
  return settings.sort();
}

} // namespace

Transfer transfer_for(const BookingSpec& booking) {
  std::vector<double> part_sizes;
  for (const Observable& one : booking.observables)
    part_sizes.push_back(Access::spec(one).size() + 1);
  Settings settings = stored_matching(booking).set("part_sizes", part_sizes);
  settings.set("reco_components", std::to_string(sums_for(booking, 0).n_components()));
  settings.set("true_components", std::to_string(sums_for(booking, 1).n_components()));
  if (booking.errors.n_replicas > 0)
    settings.set("replicas", std::to_string(booking.errors.n_replicas));
  return Transfer(settings.text().c_str());
}

Transfer Transfer::filled_by(const Filling& filling, std::size_t point) {
  return transfer_for(filling.booking(point));
}

std::unique_ptr<Work> transfer_work(const BookingSpec& booking, const KernelRunner& reco) {
  return std::make_unique<TransferWork>(booking, reco);
}

} // namespace rdfenc::detail
