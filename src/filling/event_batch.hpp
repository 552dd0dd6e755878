#pragma once

#include "kernels/sums/accumulate.hpp"
#include "sums_filler.hpp"

namespace rdfenc::detail {

/// How the sums of an action are filled in batches.
///
/// A row is what an event adds to one bin of `by` before its weight: the components of every
/// observable, and then the counts of jets.
class BatchLayout {
public:
  explicit BatchLayout(const FillingSetup& setup);

  /// Products of components need batches. So do variations, unless most of a row would be zeros.
  bool pays(std::size_t n_variations) const {
    return sums.covariance || (n_variations > 1 && width <= 512);
  }
  /// A batch visits all sums of all variations, so the larger they are, the more rows it holds.
  std::size_t n_rows(std::size_t n_variations, std::size_t n_slots) const;
  /// What one slot takes for that.
  std::size_t bytes(std::size_t n_variations, std::size_t n_slots) const;
  /// Of each variation's sums. Where there are many, slots seldom want the same at once.
  std::size_t n_copies(std::size_t n_variations, std::size_t n_slots) const;
  /// A row's place in the sums: a segment for each observable.
  Span<const Segment> segments(std::size_t bin) const {
    return {&segments_[bin * n_observables], n_observables};
  }

  const SumsData& sums;
  std::size_t n_points, n_observables, n_by_bins, width = 0, stride;

private:
  std::size_t bytes_per_row(std::size_t n_variations) const;

  std::vector<Segment> segments_;
};

/// A "batch": the events of one slot that wait to be added to the sums.
///
/// An event weight only scales an event's rows, and a jet energy scale mostly leaves them alone. So
/// the batch holds each distinct "content", which is some jets with their rows, only once, and a
/// variation only notes its weight. Adding the batch is then a product of matrices for each
/// variation, which visits its sums once. replay.hpp defines a variation's turn.
class alignas(64) EventBatch {
public:
  /// For each variation in its turn, a filler for each point.
  using Fillers = std::vector<std::vector<SumsFiller*>>;
  EventBatch(const BatchLayout& layout, const Fillers& fillers, unsigned slot, unsigned n_slots);

  /// Calls work(targets) unless it has these very jets already.
  template <class Work>
  void add(std::size_t turn, const EventJets& jets, Work work) {
    if (is_full_for(turn, EventAccess::data(jets).fingerprint)) flush();
    const Content* content = find(jets);
    if (content == nullptr) {
      start_content();
      work(Targets(targets_));
      content = keep_content(jets);
    }
    if (content->begin != content->end)
      uses_[turn].push_back({content->begin, content->end, EventAccess::weight(jets)});
  }

  /// Lets go of the jets of the last event.
  void forget() { contents_.clear(); }
  /// Whether adding it now would be nearly as efficient as later.
  bool is_worth_adding() const { return 4 * bins_.size() > n_rows_; }
  void flush();

private:
  /// Writes to the rows of one point.
  class RowWriter final : public Target {
  public:
    RowWriter(EventBatch& batch, std::size_t point) : batch_(&batch), point_(point) {}
    void count(std::size_t counter, double amount) override;
    void add(std::size_t part, const Block& block, double n_jets) override;

  private:
    EventBatch* batch_;
    std::size_t point_;
  };
  /// Some jets, and their rows.
  struct Content {
    EventJets jets;
    std::uint32_t begin, end;
  };
  struct Use {
    std::uint32_t begin, end;
    double weight;
  };
  struct Origin {
    std::uint64_t fingerprint, seed;
  };

  bool is_full_for(std::size_t turn, std::uint64_t fingerprint);
  const Content* find(const EventJets& jets) const;
  void start_content();
  const Content* keep_content(const EventJets& jets);
  double* row(std::size_t point, std::size_t index) const {
    return rows_.data() + (point * n_rows_ + index) * layout_.stride;
  }
  /// That of the content which is being written. It starts as zeros.
  double* row_for(std::size_t point, std::size_t bin);

  void sort_uses(const std::vector<Use>& uses);
  void add_to(SumsFiller& filler, std::size_t point);
  void add_counts(std::size_t point, std::size_t bin, const SumsFiller::Locked& sums) const;
  void add_replicas(std::size_t point, std::size_t bin, double* buffer) const;

  const BatchLayout& layout_;
  const Fillers& fillers_;
  unsigned slot_;
  std::size_t first_turn_, n_rows_;
  std::vector<RowWriter> writers_;
  std::vector<Target*> targets_;

  /// For each point, `n_rows_` rows, and the event of each.
  ZeroedNumbers rows_;
  std::vector<Origin> origins_;
  /// Each row's bin of `by`, and whether it has a jet at any point.
  std::vector<std::uint32_t> bins_;
  std::vector<bool> has_jets_;
  /// Each bin's row in the content that is being written, if it is not below `first_row_`.
  std::vector<std::int64_t> row_of_bin_;
  std::uint32_t first_row_ = 0;
  std::uint64_t last_fingerprint_ = 0;
  std::vector<Content> contents_;
  /// For each variation.
  std::vector<std::vector<Use>> uses_;

  /// One variation's rows by their bin, and its pairs of rows in the order of their two bins.
  std::vector<std::vector<WeightedRow>> by_bin_;
  std::vector<WeightedRow> pairs_, sorted_pairs_;
  std::vector<std::uint32_t> places_;
};

} // namespace rdfenc::detail
