#include "axis_units.hpp"

#include "formulas/formulas.hpp"

namespace rdfenc::detail {
namespace {

/// One far edge may be meant to catch all the rest, but not a round angle, nor several.
bool look_like_degrees(const std::vector<double>& edges) {
  const double last = edges.back();
  return last == 90 || last == 180 || last == 360 || std::abs(edges[edges.size() - 2]) > 2 * pi ||
         edges.front() > pi;
}

/// One negative edge may be meant to give the contact terms a bin.
bool look_like_cosines(const std::vector<double>& edges) {
  const bool holds_contact_terms = edges[1] > 0 && edges[1] < 1e-3;
  const bool fills_the_range = edges[1] < 0 || (edges.back() >= 0.99 && !holds_contact_terms);
  return edges.front() <= -0.5 && edges.front() >= -1.01 && edges.back() <= 1.01 && fills_the_range;
}

/// A user's own axis has the role of a built-in one if its expression is nothing but that.
Role role_of(const ObservableSpec& spec, std::size_t axis) {
  if (!spec.formulas) return spec.axes[axis].role();
  std::string text = join(words_of(spec.formulas->all()[axis + 1].text), "");
  // Which particles it takes makes no difference.
  for (std::size_t at = 1; at + 1 < text.size(); ++at)
    if ((text[at - 1] == '(' || text[at - 1] == ',') &&
        (text[at + 1] == ',' || text[at + 1] == ')'))
      text[at] = 'a';
  if (contains({"distance(a,a)", "sides(a,a,a).rs", "sides(a,a,a).rm", "sides(a,a,a).rl"}, text))
    return Role::distance;
  return contains({"delta_phi(a,a)", "abs(delta_phi(a,a))", "acos(cos_angle(a,a))"}, text)
             ? Role::angle
             : Role::value;
}

} // namespace

Names doubts_of_units(const ObservableSpec& spec, const InputSpec& jets) {
  Names doubts;
  const bool on_sphere = jets.metric.space() == Space::sphere;
  for (std::size_t at = 0; at < spec.axes.size(); ++at) {
    const std::vector<double>& edges = spec.axes[at].edges();
    const Role role = role_of(spec, at);
    const bool is_distance = role == Role::distance && !jets.has(Key::scale);
    const std::string range = spec.axis_types[at].name + (" runs from " + rounded(edges.front())) +
                              " to " + rounded(edges.back());
    const std::string lacking =
        on_sphere ? "" : " For the opening angle, also give the jets distance=\"angle\".";
    const bool may_be_angle = is_distance && (on_sphere || edges.back() == 180);
    if ((may_be_angle || role == Role::angle) && look_like_degrees(edges))
      doubts.push_back(range +
                       ", but angles are in radians, up to pi. If these edges are degrees, "
                       "give np.radians(edges)." +
                       (is_distance ? lacking : ""));
    else if (is_distance && look_like_cosines(edges))
      doubts.push_back(range +
                       ", but a distance is never negative. If these edges are cosines, "
                       "give the angles np.arccos(edges)[::-1]." +
                       lacking);
  }
  return doubts;
}

} // namespace rdfenc::detail
