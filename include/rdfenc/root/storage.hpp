#pragma once

#include "rdfenc/root/records.hpp"
#include "rdfenc/root/response_variations.hpp"

#include <map>

namespace rdfenc {

namespace detail {
struct ResultStorage;
} // namespace detail

/// Where results are kept: the path of a ROOT file, or an open TFile or TDirectory. These convert
/// to a Place by themselves, so pass them straight to `save` and `load`.
class Place {
public:
  /// Takes the path of a file. For loading, it may also be a URL.
  Place(const char* path) : path_(path) {}
  /// The same with a std::string.
  Place(std::string path) : path_(std::move(path)) {}
  /// The same with a TString.
  Place(const TString& path) : path_(path.Data(), static_cast<std::size_t>(path.Length())) {}
  /// Takes an open file or a directory in one, which stays the caller's.
  Place(TDirectory& directory) : directory_(&directory) {}
  /// The same with a pointer. Throws std::invalid_argument if it is null.
  Place(TDirectory* directory) : directory_(directory) {
    if (directory == nullptr) throw std::invalid_argument("the directory is null");
  }

private:
  friend struct detail::ResultStorage;
  std::string path_;
  TDirectory* directory_ = nullptr;
};

namespace detail {

/// Converts what `book` and `book_response` return to StoredResults, and back.
struct ResultStorage {
  template <class Results>
  static StoredResults stored(const std::string& name, const Results& results) {
    Shape shape;
    measure(name, results, 0, shape);
    return stored_results_of(name, estimates_in(results), shape);
  }
  template <class Results>
  static StoredResults stored(const std::string& name, const Response<Results>& response) {
    return stored_response(name, ResponseAccess::sums(response));
  }

  /// Finds the lengths of nested vectors.
  static void measure(const std::string& /*name*/, const Result& /*one*/, std::size_t /*level*/,
                      Shape& /*shape*/) {}
  template <class Item>
  static void measure(const std::string& name, const std::vector<Item>& items, std::size_t level,
                      Shape& shape) {
    if (level == shape.size()) shape.push_back(items.size());
    if (shape[level] != items.size())
      throw std::invalid_argument("the lists to save as '" + name + "' differ in length");
    for (const Item& item : items) measure(name, item, level + 1, shape);
  }

  /// The second argument only chooses the type.
  template <class Results>
  static Results loaded(const StoredResults& stored, const Results* /*type*/) {
    require_type(stored, depth_of<Results>, false);
    return shaped<Results>(results_of(stored.estimates).data(), stored.shape);
  }
  template <class Results>
  static Response<Results> loaded(const StoredResults& stored, const Response<Results>* /*type*/) {
    require_type(stored, depth_of<Results>, true);
    return ResponseAccess::make<Results>(stored.responses());
  }
  template <class Results>
  static Results results(const StoredResults& stored) {
    return loaded(stored, static_cast<const Results*>(nullptr));
  }

  static void require_type(const StoredResults& stored, std::size_t lists, bool response) {
    if (stored.shape.size() == lists && stored.is_response() == response) return;
    const std::string type = nested_type(stored.shape.size());
    throw std::invalid_argument("'" + stored.name + "' was saved as a " +
                                (stored.is_response() ? "Response<" + type + ">" : type) +
                                ": give that as the template argument");
  }

  static void save(const Place& place, const std::vector<StoredResults>& all_stored) {
    if (place.directory_ != nullptr) return save_in(*place.directory_, all_stored);
    save_file(place.path_, all_stored);
  }
  static std::vector<StoredResults> load(const Place& place, const std::string& name, bool all) {
    const Loaded loaded = place.directory_ != nullptr ? load_from(*place.directory_, name, all)
                                                      : load_file(place.path_, name, all);
    for (const std::string& warning : loaded.warnings) ::Warning("rdfenc", "%s", warning.c_str());
    return loaded.all_stored;
  }
};

} // namespace detail

/// Saves `results` in `place` under `name`, as raw sums that hadd can merge. They are what `book`,
/// `book_response` or Response::unfold returned. This runs the event loop if need be.
///
///     rdfenc::save("results.root", rdfenc::book(df, {e2c, e3c}, jets), "pair");
///
/// An existing file keeps its other objects, and only results of the same name are replaced. Given
/// a path, the file changes at once or not at all.
///
/// Throws std::invalid_argument for a derived result, such as a slice or a ratio, and for a name or
/// a path that cannot be used. Throws std::runtime_error if the file cannot be written.
template <class Results = std::vector<Result>>
void save(const Place& place, const Results& results, const std::string& name = "rdfenc") {
  detail::ResultStorage::save(place, {detail::ResultStorage::stored(name, results)});
}

/// The same for each entry of `named`. It is saved under its key, or under "name/key" if `name` is
/// not empty.
template <class Results>
void save(const Place& place, const std::map<std::string, Results>& named,
          const std::string& name = "") {
  const std::string prefix = name.empty() ? "" : name + '/';
  std::vector<detail::StoredResults> all_stored;
  for (const auto& [key, results] : named)
    all_stored.push_back(detail::ResultStorage::stored(prefix + key, results));
  detail::ResultStorage::save(place, all_stored);
}

/// The same for each variation in `varied`, by its key.
template <class Results>
void save(const Place& place, const Variations<Results>& varied, const std::string& name = "") {
  std::map<std::string, Results> named;
  for (const std::string& key : varied.keys()) named.emplace(key, varied[key]);
  save(place, named, name);
}

inline void Result::save(const Place& place, const std::string& name) const {
  rdfenc::save(place, *this, name);
}

template <class Results>
void Response<Results>::save(const Place& place, const std::string& name) const {
  rdfenc::save(place, *this, name);
}

/// Returns what was saved in `place` under `name`. The name may be empty if only one thing was
/// saved. `Results` is the type that was saved: Result, std::vectors of them nested to any depth,
/// or a Response of any of these.
///
///     auto pair = rdfenc::load<std::vector<rdfenc::Result>>("results.root", "pair");
///
/// Throws std::invalid_argument if the name is not there, or if `Results` is wrong. The message
/// then names the right type. Throws std::runtime_error if the file cannot be opened, is damaged,
/// or was merged from results with different settings.
template <class Results = Result>
Results load(const Place& place, const std::string& name = "") {
  return detail::ResultStorage::results<Results>(
      detail::ResultStorage::load(place, name, false).front());
}

/// Returns everything that was saved in `place`, by name. All of it must have the type `Results`.
/// It throws as `load` does.
template <class Results = Result>
std::map<std::string, Results> load_all(const Place& place) {
  std::map<std::string, Results> named;
  for (const detail::StoredResults& stored : detail::ResultStorage::load(place, "", true))
    named.emplace(stored.name, detail::ResultStorage::results<Results>(stored));
  return named;
}

} // namespace rdfenc
