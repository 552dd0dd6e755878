#include "subtraction.hpp"

#include <algorithm>
#include <cmath>

namespace rdfenc::detail {

RDFENC_DECLARE(Kernel, subtracted_penc)
RDFENC_DECLARE(Kernel, subtracted_double_projected)
RDFENC_DECLARE(Kernel, subtracted_two_special)
RDFENC_DECLARE(Kernel, subtracted_tuples)
RDFENC_DECLARE(Kernel, subtracted_re3c)
RDFENC_DECLARE(Kernel, subtracted_re4c)

namespace {

/// More choices of cones than this would take hours, and their signs would cancel too many digits.
constexpr double most_choices = 10000;

/// Where a set starts among the joined particles.
std::size_t start_of(Span<const std::uint32_t> ends, std::size_t set) {
  return set == 0 ? 0 : ends[set - 1];
}

class Choices {
public:
  Span<const Jet> of(Span<const Jet> jets, std::size_t degree) {
    event_.clear();
    for (const Jet& jet : jets) add_all(jet, degree);
    for (std::vector<double>& block : event_.values) block.resize(block.size() + padding);
    jets_.clear();
    for (const JetInEvent& record : event_.jets) jets_.push_back(jet_of(event_, record));
    return jets_;
  }

private:
  void add_all(const Jet& jet, std::size_t degree) {
    event_.crossed = jet.crossed;
    event_.metric = jet.metric;
    const std::size_t n_cones = jet.n_cones();
    // An empty cone would only double the choices.
    filled_.clear();
    for (std::size_t set = 1; set <= n_cones; ++set)
      if (jet.disk_ends[set] > jet.disk_ends[set - 1] ||
          jet.special_ends[set] > jet.special_ends[set - 1])
        filled_.push_back(set);
    // A term turns up in every choice that holds its cones, so inclusion and exclusion give these.
    weights_.assign(std::min(degree, filled_.size()) + 1, 0);
    for (std::size_t k = 0; k < weights_.size(); ++k)
      for (std::size_t t = k; t < weights_.size(); ++t)
        weights_[k] += ((t - k) % 2 == 0 ? 1 : -1) * binomial(filled_.size() - k, t - k) *
                       subtraction_weight(n_cones, t);
    chosen_.assign(1, 0);
    choose(jet, 0);
  }

  void choose(const Jet& jet, std::size_t next) { // NOLINT(misc-no-recursion)
    add_chosen(jet);
    for (std::size_t at = next; at < filled_.size() && chosen_.size() < weights_.size(); ++at) {
      chosen_.push_back(filled_[at]);
      choose(jet, at + 1);
      chosen_.pop_back();
    }
  }

  void add_chosen(const Jet& jet) {
    JetInEvent record{0,        0, 0, 0, jet.index, 0, jet.weight * weights_[chosen_.size() - 1],
                      jet.scale};
    record.disk_begin = record.special_begin = event_.values[0].size();
    record.disk_size = record.special_size = append(jet.disk, jet.disk_ends);
    if (jet.crossed) {
      event_.place_in_disk.resize(record.special_begin = event_.values[0].size());
      record.special_size = append(jet.special, jet.special_ends);
      std::size_t before = 0;
      for (const std::size_t set : chosen_) {
        const auto left_out = static_cast<int>(start_of(jet.disk_ends, set) - before);
        for (std::size_t s = start_of(jet.special_ends, set); s < jet.special_ends[set]; ++s)
          event_.place_in_disk.push_back(jet.places[s] < 0 ? -1 : jet.places[s] - left_out);
        before += jet.disk_ends[set] - start_of(jet.disk_ends, set);
      }
    }
    if (record.special_size > 0) event_.jets.push_back(record);
  }

  std::size_t append(const Particles& from, Span<const std::uint32_t> ends) {
    const std::size_t before = event_.values[0].size();
    const std::array<const double*, 4> sources{from.z, from.u, from.v, from.w};
    for (std::size_t block = 0; block < event_.metric.n_values(); ++block)
      for (const std::size_t set : chosen_)
        event_.values[block].insert(event_.values[block].end(),
                                    sources[block] + start_of(ends, set),
                                    sources[block] + ends[set]);
    return event_.values[0].size() - before;
  }

  EventData event_;
  std::vector<Jet> jets_;
  /// Sets: 0 is the jet, and the cones follow.
  std::vector<std::size_t> filled_, chosen_;
  /// By the number of cones chosen.
  std::vector<double> weights_;
};

/// Passes on a kernel's orders under their numbers in a longer list.
class Renumbered final : public Sink {
public:
  Renumbered(Span<const std::size_t> numbers, Sink& sink) : numbers_(numbers), sink_(sink) {}
  void add(std::size_t order, const Block& block) override { sink_.add(numbers_[order], block); }

private:
  Span<const std::size_t> numbers_;
  Sink& sink_;
};

/// Whether subtracted_penc serves it.
bool joins_penc(const ObservableType& type, const Order& order) {
  return &type == &penc_type() ? order.first >= 2 && order.first <= highest_disk_power + 1
                               : &type == &traditional_penc_type() && order.first == 2;
}

/// A kernel for one order that takes jets with their cones, or null.
Kernel* one_pass_kernel(const ObservableType& type, const Order& order, const Jet& jet) {
  if (jet.n_cones() > most_listed_cones) return nullptr;
  const auto [low, high] = std::minmax(order.first, order.second);
  // Memory grows with the choices of as many cones as the lower power of two disks.
  constexpr double highest_lower = 3;
  if (&type == &double_projected_type() && low <= highest_lower && high <= highest_disk_power)
    return RDFENC_CHOOSE(subtracted_double_projected);
  if (&type == &two_special_type() && low <= highest_lower + 1 && high <= highest_disk_power + 1)
    return RDFENC_CHOOSE(subtracted_two_special);
  if (&type == &traditional_penc_type() && (order.first == 3 || order.first == 4) && !jet.crossed)
    return RDFENC_CHOOSE(subtracted_tuples);
  if (&type == &re3c_type() && order.first <= highest_disk_power + 1)
    return RDFENC_CHOOSE(subtracted_re3c);
  if (&type == &re4c_type() && order.first <= highest_disk_power + 1)
    return RDFENC_CHOOSE(subtracted_re4c);
  if (&type == &traditional_e3c_type()) return type.kernel;
  return nullptr;
}

} // namespace

void require_subtractable(const ObservableSpec& spec, std::size_t n_cones, bool crossed) {
  const ObservableType& type = *spec.type;
  const auto refuse = [&](const std::string& reason) {
    throw std::invalid_argument("subtract: " + (type.name + reason));
  };
  if (std::isnan(spec.degree()))
    refuse(" is no sum over tuples of particles, so a background cannot be subtracted from it");
  if (spec.formulas && spec.formulas->needs().disks)
    refuse(
        " calls disk, which holds further particles, so a background cannot be subtracted from it");
  if (spec.order.max_subjets != 0)
    refuse(" with max_subjets would merge background into the subjets. Use a whole n from 2 on, "
           "without max_subjets.");
  if (spec.order.subjets_per_splitting != 0)
    refuse(" with subjets_per_splitting would merge background into the subjets. Use a whole n "
           "from 2 on, without subjets_per_splitting.");
  // The power 0 of a disk only says whether it holds anything, as it must if it holds its centre.
  const double lowest = (&type == &double_projected_type() ? 0 : 1) + (crossed ? 1 : 0);
  for (std::size_t i = 0; i < type.parameters.size(); ++i)
    if (const double value = i == 0 ? spec.order.first : spec.order.second;
        value < lowest || value != std::floor(value))
      refuse(" needs a whole number from " + rounded(lowest) + " on for " + type.parameters[i] +
             (crossed ? " in a cross-correlation" : "") + ", not " + to_text(value) +
             ": only sums over tuples of particles can be subtracted");
  if (spec.degree() > static_cast<double>(n_cones))
    refuse(" of this order needs at least " + rounded(spec.degree()) +
           " cones, one for each particle of a term, but has " + std::to_string(n_cones));
  if (spec.formulas) return;
  double choices = 0;
  for (std::size_t k = 0; k <= static_cast<std::size_t>(spec.degree()); ++k)
    choices += binomial(n_cones, k);
  if (choices > most_choices)
    refuse(" of this order has " + roughly(choices) + " ways to choose among " +
           std::to_string(n_cones) + " cones, and the limit is " + rounded(most_choices) +
           ". Use fewer cones or a lower order.");
}

Span<const Jet> signed_jets(Span<const Jet> jets, double degree) {
  thread_local const auto choices = std::make_unique<Choices>();
  return choices->of(jets, static_cast<std::size_t>(degree));
}

void run_subtracted(const ObservableSpec& spec, Span<const Order> orders, Span<const Jet> jets,
                    Sink& sink) {
  std::vector<Order> together;
  std::vector<std::size_t> numbers;
  for (std::size_t o = 0; o < orders.size(); ++o) {
    if (joins_penc(*spec.type, orders[o])) {
      together.push_back(orders[o]);
      numbers.push_back(o);
      continue;
    }
    Renumbered one({&o, 1}, sink);
    if (Kernel* kernel = one_pass_kernel(*spec.type, orders[o], jets[0]))
      kernel({spec.axes_for(jets[0]), {&orders[o], 1}, jets}, one);
    else
      spec.type->kernel({spec.axes_for(jets[0]),
                         {&orders[o], 1},
                         signed_jets(jets, spec.type->degree(orders[o]))},
                        one);
  }
  Renumbered rest(numbers, sink);
  if (!together.empty())
    RDFENC_CHOOSE(subtracted_penc)({spec.axes_for(jets[0]), together, jets}, rest);
}

} // namespace rdfenc::detail
