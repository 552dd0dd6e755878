#include "source.hpp"

#include "sums/sums_data.hpp"

#include <algorithm>
#include <cctype>

namespace rdfenc::detail {
namespace {

class SumsSource final : public Source {
public:
  explicit SumsSource(Sums sums) : sums_(std::move(sums)) {}

  std::size_t size() const override { return sums_.n_components(); }

  bool same_as(const Source& other) const override {
    const auto* alike = dynamic_cast<const SumsSource*>(&other);
    return alike != nullptr && sums_.same_as(alike->sums_);
  }

  const double* matrix() const override {
    return sums_.has_covariance() ? sums_.buffer() + sums_.data().products_at : nullptr;
  }

  std::size_t n_replicas() const override { return sums_.n_replicas(); }

  std::string seed() const override {
    const Arguments& arguments = sums_.data().parts.front().measured.arguments;
    std::string text;
    for (Input seed = Key::seed; arguments.has(seed); ++seed.index) {
      for (const char letter : arguments.text(seed))
        if (std::isspace(static_cast<unsigned char>(letter)) == 0) text += letter;
      text += '\n';
    }
    return text;
  }

  bool replicas_are_spread() const override {
    double filled = 0;
    for (std::size_t replica = 0; replica < n_replicas(); ++replica) {
      const double* own = replica_sums(replica);
      filled += std::any_of(own, own + size(), [](double sum) { return sum != 0; }) ? 1 : 0;
    }
    double events = 0;
    for (const Part& part : sums_.data().parts) {
      const double* jets = moments() + Sums::sums_per_component * (part.first + part.n_bins);
      events = std::max(events, jets[1] > 0 ? jets[0] * jets[0] / jets[1] : 0);
    }
    const double expected = std::min(events, static_cast<double>(n_replicas()));
    return filled >= expected / 3 && (filled > 1 || events < 10);
  }

  void replica_shift(std::size_t replica, double* shift) const override {
    const double* own = replica_sums(replica);
    const double* totals = moments();
    const auto count = static_cast<double>(n_replicas());
    for (std::size_t k = 0, end = size(); k < end; ++k)
      shift[k] = own[k] - totals[Sums::sums_per_component * k] / count;
  }

private:
  const double* moments() const { return sums_.buffer() + sums_.data().sums_at; }
  const double* replica_sums(std::size_t replica) const {
    return sums_.buffer() + sums_.data().replicas_at + replica * size();
  }

  Sums sums_;
};

} // namespace

SourcePointer source_of(const Sums& sums) { return std::make_shared<const SumsSource>(sums); }

} // namespace rdfenc::detail
