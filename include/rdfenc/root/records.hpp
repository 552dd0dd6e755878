#pragma once

// Named records in a directory or a file, beside the user's own objects.

#include "rdfenc/root/format.hpp"

#include <TFile.h>
#include <TROOT.h>
#include <TVirtualMutex.h>

#include <cerrno>
#include <cstdlib>
#include <cstring>
#include <filesystem>
#include <fstream>
#include <unistd.h>

namespace rdfenc::detail {

/// Counts the files that were merged, which shows if a record was missing from some of them.
constexpr const char* files_key = "rdfenc_files";

/// The directory of the record with this key, or null if the key names none.
inline TDirectory* record_folder(TDirectory& place, const std::string& key_name) {
  const TKey* key = place.GetKey(key_name.c_str());
  if (key == nullptr || std::string(key->GetClassName()).rfind("TDirectory", 0) != 0)
    return nullptr;
  TDirectory* folder = place.GetDirectory(key_name.c_str());
  const bool ours = folder != nullptr && (folder->GetKey(settings_key) != nullptr ||
                                          folder->GetKey(check_key) != nullptr);
  return ours ? folder : nullptr;
}

/// 0 if nothing was saved here, or the count was not copied along.
inline double merged_files(TDirectory& place) {
  return place.GetKey(files_key) != nullptr ? read_list(place, files_key, 1)[0] : 0;
}

inline void require_free_name(TDirectory& place, const std::string& name) {
  const std::string key = escaped_name(name);
  if (key.empty() || key.size() > 1000 || key == files_key)
    throw std::invalid_argument("cannot save under the name '" + name.substr(0, 60) +
                                "', which is empty, too long or reserved: choose another");
  const bool taken =
      place.GetKey(key.c_str()) != nullptr || place.GetList()->FindObject(key.c_str()) != nullptr;
  if (taken && record_folder(place, key) == nullptr)
    throw std::invalid_argument("the file has an object named '" + name +
                                "' that is no rdfenc result: save under another name");
}

/// Checks every record before it writes any.
inline void save_in(TDirectory& place, const std::vector<Record>& records) {
  const TDirectory::TContext keep_current;
  if (records.empty()) throw std::invalid_argument("there is no result to save");
  if (place.GetFile() == nullptr || !place.GetFile()->IsOpen() || !place.IsWritable())
    throw std::invalid_argument(std::string("cannot save in ") + place.GetName() +
                                ", which is no file that is open for writing");
  for (const Record& record : records) {
    require_free_name(place, record.name);
    require_storable(record);
  }
  if (merged_files(place) == 0) write_list(place, files_key, "files merged into this one", {1});
  for (const Record& record : records) {
    const std::string key = escaped_name(record.name);
    if (record_folder(place, key) != nullptr) place.Delete((key + ";*").c_str());
    TDirectory* folder = place.mkdir(key.c_str(), "rdfenc result");
    if (folder == nullptr) throw std::runtime_error("cannot make the directory " + key);
    write_record(*folder, record, merged_files(place));
    folder->SaveSelf(true);
  }
  place.SaveSelf(true);
}

/// Records as they were read, and what the user should be told of them.
struct Loaded {
  std::vector<Record> records;
  std::vector<std::string> warnings;
};

/// The keys of the records that a name selects: with `all` every one, and with no name the only
/// one.
inline std::vector<std::string> selected_keys(TDirectory& place, const std::string& name,
                                              bool all) {
  const std::string where = place.GetName();
  if (place.GetListOfKeys() == nullptr || place.GetFile() == nullptr || !place.GetFile()->IsOpen())
    throw std::invalid_argument("cannot load from " + where + ", which is no open file");
  std::vector<std::string> keys;
  std::string listed;
  for (const TObject* key : *place.GetListOfKeys()) {
    if (record_folder(place, key->GetName()) == nullptr ||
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

inline Loaded load_from(TDirectory& place, const std::string& name, bool all) {
  const TDirectory::TContext keep_current;
  Loaded loaded;
  for (const std::string& key : selected_keys(place, name, all)) {
    const std::string what = "'" + unescaped_name(key) + "' in " + place.GetName();
    try {
      TDirectory& folder = *record_folder(place, key);
      loaded.records.push_back(read_record(folder, unescaped_name(key)));
      const auto held = static_cast<long long>(read_list(folder, check_key, n_checks)[check_files]);
      const auto merged = static_cast<long long>(merged_files(place));
      if (held < merged)
        loaded.warnings.push_back(what + " was in only " + std::to_string(held) + " of the " +
                                  std::to_string(merged) +
                                  " files that were merged, so it lacks the events of the others");
    } catch (const Damage& error) {
      throw std::runtime_error(what + " is damaged: " + error.what());
    } catch (const std::exception& error) {
      throw std::runtime_error("cannot load " + what + ": " + error.what());
    }
  }
  return loaded;
}

inline bool is_url(const std::string& path) { return path.find("://") != std::string::npos; }

/// Refuses a path from which ROOT would make another, by way of patterns, variables or options.
inline std::string literal_path(const std::string& path) {
  if (const std::size_t at = path.find_first_of("*?[]$#"); at != std::string::npos)
    throw std::invalid_argument("ROOT gives the '" + path.substr(at, 1) + "' in " + path +
                                " a meaning of its own: use a path without it");
  return path.rfind('/', 0) == 0 ? path : "./" + path;
}

inline std::runtime_error not_whole(const std::string& path) {
  return std::runtime_error(path + " is damaged: it was cut short, or has not been closed");
}

/// Checks a local file's header, since ROOT can crash while it tries to recover a short file.
inline void require_root_file(const std::string& path) {
  std::ifstream stream(path, std::ios::binary);
  if (!stream) throw std::runtime_error("cannot read " + path + ": " + std::strerror(errno));
  std::string start(4, '\0');
  if (!stream.read(start.data(), 4) || start != "root")
    throw std::runtime_error(path + " is not a ROOT file");
  const auto read_number = [&](int n_bytes) {
    std::uint64_t number = 0;
    while (n_bytes-- > 0) number = number << 8 | static_cast<unsigned char>(stream.get());
    return number;
  };
  const bool has_long_offsets = read_number(4) >= 1000000;
  stream.ignore(4);
  const std::uint64_t end = read_number(has_long_offsets ? 8 : 4);
  if (!stream || end > std::filesystem::file_size(path)) throw not_whole(path);
}

/// `shown` names the file in errors.
inline std::unique_ptr<TFile> open_whole(const std::string& path, const char* mode,
                                         const std::string& shown) {
  std::unique_ptr<TFile> file(TFile::Open(path.c_str(), mode));
  if (!file && is_url(path)) throw std::runtime_error("cannot open " + shown);
  if (!file || file->IsZombie() || file->TestBit(TFile::kRecovered)) throw not_whole(shown);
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
  if (is_url(path)) return load_from(*open_whole(path, "READ", path), name, all);
  require_root_file(path);
  require_closed(path);
  const auto file = open_whole(literal_path(path), "READ", path);
  return load_from(*file, name, all);
}

/// A hidden folder beside a file, which lasts as long as this object.
class ScratchFolder {
public:
  explicit ScratchFolder(const std::filesystem::path& beside)
      : path_((beside.parent_path() / ".rdfenc-XXXXXX").string()) {
    if (mkdtemp(path_.data()) == nullptr)
      throw std::runtime_error("cannot write " + beside.string() + ": " + std::strerror(errno));
  }
  ScratchFolder(const ScratchFolder&) = delete;
  ScratchFolder& operator=(const ScratchFolder&) = delete;
  ~ScratchFolder() {
    std::error_code ignored;
    std::filesystem::remove_all(path_, ignored);
  }
  std::string file() const { return path_ + "/partial"; }

private:
  std::string path_;
};

/// Works on a copy, which takes the file's place only when it is whole.
inline void save_file(const std::string& path, const std::vector<Record>& records) {
  namespace fs = std::filesystem;
  if (is_url(path))
    throw std::invalid_argument("cannot replace the remote file " + path +
                                " safely: save here and copy it, or pass an open TFile");
  const TDirectory::TContext keep_current;
  const bool exists = fs::exists(path);
  const fs::path target =
      literal_path(fs::is_symlink(path) ? fs::weakly_canonical(path).string() : path);
  if (exists && !fs::is_regular_file(target))
    throw std::invalid_argument(path + " is a folder or a device: name a file to write");
  if (exists && access(target.c_str(), W_OK) != 0)
    throw std::runtime_error("cannot write " + path + ": " + std::strerror(errno));
  require_closed(path);
  const ScratchFolder scratch(target);
  if (exists && fs::file_size(target) > 0) {
    require_root_file(path);
    // For update, ROOT would set about repairing a file that was never closed.
    open_whole(target.string(), "READ", path);
    fs::copy_file(target, scratch.file());
  }
  const auto file = open_whole(scratch.file(), "UPDATE", path);
  save_in(*file, records);
  file->Close();
  if (file->TestBit(TFile::kWriteError))
    throw std::runtime_error("cannot write " + path + ": is the disk full?");
  if (exists) fs::permissions(scratch.file(), fs::status(target).permissions());
  fs::rename(scratch.file(), target);
}

} // namespace rdfenc::detail
