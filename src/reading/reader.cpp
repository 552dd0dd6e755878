#include "rdfenc/detail/reader.hpp"

#include "event_builder.hpp"
#include "repeated_entry.hpp"

#include <map>

namespace rdfenc::detail {
namespace {

/// Events whose memory is used again once nobody holds them any more.
class EventPool {
public:
  /// Its points hold what they held before.
  std::shared_ptr<EventData> take(std::size_t n_points) {
    // Each booking and variation lets go of its last event in turn, so the next is mostly free.
    for (std::size_t tried = 0; tried < events_.size(); ++tried) {
      next_ = next_ + 1 < events_.size() ? next_ + 1 : 0;
      if (events_[next_].use_count() == 1) return events_[next_];
    }
    constexpr std::size_t most_kept = 1024;
    auto event = std::make_shared<EventData>();
    event->further_points.resize(n_points - 1);
    if (events_.size() == most_kept) events_.clear();
    next_ = events_.empty() ? 0 : next_ + 1;
    return *events_.insert(events_.begin() + static_cast<std::ptrdiff_t>(next_), event);
  }

private:
  std::vector<std::shared_ptr<EventData>> events_;
  std::size_t next_ = 0;
};

/// What all readers share on one thread.
struct Workplace {
  EventBuilder builder;
  RepeatedEntry repeated;
  /// By the number of points.
  std::map<std::size_t, EventPool> pools;
};

} // namespace

Reader::Reader(const InputSpec& input)
    : reading_(std::make_shared<const Reading>(std::vector<Reading::Point>{{set_of(input)}})) {}

Reader::Reader(const char* settings)
    : reading_(std::make_shared<const Reading>(Reading::read(Settings(decoded(settings))))) {}

EventJets Reader::operator()(std::initializer_list<Column> columns) const {
  thread_local const auto own = std::make_unique<Workplace>();
  auto& [builder, repeated, pools] = *own;
  const Span<const Column> entry(columns.begin(), columns.size());
  reading_->check(entry);
  if (const EventJets* known = repeated.find(reading_, entry)) return *known;
  const std::size_t n_points = reading_->points.size();
  std::shared_ptr<EventData> event = pools[n_points].take(n_points);
  builder.build(*reading_, entry, *event);
  EventJets jets = EventAccess::jets(std::move(event));
  repeated.keep(entry, jets);
  return jets;
}

} // namespace rdfenc::detail
