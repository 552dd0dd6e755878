// A response as dense arrays, for other unfolders and for pictures.

#include "fit_covariance.hpp"
#include "inputs.hpp"
#include "sums/sums_data.hpp"
#include "support/memory.hpp"

#include <cmath>
#include <stdexcept>

namespace rdfenc::detail {
namespace {

/// The most cells of a TH2D with errors that a ROOT file takes.
constexpr double most_cells = 66e6;

Numbers dense(const ResponseBlock& block, const BlockSums& sums, bool with_misses) {
  Numbers matrix = with_misses ? to_numbers(sums.truth - sums.matched_truth) : Numbers();
  const std::size_t first = matrix.size(), width = block.truth.size;
  matrix.resize(first + block.reco.size * width);
  for (std::size_t cell = 0; cell < block.rows.size(); ++cell)
    matrix[first + block.rows[cell] * width + block.columns[cell]] = sums.cells[cell];
  return matrix;
}

Numbers fakes(const BlockSums& sums) { return to_numbers(sums.reco - sums.matched_reco); }

Table side_table(const Sums& sums, const Extent& extent) {
  return {to_numbers(moments_of(sums, extent, 0)), to_numbers(moments_of(sums, extent, 1))};
}

void add_squares(Table& table, const Numbers& shift, double factor) {
  table.variances.resize(shift.size());
  for (std::size_t i = 0; i < shift.size(); ++i) table.variances[i] += factor * shift[i] * shift[i];
}

void add_data(FlatResponse& flat, const Recipe& recipe, const ResponseBlock& block,
              bool for_tunfold) {
  Value data = input_of(recipe, block);
  flat.data.values = data.values;
  flat.data.variances =
      (data.variances ? data.variances : propagated_variances(data)).value_or(Numbers());
  data.warnings.add(doubts_of(recipe, block, {}));
  if (greatest_rank(data) > 0) {
    flat.covariance = propagated_covariance(data, data);
    data.warnings.add(doubts_of_covariance(data, data));
    if (for_tunfold) data.warnings.add(prepare_for_fit(flat, block, greatest_rank(data)));
  } else {
    data.warnings.add("the data has no covariance, so an unfolder will take its bins to be "
                      "independent, which they are not. Book it with covariance=True.");
  }
  flat.data.warning = data.warnings.lines();
}

} // namespace

FlatResponse flat_response(const ResponseSums& response, const std::vector<Estimate>& measured,
                           int observable, bool for_tunfold) {
  const BlockPointer block = block_of(response, observable);
  const auto rows = static_cast<double>(block->reco.size + 2);
  const double cells = rows * std::max(static_cast<double>(block->truth.size + 2), rows);
  if (cells > most_cells)
    throw std::invalid_argument("a flat histogram of " + roughly(cells) + " cells is too large " +
                                "for ROOT's files: use fewer bins, or the sparse transfer()");
  require_memory(cells * 7 * sizeof(double), "this response as flat histograms", "Use fewer bins.");
  FlatResponse flat{{dense(*block, block->sums, for_tunfold), {}},
                    side_table(response.reco, block->reco),
                    side_table(response.truth, block->truth),
                    {fakes(block->sums), {}},
                    {},
                    {}};
  if (!measured.empty()) add_data(flat, to_unfold(response, measured, 1), *block, for_tunfold);
  const std::size_t count = response.transfer.n_replicas();
  for (std::size_t replica = 0; replica < count; ++replica) {
    const BlockSums shift = block->replica_shift(replica);
    const double factor = static_cast<double>(count) / static_cast<double>(count - 1);
    add_squares(flat.transfer, dense(*block, shift, for_tunfold), factor);
    add_squares(flat.fakes, fakes(shift), factor);
  }
  return flat;
}

ProjectedResponse projected_response(const ResponseSums& response, int observable) {
  const BlockPointer block = block_of(response, observable);
  const Numbers edges = Estimate(response.reco, block->reco.first_part).edges(0);
  const std::size_t n_bins = edges.size() + 1;
  const std::size_t size = block->reco.part_size;
  const auto is_count = [&](std::size_t component) { return (component + 1) % size == 0; };
  const auto place = [&](std::size_t component) {
    return component / size * n_bins + component % size / ((size - 1) / n_bins);
  };
  const auto projected = [&](const Vector& components) {
    Numbers sums(components.size() / size * n_bins);
    for (std::size_t i = 0; i < components.size(); ++i)
      if (!is_count(i)) sums[place(i)] += components[i];
    return sums;
  };
  const auto shares = [&](const Vector& matched, const Vector& all) {
    Numbers above = projected(matched);
    const Numbers below = projected(all);
    for (std::size_t i = 0; i < above.size(); ++i)
      above[i] = below[i] != 0 ? above[i] / below[i] : NAN;
    return above;
  };
  const Numbers truth = projected(block->sums.truth);
  const std::size_t height = block->reco.n_parts * n_bins;
  require_memory(16 * static_cast<double>(height) * static_cast<double>(truth.size()),
                 "a picture of this response", "Use fewer bins.");
  Numbers migration(height * truth.size());
  for (std::size_t cell = 0; cell < block->rows.size(); ++cell) {
    const unsigned row = block->rows[cell], column = block->columns[cell];
    if (!is_count(row) && !is_count(column) && truth[place(column)] != 0)
      migration[place(row) * truth.size() + place(column)] +=
          block->sums.cells[cell] / truth[place(column)];
  }
  return {block->reco.first_part,
          block->reco.n_parts,
          block->truth.first_part,
          block->truth.n_parts,
          std::move(migration),
          shares(block->sums.matched_reco, block->sums.reco),
          shares(block->sums.matched_truth, block->sums.truth)};
}

} // namespace rdfenc::detail
