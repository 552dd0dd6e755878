#pragma once

#include "event_data.hpp"
#include "rdfenc/event_jets.hpp"

#include <stdexcept>

namespace rdfenc::detail {

/// Gives the library access to the private parts of EventJets.
struct EventAccess {
  static const EventData& data(const EventJets& jets) {
    if (!jets.data_ && jets.rdfenc_jets_not_stored_)
      throw std::runtime_error("this column of jets comes from a file, where Snapshot stores no "
                               "jets: call define_jets on the new frame, with another name");
    return jets.data_ ? *jets.data_ : none();
  }
  /// Empty unless the jets were paired with true ones.
  static const EventData& truth(const EventJets& jets) {
    return jets.truth_ ? *jets.truth_ : none();
  }
  static double weight(const EventJets& jets) { return jets.weight_; }
  /// Whether both hold the very same jets, whatever their weights.
  static bool share_data(const EventJets& a, const EventJets& b) {
    return a.data_ == b.data_ && a.truth_ == b.truth_;
  }

  static EventJets jets(std::shared_ptr<const EventData> data) {
    EventJets jets;
    jets.data_ = std::move(data);
    jets.rdfenc_jets_not_stored_ = true;
    return jets;
  }
  static EventJets weighted(EventJets jets, double weight) {
    jets.weight_ = weight;
    return jets;
  }
  static EventJets paired(EventJets reco, const EventJets& truth) {
    reco.truth_ = truth.data_;
    return reco;
  }

private:
  static const EventData& none() {
    static const EventData empty;
    return empty;
  }
};

} // namespace rdfenc::detail
