#include "request_data.hpp"

namespace rdfenc::detail {

Request Request::for_jets(const Jets& jets) {
  Request request;
  request.data_ = std::make_shared<RequestData>();
  request.data_->sides.push_back({ArgumentAccess::of(jets)});
  return request;
}

Request Request::for_response(const Matching& matching) {
  Request request = for_jets(ArgumentAccess::reco(matching));
  request.data_->sides.push_back({ArgumentAccess::of(ArgumentAccess::truth(matching))});
  request.data_->matching = rules_of(matching);
  return request;
}

void Request::add_observable(const Observable& observable) {
  data_->observables.push_back(observable);
}

void Request::add(const char* argument, const char* value) {
  data_->shared.add(key_named(argument, Owner::booking, "book"), value);
}

void Request::add_by(std::size_t side, const char* column, const std::vector<double>& edges) {
  data_->sides.at(side).by.push_back({column, edges});
}

void Request::subtract(std::size_t side) { data_->sides.at(side).cones.emplace(); }

void Request::add_cone(std::size_t side, const Jets& cone) {
  auto& cones = data_->sides.at(side).cones;
  (cones ? *cones : cones.emplace()).push_back(ArgumentAccess::of(cone));
}

} // namespace rdfenc::detail
