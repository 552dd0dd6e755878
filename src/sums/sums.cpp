#include "observables/spec.hpp"
#include "rdfenc/detail/checks.hpp"
#include "sums_data.hpp"
#include "support/hashes.hpp"
#include "support/memory.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <sys/mman.h>

namespace rdfenc::detail {
namespace {

std::string difference_between(const Settings& a, const Settings& b) {
  if (a.items() == b.items()) return "";
  for (const Settings* side : {&a, &b}) {
    for (const auto& [key, value] : side->items()) {
      if (a.get(key) == b.get(key)) continue;
      const auto shown = [&, &key = key](const Settings& settings) {
        const std::string text = settings.get(key);
        return text.empty() ? "not set"
                            : "'" + (text.size() > 60 ? text.substr(0, 60) + "..." : text) + "'";
      };
      return key.substr(key.rfind('.') + 1) + " is " + shown(a) + " in one and " + shown(b) +
             " in the other";
    }
  }
  return "";
}

auto description_of(const std::vector<Part>& parts, KeptErrors errors, const Settings* stored) {
  Settings settings = stored != nullptr ? *stored : errors.written();
  for (std::size_t at = 0; stored == nullptr && at < parts.size(); ++at)
    settings.add_section(part_prefix(at), parts[at].settings);
  return std::make_shared<const std::pair<Settings, std::string>>(settings, settings.text());
}

} // namespace

ZeroedNumbers::ZeroedNumbers(std::size_t size)
    : data_(static_cast<double*>(std::calloc(size + padding, sizeof(double)))) {
  if (!data_) throw std::bad_alloc();
#ifdef MADV_HUGEPAGE
  // Scattered adds to a large histogram would otherwise miss the address cache every time.
  void* start = data_.get();
  std::size_t bytes = size * sizeof(double);
  if (constexpr std::size_t page = 2 << 20; std::align(page, page, start, bytes) != nullptr)
    madvise(start, bytes / page * page, MADV_HUGEPAGE);
#endif
}

SumsLayout::SumsLayout(std::vector<Part> its_parts, KeptErrors errors, const Settings* stored)
    : described(description_of(its_parts, errors, stored)), settings(described->first),
      text(described->second), parts(std::move(its_parts)), covariance(errors.covariance),
      n_replicas(errors.n_replicas) {
  for (Part& part : parts) {
    const Observable& observable = part.measured.observable;
    require_axes(observable);
    require_room(observable, Sums::sums_per_component * sizeof(double), 1);
    part.first = n_components;
    part.n_bins = static_cast<std::size_t>(Access::spec(observable).size());
    n_components += part.n_bins + 1;
  }
  if (parts.empty()) throw std::invalid_argument("there is no observable to sum");
  const auto components = static_cast<double>(n_components);
  const double per_component =
      static_cast<double>(Sums::sums_per_component + n_replicas) + (covariance ? components : 0);
  require_memory(components * per_component * sizeof(double),
                 "the sums of " + roughly(components) + " bins", advice());
  sums_at = Sums::counts_per_part * parts.size();
  products_at = sums_at + Sums::sums_per_component * n_components;
  replicas_at = products_at + (covariance ? n_components * n_components : 0);
  size = replicas_at + n_replicas * n_components;
}

SumsData::SumsData(const SumsLayout& layout)
    : SumsLayout(layout), token(unique_number()),
      failure("the event loop has not run, so there is no result yet") {}

std::string SumsLayout::advice() const {
  return covariance       ? "Use fewer bins, or replicas=50 in place of the covariance matrix."
         : n_replicas > 0 ? "Use fewer bins or fewer replicas."
                          : "Use fewer bins, or book fewer results and variations at once.";
}

void SumsData::complete(ZeroedNumbers filled) noexcept {
  buffer = std::move(filled);
  double* products = buffer.data() + products_at;
  for (std::size_t a = 0; covariance && a < n_components; ++a)
    for (std::size_t b = 0; b < a; ++b)
      products[a * n_components + b] = products[b * n_components + a];
  const bool finite = std::all_of(buffer.data(), buffer.data() + products_at,
                                  [](double sum) { return std::isfinite(sum); });
  failure = finite ? nullptr
                   : "a sum is beyond the range of double precision: use smaller weights, a "
                     "smaller exponent, or a denominator that keeps particle weights below 1";
}

const double* SumsData::checked_buffer() const {
  if (failure != nullptr) throw std::runtime_error(failure);
  return buffer.data();
}

Sums::Sums(const char* settings) {
  const Settings given(settings);
  std::vector<Part> parts;
  while (given.has(part_prefix(parts.size()) + "observable")) {
    const Settings own = given.section(part_prefix(parts.size()));
    parts.emplace_back(Measurement::read(own), own);
  }
  data_ = std::make_shared<SumsData>(parts, KeptErrors(Arguments::among(given, Owner::booking)),
                                     &given);
}

Sums sums_for(const BookingSpec& booking, std::size_t side) {
  std::vector<Part> parts;
  for (const Measurement& measured : booking.measurements(side))
    parts.emplace_back(measured, measured.written());
  // Bins of `by` can have different events, but matching links all those of a response.
  const std::size_t n_bins = booking.matching ? 1 : booking.sides[side].jets.n_by_bins();
  for (std::size_t part = 0; part < parts.size(); ++part)
    parts[part].record.add_origin(parts[part].booked_as = mixed(booking.origin + part % n_bins));
  return Sums(std::make_shared<SumsData>(parts, booking.errors));
}

Sums Sums::filled_by(const Filling& filling, std::size_t point) {
  return sums_for(filling.booking(point), filling.side());
}

Sums Sums::for_variation() const {
  Sums varied(data_->unfilled());
  for (std::size_t part = 0; part < n_parts(); ++part)
    varied.data_->parts[part].record = {{data_->parts[part].booked_as}, {}, {}, {}};
  return varied;
}

const char* first_difference(const char* settings, const char* others) {
  thread_local std::string answer;
  answer = difference_between(Settings(settings), Settings(others));
  return answer.c_str();
}

const char* Sums::settings() const { return data_->text.c_str(); }
std::size_t Sums::n_parts() const { return data_->parts.size(); }
Observable Sums::observable(std::size_t part) const {
  return data_->parts.at(part).measured.observable;
}
std::size_t Sums::first_component(std::size_t part) const { return data_->parts.at(part).first; }
std::size_t Sums::n_components() const { return data_->n_components; }
bool Sums::has_covariance() const { return data_->covariance; }
std::size_t Sums::n_replicas() const { return data_->n_replicas; }
std::size_t Sums::buffer_size() const { return data_->size; }
const double* Sums::buffer() const { return data_->checked_buffer(); }
const double* Sums::unchecked_buffer() const {
  return data_->buffer.data() != nullptr ? data_->buffer.data() : buffer();
}

void Sums::fill(const double* buffer) {
  ZeroedNumbers copy(data_->size);
  std::copy_n(buffer, data_->size, copy.data());
  data_->complete(std::move(copy));
}

Sums Sums::subset(const std::vector<std::size_t>& parts) const {
  const SumsData& all = *data_;
  const double* from = all.checked_buffer();
  std::vector<Part> kept;
  std::vector<std::size_t> components;
  for (const std::size_t index : parts) {
    const Part& part = kept.emplace_back(all.parts.at(index));
    for (std::size_t bin = 0; bin <= part.n_bins; ++bin) components.push_back(part.first + bin);
  }
  const auto is_same = [](const Part& a, const Part& b) { return a.first == b.first; };
  if (std::equal(kept.begin(), kept.end(), all.parts.begin(), all.parts.end(), is_same))
    return *this;

  Sums chosen(std::make_shared<SumsData>(kept, KeptErrors(all.covariance, all.n_replicas)));
  ZeroedNumbers buffer(chosen.buffer_size());
  double* to = buffer.data();
  for (const std::size_t part : parts)
    to = std::copy_n(from + counts_per_part * part, counts_per_part, to);
  for (const std::size_t component : components)
    to = std::copy_n(from + all.sums_at + sums_per_component * component, sums_per_component, to);
  const auto copy_row = [&](std::size_t start) {
    for (const std::size_t component : components) *to++ = from[start + component];
  };
  for (std::size_t row = 0; all.covariance && row < components.size(); ++row)
    copy_row(all.products_at + components[row] * all.n_components);
  for (std::size_t replica = 0; replica < all.n_replicas; ++replica)
    copy_row(all.replicas_at + replica * all.n_components);
  chosen.data_->token = all.token;
  chosen.data_->variation = all.variation;
  chosen.data_->complete(std::move(buffer));
  return chosen;
}

Sums Sums::plus(const Sums& other) const {
  if (const std::string difference = difference_between(data_->settings, other.data_->settings);
      !difference.empty())
    throw std::invalid_argument("results of different settings cannot be added: " + difference);
  const double* first = buffer();
  const double* second = other.buffer();
  const std::uint64_t token = data_->token + other.data_->token;
  // Lists are added result by result, and every one of those totals can share the same sums.
  thread_local std::weak_ptr<SumsData> latest;
  Sums total = *this;
  total.data_ = latest.lock();
  if (total.data_ && total.data_->token == token && total.data_->text == data_->text) return total;
  latest = total.data_ = data_->unfilled();
  ZeroedNumbers sums(buffer_size());
  std::transform(first, first + buffer_size(), second, sums.data(), std::plus<>());
  total.data_->complete(std::move(sums));
  total.data_->token = token;
  for (std::size_t part = 0; part < n_parts(); ++part)
    total.data_->parts[part].record = record_of_sum(*this, other, part);
  if (data_->variation == other.data_->variation) total.data_->variation = data_->variation;
  return total;
}

} // namespace rdfenc::detail
