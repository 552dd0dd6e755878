#include "measurement.hpp"

#include "observables/spec.hpp"
#include "support/require.hpp"

namespace rdfenc::detail {
namespace {

constexpr const char* input_prefix = "input.";

std::string cone_prefix(std::size_t cone) { return "cone" + std::to_string(cone + 1) + '_'; }
std::string range_name(std::size_t axis) { return name_of({Key::by, axis}) + "_range"; }

} // namespace

Measurement Measurement::read(const Settings& settings) {
  const Settings input = settings.section(input_prefix);
  Measurement read{Access::observable(settings), Arguments::among(input), {}, {}};
  for (std::size_t axis = 0; axis < read.arguments.count(Key::by); ++axis) {
    const std::vector<double> range = input.numbers(range_name(axis));
    require(range.size() == 2, "its settings have no valid " + range_name(axis));
    read.by.push_back({read.arguments.text({Key::by, axis}), range[0], range[1]});
  }
  while (true) {
    const Settings cone = input.section(cone_prefix(read.cones.size()));
    if (cone.items().empty()) return read;
    read.cones.push_back(Arguments::among(cone));
  }
}

Settings Measurement::written() const {
  Settings input = arguments.written();
  for (std::size_t cone = 0; cone < cones.size(); ++cone)
    input.add_section(cone_prefix(cone), cones[cone].written());
  for (std::size_t axis = 0; axis < by.size(); ++axis)
    input.set(range_name(axis), {by[axis].low, by[axis].high});
  Settings all = Access::spec(observable).identity;
  all.add_section(input_prefix, input);
  return all;
}

} // namespace rdfenc::detail
