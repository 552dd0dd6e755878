// The kernels that subtract cones in one pass, against the definition: histograms of the jet joined
// with each choice of cones.
#include "check.hpp"
#include "event/event_access.hpp"
#include "rdfenc/observables/disks.hpp"
#include "rdfenc/observables/penc.hpp"
#include "rdfenc/observables/resolved.hpp"
#include "rdfenc/observables/traditional.hpp"
#include "reading/event_builder.hpp"
#include "samples.hpp"

#include <bitset>
#include <numeric>

using namespace rdfenc;

namespace {

struct Case {
  Observable observable;
  /// The particles of a term, and the most that a jet or a cone may have.
  std::size_t degree, largest;
  bool can_cross = true;
};

std::vector<Case> cases() {
  const Axis r = Axis::log(5, 0.02, 1), ratio = Axis::even(2, 0, 1), phi = Axis::even(3, -pi, pi);
  const Options distinct = Options().contact_terms(false);
  return {{PENC(2, r), 2, 33},
          {PENC(3, r, distinct), 3, 33},
          {PENC(5, r), 5, 9},
          {TraditionalPENC(2, r), 2, 33},
          {TraditionalPENC(3, r), 3, 17, false},
          {TraditionalPENC(4, r), 4, 9, false},
          {TraditionalPENC(5, r), 5, 2, false},
          {DoubleProjected(1, 2, r, r), 4, 17},
          {TwoSpecial(2, 2, r, r, r), 4, 9},
          {RE3C(r, ratio, phi), 3, 17},
          {RE3C(r, ratio, phi, 4, distinct), 4, 9},
          {RE4C(r, ratio, phi, ratio, phi), 4, 2},
          {TraditionalE3C(r, ratio, phi), 3, 9, false}};
}

double binomial(std::size_t n, std::size_t k) {
  double count = 1;
  for (std::size_t i = 0; i < k; ++i) count *= double(n - i) / double(i + 1);
  return count;
}

/// Reads sets of particles with one denominator and one axis. In a cross-correlation, the harder
/// particles are the special ones.
class Reading {
public:
  explicit Reading(const std::string& more)
      : settings_("pt: a\neta: b\ndenominator: 100\n" + more),
        crossed_(more.find("special") != std::string::npos) {}

  EventJets plain(const Particles& set) const {
    const detail::Reader reader((settings_ + "phi: c\n").c_str());
    return crossed_ ? reader({set.pt, set.eta, set.phi, hard(set), 100})
                    : reader({set.pt, set.eta, set.phi, 100});
  }

  /// The first set is the jet.
  EventJets with_cones(const std::vector<Particles>& sets) const {
    std::vector<std::vector<int>> masks;
    masks.reserve(sets.size());
    const int zero = 0, denominator = 100;
    std::vector<detail::Column> columns;
    detail::Reading::Point point;
    for (const Particles& set : sets) {
      const std::string own =
          settings_ + "phi: c" + std::to_string(point.size()) +
          "\njet_eta: 0\njet_phi: 0\nsubtract: " + std::to_string(sets.size() - 1) + '\n';
      point.push_back(detail::set_of(detail::InputSpec::read(detail::Settings(own))));
      for (std::uint32_t& column : point.back().columns) column += columns.size();
      columns.insert(columns.end(), {set.pt, set.eta, set.phi});
      if (crossed_) columns.emplace_back(masks.emplace_back(hard(set)));
      columns.insert(columns.end(), {zero, zero, denominator});
    }
    auto event = std::make_shared<detail::EventData>();
    detail::EventBuilder().build(detail::Reading({point}), {columns.data(), columns.size()},
                                 *event);
    return detail::EventAccess::jets(event);
  }

private:
  static std::vector<int> hard(const Particles& set) {
    std::vector<int> mask;
    for (const double pt : set.pt) mask.push_back(pt > 4 ? 1 : 0);
    return mask;
  }
  std::string settings_;
  bool crossed_;
};

std::vector<double> histogram(const Observable& observable, const EventJets& jets) {
  detail::Accumulator sums = accumulator({observable}, {}, 1);
  sums.start();
  sums.add(0, jets);
  sums.finish();
  return bins_of(sums.sums(), 0);
}

void check_case(const Case& its, const Reading& reading, std::size_t size, std::size_t n_cones) {
  std::vector<Particles> sets;
  // The last cone is empty if there is one to spare.
  for (std::size_t set = 0; set <= n_cones; ++set)
    sets.push_back(spray(set > its.degree ? 0 : size + set % 2, 7 * size + set));
  const std::vector<double> found = histogram(its.observable, reading.with_cones(sets));

  std::vector<double> expected(found.size());
  double scale = 0;
  for (unsigned choice = 0; choice < 1U << n_cones; ++choice) {
    const std::size_t k = std::bitset<8>(choice).count();
    if (k > its.degree) continue;
    Particles joined = sets[0];
    for (std::size_t cone = 0; cone < n_cones; ++cone)
      for (std::size_t i = 0; (choice >> cone & 1) != 0 && i < sets[cone + 1].pt.size(); ++i)
        joined.add(sets[cone + 1].pt[i], sets[cone + 1].eta[i], sets[cone + 1].phi[i]);
    const double weight =
        (k % 2 == 0 ? 1 : -1) * binomial(its.degree + 1, k + 1) / binomial(n_cones, k);
    const std::vector<double> bins = histogram(its.observable, reading.plain(joined));
    for (std::size_t bin = 0; bin < bins.size(); ++bin) expected[bin] += weight * bins[bin];
    scale += std::abs(weight) * std::accumulate(bins.begin(), bins.end(), 0.0);
  }
  CHECK(scale > 0);
  for (std::size_t bin = 0; bin < found.size(); ++bin)
    CHECK(near(found[bin], expected[bin], 1e-13 * scale));
}

} // namespace

int main() {
  skip_without_instruction_set();
  for (const std::string more : {"", "distance: angle\n", "special: d\n"})
    for (const Case& its : cases())
      // Sizes lie on both sides of the widths of vectors.
      for (const std::size_t size : {2, 3, 8, 17, 33}) {
        if (size > its.largest || (!its.can_cross && more[0] == 's')) continue;
        context = its.observable.description() + (", " + more) + std::to_string(size);
        check_case(its, Reading(more), size, its.degree + (size == 2 ? 1 : 0));
      }
}
