// Gives each point of a scan the request that a user would have written for it.

#include "agreement.hpp"
#include "request_data.hpp"
#include "support/require.hpp"

#include <algorithm>

namespace rdfenc::detail {
namespace {

/// Each has a description of its own, and so more would take minutes to book.
constexpr double most_results = 200000;

/// One value of one argument.
class Change {
public:
  Change(const std::string& name, const Settings& value)
      : name_(name), key_(key_of_jets(name)), value_(value) {
    Arguments alone;
    apply_to(alone);
    for (const Input input : alone.given())
      reads_columns_ = reads_columns_ || alone.reads_column(input);
  }

  void apply_to(std::vector<RequestData::GivenSide>& sides) const {
    if (reads_columns_ && sides.size() > 1)
      require(are_the_same_jets(sides[0].jets, sides[1].jets) &&
                  have_same_value(sides[0].jets, sides[1].jets),
              "scan would give a column or expression for " + name_ +
                  " to both sides of the response, which have columns of their own: scan numbers "
                  "and keywords only, and book a response for each column");
    for (RequestData::GivenSide& side : sides) {
      const Arguments before = side.jets;
      apply_to(side.jets);
      std::optional<std::vector<Arguments>>& cones = side.cones;
      if (!cones) continue;
      for (Arguments& cone : *cones)
        if (goes_to(cone, before)) apply_to(cone);
    }
  }

private:
  void apply_to(Arguments& jets) const {
    if (name_.find('.') == std::string::npos) jets.erase(key_);
    for (const auto& [name, text] : value_.items()) jets.set_of_jets(name, text);
  }

  bool have_same_value(const Arguments& one, const Arguments& other) const {
    return one.only(key_).written().text() == other.only(key_).written().text();
  }

  static bool are_the_same_jets(const Arguments& one, const Arguments& other) {
    return std::all_of(table::rows.begin(), table::rows.end(), [&](const Argument& row) {
      return row.for_cones != ForCones::own || one.is(row.key, other.text(row.key));
    });
  }

  /// Throws if it would replace what is the cone's own.
  bool goes_to(const Arguments& cone, const Arguments& jets) const {
    const Argument& row = argument(key_);
    // What says where a cone is stays its own, unless it is the jets' too.
    if (row.for_cones == ForCones::own) return have_same_value(cone, jets);
    if (row.kind.form != Kind::column || row.kind.level != Level::particle) return true;
    const bool has_own_momenta =
        (jets.has(Key::pt) || jets.has(Key::px)) && !have_same_momenta(cone, jets);
    const bool has_own_value = cone.has(key_) && !have_same_value(cone, jets);
    require(reads_columns_ ? !has_own_momenta && !has_own_value : !has_own_value || jets.has(key_),
            "scan would give the jets' " + name_ +
                " to a cone that has its own, or that reads other particles: book each value of " +
                name_ + " with its own cones");
    return true;
  }

  const std::string& name_;
  Key key_;
  const Settings& value_;
  bool reads_columns_ = false;
};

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
        Change(entry.argument, value).apply_to(finer.emplace_back(coarse).sides);
    all = std::move(finer);
  }
  for (const RequestData& point : all)
    if (matching) check_sides(*matching, point.sides[0].jets, point.sides[1].jets);
  return all;
}

} // namespace rdfenc::detail
