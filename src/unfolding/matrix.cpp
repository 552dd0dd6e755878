#include "matrix.hpp"

#include "statistics/source.hpp"
#include "sums/sums_data.hpp"

#include <algorithm>
#include <stdexcept>

namespace rdfenc::detail {
namespace {

void add_up_cells(const ResponseBlock& block, BlockSums& sums) {
  sums.matched_reco = block.to_reco(sums.cells, Vector(1.0, block.truth.size));
  sums.matched_truth = block.to_truth(sums.cells, Vector(1.0, block.reco.size));
}

Vector shift_of(const Sums& sums, const Extent& extent, std::size_t replica) {
  std::vector<double> shift(sums.n_components());
  source_of(sums)->replica_shift(replica, shift.data());
  return {&shift[extent.first], extent.size};
}

BlockPointer new_block(const ResponseSums& response, const TransferCells& cells,
                       std::size_t observable) {
  const std::size_t count = response.n_observables();
  ResponseBlock block{
      response, {response.reco, observable, count}, {response.truth, observable, count}};
  const auto first_of_row = [&](std::size_t row) {
    return static_cast<std::size_t>(std::lower_bound(cells.reco.begin(), cells.reco.end(), row) -
                                    cells.reco.begin());
  };
  block.first_cell = first_of_row(block.reco.first);
  const std::size_t size = first_of_row(block.reco.first + block.reco.size) - block.first_cell;
  block.rows.resize(size);
  block.columns.resize(size);
  for (std::size_t cell = 0; cell < size; ++cell) {
    const std::size_t column = cells.truth[block.first_cell + cell] - block.truth.first;
    if (column >= block.truth.size)
      throw std::runtime_error("this response is damaged: its transfer links two observables");
    block.rows[cell] =
        static_cast<unsigned>(cells.reco[block.first_cell + cell] - block.reco.first);
    block.columns[cell] = static_cast<unsigned>(column);
  }
  block.sums.reco = moments_of(response.reco, block.reco, 0);
  block.sums.truth = moments_of(response.truth, block.truth, 0);
  if (size > 0) block.sums.cells = Vector(&cells.values[block.first_cell], size);
  add_up_cells(block, block.sums);
  block.purity = over(block.sums.matched_reco, block.sums.reco);
  return std::make_shared<const ResponseBlock>(std::move(block));
}

} // namespace

Vector over(const Vector& a, const Vector& b) {
  Vector quotients(a.size());
  for (std::size_t i = 0; i < a.size(); ++i) quotients[i] = b[i] != 0 ? a[i] / b[i] : 0;
  return quotients;
}

Extent::Extent(const Sums& sums, std::size_t observable, std::size_t n_observables)
    : n_parts(sums.n_parts() / n_observables), first_part(observable * n_parts),
      part_size(sums.data().parts.at(first_part).n_bins + 1),
      first(sums.first_component(first_part)), size(n_parts * part_size) {
  for (std::size_t part = first_part; part < first_part + n_parts; ++part)
    if (sums.data().parts[part].n_bins + 1 != part_size)
      throw std::runtime_error("this response is damaged: an observable's parts differ in size");
}

Vector moments_of(const Sums& sums, const Extent& extent, std::size_t moment) {
  const double* moments = sums.buffer() + sums.data().sums_at + moment;
  Vector chosen(extent.size);
  for (std::size_t i = 0; i < extent.size; ++i)
    chosen[i] = moments[Sums::sums_per_component * (extent.first + i)];
  return chosen;
}

Vector ResponseBlock::to_reco(const Vector& cells, const Vector& by_truth) const {
  Vector product(reco.size);
  for (std::size_t cell = 0; cell < rows.size();) {
    const unsigned row = rows[cell];
    double sum = 0;
    for (; cell < rows.size() && rows[cell] == row; ++cell)
      sum += cells[cell] * by_truth[columns[cell]];
    product[row] = sum;
  }
  return product;
}

Vector ResponseBlock::to_truth(const Vector& cells, const Vector& by_reco) const {
  Vector product(truth.size);
  for (std::size_t cell = 0; cell < rows.size(); ++cell)
    product[columns[cell]] += cells[cell] * by_reco[rows[cell]];
  return product;
}

BlockSums ResponseBlock::replica_shift(std::size_t replica) const {
  const std::vector<double> own = response.transfer.replica(replica);
  const auto count = static_cast<double>(response.transfer.n_replicas());
  BlockSums shift{shift_of(response.reco, reco, replica),
                  shift_of(response.truth, truth, replica),
                  Vector(rows.size()),
                  {},
                  {}};
  for (std::size_t cell = 0; cell < rows.size(); ++cell)
    shift.cells[cell] = own[first_cell + cell] - sums.cells[cell] / count;
  add_up_cells(*this, shift);
  return shift;
}

std::vector<BlockPointer> blocks_of(const ResponseSums& response) {
  // They can be large, so all that is unfolded in a row with one response shares them.
  thread_local std::vector<std::weak_ptr<const ResponseBlock>> latest;
  std::vector<BlockPointer> blocks;
  for (const auto& known : latest) {
    const BlockPointer block = known.lock();
    if (block && &block->response.transfer.data() == &response.transfer.data() &&
        block->response.reco.same_as(response.reco) &&
        block->response.truth.same_as(response.truth))
      blocks.push_back(block);
  }
  if (blocks.size() == response.n_observables()) return blocks;
  blocks.clear();
  const TransferCells cells = response.transfer.cells();
  for (std::size_t observable = 0; observable < response.n_observables(); ++observable)
    blocks.push_back(new_block(response, cells, observable));
  latest.assign(blocks.begin(), blocks.end());
  return blocks;
}

BlockPointer block_of(const ResponseSums& response, int observable) {
  const auto index = static_cast<std::size_t>(observable);
  if (observable < 0 || index >= response.n_observables())
    throw std::invalid_argument("there is no observable " + std::to_string(observable) +
                                ": this response has " + std::to_string(response.n_observables()) +
                                ", from 0");
  return blocks_of(response)[index];
}

} // namespace rdfenc::detail
