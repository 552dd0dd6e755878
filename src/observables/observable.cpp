#include "rdfenc/observable.hpp"

#include "rdfenc/detail/checks.hpp"
#include "rdfenc/detail/settings_text.hpp"
#include "spec.hpp"
#include "support/memory.hpp"

#include <cmath>
#include <stdexcept>

namespace rdfenc {
namespace detail {
namespace {

/// Lists the bins that are not zero. It does not branch on that, which would be mispredicted.
struct FilledBins final : Sink {
  std::size_t size = 0;
  std::vector<std::uint32_t> bins;
  std::vector<double> values;

  void add(std::size_t /*order*/, const Block& block) override {
    if (size + block.size > bins.size()) {
      bins.resize(size + block.size);
      values.resize(size + block.size);
    }
    std::size_t count = size;
    for_values(block,
               [&count, to = bins.data(), of = values.data()](std::size_t bin, double value) {
                 to[count] = static_cast<std::uint32_t>(bin);
                 of[count] = value;
                 count += value != 0 ? 1 : 0;
               });
    size = count;
  }
};

Entries binned_entries(const ObservableSpec& spec, const EventData& event, double weight) {
  // Kept between events, so that only the lists that are returned need allocating.
  thread_local FilledBins kept;
  FilledBins& filled = kept;
  filled.size = 0;
  spec.run(event, filled);
  const std::size_t count = filled.size;
  std::uint32_t* const bins = filled.bins.data();
  Entries entries{std::vector<std::vector<double>>(spec.axes.size()),
                  {filled.values.data(), filled.values.data() + count},
                  {}};
  for (double& value : entries.weight) value = finite(value) * weight;
  for (std::size_t a = spec.axes.size(); a-- > 0;) {
    const Binning& axis = spec.axes[a];
    const auto size = static_cast<std::uint32_t>(axis.size());
    entries.coordinates[a].resize(count);
    double* const coordinates = entries.coordinates[a].data();
    for (std::size_t i = 0; i < count; ++i) {
      const std::uint32_t rest = a == 0 ? 0 : bins[i] / size;
      coordinates[i] = axis.centre(bins[i] - rest * size);
      bins[i] = rest;
    }
  }
  return entries;
}

Entries listed_entries(const ObservableSpec& spec, const EventData& event, double weight) {
  Entries entries;
  entries.coordinates.resize(spec.axis_types.size());
  for (const Jet& jet : spec.checked_jets(event)) spec.list(jet, weight, entries);
  return entries;
}

} // namespace

void require_axes(const Observable& observable) {
  if (!observable.binned())
    throw std::invalid_argument(std::string(Access::spec(observable).type->name) +
                                " has no axes, so it has no histogram: give it edges, or use "
                                "define for its list of terms");
}

void require_room(const Observable& observable, double bytes_per_bin, unsigned copies) {
  const ObservableSpec& spec = Access::spec(observable);
  const std::string what = "a histogram of " + roughly(spec.size()) + " bins";
  const std::string advice =
      "Use fewer bins, for instance one bin on an axis that you would slice.";
  require_memory(spec.size() * bytes_per_bin * copies,
                 copies > 1 ? what + " on " + std::to_string(copies) + " threads" : what,
                 copies > 1 ? advice + " Or use book, whose threads share their bins." : advice);
  if (spec.size() > INT32_MAX)
    throw std::runtime_error(what + " is more than the 2^31 that can be numbered. " + advice);
}

} // namespace detail

Observable::Observable(std::shared_ptr<const detail::ObservableSpec> spec)
    : spec_(std::move(spec)) {}

const char* detail::SettingsText::of(const Observable& observable) {
  return observable.spec_->settings.c_str();
}

Observable detail::SettingsText::observable(const char* settings) {
  return Access::observable(Settings(settings));
}

Entries Observable::operator()(const EventJets& jets) const {
  const detail::EventData& event = detail::EventAccess::data(jets);
  if (spec_->size() > INT32_MAX) detail::require_room(*this, sizeof(double), 1);
  return binned() ? detail::binned_entries(*spec_, event, detail::EventAccess::weight(jets))
                  : detail::listed_entries(*spec_, event, detail::EventAccess::weight(jets));
}

const char* Observable::description() const { return spec_->description.c_str(); }
bool Observable::binned() const { return !spec_->axes.empty(); }
int Observable::max_particles() const { return spec_->max_particles; }
std::size_t Observable::n_axes() const { return spec_->axis_types.size(); }

const char* Observable::axis_name(std::size_t axis) const {
  return spec_->axis_types.at(axis).name;
}

const char* Observable::axis_title(std::size_t axis) const {
  return spec_->axis_types.at(axis).title;
}

const std::vector<double>& Observable::edges(std::size_t axis) const {
  detail::require_axes(*this);
  return spec_->axes.at(axis).edges();
}

} // namespace rdfenc
