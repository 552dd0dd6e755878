#include "rdfenc/detail/files.hpp"

#include "file_access.hpp"
#include "rdfenc/detail/record.hpp"

#include <algorithm>
#include <cerrno>
#include <cstdlib>
#include <fcntl.h>
#include <filesystem>
#include <fstream>
#include <optional>
#include <sys/file.h>
#include <sys/stat.h>
#include <system_error>
#include <tuple>
#include <unistd.h>

namespace rdfenc::detail {
namespace {

namespace fs = std::filesystem;

std::runtime_error cannot(const char* verb, const std::string& path, int error = errno) {
  return std::runtime_error(std::string("cannot ") + verb + " " + path + ": " +
                            std::generic_category().message(error));
}

class Descriptor {
public:
  Descriptor(const fs::path& path, int flags)
      : number_(open(path.c_str(), flags | O_CLOEXEC, 0666)) {}
  Descriptor(const Descriptor&) = delete;
  Descriptor& operator=(const Descriptor&) = delete;
  ~Descriptor() {
    if (number_ >= 0) close(number_);
  }
  int number() const { return number_; }

private:
  int number_;
};

/// hadd, TChain and RDataFrame could not read such a file either.
void require_no_pattern(const std::string& path) {
  if (path.empty()) throw std::invalid_argument("the path is empty: name a file");
  if (const std::size_t at = path.find_first_of("*?[]$#"); at != std::string::npos)
    throw std::invalid_argument("ROOT gives the '" + path.substr(at, 1) + "' in " + path +
                                " a meaning of its own: use a path without it");
}

/// A name that can only mean what was opened from this path.
std::string plain_name(const Descriptor& opened, const fs::path& path) {
  std::string name = "/proc/self/fd/" + std::to_string(opened.number());
  if (access(name.c_str(), F_OK) == 0) return name;
  name = fs::absolute(path).string();
  const auto plain = [](unsigned char letter) {
    return std::isalnum(letter) != 0 || std::string_view("/._-").find(letter) != std::string::npos;
  };
  if (!std::all_of(name.begin(), name.end(), plain) || name.find(".zip") != std::string::npos)
    throw std::invalid_argument("ROOT may misread " + name +
                                ": use a path of letters, digits and '._-', without '.zip'");
  return name;
}

void require_root_file(const std::string& name, const std::string& shown) {
  std::ifstream stream(name, std::ios::binary);
  if (!stream) throw cannot("read", shown);
  std::string start(4, '\0');
  if (!stream.read(start.data(), 4) || start != "root")
    throw std::runtime_error(shown + " is not a ROOT file");
  const auto read_number = [&](int n_bytes) {
    std::uint64_t number = 0;
    while (n_bytes-- > 0) number = number << 8 | static_cast<unsigned char>(stream.get());
    return number;
  };
  const bool has_long_offsets = read_number(4) >= 1000000;
  stream.ignore(4);
  const std::uint64_t end = read_number(has_long_offsets ? 8 : 4);
  if (!stream || end > fs::file_size(name))
    throw std::runtime_error(shown + " is damaged: it was cut short, or has not been closed");
}

/// Where links lead, even if no file is there yet.
fs::path followed(const std::string& path) {
  fs::path target = fs::absolute(path);
  std::error_code no_such_file;
  for (int links = 0; fs::is_symlink(target, no_such_file); ++links) {
    if (links == 40) throw cannot("write", path, ELOOP);
    target = target.parent_path() / fs::read_symlink(target);
  }
  return target;
}

/// Changes whenever the file does. Nothing if there is no file.
auto stamp_of(const fs::path& path) {
  struct stat status{};
  std::error_code no_such_file;
  const bool exists = stat(path.c_str(), &status) == 0;
  const auto stamp =
      std::make_tuple(status.st_ino, status.st_size, fs::last_write_time(path, no_such_file));
  return exists ? std::optional(stamp) : std::nullopt;
}

/// Locks a hidden file, since the target itself gets replaced. The system frees the lock of a
/// killed process. Where locks do not work, this holds none.
class Turn {
public:
  explicit Turn(const fs::path& target) {
    // A hash, since the target's name may be as long as a name can be.
    std::string name = ".rdfenc";
    for (const double piece : hash_pieces(target.filename().string()))
      name += "-" + std::to_string(static_cast<int>(piece));
    path_ = target.parent_path() / (name + ".lock");
    while (!lock()) {
    }
  }
  Turn(const Turn&) = delete;
  Turn& operator=(const Turn&) = delete;
  ~Turn() {
    if (!file_ || file_->number() < 0) return;
    unlink(path_.c_str());
    // Closing would not do if a forked child shares the descriptor.
    flock(file_->number(), LOCK_UN);
  }

private:
  /// False if the last holder has removed the file that was waited for.
  bool lock() {
    file_.emplace(path_, O_RDWR | O_CREAT | O_NOFOLLOW);
    // Another user's file can be locked too.
    if (file_->number() < 0) file_.emplace(path_, O_RDONLY | O_CREAT | O_NOFOLLOW);
    if (file_->number() < 0) return true;
    if (flock(file_->number(), LOCK_EX) != 0) return errno != EINTR && errno != ESTALE;
    struct stat held{}, named{};
    return fstat(file_->number(), &held) == 0 && stat(path_.c_str(), &named) == 0 &&
           held.st_ino == named.st_ino;
  }

  fs::path path_;
  std::optional<Descriptor> file_;
};

class HiddenFolder {
public:
  HiddenFolder(const fs::path& beside, const std::string& shown)
      : path_((beside.parent_path() / ".rdfenc-XXXXXX").string()) {
    if (mkdtemp(path_.data()) == nullptr) throw cannot("write", shown);
  }
  HiddenFolder(const HiddenFolder&) = delete;
  HiddenFolder& operator=(const HiddenFolder&) = delete;
  ~HiddenFolder() {
    std::error_code ignored;
    fs::remove_all(path_, ignored);
  }
  const std::string& path() const { return path_; }

private:
  std::string path_;
};

} // namespace

bool is_url(const char* path) {
  const std::string_view text(path);
  const std::size_t end = text.find("://");
  return end != std::string::npos && end > 0 &&
         std::all_of(path, path + end, [](unsigned char c) { return std::isalnum(c) != 0; });
}

struct InputFile::State {
  // Opening a pipe would otherwise wait for its writer.
  explicit State(const char* path) : file(path, O_RDONLY | O_NONBLOCK) {
    if (file.number() < 0) throw cannot("read", path);
    name = plain_name(file, path);
  }
  Descriptor file;
  std::string name;
};

InputFile::InputFile(const char* path) {
  require_no_pattern(path);
  state_ = std::make_shared<State>(path);
  if (!fs::is_regular_file(name()))
    throw std::runtime_error(std::string(path) + " is not a ROOT file");
  require_root_file(name(), path);
}

const char* InputFile::name() const { return state_->name.c_str(); }

struct Draft::State {
  State(const char* path, fs::path file)
      : shown(path), target(std::move(file)), turn(target), stamp(stamp_of(target)),
        folder(target, shown), opened(folder.path(), O_RDONLY),
        name(plain_name(opened, folder.path()) + "/partial") {}

  std::string shown;
  fs::path target;
  Turn turn;
  decltype(stamp_of({})) stamp;
  HiddenFolder folder;
  Descriptor opened;
  std::string name;
  bool is_copy = false;
};

Draft::Draft(const char* path) {
  require_no_pattern(path);
  const fs::path target = followed(path);
  struct stat status{};
  const bool exists = stat(target.c_str(), &status) == 0;
  if (!exists && errno != ENOENT) throw cannot("write", path);
  if (exists && !S_ISREG(status.st_mode))
    throw std::invalid_argument(std::string(path) +
                                " is a folder or a device: name a file to write");
  if (exists && access(target.c_str(), W_OK) != 0) throw cannot("write", path);
  state_ = std::make_shared<State>(path, target);
  if (!state_->stamp || fs::file_size(target) == 0) return;
  require_root_file(target.string(), path);
  std::error_code error;
  if (!fs::copy_file(target, name(), error)) throw cannot("write", path, error.value());
  state_->is_copy = true;
}

const char* Draft::name() const { return state_->name.c_str(); }
bool Draft::is_copy() const { return state_->is_copy; }

bool Draft::commit() const {
  const State& state = *state_;
  // Network file systems tell of a full disk or quota only now.
  if (fsync(Descriptor(name(), O_RDONLY).number()) != 0 && errno != EINVAL && errno != ENOSYS)
    throw cannot("write", state.shown);
  if (state.stamp) copy_access(state.target.c_str(), name(), state.shown);
  // Unlike renaming, linking cannot replace a file that has just appeared.
  if (!state.stamp && link(name(), state.target.c_str()) == 0) return true;
  if (stamp_of(state.target) != state.stamp) return false;
  if (std::rename(name(), state.target.c_str()) != 0) throw cannot("write", state.shown);
  return true;
}

} // namespace rdfenc::detail
