#pragma once

#include "shells.hpp"

namespace rdfenc::detail::RDFENC_ISA {

/// The steps of Z^exponent across every bin, for each special particle of an event and each order.
/// A "row" of the table has the steps of one special particle at one order.
class StepTable {
public:
  template <class Exponent>
  void fill(const Task& task, const Binning& axis, Exponent exponent_of) {
    width_ = round_up(axis.size(), n_doubles);
    n_special_ = 0;
    for (const Jet& jet : task.jets) n_special_ += jet.special.size;
    steps_.zeroed(task.orders.size() * n_special_ * width_);

    std::size_t special = 0;
    for (const Jet& jet : task.jets) {
      shells_.start(jet, axis);
      for (std::size_t first = 0; first < jet.special.size; first += block_size) {
        shells_.fill(first);
        const std::size_t count = std::min(block_size, jet.special.size - first);
        for (std::size_t o = 0; o < task.orders.size(); ++o) {
          double* const rows = steps_.data() + (o * n_special_ + special) * width_;
          const auto walk = [&, rows, count, width = width_](auto step) {
            for (std::size_t bin = shells_.zero_bin(), next = shells_.begin(); bin < shells_.end();
                 bin = next++) {
              const auto values = bits_as<std::array<double, block_size>>(step(bin));
              for (std::size_t s = 0; s < count && bin < width; ++s)
                rows[s * width + bin] = values[s];
            }
          };
          shells_.steps(exponent_of(task.orders[o]), o + 1 == task.orders.size(), false, walk);
        }
        special += count;
      }
    }
  }

  /// Special particles are counted through all jets of the event.
  const double* row(std::size_t order, std::size_t special) const {
    return steps_.data() + (order * n_special_ + special) * width_;
  }
  /// The length of a row: the axis's bins, and zeros up to a whole vector.
  std::size_t width() const { return width_; }
  std::size_t n_special() const { return n_special_; }

private:
  Shells shells_;
  Buffer<double> steps_;
  std::size_t width_ = 0, n_special_ = 0;
};

/// A sum of rows times factors. It is kept as a list, and then added up in registers.
class RowSum {
public:
  void reserve(std::size_t terms) {
    terms_.reserve(terms);
    size_ = 0;
  }
  void add(double factor, const double* row) {
    terms_.data()[size_] = {factor, row};
    size_ += factor != 0 ? 1 : 0;
  }
  bool empty() const { return size_ == 0; }

  /// Writes the sum and forgets its terms.
  void take(std::size_t width, double* total) {
    std::size_t at = 0;
    for (; at + 4 * n_doubles <= width; at += 4 * n_doubles) add_up<4>(at, total);
    if (const std::size_t left = (width - at) / n_doubles; left == 3)
      add_up<3>(at, total);
    else if (left == 2)
      add_up<2>(at, total);
    else if (left == 1)
      add_up<1>(at, total);
    size_ = 0;
  }

private:
  struct Term {
    double factor;
    const double* row;
  };

  template <std::size_t N>
  void add_up(std::size_t at, double* total) const {
    std::array<Doubles, N> sums{};
    for (const Term& term : Span<const Term>(terms_.data(), size_))
      for (std::size_t v = 0; v < N; ++v)
        sums[v] = mul_add(all(term.factor), load(term.row + at + v * n_doubles), sums[v]);
    for (std::size_t v = 0; v < N; ++v) store(total + at + v * n_doubles, sums[v]);
  }

  Buffer<Term> terms_;
  std::size_t size_ = 0;
};

/// Writes the weights of the event's special particles, each times its jet's.
inline const double* special_weights(const Task& task, std::size_t size, Buffer<double>& buffer) {
  double* weight = buffer.reserve(size);
  for (const Jet& jet : task.jets)
    for (std::size_t s = 0; s < jet.special.size; ++s) *weight++ = jet.weight * jet.special.z[s];
  return buffer.data();
}

} // namespace rdfenc::detail::RDFENC_ISA
