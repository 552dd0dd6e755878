#pragma once

// Named results in a directory or a file, beside the user's own objects.

#include "rdfenc/detail/files.hpp"
#include "rdfenc/root/format.hpp"

#include <TFile.h>
#include <TROOT.h>
#include <TVirtualMutex.h>

#include <filesystem>

namespace rdfenc::detail {

/// Counts the files that were merged, which shows if a name was missing from some of them.
constexpr const char* files_key = "rdfenc_files";

/// The directory of the results with this key, or null if the key names none.
inline TDirectory* results_folder(TDirectory& place, const std::string& key_name) {
  const TKey* key = place.GetKey(key_name.c_str());
  if (key == nullptr || std::string(key->GetClassName()).rfind("TDirectory", 0) != 0)
    return nullptr;
  TDirectory* folder = place.GetDirectory(key_name.c_str());
  const bool ours = folder != nullptr && (folder->GetKey(settings_key) != nullptr ||
                                          folder->GetKey(check_key) != nullptr);
  return ours ? folder : nullptr;
}

/// 0 if nothing was saved here, or the count was not copied along.
inline double counted_files(TDirectory& place) {
  return place.GetKey(files_key) != nullptr ? read_list(place, files_key, 1)[0] : 0;
}

/// Only the count at the top of the file sees the inputs that lacked a whole subdirectory.
inline double merged_files(TDirectory& place) {
  return std::max(counted_files(place), counted_files(*place.GetFile()));
}

inline void require_free_name(TDirectory& place, const std::string& name) {
  const std::string key = escaped_name(name);
  if (key.empty() || key.size() > 1000 || key == files_key)
    throw std::invalid_argument("cannot save under the name '" + name.substr(0, 60) +
                                "', which is empty, too long or reserved: choose another");
  const bool taken =
      place.GetKey(key.c_str()) != nullptr || place.GetList()->FindObject(key.c_str()) != nullptr;
  if (taken && results_folder(place, key) == nullptr)
    throw std::invalid_argument("the file has an object named '" + name +
                                "' that is no rdfenc result: save under another name");
}

/// Checks every name before it writes any.
inline void save_in(TDirectory& place, const std::vector<StoredResults>& all_stored) {
  const TDirectory::TContext keep_current;
  if (all_stored.empty()) throw std::invalid_argument("there is no result to save");
  if (place.GetFile() == nullptr || !place.GetFile()->IsOpen() || !place.IsWritable())
    throw std::invalid_argument(std::string("cannot save in ") + place.GetName() +
                                ", which is no file that is open for writing");
  for (const StoredResults& stored : all_stored) {
    require_free_name(place, stored.name);
    for (const auto& [sums, response, corrected] : stored.pieces) {
      require_room_to_save(sums, stored.name.c_str());
      if (response) require_room_to_save(response->truth, stored.name.c_str());
      if (!corrected) continue;
      require_room_to_save(corrected->response.reco, stored.name.c_str());
      require_room_to_save(corrected->response.truth, stored.name.c_str());
    }
  }
  const double n_files = std::max(merged_files(place), 1.0);
  for (TDirectory* counting : {static_cast<TDirectory*>(place.GetFile()), &place}) {
    if (counted_files(*counting) > 0) continue;
    write_list(*counting, files_key, "files merged into this one", {n_files});
    counting->SaveSelf(true);
  }
  for (const StoredResults& stored : all_stored) {
    const std::string key = escaped_name(stored.name);
    if (TDirectory* old = results_folder(place, key)) {
      delete_terms(*old);
      place.Delete((key + ";*").c_str());
    }
    TDirectory* folder = place.mkdir(key.c_str(), "rdfenc result");
    if (folder == nullptr) throw std::runtime_error("cannot make the directory " + key);
    write_stored(*folder, stored, n_files);
    folder->SaveSelf(true);
  }
  place.SaveSelf(true);
}

/// Records as they were read, and what the user should be told of them.
struct Loaded {
  std::vector<StoredResults> all_stored;
  std::vector<std::string> warnings;
};

/// The keys of the results that a name selects: with `all` every one, and with no name the only
/// one.
inline std::vector<std::string> selected_keys(TDirectory& place, const std::string& name, bool all,
                                              const std::string& where) {
  if (place.GetListOfKeys() == nullptr || place.GetFile() == nullptr || !place.GetFile()->IsOpen())
    throw std::invalid_argument("cannot load from " + where + ", which is no open file");
  std::vector<std::string> keys;
  std::string listed;
  for (const TObject* key : *place.GetListOfKeys()) {
    if (results_folder(place, key->GetName()) == nullptr ||
        std::find(keys.begin(), keys.end(), key->GetName()) != keys.end())
      continue;
    keys.emplace_back(key->GetName());
    if (!all && unescaped_name(keys.back()) == name) return {keys.back()};
    listed += (listed.empty() ? "'" : ", '") + unescaped_name(keys.back()) + "'";
  }
  if (keys.empty()) throw std::invalid_argument(where + " holds no rdfenc result");
  if (all || (name.empty() && keys.size() == 1)) return keys;
  throw std::invalid_argument(
      where + (name.empty() ? " holds several results" : " holds no result '" + name + "'") +
      ": name one of " + listed + ", or use load_all");
}

/// What to say of results that lack some of the merged files, or nothing.
inline std::string lacking_files(TDirectory& place, TDirectory& folder) {
  const auto held = static_cast<long long>(read_list(folder, check_key, n_checks)[check_files]);
  const auto merged = static_cast<long long>(merged_files(place));
  if (held >= merged) return "";
  const std::string share = "only " + std::to_string(held) + " of the " + std::to_string(merged) +
                            " files that were merged";
  const std::string in_steps =
      "hadd worked in steps (with -a, with -n, or with more files than it can open at once), and "
      "then it adds nothing to a result in a subdirectory. Merge the jobs' files again with plain "
      "hadd, a few hundred at a time, or save at the top of the file.";
  // Such a hadd leaves what is two or more directories deep as it was. One directory deep, it
  // writes the count anew, which moves that from before the results to behind them.
  if (const TDirectory* file = place.GetFile(); &place != file) {
    if (place.GetMotherDir() != file)
      return " holds " + share + ". Either the others lacked it, or " + in_steps;
    const TList& keys = *place.GetListOfKeys();
    const TKey* count = place.GetKey(files_key);
    if (count != nullptr && keys.IndexOf(count) > keys.IndexOf(place.GetKey(folder.GetName())))
      return " holds " + share + ": " + in_steps;
  }
  return " was in " + share + ", so it lacks the events of the others";
}

/// `shown` names the place in messages, if its own name does not.
inline Loaded load_from(TDirectory& place, const std::string& name, bool all,
                        const std::string& shown = "") {
  const TDirectory::TContext keep_current;
  const std::string where = shown.empty() ? place.GetName() : shown;
  Loaded loaded;
  for (const std::string& key : selected_keys(place, name, all, where)) {
    const std::string what = "'" + unescaped_name(key) + "' in " + where;
    try {
      TDirectory& folder = *results_folder(place, key);
      StoredResults stored = read_stored(folder, unescaped_name(key));
      if (const std::string lack = lacking_files(place, folder); !lack.empty())
        for (StoredPiece& piece : stored.pieces) piece.sums.add_note((what + lack).c_str());
      stored.derive();
      std::istringstream lines(stored.warning());
      for (std::string line; std::getline(lines, line);)
        loaded.warnings.push_back(line.rfind(what, 0) == 0 ? line : what + ": " + line);
      loaded.all_stored.push_back(stored);
    } catch (const Damage& error) {
      throw std::runtime_error(what + " is damaged: " + error.what());
    } catch (const std::exception& error) {
      throw std::runtime_error("cannot load " + what + ": " + error.what());
    }
  }
  return loaded;
}

/// The system would take the path to end there.
inline void require_no_null(const std::string& path) {
  if (const std::size_t at = path.find('\0'); at != std::string::npos)
    throw std::invalid_argument("the path holds a null character after '" + path.substr(0, at) +
                                "'");
}

/// `shown` names the file in errors.
inline std::unique_ptr<TFile> whole(std::unique_ptr<TFile> file, const std::string& shown) {
  if (!file) throw std::runtime_error("cannot open " + shown);
  if (file->IsZombie() || file->TestBit(TFile::kRecovered))
    throw std::runtime_error(shown + " is damaged: it was cut short, or has not been closed");
  return file;
}

/// A file that this process is writing would carry on in the copy that a save leaves behind.
inline void require_closed(const std::filesystem::path& path) {
  R__LOCKGUARD(gROOTMutex);
  for (const TObject* object : *gROOT->GetListOfFiles()) {
    const auto* file = dynamic_cast<const TFile*>(object);
    std::error_code no_such_file;
    if (file != nullptr && file->IsWritable() &&
        std::filesystem::equivalent(file->GetName(), path, no_such_file))
      throw std::invalid_argument(path.string() + " is open for writing: close it first, or pass "
                                                  "the open TFile in place of its path");
  }
}

inline Loaded load_file(const std::string& path, const std::string& name, bool all) {
  const TDirectory::TContext keep_current;
  require_no_null(path);
  if (is_url(path.c_str())) {
    if (path.find('|') != std::string::npos)
      throw std::invalid_argument("ROOT takes the '|' in " + path +
                                  " for a list of files: use an address without it");
    return load_from(*whole(std::unique_ptr<TFile>(TFile::Open(path.c_str())), path), name, all);
  }
  const InputFile input(path.c_str());
  require_closed(path);
  return load_from(*whole(std::make_unique<TFile>(input.name()), path), name, all, path);
}

/// Works on a copy, which takes the file's place only when it is whole.
inline void save_file(const std::string& path, const std::vector<StoredResults>& all_stored) {
  require_no_null(path);
  if (is_url(path.c_str()))
    throw std::invalid_argument("cannot replace the remote file " + path +
                                " safely: save here and copy it, or pass an open TFile");
  const TDirectory::TContext keep_current;
  require_closed(path);
  for (int attempt = 0; attempt < 100; ++attempt) {
    const Draft draft(path.c_str());
    // For update, ROOT would set about repairing a file that was never closed.
    if (draft.is_copy()) whole(std::make_unique<TFile>(draft.name()), path);
    auto file = std::make_unique<TFile>(draft.name(), "UPDATE");
    if (!file->IsZombie()) {
      save_in(*file, all_stored);
      file->Close();
    }
    if (file->IsZombie() || file->TestBit(TFile::kWriteError))
      throw std::runtime_error("cannot write " + path + ": is the disk full?");
    if (draft.commit()) return;
  }
  throw std::runtime_error("cannot save in " + path +
                           ", which another program keeps changing: save in a file of its own");
}

} // namespace rdfenc::detail
