#include "scan_points.hpp"

#include "booking/agreement.hpp"
#include "formats.hpp"
#include "support/require.hpp"

#include <algorithm>

namespace rdfenc::detail {
namespace {

/// Each has a description of its own, and so more would take minutes to book.
constexpr double most_results = 200000;

/// One value of one argument.
class Change {
public:
  Change(const std::string& name, const Settings& value, const Names& columns)
      : name_(name), key_(key_of_jets(name)), value_(value), columns_(columns) {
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
      for (Arguments& cone : *cones) {
        const Arguments old_cone = cone;
        if (goes_to(cone, before)) apply_to(cone);
        follow_momenta(cone, with_columns(old_cone), with_columns(before), with_columns(side.jets));
      }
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

  /// With the columns that its format stands for. A format that cannot be resolved yet may need
  /// another entry of the scan, and otherwise its point is refused later.
  Arguments with_columns(const Arguments& jets) const {
    try {
      return resolve_format(jets, columns_);
    } catch (const std::invalid_argument&) {
      return jets;
    }
  }

  /// Whether the value names other columns for each, as "Constituents.PT" does in Delphes.
  bool adapts_to_each(Arguments cone, Arguments jets) const {
    apply_to(cone);
    apply_to(jets);
    return !have_same_value(with_columns(cone), with_columns(jets));
  }

  /// A cone must sample the background that the jets hold, so its momenta must change with theirs.
  /// The last three have their columns resolved.
  void follow_momenta(Arguments& cone, const Arguments& old_cone, const Arguments& old_jets,
                      const Arguments& jets) const {
    for (const Key key : {Key::pt, Key::eta, Key::phi, Key::px, Key::py, Key::pz}) {
      // Another argument, such as a radius, may only have made the format's columns known.
      if (old_jets.is(key, jets.text(key)) || (!old_jets.has(key) && key != key_)) continue;
      const bool was_shared = old_jets.has(key) && old_cone.is(key, old_jets.text(key));
      // One of the two may spell out the column that the other has from its format.
      if (was_shared && key == key_ && !with_columns(cone).is(key, jets.text(key)))
        cone.copy(key, jets);
      const std::string own = with_columns(cone).text(key);
      const bool is_shared = jets.is(key, own), has_changed = !old_cone.is(key, own);
      require(is_shared ? was_shared || !has_changed || !old_jets.has(key)
                        : has_changed && !was_shared,
              "a scan of " + name_ + " would change the jets' " + name_of(key) +
                  ", but a cone reads other columns and cannot follow: book each value of " +
                  name_ + " with its own cones");
    }
  }

  /// Throws if it would replace what is the cone's own.
  bool goes_to(const Arguments& cone, const Arguments& jets) const {
    const Argument& row = argument(key_);
    // What says where a cone is stays its own, unless it is the jets' too.
    if (row.for_cones == ForCones::own) return have_same_value(cone, jets);
    if (row.kind.form != Kind::column || row.kind.level != Level::particle) return true;
    const bool has_own_momenta =
        !have_same_momenta(with_columns(cone), with_columns(jets)) && !adapts_to_each(cone, jets);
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
  const Names& columns_;
  bool reads_columns_ = false;
};

/// A scan changes both sides of a response, which a user who studies the detector may not expect.
void warn_of_true_side(const RequestData& request, const std::string& name, Names& warnings) {
  const Key key = key_of_jets(name);
  const auto text = [&](std::size_t side) {
    return request.sides[side].jets.only(key).normalised().written().text();
  };
  const bool is_whole = name.find('.') == std::string::npos;
  if ((is_whole && text(0) != text(1)) || key == Key::efficiency_correction || key == Key::factor)
    warnings.push_back("scan changes " + name +
                       " on the true side too, and so what is measured. "
                       "To change only the reconstructed side, book a response for each value.");
}

} // namespace

std::vector<RequestData> points_of(const RequestData& request, const Names& columns,
                                   Names& warnings) {
  const std::vector<RequestData::Scanned>& scan = request.scan;
  auto n_results = static_cast<double>(request.observables.size());
  for (const RequestData::Scanned& entry : scan) {
    require(!entry.values.empty(), "scan has no value for " + entry.argument);
    n_results *= static_cast<double>(entry.values.size());
  }
  for (const RequestData::GivenSide& side : request.sides) {
    double count = n_results;
    for (const ByAxis& axis : side.by) count *= static_cast<double>(axis.edges.size()) - 1;
    require(count <= most_results || scan.size() + side.by.size() < 2,
            "scan and by would give " + roughly(count) + " results, and the limit is " +
                roughly(most_results) + ": use fewer values and bins");
  }
  const Names possible = with_short_names(columns);
  std::vector<RequestData> all{request};
  all.front().scan.clear();
  for (const RequestData::Scanned& entry : scan) {
    std::vector<RequestData> finer;
    for (const RequestData& coarse : all)
      for (const Settings& value : entry.values)
        Change(entry.argument, value, possible).apply_to(finer.emplace_back(coarse).sides);
    all = std::move(finer);
    if (request.matching) warn_of_true_side(request, entry.argument, warnings);
  }
  for (const RequestData& point : all)
    if (request.matching) check_sides(*request.matching, point.sides[0].jets, point.sides[1].jets);
  return all;
}

} // namespace rdfenc::detail
