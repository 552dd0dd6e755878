#include "event_access.hpp"

namespace rdfenc {

std::size_t EventJets::size() const { return detail::EventAccess::data(*this).jets.size(); }

EventJets detail::paired(const EventJets& reco, const EventJets& truth) {
  return EventAccess::paired(reco, truth);
}

} // namespace rdfenc
