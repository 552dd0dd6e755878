#include "request_data.hpp"

#include "observables/spec.hpp"
#include "support/require.hpp"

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
  const ObservableSpec& spec = Access::spec(observable);
  const bool may_have_changed = spec.formulas && !spec.formulas->edition().empty();
  data_->observables.push_back(
      may_have_changed ? Access::observable(Settings(spec.settings).erase("edition")) : observable);
}

void Request::add(const char* argument, const char* value) {
  data_->shared.add(key_named(argument, Owner::booking, "book"), value);
}

void Request::add_by(std::size_t side, const char* column, const std::vector<double>& edges) {
  std::vector<ByAxis>& by = data_->sides.at(side).by;
  for (const ByAxis& earlier : by)
    require(earlier.column != column,
            "by has " + earlier.column + " twice: give it one list of edges");
  by.push_back({column, edges});
}

void Request::scan(const char* argument) {
  key_of_jets(argument);
  for (const RequestData::Scanned& earlier : data_->scan)
    require(earlier.argument != argument,
            "scan has " + earlier.argument + " twice: give it one list of values");
  data_->scan.push_back({argument, {}});
}

void Request::add_scanned(const char* settings) {
  data_->scan.at(data_->scan.size() - 1).values.emplace_back(settings);
}

void Request::subtract(std::size_t side) { data_->sides.at(side).cones.emplace(); }

void Request::add_cone(std::size_t side, const Jets& cone) {
  auto& cones = data_->sides.at(side).cones;
  (cones ? *cones : cones.emplace()).push_back(ArgumentAccess::of(cone));
}

} // namespace rdfenc::detail
