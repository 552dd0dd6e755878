#include "kernels/correlator.hpp"
#include "rdfenc/detail/reader.hpp"
#include "spec.hpp"

namespace rdfenc::detail {
namespace {

bool has_bad_term(const ObservableSpec& spec, const EventData& event, const JetInEvent& record) {
  if (record.special_size == 0) return false;
  const Jet jet = jet_of(event, record);
  spec.check_size(jet);
  return RDFENC_CHOOSE(has_faulty_term)(spec.order, jet);
}

} // namespace

TermScreen::TermScreen(const char* settings)
    : correlator_(Access::observable(Settings(decoded(settings)))),
      points_(Settings(decoded(settings)).numbers("points")) {}

EventJets TermScreen::operator()(const EventJets& jets) const {
  const EventData& given = EventAccess::data(jets);
  std::shared_ptr<EventData> screened;
  for (const double number : points_) {
    const auto point = static_cast<std::size_t>(number);
    const EventData& event = given.point(point);
    for (std::size_t at = event.jets.size(); at-- > 0;) {
      if (!has_bad_term(Access::spec(correlator_), event, event.jets[at])) continue;
      if (!screened) screened = std::make_shared<EventData>(given);
      EventData& rest = screened->point(point);
      rest.skipped.push_back({event.jets[at].bin, true});
      rest.jets.erase(rest.jets.begin() + static_cast<std::ptrdiff_t>(at));
    }
  }
  return screened ? EventAccess::jets(std::move(screened)) : jets;
}

} // namespace rdfenc::detail
