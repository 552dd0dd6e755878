#include "rdfenc/detail/packed_correction.hpp"
#include "rdfenc/detail/unfolding.hpp"
#include "sums/sums_data.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

namespace rdfenc::detail {
namespace {

std::vector<double> whole_numbers(const Settings& settings, const std::string& key) {
  std::vector<double> numbers = settings.numbers(key);
  const auto is_whole = [](double x) { return x >= 0 && x < 1e9 && x == std::floor(x); };
  if (numbers.empty() || !std::all_of(numbers.begin(), numbers.end(), is_whole))
    throw std::invalid_argument("its settings have no valid " + key);
  return numbers;
}

bool is_same(const ResponseSums& a, const ResponseSums& b) {
  if (!a.reco.same_as(b.reco) || !a.truth.same_as(b.truth)) return false;
  if (&a.transfer.data() == &b.transfer.data()) return true;
  // Responses of older releases are known only by their numbers.
  const TransferCells own = a.transfer.cells(), other = b.transfer.cells();
  return std::string(a.transfer.settings()) == b.transfer.settings() && own.reco == other.reco &&
         own.truth == other.truth &&
         std::equal(own.values.begin(), own.values.end(), other.values.begin(),
                    [](double x, double y) { return std::abs(x - y) <= 1e-12 * std::abs(x); });
}

Sums sums_of(const std::vector<Estimate>& inputs) {
  std::vector<std::size_t> parts;
  for (const Estimate& input : inputs) {
    if (!input.sums().same_as(inputs.front().sums()))
      throw std::invalid_argument("cannot save what was unfolded or folded from results that were "
                                  "booked apart: book them in one call, or save them and the "
                                  "response instead");
    parts.push_back(input.part());
  }
  return inputs.front().sums().subset(parts);
}

} // namespace

bool PackedCorrection::go_together(const Estimate& a, const Estimate& b) {
  return recipe_of(a) == recipe_of(b) && (recipe_of(a) != nullptr || a.sums().same_as(b.sums()));
}

PackedCorrection PackedCorrection::of(const std::vector<Estimate>& estimates) {
  const Recipe* last = recipe_of(estimates.at(0));
  std::vector<double> parts, iterations, independent;
  parts.reserve(estimates.size());
  if (last == nullptr) throw std::logic_error("these results were neither unfolded nor folded");
  for (const Estimate& estimate : estimates) parts.push_back(static_cast<double>(estimate.part()));
  const Recipe* first = last;
  for (const Recipe* step = last; step != nullptr; step = recipe_of(step->inputs.front())) {
    if (!is_same(step->response, last->response))
      throw std::invalid_argument("cannot save a result that went through two responses: save it "
                                  "before the second, and that response beside it");
    iterations.insert(iterations.begin(), step->iterations);
    independent.insert(independent.begin(), step->independent ? 1 : 0);
    first = step;
  }
  return {sums_of(first->inputs), last->response, iterations, independent, parts};
}

PackedCorrection PackedCorrection::described_by(const char* settings) {
  const Settings given(settings);
  return {Sums(given.section("inputs.").text().c_str()), ResponseSums::described_by(settings),
          whole_numbers(given, "iterations"), whole_numbers(given, "independent"),
          whole_numbers(given, "parts")};
}

const char* PackedCorrection::settings() const {
  Settings all;
  all.set("iterations", iterations).set("independent", independent).set("parts", parts);
  all.add_section("inputs.", inputs.data().settings);
  thread_local std::string text;
  text = all.text() + response.settings();
  return text.c_str();
}

std::vector<Estimate> PackedCorrection::estimates() const {
  std::vector<Estimate> all = parts_of(inputs), chosen;
  for (std::size_t step = 0; step < iterations.size(); ++step)
    all = estimates_of(
        {response, all, static_cast<int>(iterations[step]), independent.at(step) != 0});
  chosen.reserve(parts.size());
  for (const double part : parts) chosen.push_back(all.at(static_cast<std::size_t>(part)));
  return chosen;
}

} // namespace rdfenc::detail
