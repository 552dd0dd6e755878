#include "event_builder.hpp"

#include "event/jet.hpp"
#include "event_hashes.hpp"

#include <algorithm>

namespace rdfenc::detail {
namespace {

void pad(EventData& event) {
  static constexpr std::array<double, padding> zeros{};
  for (std::size_t block = 0; block < event.metric.n_values(); ++block)
    event.values[block].insert(event.values[block].end(), zeros.begin(), zeros.end());
}

/// Of all the momenta, phi is the least likely to be rescaled or varied.
Key steadiest(const EventColumns& entry) { return entry.config.cartesian ? Key::px : Key::phi; }

/// Whether the rows of both count the same particles.
bool share_particles(const EventColumns& a, const EventColumns& b) {
  return a[steadiest(a)].data == b[steadiest(b)].data ||
         a.config.arguments.is(steadiest(a), b.config.arguments.text(steadiest(b)));
}

/// Adds the particles that have weight and pass the mask. In a cross-correlation it lists their
/// positions in `from`.
void append(const Constituents& from, const EventColumns& entry, Input mask, Rows& kept,
            EventData& event) {
  const std::array<const Values*, 4> sources{&from.z, &from.u, &from.v, &from.w};
  const std::size_t n_blocks = event.metric.n_values(), width = event.n_members();
  kept.clear();
  if (from.z.empty()) return;
  if (!event.crossed && std::find(from.z.begin(), from.z.end(), 0.0) == from.z.end()) {
    for (std::size_t block = 0; block < n_blocks; ++block)
      event.values[block].insert(event.values[block].end(), sources[block]->begin(),
                                 sources[block]->end());
    if (width > 0)
      event.members.insert(event.members.end(), from.members.begin(), from.members.end());
    return;
  }
  for (std::uint32_t i = 0; i < from.rows.size(); ++i)
    if (from.z[i] > 0 && (!entry.has(mask) || value_at(entry[mask], from.rows[i]) != 0))
      kept.push_back(i);
  for (std::size_t block = 0; block < n_blocks; ++block)
    for (const std::uint32_t i : kept) event.values[block].push_back((*sources[block])[i]);
  for (std::size_t at = 0; width > 0 && at < kept.size(); ++at) {
    const double* row = &from.members[kept[at] * width];
    event.members.insert(event.members.end(), row, row + width);
  }
}

void read_jet_values(const EventColumns& entry, std::size_t jet, EventData& event) {
  const std::size_t count = event.carried->jet_values.size();
  event.jet_values.resize(event.n_listed * count);
  for (std::size_t at = 0; at < count; ++at)
    event.jet_values[jet * count + at] = value_at(entry[{Key::jet_values, at}], jet);
}

} // namespace

void EventBuilder::build(const Reading& reading, Span<const Column> columns, EventData& event) {
  reading_ = &reading;
  columns_ = columns;
  for (const std::vector<std::size_t>& group : reading.groups) {
    if (read_group(group, event) || group.size() == 1) continue;
    // The fault may lie in a particle that a higher threshold cuts.
    for (const std::size_t& point : group) read_group({&point, 1}, event);
  }
}

template <class Work>
bool EventBuilder::passes(Work work, std::optional<std::size_t> jet) {
  try {
    current_ = 0;
    work();
    return true;
  } catch (const BadInput& error) {
    const InputSpec& jets = entries_.front().config;
    if (jets.skip_bad) return false;
    if (jets.origin == InputSpec::Origin::arrays) throw std::invalid_argument(error.what());
    error.stop_loop((current_ > 0 ? "cone " + std::to_string(current_) + " of subtract: " : "") +
                    (jet ? "in jet " + std::to_string(*jet) + ", " : ""));
  }
}

bool EventBuilder::read_group(Span<const std::size_t> group, EventData& event) {
  entries_.clear();
  for (const auto& [spec, numbers] : reading_->points[group.end()[-1]])
    entries_.emplace_back(spec, columns_, numbers.data());
  if (sets_.size() < entries_.size()) sets_.resize(entries_.size());
  n_prepared_ = 0;
  const EventColumns& entry = entries_.front();
  Membership& membership = sets_.front().membership;
  const auto spec_at = [&](std::size_t point) -> const InputSpec& {
    return reading_->points[point].front().spec;
  };

  std::size_t n_jets = 0;
  const bool counted = passes([&] { n_jets = membership.count_jets(entry); });
  const std::uint64_t seed = seed_of(entry), fingerprint = fingerprint_of(entry);
  for (const std::size_t point : group) {
    EventData& own = event.point(point);
    start(spec_at(point), own);
    own.seed = seed;
    own.fingerprint = fingerprint;
    own.n_listed = n_jets;
    if (!counted) own.skipped.push_back({SkippedJet::unknown_bin, true});
  }
  if (!counted) return false;
  const bool sound = passes([&] { membership.prepare(entry); });
  bool all_good = sound;
  for (std::size_t jet = 0; jet < n_jets; ++jet) {
    std::size_t bin = SkippedJet::unknown_bin;
    const auto measure = [&] {
      bin = entry.bin_of(jet);
      if (bin == unselected || !sound) return;
      measure_jet(jet);
      for (std::size_t cone = 1; has_cones_ && cone < entries_.size(); ++cone)
        measure_cone(cone, jet, n_jets);
    };
    const bool measured = passes(measure, jet);
    if (measured && bin == unselected) continue;
    for (const std::size_t& point : group) {
      EventData& own = event.point(point);
      const auto add = [&] { add_jet(spec_at(point), &point + 1 == group.end(), jet, bin, own); };
      if (measured && sound && passes(add, jet)) continue;
      own.skipped.push_back({bin, true});
      all_good = false;
    }
  }
  for (const std::size_t point : group) pad(event.point(point));
  return all_good;
}

void EventBuilder::start(const InputSpec& jets, EventData& event) const {
  event.clear();
  event.metric = jets.metric;
  event.crossed = jets.crossed;
  event.n_cones = entries_.size() - 1;
  if (event.carried != jets.carried) event.carried = jets.carried;
}

void EventBuilder::measure_jet(std::size_t jet) {
  const InputSpec& config = entries_.front().config;
  Set& set = sets_.front();
  Constituents& particles = set.measured;
  const EventColumns& own =
      *(set.own = &set.membership.members(entries_.front(), jet, particles.rows));
  // A jet that lists no particle at all is padding, or was stored without them.
  has_cones_ = entries_.size() > 1 && (!particles.rows.empty() || config.layout == Layout::cone);
  if (config.sum_before_cuts) {
    particles.measure(own, false);
    set.membership.refuse_repeats(own, particles.rows, particles.z);
    sum_before_cuts_ = particles.total();
  }
  particles.measure(own, true);
  set.membership.refuse_repeats(own, particles.rows, particles.z);
}

void EventBuilder::measure_cone(std::size_t cone, std::size_t jet, std::size_t n_jets) {
  current_ = 0;
  const double eta = entries_.front().value(Key::jet_eta, jet, angles);
  const double phi = entries_.front().value(Key::jet_phi, jet, angles);
  current_ = cone;
  const EventColumns& entry = entries_[cone];
  Set& set = sets_[cone];
  if (n_prepared_ < cone) {
    if (const std::size_t count = set.membership.count_jets(entry); count != n_jets)
      throw BadInput("the entry has " + std::to_string(n_jets) + " jets, but " +
                     std::to_string(count) + " of these cones: it needs one for each jet");
    set.membership.prepare(entry);
    n_prepared_ = cone;
  }
  set.own = &set.membership.members(entry, jet, set.measured.rows);
  set.measured.measure(*set.own, true);
  set.membership.refuse_repeats(*set.own, set.measured.rows, set.measured.z);
  refuse_overlap(cone);
  set.measured.shift(entry, eta - entry.value(Key::jet_eta, jet, angles),
                     phi - entry.value(Key::jet_phi, jet, angles));
}

void EventBuilder::refuse_overlap(std::size_t cone) {
  const Rows& rows = sets_[cone].measured.rows;
  if (rows.empty()) return;
  marks_.assign(*std::max_element(rows.begin(), rows.end()) + std::size_t{1}, false);
  for (const std::uint32_t row : rows) marks_[row] = true;
  const EventColumns& entry = entries_[cone];
  for (std::size_t set = 0; set < cone; ++set) {
    if (!share_particles(entry, entries_[set])) continue;
    for (const std::uint32_t row : sets_[set].measured.rows)
      if (row < marks_.size() && marks_[row])
        throw BadInput("it overlaps " + (set == 0 ? "the jet" : "cone " + std::to_string(set)) +
                       ": both hold particle " + std::to_string(row) + " of " +
                       entry.config.arguments.text(steadiest(entry)) +
                       ". Move the cones apart, or leave such jets out with select");
  }
}

void EventBuilder::add_jet(const InputSpec& point, bool is_last, std::size_t jet, std::size_t bin,
                           EventData& event) {
  const EventColumns& entry = entries_.front();
  double denominator = 0;
  bool has_weight = false;
  for (current_ = 0; current_ < (has_cones_ ? entries_.size() : 1); ++current_) {
    Set& set = sets_[current_];
    // The last point has them all, and nobody needs them after it.
    Constituents& particles = *(set.particles = is_last ? &set.measured : &set.picked);
    if (!is_last) particles.take_harder(point, set.measured);
    if (current_ == 0)
      denominator = entry.has(Key::denominator) && (has_cones_ || !particles.rows.empty())
                        ? entry.value(Key::denominator, jet, sizes)
                    : point.sum_before_cuts ? sum_before_cuts_
                                            : particles.total();
    if (current_ > 0 && particles.rows.empty()) continue;
    particles.normalise(*set.own, denominator, point.kappa);
    has_weight = has_weight || particles.has_weight();
  }
  current_ = 0;
  if (!has_weight) return event.skipped.push_back({bin, false});

  Set& own = sets_.front();
  JetInEvent record{0, 0, 0, 0, static_cast<int>(jet), bin, 1, 1};
  if (entry.has(Key::jet_weight)) record.weight = entry.value(Key::jet_weight, jet, finite_values);
  if (entry.has(Key::scale))
    record.scale = entry.value(Key::scale, jet, {1e-9, 1e9, "from 1e-9 to 1e9"});
  if (entry.has(Key::background_eta)) measure_background(point, jet, denominator);
  if (point.match_jets != MatchBy::nothing)
    match_inputs_.add_jet(entry, jet, *own.own, *own.particles, event.match);
  if (entry.has(Key::jet_values)) read_jet_values(entry, jet, event);
  if (point.subjets) {
    subjets_.recluster(*own.own, *own.particles);
    subjets_.normalise(*own.own, denominator, point.kappa);
    if (!subjets_.has_weight()) return event.skipped.push_back({bin, false});
    own.particles = &subjets_;
  }
  store(record, event);
}

void EventBuilder::measure_background(const InputSpec& point, std::size_t jet, double denominator) {
  const EventColumns entry(point, columns_, entries_.front().numbers());
  const double eta = entry.value(Key::background_eta, jet, angles);
  const double phi = entry.value(Key::background_phi, jet, angles);
  sets_.front().membership.cone(entry, eta, phi, point.background_radius, background_.rows);
  background_.measure(entry, true);
  background_.normalise(entry, denominator, point.kappa);
  background_.shift(entry, entry.value(Key::jet_eta, jet, angles) - eta,
                    entry.value(Key::jet_phi, jet, angles) - phi);
}

void EventBuilder::store(JetInEvent record, EventData& event) {
  const bool background = entries_.front().has(Key::background_eta);
  const auto n_stored = [&](std::size_t begin) {
    return static_cast<std::uint32_t>(event.values[0].size() - begin);
  };
  record.sets = event.disk_ends.size();
  record.disk_begin = record.special_begin = event.values[0].size();
  for (std::size_t at = 0; at < entries_.size(); ++at) {
    Set& set = sets_[at];
    append(background ? background_ : *set.particles, *set.own, Key::disk, set.in_disk, event);
    record.disk_size = record.special_size = n_stored(record.disk_begin);
    if (event.n_cones > 0) event.disk_ends.push_back(n_stored(record.disk_begin));
  }
  if (event.crossed) event.place_in_disk.resize(record.special_begin = event.values[0].size());
  for (std::size_t at = 0, before = 0; event.crossed && at < entries_.size();
       before += sets_[at++].in_disk.size()) {
    const Rows& in_disk = sets_[at].in_disk;
    append(*sets_[at].particles, *sets_[at].own, Key::special, special_, event);
    for (const std::uint32_t position : special_) {
      const auto found = std::lower_bound(in_disk.begin(), in_disk.end(), position);
      const bool is_there = !background && found != in_disk.end() && *found == position;
      event.place_in_disk.push_back(is_there ? static_cast<int>(before + (found - in_disk.begin()))
                                             : -1);
    }
    record.special_size = n_stored(record.special_begin);
    if (event.n_cones > 0) event.special_ends.push_back(n_stored(record.special_begin));
  }
  event.jets.push_back(record);
}

} // namespace rdfenc::detail
