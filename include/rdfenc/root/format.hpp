#pragma once

// Stored results as plain ROOT objects in a directory, which docs/storage.md describes. Every
// number is a raw sum, so that hadd merges them.

#include "rdfenc/detail/checks.hpp"
#include "rdfenc/detail/record.hpp"
#include "rdfenc/root/histograms.hpp"
#include "rdfenc/root/transfer_format.hpp"

#include <TKey.h>
#include <TObjString.h>

#include <algorithm>
#include <memory>

namespace rdfenc::detail {

constexpr const char* settings_key = "rdfenc_settings";
constexpr const char* record_key = "record";
constexpr const char* check_key = "rdfenc_check";

/// The bins of the check histogram, from 0.
enum Check : std::uint8_t { check_saves, check_files, check_hash, n_checks = check_hash + 4 };
/// A part's totals are its counts of jets, then the sums of u and u^2.
constexpr std::size_t n_totals = Sums::counts_per_part + 2;

/// Where the sections of a buffer of Sums start.
struct Sections {
  explicit Sections(const Sums& sums)
      : width(sums.n_components()), moments(Sums::counts_per_part * sums.n_parts()),
        products(moments + Sums::sums_per_component * width),
        replicas(products + (sums.has_covariance() ? width * width : 0)) {}
  std::size_t width, moments, products, replicas;
};

inline std::size_t n_bins_of(const Sums& sums, std::size_t part) {
  const bool last = part + 1 == sums.n_parts();
  return (last ? sums.n_components() : sums.first_component(part + 1)) -
         sums.first_component(part) - 1;
}

inline double* contents(TH1& histogram) { return dynamic_cast<TArrayD&>(histogram).GetArray(); }

/// Calls visit(our bin, ROOT's bin) for a part's histogram, which is flat beyond three axes.
template <class Visit>
void for_stored_bins(const TH1& histogram, const Estimate& part, Visit visit) {
  if (part.n_axes() <= 3) return for_th1_bins(histogram, visit);
  for (int bin = 0, end = histogram.GetNbinsX(); bin < end; ++bin) visit(bin, bin + 1);
}

// Writing

inline void write_object(TDirectory& folder, const TObject& object, const std::string& name,
                         int buffer_bytes = 0) {
  if (folder.WriteTObject(&object, name.c_str(), "", buffer_bytes) <= 0)
    throw std::runtime_error("cannot write " + name + ": is the disk full?");
}

inline void write_histogram(TDirectory& folder, TH1& histogram, const std::string& name,
                            const std::string& title, double entries = 1) {
  histogram.TNamed::SetNameTitle(name.c_str(), title.c_str());
  histogram.SetEntries(entries);
  histogram.SetStats(false);
  // A buffer that ROOT has to grow ends up twice as large as the histogram.
  int numbers = histogram.GetNcells() + histogram.GetSumw2N();
  for (const TAxis* axis : {histogram.GetXaxis(), histogram.GetYaxis(), histogram.GetZaxis()})
    numbers += axis->GetXbins()->GetSize();
  write_object(folder, histogram, name, 8 * numbers + 16384);
}

inline std::unique_ptr<TH1> new_list(std::size_t size) {
  const TDirectory::TContext no_directory(nullptr);
  return std::make_unique<TH1D>("rdfenc", "", static_cast<int>(size), 0, static_cast<double>(size));
}

inline void write_list(TDirectory& folder, const std::string& name, const char* title,
                       const std::vector<double>& values) {
  const auto histogram = new_list(values.size());
  histogram->Sumw2(false);
  std::copy(values.begin(), values.end(), contents(*histogram) + 1);
  write_histogram(folder, *histogram, name, title);
}

inline void write_matrix(TDirectory& folder, const std::string& name, const char* title,
                         const double* values, std::size_t n_rows, std::size_t width) {
  const TDirectory::TContext no_directory(nullptr);
  TH2D histogram(name.c_str(), "", static_cast<int>(width), 0, static_cast<double>(width),
                 static_cast<int>(n_rows), 0, static_cast<double>(n_rows));
  histogram.Sumw2(false);
  for (std::size_t row = 0; row < n_rows; ++row)
    std::copy_n(values + row * width, width, contents(histogram) + (row + 1) * (width + 2) + 1);
  write_histogram(folder, histogram, name, title);
}

inline void write_part(TDirectory& folder, const std::string& prefix, const Sums& sums,
                       std::size_t index) {
  constexpr std::size_t step = Sums::sums_per_component;
  const Estimate part(sums, index);
  const std::string suffix = "_" + std::to_string(index);
  const std::size_t n_bins = n_bins_of(sums, index);
  const double* counts = sums.buffer() + Sums::counts_per_part * index;
  const double* moments =
      sums.buffer() + Sections(sums).moments + step * sums.first_component(index);

  const bool flat = part.n_axes() > 3;
  const auto histogram = flat ? new_list(n_bins) : std::unique_ptr<TH1>(new_th1(part));
  const std::array<TAxis*, 3> axes{histogram->GetXaxis(), histogram->GetYaxis(),
                                   histogram->GetZaxis()};
  for (std::size_t axis = 0; !flat && axis < part.n_axes(); ++axis)
    axes[axis]->SetTitle(part.axis_title(axis));
  const auto copy_moment = [&](std::size_t moment, double* to) {
    for_stored_bins(*histogram, part,
                    [=](std::size_t ours, int bin) { to[bin] = moments[step * ours + moment]; });
  };
  if (histogram->GetSumw2N() == 0) histogram->Sumw2();
  copy_moment(0, contents(*histogram));
  copy_moment(1, histogram->GetSumw2()->GetArray());
  write_histogram(folder, *histogram, prefix + "sums" + suffix, part.description(), counts[0]);
  histogram->Sumw2(false);
  copy_moment(2, contents(*histogram));
  write_histogram(folder, *histogram, prefix + "cross" + suffix, "sums of w^2 x n", counts[0]);
  write_list(folder, prefix + "totals" + suffix,
             "jets used, empty and bad, sums of w n and (w n)^2",
             {counts[0], counts[1], counts[2], moments[step * n_bins], moments[step * n_bins + 1]});
}

inline void write_sums(TDirectory& folder, const std::string& prefix, const Sums& sums) {
  for (std::size_t part = 0; part < sums.n_parts(); ++part) write_part(folder, prefix, sums, part);
  write_object(folder, TObjString(sums.record()), prefix + record_key);
  const Sections at(sums);
  if (sums.has_covariance())
    write_matrix(folder, prefix + "products", "sums of products of components",
                 sums.buffer() + at.products, at.width, at.width);
  if (sums.n_replicas() > 0)
    write_matrix(folder, prefix + "replicas", "sums of components in each replica",
                 sums.buffer() + at.replicas, sums.n_replicas(), at.width);
}

inline void write_response(TDirectory& folder, const std::string& prefix,
                           const ResponseSums& response) {
  write_sums(folder, prefix + "reco_", response.reco);
  write_sums(folder, prefix + "true_", response.truth);
  std::vector<double> tallies = response.transfer.tallies();
  tallies.push_back(write_terms(folder, prefix + transfer_key, response.transfer));
  write_list(folder, prefix + "tallies",
             "jets and weight, all and matched, on each side, and the terms", tallies);
}

/// `n_files` is the number of files that have been merged into the one that takes the results.
inline void write_stored(TDirectory& folder, const StoredResults& stored, double n_files) {
  const std::string text = stored.text();
  write_object(folder, TObjString(text.c_str()), settings_key);
  const std::array<double, 4> hash = hash_pieces(text);
  write_list(folder, check_key, "saves, files, and sums of the hash of the settings",
             {1, n_files, hash[0], hash[1], hash[2], hash[3]});
  for (std::size_t at = 0; at < stored.pieces.size(); ++at) {
    const auto& [sums, response, corrected] = stored.pieces[at];
    if (response)
      write_response(folder, stored.prefix(at), *response);
    else
      write_sums(folder, stored.prefix(at), sums);
    if (corrected) write_response(folder, stored.prefix(at), corrected->response);
  }
}

// Reading

/// What is wrong with the stored results' objects.
struct Damage : std::runtime_error {
  using std::runtime_error::runtime_error;
};

template <class Object>
std::unique_ptr<Object> read_object(TKey* key, const std::string& name) {
  if (key == nullptr) throw Damage(name + " is missing");
  std::unique_ptr<Object> object(key->ReadObject<Object>());
  if (!object) throw Damage(name + " cannot be read");
  return object;
}

inline std::unique_ptr<TH1> read_histogram(TDirectory& folder, const std::string& name,
                                           std::size_t n_cells) {
  auto histogram = read_object<TH1>(folder.GetKey(name.c_str()), name);
  histogram->SetDirectory(nullptr);
  const auto* array = dynamic_cast<const TArrayD*>(histogram.get());
  if (array == nullptr || static_cast<std::size_t>(array->GetSize()) != n_cells ||
      histogram->GetNcells() != array->GetSize())
    throw Damage(name + " does not have the bins that the settings describe");
  return histogram;
}

inline std::vector<double> read_list(TDirectory& folder, const std::string& name,
                                     std::size_t size) {
  const auto histogram = read_histogram(folder, name, size + 2);
  return {contents(*histogram) + 1, contents(*histogram) + 1 + size};
}

inline void read_matrix(TDirectory& folder, const std::string& name, double* values,
                        std::size_t n_rows, std::size_t width) {
  const auto histogram = read_histogram(folder, name, (n_rows + 2) * (width + 2));
  for (std::size_t row = 0; row < n_rows; ++row)
    std::copy_n(contents(*histogram) + (row + 1) * (width + 2) + 1, width, values + row * width);
}

inline void read_part(TDirectory& folder, const std::string& prefix, const Sums& sums,
                      std::size_t index, double* buffer) {
  constexpr std::size_t step = Sums::sums_per_component;
  const Estimate part(sums, index);
  const std::string suffix = "_" + std::to_string(index);
  const std::size_t n_bins = n_bins_of(sums, index);
  const std::size_t n_cells = n_bins + (part.n_axes() > 3 ? 2 : 0);
  double* moments = buffer + Sections(sums).moments + step * sums.first_component(index);
  const auto copy_moment = [&](const TH1& histogram, const double* from, std::size_t moment) {
    for_stored_bins(histogram, part,
                    [=](std::size_t ours, int bin) { moments[step * ours + moment] = from[bin]; });
  };
  auto histogram = read_histogram(folder, prefix + "sums" + suffix, n_cells);
  if (histogram->GetSumw2N() != histogram->GetNcells())
    throw Damage(prefix + "sums" + suffix + " has no sums of squares");
  copy_moment(*histogram, contents(*histogram), 0);
  copy_moment(*histogram, histogram->GetSumw2()->GetArray(), 1);
  histogram = read_histogram(folder, prefix + "cross" + suffix, n_cells);
  copy_moment(*histogram, contents(*histogram), 2);

  const std::vector<double> totals = read_list(folder, prefix + "totals" + suffix, n_totals);
  std::copy_n(totals.begin(), Sums::counts_per_part, buffer + Sums::counts_per_part * index);
  moments[step * n_bins] = totals[n_totals - 2];
  moments[step * n_bins + 1] = moments[step * n_bins + 2] = totals[n_totals - 1];
}

/// hadd keeps a text from each of its inputs, as cycles of one key. They come in that order.
inline std::vector<std::string> read_cycles(TDirectory& folder, const std::string& name) {
  std::vector<std::string> texts;
  for (TObject* key : *folder.GetListOfKeys())
    if (key->GetName() == name)
      texts.emplace_back(read_object<TObjString>(static_cast<TKey*>(key), name)->GetName());
  // The latest cycle is listed first.
  std::reverse(texts.begin(), texts.end());
  return texts;
}

inline std::vector<std::string> distinct(const std::vector<std::string>& texts) {
  std::vector<std::string> kept;
  for (const std::string& text : texts)
    if (std::find(kept.begin(), kept.end(), text) == kept.end()) kept.push_back(text);
  return kept;
}

/// What hadd has merged here: the cycles of the settings, and the saves that the check counts.
struct Inputs {
  std::size_t n_cycles;
  double n_saves;
};

/// Jobs that each unfold their own data `may_repeat` one response, which changes nothing in it.
inline void read_record(TDirectory& folder, const std::string& prefix, Inputs inputs, Sums& sums,
                        bool may_repeat) {
  const std::vector<std::string> cycles = read_cycles(folder, prefix + record_key);
  const std::vector<std::string> texts = distinct(cycles);
  const auto [n_cycles, n_saves] = inputs;
  const bool all_have_one = cycles.size() == n_cycles;
  if (may_repeat && texts.size() == 1) return sums.restore(texts.front().c_str(), all_have_one);
  // Each further step of hadd writes the cycles again, so only the saves count the inputs.
  const bool in_steps = static_cast<double>(n_cycles) != n_saves;
  const bool is_whole = static_cast<double>(texts.size()) == n_saves;
  std::string joined;
  for (const std::string& text : in_steps ? texts : cycles) joined += text;
  // Too few of them mean that an input came twice.
  if (in_steps && all_have_one && static_cast<double>(texts.size()) < n_saves) joined += joined;
  sums.restore(joined.c_str(), in_steps ? is_whole : all_have_one);
}

inline void read_sums(TDirectory& folder, const std::string& prefix, Inputs inputs, Sums& sums,
                      bool may_repeat = false) {
  require_room_to_load(sums);
  std::vector<double> buffer(sums.buffer_size());
  for (std::size_t part = 0; part < sums.n_parts(); ++part)
    read_part(folder, prefix, sums, part, buffer.data());
  const Sections at(sums);
  if (sums.has_covariance())
    read_matrix(folder, prefix + "products", &buffer[at.products], at.width, at.width);
  if (sums.n_replicas() > 0)
    read_matrix(folder, prefix + "replicas", &buffer[at.replicas], sums.n_replicas(), at.width);
  sums.fill(buffer.data());
  read_record(folder, prefix, inputs, sums, may_repeat);
}

inline void read_transfer(TDirectory& folder, const std::string& prefix, Transfer& transfer) {
  std::vector<double> tallies = read_list(folder, prefix + "tallies", Transfer::n_tallies + 1);
  const auto tree =
      read_object<TTree>(folder.GetKey((prefix + transfer_key).c_str()), prefix + transfer_key);
  if (read_terms(*tree, transfer) != tallies.back())
    throw Damage("its transfer does not have the terms that were saved");
  tallies.pop_back();
  transfer.complete(tallies);
}

inline void read_response(TDirectory& folder, const std::string& prefix, Inputs inputs,
                          ResponseSums& response, bool may_repeat) {
  read_sums(folder, prefix + "reco_", inputs, response.reco, may_repeat);
  read_sums(folder, prefix + "true_", inputs, response.truth, may_repeat);
  read_transfer(folder, prefix, response.transfer);
}

/// The distinct texts of the settings.
inline std::vector<std::string> read_texts(TDirectory& folder) {
  std::vector<std::string> texts = distinct(read_cycles(folder, settings_key));
  if (texts.empty()) throw Damage(std::string(settings_key) + " is missing");
  return texts;
}

/// Throws unless all the saves that were merged here had the same, readable settings.
inline void require_one_kind(TDirectory& folder, const std::vector<std::string>& texts) {
  for (const std::string& text : texts) {
    if (stated_version(text) < 1) throw Damage("its settings state no format");
    if (stated_version(text) > latest_format)
      throw std::runtime_error("it has format " + std::to_string(stated_version(text)) +
                               ", but this rdfenc reads up to format " +
                               std::to_string(latest_format) + ". Upgrade rdfenc.");
  }
  const std::vector<double> check = read_list(folder, check_key, n_checks);
  const std::array<double, 4> hash = hash_pieces(texts[0]);
  bool alike = texts.size() == 1;
  for (std::size_t i = 0; i < hash.size(); ++i)
    alike = alike && check[check_hash + i] == check[check_saves] * hash[i];
  if (alike) return;
  if (texts.size() == 1 && check[check_saves] <= 1)
    throw Damage("its settings were changed after it was saved");
  const std::string difference =
      texts.size() > 1 ? ": " + std::string(first_difference(texts[0].c_str(), texts[1].c_str()))
                       : "";
  throw std::runtime_error("it was merged from results of different settings" + difference +
                           ". Merge only files that were made alike.");
}

inline StoredResults read_stored(TDirectory& folder, const std::string& name) {
  const std::vector<std::string> texts = read_texts(folder);
  require_one_kind(folder, texts);
  StoredResults stored = parse_stored(name, texts[0]);
  const Inputs inputs{read_cycles(folder, settings_key).size(),
                      read_list(folder, check_key, n_checks)[check_saves]};
  for (std::size_t at = 0; at < stored.pieces.size(); ++at) {
    auto& [sums, response, corrected] = stored.pieces[at];
    if (response)
      read_response(folder, stored.prefix(at), inputs, *response, false);
    else
      read_sums(folder, stored.prefix(at), inputs, sums);
    if (corrected) read_response(folder, stored.prefix(at), inputs, corrected->response, true);
  }
  return stored;
}

} // namespace rdfenc::detail
