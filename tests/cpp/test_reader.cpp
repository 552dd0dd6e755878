// The reader gives the same jets in every layout, and refuses or skips whatever is wrong.

#include "check.hpp"
#include "event/event_access.hpp"
#include "event/jet.hpp"
#include "layouts.hpp"

#include <limits>
#include <map>
#include <optional>
#include <sstream>
#include <stdexcept>

using namespace rdfenc::detail;

namespace {

using Columns = std::initializer_list<Column>;

/// Takes the names of the arguments, and more settings. Gives nothing if the input is refused.
std::optional<EventData> read(const std::string& arguments, const std::string& more,
                              Columns columns) {
  static std::map<std::string, Reader> readers;
  if (readers.count(arguments + more) == 0) {
    std::string settings = more, name;
    for (std::istringstream names(arguments); names >> name;) settings += name + ": 0.5\n";
    readers.emplace(arguments + more, Reader(settings.c_str()));
  }
  try {
    return EventAccess::data(readers.at(arguments + more)(columns));
  } catch (const std::runtime_error&) {
    return std::nullopt;
  }
}

void check_jets(const Event& event, const EventData& found) {
  std::size_t used = 0, empty = 0;
  for (std::size_t index = 0; index < event.select.size(); ++index) {
    if (!event.select[index]) continue;
    List<std::size_t> rows;
    double total = 0;
    for (std::size_t row = event.begin[index]; row < event.end[index]; ++row) {
      if (event.mask[row]) rows.push_back(row);
      total += event.mask[row] ? event.pt[row] : 0;
    }
    if (rows.empty()) {
      ++empty;
      continue;
    }
    const Jet jet = jet_of(found, found.jets.at(used++));
    CHECK(jet.index == static_cast<int>(index) && jet.disk.size == rows.size());
    for (std::size_t i = 0; i < rows.size(); ++i) {
      const double* z = jet.disk.z;
      const std::size_t row =
          rows[std::count_if(z, z + rows.size(), [&](double x) { return x < z[i]; })];
      CHECK(near(z[i], event.pt[row] / total, 1e-14));
      CHECK(near(jet.disk.u[i], event.eta[row], 1e-14));
      CHECK(near(std::remainder(jet.disk.v[i] - event.phi[row], 2 * pi), 0, 1e-14));
    }
  }
  CHECK(found.jets.size() == used && found.skipped.size() == empty);
}

/// A value that no column of this type may hold; or if `wild`, any extreme.
template <class T>
T bad_value(Random& random, bool wild) {
  using Limits = std::numeric_limits<T>;
  if constexpr (std::is_floating_point_v<T>) {
    const List<T> values{Limits::quiet_NaN(),
                         Limits::infinity(),
                         -Limits::infinity(),
                         Limits::max(),
                         Limits::lowest(),
                         Limits::denorm_min(),
                         0,
                         -1,
                         T(1e-30),
                         T(1e30),
                         99,
                         1e8};
    return values[random() % (wild ? values.size() : 3)];
  } else {
    const List<T> values{120, Limits::max() - 1, T(-2), Limits::max(), Limits::min(), T(-1), 0, 3};
    return values[random() % (wild ? values.size() : 3)];
  }
}

/// Makes one change. Unless `wild`, it is always a fault.
template <class Values>
void spoil(Values& values, Random& random, bool wild) {
  using T = typename Values::value_type;
  const std::size_t size = values.size();
  const bool is_list_of_jet = std::is_same_v<Values, References> || std::is_same_v<T, std::uint8_t>;
  if (wild && (size == 0 || random() % 8 == 0))
    values.resize(random() % (size + 3));
  else if (std::is_same_v<T, bool> || (!is_list_of_jet && random() % 4 == 0))
    values.pop_back();
  else if constexpr (std::is_class_v<T>)
    spoil(values[wild ? random() % size : 0], random, wild);
  else if constexpr (!std::is_same_v<T, bool>)
    values[random() % size] = bad_value<T>(random, wild);
  // So that the address sanitizer sees a read past the end.
  values.shrink_to_fit();
}

std::size_t count_bad(const EventData& event) {
  return std::count_if(event.skipped.begin(), event.skipped.end(),
                       [](const SkippedJet& jet) { return jet.bad; });
}

/// Returns whether the input is refused, after checking that skipping agrees and lets nothing by.
bool is_refused(const std::string& arguments, const std::string& more, Columns columns) {
  const std::optional<EventData> strict = read(arguments, more, columns);
  const std::optional<EventData> lenient = read(arguments, more + "on_error: skip\n", columns);
  CHECK(lenient.has_value());
  for (const std::vector<double>& block : lenient->values)
    for (const double value : block) CHECK(std::isfinite(value));
  for (const JetInEvent& record : lenient->jets)
    for (std::size_t i = 0; i < record.disk_size; ++i)
      CHECK(jet_of(*lenient, record).disk.z[i] > 0);
  if (strict) CHECK(count_bad(*lenient) == 0 && lenient->values == strict->values);
  return !strict;
}

void check_layouts(Random& random) {
  Event event(random, random() % 5, true);
  for_layouts(event, [&](const char* arguments, const auto&... columns) {
    context = arguments;
    const std::optional<EventData> found = read(arguments, "", {columns...});
    CHECK(found.has_value());
    check_jets(event, *found);
  });
}

void fuzz(Random& random, bool wild, int (&outcomes)[2]) {
  static const List<std::string> choices{
      "", "distance: angle\nparticle_weight: energy\n",
      "kappa: -2\ndenominator: before_cuts\nmin_particle_pt: 1\n"};
  const std::string more = wild ? choices[random() % choices.size()] : "";
  Event event(random, 1 + random() % 4, wild);
  for_layouts(event, [&](const char* arguments, auto... columns) {
    context = arguments + ('\n' + more);
    for (std::size_t left = wild ? 1 + random() % 3 : 1; left > 0; --left) {
      std::size_t chosen = random() % sizeof...(columns);
      ((chosen-- == 0 ? spoil(columns, random, wild) : void()), ...);
    }
    const bool refused = is_refused(arguments, more, {columns...});
    CHECK(refused || wild);
    ++outcomes[refused ? 1 : 0];
  });
}

/// The largest value of an unsigned type stands for -1, and the one below it does not.
template <class Index>
void check_no_index() {
  context = "indices of " + std::to_string(sizeof(Index)) + " bytes";
  const List<float> values{1, 2};
  const auto table = [&](int owner, int member) {
    return read(
        "pt eta phi jet_index particle_index n_jets", "",
        {values, values, values, List<Index>{0, Index(owner)}, List<Index>{1, Index(member)}, 1});
  };
  CHECK(table(0, 0)->jets.at(0).disk_size == 2);
  CHECK(table(-1, 0)->jets.at(0).disk_size == 1 && table(0, -1)->jets.at(0).disk_size == 1);
  CHECK(!table(-2, 0) && !table(0, -2) && !table(1, 0) && !table(0, 2));
}

void check_special_cases() {
  context = "special cases";
  const List<float> many(256, 1);
  const List<List<std::uint8_t>> last{{255}};
  CHECK(read("pt eta phi particle_index", "", {many, many, many, last})->jets.size() == 1);
  CHECK(read("pt eta phi select", "", {many, many, many, true})->jets.at(0).disk_size == 256);
  CHECK(!read("pt eta phi select", "", {many, many, many, many}));

  const std::map<long long, int> charges{
      {11, -1},   {-13, 1},  {22, 0},   {1, 0},        {2, 0},       {130, 0},     {211, 1},
      {-321, -1}, {310, 0},  {411, 1},  {521, 1},      {2212, 1},    {2112, 0},    {3112, -1},
      {-3334, 1}, {3122, 0}, {2224, 2}, {1000015, -1}, {1000024, 1}, {1000022, 0}, {1000020040, 2}};
  for (const auto& [code, charge] : charges) CHECK(charge_of(code) == charge);
}

} // namespace

int main() {
  Random random(2410);
  for (int round = 0; round < 200; ++round) check_layouts(random);
  check_no_index<std::int8_t>();
  check_no_index<std::uint8_t>();
  check_no_index<std::uint16_t>();
  check_no_index<std::uint32_t>();
  check_no_index<std::int64_t>();
  check_no_index<std::uint64_t>();
  check_special_cases();

  int faults[2] = {}, anything[2] = {};
  for (int round = 0; round < 500; ++round) fuzz(random, false, faults);
  for (int round = 0; round < 2000; ++round) fuzz(random, true, anything);
  std::printf("refused %d faults, and %d of %d other changes\n", faults[1], anything[1],
              anything[0] + anything[1]);
  CHECK(anything[0] > 1000 && anything[1] > 1000);
}
