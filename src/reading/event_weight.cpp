#include "event/event_access.hpp"
#include "event_columns.hpp"
#include "rdfenc/detail/reader.hpp"

namespace rdfenc::detail {

EventWeight::EventWeight(const char* settings)
    : arguments_(std::make_shared<const Arguments>(Arguments::among(Settings(decoded(settings))))) {
}

EventJets EventWeight::operator()(const EventJets& jets, const Column& weight) const {
  if (finite_values.holds(weight.number)) return EventAccess::weighted(jets, weight.number);
  if (!arguments_->is(Key::on_error, "skip"))
    BadInput(arguments_->label(Key::weight) + " is " + rounded(weight.number) + ", but must be " +
             finite_values.words)
        .stop_loop();
  const EventData& good = EventAccess::data(jets);
  auto bad = std::make_shared<EventData>();
  bad->further_points.resize(good.further_points.size());
  for (std::size_t point = 0; point <= good.further_points.size(); ++point) {
    std::vector<SkippedJet>& skipped = bad->point(point).skipped;
    for (const SkippedJet& jet : good.point(point).skipped) skipped.push_back({jet.bin, true});
    for (const JetInEvent& jet : good.point(point).jets) skipped.push_back({jet.bin, true});
  }
  return EventAccess::jets(std::move(bad));
}

} // namespace rdfenc::detail
