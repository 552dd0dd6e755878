#include "reading.hpp"

#include "support/sections.hpp"

#include <algorithm>
#include <map>
#include <numeric>

namespace rdfenc::detail {
namespace {

Settings settings_of(const Reading::Point& point) {
  Settings all;
  for (std::size_t at = 0; at < point.size(); ++at) {
    const std::vector<double> columns(point[at].columns.begin(), point[at].columns.end());
    all.add_section(item_prefix("set", at), point[at].spec.written().set("columns", columns));
  }
  return all;
}

/// What the points of a group have in common.
std::string shared_text(const Reading::Point& point) {
  Settings settings = settings_of(point);
  for (std::size_t at = 0; at < point.size(); ++at)
    for (const Key key : {Key::min_particle_pt, Key::kappa})
      settings.erase(item_prefix("set", at) + name_of(key));
  return settings.text();
}

} // namespace

Reading::Set set_of(const InputSpec& spec) {
  Reading::Set set{spec, std::vector<std::uint32_t>(spec.inputs.size())};
  std::iota(set.columns.begin(), set.columns.end(), 0);
  return set;
}

Reading::Reading(std::vector<Point> its_points) : points(std::move(its_points)) {
  std::map<std::string, std::size_t> known;
  for (std::size_t point = 0; point < points.size(); ++point) {
    const auto [group, is_new] = known.emplace(shared_text(points[point]), groups.size());
    if (is_new) groups.emplace_back();
    groups[group->second].push_back(point);
    for (const auto& [spec, columns] : points[point])
      for (std::size_t at = 0; at < columns.size(); ++at) {
        if (columns[at] >= only_bins.size()) only_bins.resize(columns[at] + 1, true);
        const Key key = spec.inputs[at].key;
        if (key != Key::select && key != Key::by) only_bins[columns[at]] = false;
      }
  }
  for (std::vector<std::size_t>& group : groups)
    std::stable_sort(group.begin(), group.end(), [&](std::size_t a, std::size_t b) {
      return points[a].front().spec.min_particle_pt > points[b].front().spec.min_particle_pt;
    });
}

Reading Reading::read(const Settings& settings) {
  std::vector<Point> points;
  for_sections(settings, "point", [&](const Settings& point) {
    points.emplace_back();
    for_sections(point, "set", [&](const Settings& set) {
      const std::vector<double> columns = set.numbers("columns");
      points.back().push_back({InputSpec::read(set), {columns.begin(), columns.end()}});
    });
  });
  if (points.empty()) points.push_back({set_of(InputSpec::read(settings))});
  return Reading(points);
}

Settings Reading::written() const {
  Settings all;
  for (std::size_t at = 0; at < points.size(); ++at)
    all.add_section(item_prefix("point", at), settings_of(points[at]));
  return all;
}

void Reading::check(Span<const Column> columns) const {
  if (columns.size() != only_bins.size())
    throw std::logic_error("rdfenc's reader got the wrong number of columns");
  // For a basket that it cannot unpack, RDataFrame passes an array with a size but no data.
  const auto is_lost = [](const Column& column) {
    return column.is_list && column.size > 0 && column.data == nullptr;
  };
  if (std::none_of(columns.begin(), columns.end(), is_lost)) return;
  for (const Point& point : points)
    for (const auto& [spec, own] : point)
      for (std::size_t at = 0; at < own.size(); ++at)
        if (is_lost(columns[own[at]]))
          throw std::runtime_error("ROOT could not read " + spec.label(spec.inputs[at]) +
                                   ": the file may be damaged");
}

} // namespace rdfenc::detail
