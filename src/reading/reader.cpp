#include "rdfenc/detail/reader.hpp"

#include "cones.hpp"
#include "constituents.hpp"
#include "event/event_access.hpp"
#include "event/jet.hpp"
#include "match_inputs.hpp"
#include "membership.hpp"
#include "repeated_entry.hpp"
#include "support/hashes.hpp"
#include "support/names.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>

namespace rdfenc::detail {
namespace {

std::uint64_t seed_of(const EventColumns& entry) {
  std::uint64_t seed = 0;
  for (Input input = Key::seed; entry.has(input); ++input.index) {
    std::uint64_t bits = entry[input].whole;
    if (entry[input].element == Column::Element::real) {
      // A whole number counts by its value, so that the column's type cannot change the replica.
      const double number = entry[input].number;
      if (number != std::floor(number) || number < -0x1p63 || number >= 0x1p64)
        std::memcpy(&bits, &number, sizeof bits);
      else
        bits = number < 0 ? static_cast<std::uint64_t>(static_cast<std::int64_t>(number))
                          : static_cast<std::uint64_t>(number);
    }
    seed = mixed(seed ^ bits);
  }
  return seed;
}

/// Adds a list's size and three of its numbers to a hash. Of nested lists, it takes the longest.
std::uint64_t hashed_list(std::uint64_t hash, const Column& list) { // NOLINT(misc-no-recursion)
  if (list.size == 0) return hash;
  if (list.item != nullptr && list.item(list.data, 0).is_list) {
    Column longest = list.item(list.data, 0);
    for (std::size_t at = 1; at < list.size; ++at)
      if (const Column other = list.item(list.data, at); other.size > longest.size) longest = other;
    return hashed_list(hash, longest);
  }
  // A generator's record starts with the beams, and an array may end in padding.
  for (std::size_t at : {std::size_t{0}, list.size / 2, list.size - 1}) {
    double value = value_at(list, at);
    // Most cells of a grid are empty.
    while (value == 0 && ++at < list.size) value = value_at(list, at);
    std::uint64_t bits = 0;
    std::memcpy(&bits, &value, sizeof bits);
    hash = (hash ^ bits ^ (bits >> 32)) * 0x9e3779b97f4a7c15;
  }
  return mixed(hash + list.size);
}

/// Tells events apart by their momenta, which are the first three inputs.
std::uint64_t fingerprint_of(const EventColumns& entry) {
  std::uint64_t hash = 0;
  for (std::size_t at = 0; at < 3; ++at) hash = hashed_list(hash, entry[entry.config.inputs[at]]);
  return hash;
}

/// Builds events, and keeps its working memory between them.
class Builder {
public:
  EventJets build(const EventColumns& entry) {
    std::shared_ptr<EventData> event = recycled();
    fill(entry, *event);
    return EventAccess::jets(std::move(event));
  }

  EventJets build_or_share(const std::shared_ptr<const InputSpec>& config,
                           const EventColumns& entry) {
    if (const EventJets* known = repeated_.find(config, entry)) return *known;
    EventJets jets = build(entry);
    repeated_.keep(entry, jets);
    return jets;
  }

  EventJets add_cones(const EventColumns& entry, const EventData& jets) {
    std::shared_ptr<EventData> event = recycled();
    fill_joined(entry, jets, *event);
    return EventAccess::jets(std::move(event));
  }

private:
  void fill(const EventColumns& entry, EventData& event) {
    event.metric = entry.config.metric;
    event.crossed = entry.config.crossed;
    if (event.carried != entry.config.carried) event.carried = entry.config.carried;
    event.seed = seed_of(entry);
    event.fingerprint = fingerprint_of(entry);
    std::size_t n_jets = 0;
    if (!passes(entry, [&] { n_jets = membership_.count_jets(entry); })) {
      event.skipped.push_back({SkippedJet::unknown_bin, true});
      return;
    }
    event.n_listed = n_jets;
    if (entry.config.subtracts) event.sources.push_back(source_of(entry));
    const bool sound = passes(entry, [&] { membership_.prepare(entry); });
    for (std::size_t jet = 0; jet < n_jets; ++jet) {
      std::size_t bin = SkippedJet::unknown_bin;
      const auto add = [&] {
        bin = entry.bin_of(jet);
        if (bin != unselected && sound) add_jet(entry, jet, bin, event);
      };
      if (!passes(entry, add, jet) || (!sound && bin != unselected))
        event.skipped.push_back({bin, true});
    }
    pad(event);
  }

  void fill_joined(const EventColumns& entry, const EventData& jets, EventData& event) {
    event.metric = cone_.metric = jets.metric;
    event.crossed = cone_.crossed = jets.crossed;
    if (event.carried != jets.carried) event.carried = jets.carried;
    if (cone_.carried != jets.carried) cone_.carried = jets.carried;
    event.jet_values = jets.jet_values;
    event.seed = jets.seed;
    event.fingerprint = jets.fingerprint;
    event.n_listed = jets.n_listed;
    event.skipped = jets.skipped;
    event.match = jets.match;
    event.sources = jets.sources;
    event.sources.push_back(source_of(entry));
    const auto prepare = [&] {
      if (const std::size_t count = membership_.count_jets(entry); count != jets.n_listed)
        throw BadInput("the entry has " + std::to_string(jets.n_listed) + " jets, but " +
                       std::to_string(count) + " of these cones: it needs one for each jet");
      membership_.prepare(entry);
    };
    const std::size_t cone = jets.sources.size();
    const bool sound = passes(entry, prepare, {}, cone);
    for (const JetInEvent& jet : jets.jets)
      if (!sound || !passes(entry, [&] { add_cone(entry, jets, jet, event); }, jet.index, cone))
        event.skipped.push_back({jet.bin, true});
    pad(event);
  }

  static void pad(EventData& event) {
    static constexpr std::array<double, padding> zeros{};
    for (Values& block : event.values)
      if (!block.empty() || event.crossed) block.insert(block.end(), zeros.begin(), zeros.end());
  }

  /// Whether `work` met no bad input. Unless that is to be skipped, it throws.
  template <class Work>
  static bool passes(const EventColumns& entry, Work work, std::optional<std::size_t> jet = {},
                     std::size_t cone = 0) {
    try {
      work();
      return true;
    } catch (const BadInput& error) {
      if (entry.config.skip_bad) return false;
      if (entry.config.origin == InputSpec::Origin::arrays)
        throw std::invalid_argument(error.what());
      error.stop_loop((cone > 0 ? "cone " + std::to_string(cone) + " of subtract: " : "") +
                      (jet ? "in jet " + std::to_string(*jet) + ", " : ""));
    }
  }

  void add_jet(const EventColumns& entry, std::size_t jet, std::size_t bin, EventData& event) {
    const EventColumns& own = membership_.members(entry, jet, jet_.rows);
    // Where chance leaves a jet empty, its cones must still be subtracted, or the sums are biased.
    // A jet that lists no particle at all is padding, or was stored without them.
    const bool awaits_cones =
        entry.config.subtracts && (!jet_.rows.empty() || entry.config.layout == Layout::cone);
    const double denominator = measure(own, jet, awaits_cones);
    if (!awaits_cones && !has_weight()) {
      event.skipped.push_back({bin, false});
      return;
    }
    JetInEvent record{0, 0, 0, 0, static_cast<int>(jet), bin, 1, 1};
    if (entry.has(Key::jet_weight))
      record.weight = entry.value(Key::jet_weight, jet, finite_values);
    if (entry.has(Key::scale))
      record.scale = entry.value(Key::scale, jet, {1e-9, 1e9, "from 1e-9 to 1e9"});
    if (entry.has(Key::background_eta)) measure_background(entry, jet, denominator);
    if (entry.config.match_jets != MatchBy::nothing)
      match_inputs_.add_jet(entry, jet, own, jet_, event.match);
    if (entry.has(Key::jet_values)) read_jet_values(entry, jet, event);
    if (entry.config.subjets) {
      subjets_.recluster(own, jet_);
      subjets_.normalise(own, denominator);
      std::swap(jet_, subjets_);
      if (!has_weight()) return event.skipped.push_back({bin, false});
    }
    if (!entry.config.subtracts) return store(record, own, event);

    const double eta = entry.value(Key::jet_eta, jet, angles);
    const double phi = entry.value(Key::jet_phi, jet, angles);
    store(record, own, event);
    JoinedSets& sets = event.new_sets(event.jets.back());
    sets.start(eta, phi, denominator);
    sets.add(event.jets.back(), jet_.rows);
    sets.has_weight = has_weight();
  }

  static void read_jet_values(const EventColumns& entry, std::size_t jet, EventData& event) {
    const std::size_t count = event.carried->jet_values.size();
    event.jet_values.resize(event.n_listed * count);
    for (std::size_t at = 0; at < count; ++at)
      event.jet_values[jet * count + at] = value_at(entry[{Key::jet_values, at}], jet);
  }

  /// Whether a particle that was measured last has any.
  bool has_weight() const {
    return std::any_of(jet_.z.begin(), jet_.z.end(), [](double z) { return z > 0; });
  }

  void add_cone(const EventColumns& entry, const EventData& jets, const JetInEvent& jet,
                EventData& event) {
    const JoinedSets& sets = jets.sets[jet.sets];
    const EventColumns& own = membership_.members(entry, jet.index, jet_.rows);
    jet_.measure(own, true);
    membership_.refuse_repeats(own, jet_.rows, jet_.z);
    jet_.normalise(own, sets.denominator);
    refuse_overlap(jets, sets, event.sources.back(), jet_.rows, marks_);
    jet_.shift(entry, sets.eta - entry.value(Key::jet_eta, jet.index, angles),
               sets.phi - entry.value(Key::jet_phi, jet.index, angles));
    const bool any_weight = sets.has_weight || has_weight();
    if (!any_weight && jets.sources.size() == entry.config.n_cones)
      return event.skipped.push_back({jet.bin, false});
    cone_.clear();
    store(jet, own, cone_);
    join(jets, jet, cone_, jet_.rows, event).has_weight = any_weight;
  }

  /// Adds the particles that were measured last, as a jet.
  void store(JetInEvent record, const EventColumns& own, EventData& event) {
    const bool background = own.has(Key::background_eta);
    record.disk_begin = record.special_begin = event.values[0].size();
    record.disk_size = record.special_size =
        append(background ? background_ : jet_, own, Key::disk, disk_members_, event);
    if (event.crossed) {
      event.place_in_disk.resize(record.special_begin = event.values[0].size());
      record.special_size = append(jet_, own, Key::special, special_members_, event);
      for (const std::uint32_t member : special_members_) {
        const auto found = std::lower_bound(disk_members_.begin(), disk_members_.end(), member);
        const bool in_disk = !background && found != disk_members_.end() && *found == member;
        event.place_in_disk.push_back(in_disk ? static_cast<int>(found - disk_members_.begin())
                                              : -1);
      }
    }
    event.jets.push_back(record);
  }

  /// Finds the jet's weights and directions, and returns their denominator.
  double measure(const EventColumns& entry, std::size_t jet, bool awaits_cones) {
    double denominator = 0;
    if (entry.config.sum_before_cuts) {
      jet_.measure(entry, false);
      membership_.refuse_repeats(entry, jet_.rows, jet_.z);
      denominator = jet_.total();
    }
    jet_.measure(entry, true);
    membership_.refuse_repeats(entry, jet_.rows, jet_.z);
    if (entry.has(Key::denominator) && (awaits_cones || !jet_.rows.empty()))
      denominator = entry.value(Key::denominator, jet, sizes);
    else if (!entry.config.sum_before_cuts)
      denominator = jet_.total();
    jet_.normalise(entry, denominator);
    return denominator;
  }

  void measure_background(const EventColumns& entry, std::size_t jet, double denominator) {
    const double eta = entry.value(Key::background_eta, jet, angles);
    const double phi = entry.value(Key::background_phi, jet, angles);
    membership_.cone(entry, eta, phi, entry.config.background_radius, background_.rows);
    background_.measure(entry, true);
    background_.normalise(entry, denominator);
    background_.shift(entry, entry.value(Key::jet_eta, jet, angles) - eta,
                      entry.value(Key::jet_phi, jet, angles) - phi);
  }

  /// Adds the particles that have weight and pass the mask, and returns their number. In a
  /// cross-correlation it lists their positions in `from`.
  static std::size_t append(const Constituents& from, const EventColumns& entry, Input mask,
                            Rows& members, EventData& event) {
    const std::array<const Values*, 4> sources{&from.z, &from.u, &from.v, &from.w};
    const std::size_t n_blocks = event.metric.n_values();
    if (!event.crossed && std::find(from.z.begin(), from.z.end(), 0.0) == from.z.end()) {
      for (std::size_t block = 0; block < n_blocks; ++block)
        event.values[block].insert(event.values[block].end(), sources[block]->begin(),
                                   sources[block]->end());
      if (event.carried)
        event.members.insert(event.members.end(), from.members.begin(), from.members.end());
      return from.z.size();
    }
    members.clear();
    for (std::uint32_t i = 0; i < from.rows.size(); ++i)
      if (from.z[i] > 0 && (!entry.has(mask) || value_at(entry[mask], from.rows[i]) != 0))
        members.push_back(i);
    for (std::size_t block = 0; block < n_blocks; ++block)
      for (const std::uint32_t i : members) event.values[block].push_back((*sources[block])[i]);
    for (std::size_t at = 0, width = event.n_members(); width > 0 && at < members.size(); ++at) {
      const double* row = &from.members[members[at] * width];
      event.members.insert(event.members.end(), row, row + width);
    }
    return members.size();
  }

  /// An empty event. It reuses the memory of an earlier one that nobody holds any more. Each
  /// booking and variation lets go of its last event in turn, so the next in the ring is mostly
  /// free.
  std::shared_ptr<EventData> recycled() {
    constexpr std::size_t most_kept = 256;
    next_ = next_ + 1 < ring_.size() ? next_ + 1 : 0;
    if (ring_.empty() || (ring_[next_].use_count() > 1 && ring_.size() < most_kept))
      ring_.emplace(ring_.begin() + static_cast<std::ptrdiff_t>(next_));
    if (ring_[next_].use_count() != 1) ring_[next_] = std::make_shared<EventData>();
    ring_[next_]->clear();
    return ring_[next_];
  }

  Membership membership_;
  MatchInputs match_inputs_;
  Constituents jet_, background_, subjets_;
  Rows disk_members_, special_members_;
  EventData cone_;
  std::vector<bool> marks_;
  std::vector<std::shared_ptr<EventData>> ring_;
  std::size_t next_ = 0;

  RepeatedEntry repeated_;
};

Builder& builder() {
  thread_local const auto own = std::make_unique<Builder>();
  return *own;
}

} // namespace

Reader::Reader(const InputSpec& input) : config_(std::make_shared<const InputSpec>(input)) {}

Reader::Reader(const char* settings)
    : config_(std::make_shared<const InputSpec>(InputSpec::read(Settings(decoded(settings))))) {}

EventJets Reader::operator()(std::initializer_list<Column> columns) const {
  return builder().build_or_share(config_, EventColumns::checked(*config_, columns));
}

ConeReader::ConeReader(const char* settings)
    : config_(std::make_shared<const InputSpec>(InputSpec::read(Settings(decoded(settings))))) {}

EventJets ConeReader::operator()(const EventJets& jets,
                                 std::initializer_list<Column> columns) const {
  const EventData& event = EventAccess::data(jets);
  return event.jets.empty() ? jets
                            : builder().add_cones(EventColumns::checked(*config_, columns), event);
}

} // namespace rdfenc::detail
