#pragma once

// The "transfer" is a response's sparse matrix from true to reconstructed components. A "piece" is
// a share of its rows, kept in a table of its own so that threads seldom wait for each other.

#include "cell_table.hpp"
#include "rdfenc/detail/transfer.hpp"
#include "support/settings.hpp"

#include <array>
#include <atomic>
#include <mutex>

namespace rdfenc::detail {

/// One copy of the matrix serves all threads. Its rows are dealt out to pieces, each with a lock.
struct TransferData {
  explicit TransferData(const Settings& given);

  /// Where an element's sum for one replica lies in its piece's table.
  std::uint64_t position(std::size_t reco, std::size_t truth, std::size_t replica) const {
    return (reco * n_true + truth) * cells_per_element * CellTable::cell_width + replica;
  }
  /// Any thread may call it. Throws if the matrix outgrows the memory.
  void add(std::size_t piece, Span<const CellTable::Term> terms);
  void clear();
  void complete();
  void require_complete() const;

  Settings settings;
  std::string text;
  std::size_t n_reco, n_true, n_replicas, cells_per_element;

  struct alignas(64) Piece {
    std::mutex mutex;
    CellTable table;
  };
  std::array<Piece, Transfer::n_pieces> pieces;
  std::array<double, Transfer::n_tallies> tallies{};
  std::atomic<std::size_t> bytes{0};
  /// Why there is nothing to read, or null.
  const char* failure;
};

/// Gathers one thread's terms, so that it takes a piece's lock seldom.
class TransferWriter {
public:
  explicit TransferWriter(TransferData& data) : data_(&data), terms_(Transfer::n_pieces * batch) {}

  void add(std::size_t reco, std::size_t truth, std::size_t replica, double amount) {
    if (amount == 0) return;
    const std::size_t piece = reco % Transfer::n_pieces;
    terms_[piece * batch + sizes_[piece]] = {data_->position(reco, truth, replica), amount};
    if (++sizes_[piece] == batch) flush(piece);
  }
  void flush() {
    for (std::size_t piece = 0; piece < Transfer::n_pieces; ++piece) flush(piece);
  }

private:
  /// No power of two, or the lists would compete for the same places in the cache.
  static constexpr std::size_t batch = 252;

  void flush(std::size_t piece) {
    data_->add(piece, {&terms_[piece * batch], sizes_[piece]});
    sizes_[piece] = 0;
  }

  TransferData* data_;
  std::vector<CellTable::Term> terms_;
  std::array<std::size_t, Transfer::n_pieces> sizes_{};
};

} // namespace rdfenc::detail
