#include "membership.hpp"

#include "event/jet.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

namespace rdfenc::detail {
namespace {

/// More jets than this in an entry can only come from a wrong column.
constexpr Range jet_counts{0, 1e6, "from 0 to a million"};

/// A TRef keeps the number of its process above these bits.
std::uint32_t object_number(double identifier) {
  return identifier >= 0 && identifier <= UINT32_MAX
             ? static_cast<std::uint32_t>(identifier) & 0xffffff
             : 0;
}

bool is_nested(const EventColumns& entry) { return entry[entry.leading()].item != nullptr; }

/// Calls visit(value, first, count) for each run of equal values. A jet's rows are mostly one run.
template <class Visit>
void for_runs(const Values& values, Visit visit) {
  for (std::uint32_t first = 0, end = 0; first < values.size(); first = end) {
    for (end = first + 1; end < values.size() && values[end] == values[first];) ++end;
    visit(values[first], first, end - first);
  }
}

std::string index_into(std::size_t size, const std::string& things) {
  return "-1 or an index into the " + std::to_string(size) + " " + things;
}

/// Turns the indices of masked rows into -1, so that they need not be valid.
void mask_rows(const EventColumns& entry, Input input, const Column& mask, Values& indices) {
  if (mask.size != indices.size())
    throw BadInput(entry.config.label(input) + " has " + std::to_string(indices.size()) +
                   " values, but " + entry.config.label(Key::rows) + " has " +
                   std::to_string(mask.size) + ": it needs one for each row");
  for (std::size_t row = 0; row < mask.size; ++row)
    if (value_at(mask, row) == 0) indices[row] = -1;
}

} // namespace

std::size_t Membership::count_jets(const EventColumns& entry) {
  const Layout layout = entry.config.layout;
  std::optional<Input> reference;
  if (layout == Layout::lists)
    reference = Key::particle_index;
  else if (is_nested(entry))
    reference = entry.leading();
  for (const Input input : entry.config.inputs)
    if (!reference && kind_of(input).level == Level::jet && entry[input].is_list) reference = input;

  n_jets_ = reference ? entry[*reference].size : 1;
  if (reference) entry.check_lengths(Level::jet, *reference);
  if (reference && layout == Layout::whole && !is_nested(entry) && n_jets_ != 1)
    throw BadInput(entry.config.label(*reference) + " has " + std::to_string(n_jets_) +
                   " values, but this layout has one jet an entry. For several, say which "
                   "particles each holds, with jet_index for instance");

  const bool counted = entry.has(Key::n_jets) && !entry[Key::n_jets].is_list;
  if (counted) {
    const double count = entry.value(Key::n_jets, 0, jet_counts);
    if ((reference || layout != Layout::table) && count != static_cast<double>(n_jets_))
      entry.refuse(Key::n_jets, 0, count,
                   std::to_string(n_jets_) +
                       (reference ? ", the length of " + entry.config.label(*reference) : ""));
    n_jets_ = static_cast<std::size_t>(count);
  }
  if (layout == Layout::table) {
    const bool known = reference || counted;
    read_indices(entry[Key::jet_index], known ? n_jets_ : 0, jet_indices_);
    // Unequal lengths wait for prepare, after which they count for each jet.
    if (entry.has(Key::rows) && entry[Key::rows].size == jet_indices_.size())
      mask_rows(entry, Key::jet_index, entry[Key::rows], jet_indices_);
    if (!known) {
      double last = -1;
      for (const double index : jet_indices_)
        last = std::max(last, index < jet_counts.high ? index : -1);
      n_jets_ = static_cast<std::size_t>(last + 1);
    }
  }
  return n_jets_;
}

void Membership::prepare(const EventColumns& entry) {
  entry.check_lengths(Level::particle, entry.leading());
  n_particles_ = entry[entry.leading()].size;
  has_located_ = false;
  const Layout layout = entry.config.layout;
  if (entry.has(Key::particle_index)) {
    if (listed_in_.size() < n_particles_) listed_in_.resize(n_particles_);
    if (layout != Layout::lists)
      read_indices(entry[Key::particle_index], n_particles_, particle_indices_);
    if (layout != Layout::table) entry.check_lengths(Level::row, Key::particle_index);
    if (layout == Layout::ranges && entry.has(Key::rows))
      mask_rows(entry, Key::particle_index, entry[Key::rows], particle_indices_);
    collections_.start_entry();
  }
  if (layout == Layout::table) sort_table(entry);
  if (entry.has(Key::unique_id)) {
    identifiers_.clear();
    for (std::uint32_t row = 0; row < n_particles_; ++row)
      identifiers_.emplace_back(object_number(value_at(entry[Key::unique_id], row)), row);
    std::sort(identifiers_.begin(), identifiers_.end());
  }
}

void Membership::sort_table(const EventColumns& entry) {
  const Input paired = entry.has(Key::particle_index) ? Key::particle_index : entry.leading();
  if (entry[paired].size != jet_indices_.size()) entry.refuse_lengths(paired, Key::jet_index);
  if (entry.has(Key::rows)) entry.check_lengths(Level::row, Key::jet_index);
  // A counting sort. Slot 0 collects the rows of no jet.
  starts_.assign(n_jets_ + 3, 0);
  for_runs(jet_indices_, [&](double index, std::uint32_t row, std::uint32_t count) {
    if (index < -1 || index >= static_cast<double>(n_jets_)) {
      for (std::uint32_t at = row; at < row + count; ++at) {
        if (index >= 0 || entry.has(Key::particle_index) || !entry.is_cut(at))
          entry.refuse(Key::jet_index, at, index, index_into(n_jets_, "jets"));
        jet_indices_[at] = -1;
      }
      index = -1;
    }
    starts_[static_cast<int>(index) + 3] += count;
  });
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
  table_.resize(jet_indices_.size());
  for_runs(jet_indices_, [&](double index, std::uint32_t row, std::uint32_t count) {
    std::uint32_t& start = starts_[static_cast<int>(index) + 2];
    std::iota(table_.data() + start, table_.data() + start + count, row);
    start += count;
  });
}

void Membership::follow_indices(const EventColumns& entry, Rows& rows) {
  const auto limit = static_cast<double>(n_particles_);
  std::size_t kept = 0;
  std::uint32_t* const listed_in = listed_in_.data();
  const std::uint32_t listing = ++listing_;
  for (const std::uint32_t at : rows) {
    const double index = particle_indices_[at];
    if (index >= 0 && index < limit) {
      const auto particle = static_cast<std::uint32_t>(index);
      if (listed_in[particle] == listing) may_repeat_ = true;
      listed_in[particle] = listing;
      rows[kept++] = particle;
    } else if (index != -1) {
      entry.refuse(Key::particle_index, at, index,
                   index_into(n_particles_, "values of " + entry.config.label(entry.leading())));
    }
  }
  rows.resize(kept);
}

void Membership::find_repeats(const EventColumns& entry, const Rows& rows, const Values& weights) {
  Rows weighted;
  for (std::size_t i = 0; i < rows.size(); ++i)
    if (weights[i] > 0) weighted.push_back(rows[i]);
  std::sort(weighted.begin(), weighted.end());
  if (const auto twice = std::adjacent_find(weighted.begin(), weighted.end());
      twice != weighted.end())
    throw BadInput(entry.config.label(Key::particle_index) + " lists particle " +
                   std::to_string(*twice) +
                   " twice or more in one jet. If those are padding or "
                   "thinned links, mask them with rows=, which has the shape of the index");
}

void Membership::add_range(const EventColumns& entry, std::size_t jet, Rows& rows) {
  const bool indexed = entry.has(Key::particle_index);
  const Input target = indexed ? Key::particle_index : entry.leading();
  const double begin = value_at(entry[Key::begin], jet);
  const double end = value_at(entry[Key::end], jet);
  if (begin == end) return;
  if (begin < 0 || begin > end)
    entry.refuse(Key::begin, jet, begin,
                 "from 0 to " + entry.config.label(Key::end) + ", which is " + to_text(end));
  if (end > static_cast<double>(entry[target].size))
    entry.refuse(Key::end, jet, end,
                 "at most " + std::to_string(entry[target].size) + ", the length of " +
                     entry.config.label(target));
  rows.resize(static_cast<std::size_t>(end - begin));
  std::iota(rows.begin(), rows.end(), static_cast<std::uint32_t>(begin));
  if (entry.has(Key::collection_ids))
    collections_.check(entry, jet, particle_indices_, rows.front(), rows.front() + rows.size());
  if (indexed) follow_indices(entry, rows);
}

void Membership::add_list(const EventColumns& entry, std::size_t jet, Rows& rows) {
  const Column& lists = entry[Key::particle_index];
  const Column list = lists.item(lists.data, jet);
  read_indices(list, n_particles_, particle_indices_);
  if (entry.has(Key::rows)) {
    const Column& masks = entry[Key::rows];
    mask_rows(entry, Key::particle_index, masks.item(masks.data, jet), particle_indices_);
  }
  if (!entry.has(Key::unique_id)) {
    if (list.item != nullptr) collections_.check_keys(entry, list, particle_indices_);
    rows.resize(particle_indices_.size());
    std::iota(rows.begin(), rows.end(), 0);
    return follow_indices(entry, rows);
  }
  ++listing_;
  for (std::size_t at = 0; at < particle_indices_.size(); ++at) {
    const std::uint32_t wanted = object_number(particle_indices_[at]);
    if (wanted == 0) // A null reference.
      continue;
    const auto found = std::lower_bound(identifiers_.begin(), identifiers_.end(),
                                        std::pair<std::uint32_t, std::uint32_t>(wanted, 0));
    if (found == identifiers_.end() || found->first != wanted)
      entry.refuse(Key::particle_index, at, wanted,
                   "among " + entry.config.label(Key::unique_id) +
                       ". Name every collection that the jets were clustered from");
    if (std::exchange(listed_in_[found->second], listing_) == listing_) may_repeat_ = true;
    rows.push_back(found->second);
  }
}

const EventColumns& Membership::unnest(const EventColumns& entry, std::size_t jet) {
  inner_columns_.clear();
  for (const Input input : entry.config.inputs) {
    const Column& column = entry[input];
    const bool nested = kind_of(input).level == Level::particle && column.is_list;
    inner_columns_.push_back(nested ? column.item(column.data, jet) : column);
  }
  const EventColumns& inner = inner_.emplace(entry.config, inner_columns_);
  inner.check_lengths(Level::particle, inner.leading());
  return inner;
}

const EventColumns& Membership::members(const EventColumns& entry, std::size_t jet, Rows& rows) {
  rows.clear();
  may_repeat_ = false;
  switch (entry.config.layout) {
  case Layout::whole: {
    const EventColumns& own = is_nested(entry) ? unnest(entry, jet) : entry;
    rows.resize(own[own.leading()].size);
    std::iota(rows.begin(), rows.end(), 0);
    return own;
  }
  case Layout::table:
    rows.assign(table_.begin() + starts_[jet + 1], table_.begin() + starts_[jet + 2]);
    if (entry.has(Key::particle_index)) follow_indices(entry, rows);
    break;
  case Layout::ranges:
    add_range(entry, jet, rows);
    break;
  case Layout::lists:
    add_list(entry, jet, rows);
    break;
  case Layout::cone:
    cone(entry, entry.value(Key::jet_eta, jet, angles), entry.value(Key::jet_phi, jet, angles),
         entry.config.radius, rows);
  }
  return entry; // NOLINT(bugprone-return-const-ref-from-parameter): entries are never temporaries.
}

void Membership::locate_particles(const EventColumns& entry) {
  located_.clear();
  etas_.clear();
  phis_.clear();
  const bool masked = entry.has(Key::particles) && !entry.config.sum_before_cuts;
  for (std::uint32_t row = 0; row < n_particles_; ++row) {
    if (masked && value_at(entry[Key::particles], row) == 0) continue;
    if (entry.has(Key::status) && value_at(entry[Key::status], row) != 1) continue;
    if (entry.config.cartesian) {
      const double px = entry.value(Key::px, row, components);
      const double py = entry.value(Key::py, row, components);
      if (px == 0 && py == 0) continue;
      etas_.push_back(std::asinh(entry.value(Key::pz, row, components) / std::hypot(px, py)));
      phis_.push_back(std::atan2(py, px));
    } else if (value_at(entry[Key::pt], row) == 0) {
      continue;
    }
    located_.push_back(row);
  }
  if (!entry.config.cartesian) {
    entry.gather(Key::eta, located_, angles, etas_);
    entry.gather(Key::phi, located_, angles, phis_);
  }
  has_located_ = true;
}

void Membership::cone(const EventColumns& entry, double eta, double phi, double radius,
                      Rows& rows) {
  if (!has_located_) locate_particles(entry);
  rows.clear();
  for (std::size_t i = 0; i < located_.size(); ++i) {
    const double deta = etas_[i] - eta;
    if (std::abs(deta) >= radius) continue;
    const double dphi = wrapped(phis_[i] - phi);
    if (std::sqrt(deta * deta + dphi * dphi) < radius) rows.push_back(located_[i]);
  }
}

} // namespace rdfenc::detail
