#include "request_data.hpp"

#include "observables/spec.hpp"
#include "support/require.hpp"

namespace rdfenc::detail {
namespace {

/// Each has a description of its own, and so more would take minutes to book.
constexpr double most_results = 200000;

void apply(const std::string& argument, const Settings& value, Arguments& jets) {
  if (argument.find('.') == std::string::npos) jets.erase(key_of_jets(argument));
  for (const auto& [name, text] : value.items()) jets.set_of_jets(name, text);
}

void apply(const std::string& argument, const Settings& value, RequestData::GivenSide& side) {
  const Key key = key_of_jets(argument);
  for (std::size_t at = 0; side.cones && at < side.cones->size(); ++at) {
    Arguments& cone = (*side.cones)[at];
    // What says where a cone is stays its own, unless it is the jets' too.
    if (detail::argument(key).for_cones != ForCones::own || cone.is(key, side.jets.text(key)))
      apply(argument, value, cone);
  }
  apply(argument, value, side.jets);
}

} // namespace

std::vector<RequestData> RequestData::points() const {
  auto n_results = static_cast<double>(observables.size());
  for (const Scanned& entry : scan) {
    require(!entry.values.empty(), "scan has no value for " + entry.argument);
    n_results *= static_cast<double>(entry.values.size());
  }
  for (const GivenSide& side : sides) {
    double count = n_results;
    for (const ByAxis& axis : side.by) count *= static_cast<double>(axis.edges.size()) - 1;
    require(count <= most_results || scan.size() + side.by.size() < 2,
            "scan and by would give " + roughly(count) + " results, and the limit is " +
                roughly(most_results) + ": use fewer values and bins");
  }
  std::vector<RequestData> all{*this};
  all.front().scan.clear();
  for (const Scanned& entry : scan) {
    std::vector<RequestData> finer;
    for (const RequestData& coarse : all)
      for (const Settings& value : entry.values)
        for (GivenSide& side : finer.emplace_back(coarse).sides) apply(entry.argument, value, side);
    all = std::move(finer);
  }
  for (const RequestData& point : all)
    if (matching) check_sides(*matching, point.sides[0].jets, point.sides[1].jets);
  return all;
}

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
