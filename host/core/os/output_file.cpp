#include "core/os/output_file.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <sys/xattr.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <cerrno>
#include <csignal>
#include <cstring>
#include <random>
#include <set>
#include <utility>
#include <vector>

#include "morphogen/error.h"

namespace morphogen::inline core {
namespace {

namespace fs = std::filesystem;

/// The hidden names in use, where a signal handler can find them without a lock.
std::array<std::atomic<const char*>, 256> hidden_names;

std::atomic<int> sets_moving_into_place;
std::atomic<int> deferred_signal;

void replace_hidden_name(const char* old_name, const char* new_name) {
  for (auto& slot : hidden_names) {
    const char* expected = old_name;
    if (slot.compare_exchange_strong(expected, new_name)) return;
  }
}

struct SignalsDeferred {
  SignalsDeferred() { ++sets_moving_into_place; }
  ~SignalsDeferred() {
    if (--sets_moving_into_place == 0 && deferred_signal != 0) std::raise(deferred_signal);
  }
  SignalsDeferred(const SignalsDeferred&) = delete;
  SignalsDeferred& operator=(const SignalsDeferred&) = delete;
};

/// Returns 0, or the system's error. Some file systems, and folders that may not be listed, cannot
/// be synced.
int sync_folder(const fs::path& path) {
  const Descriptor folder(open(path.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
  return !folder || fsync(folder.number()) == 0 || errno == EINVAL ? 0 : errno;
}

fs::path derived_name(const fs::path& target, const char* extension) {
  const size_t tag = std::hash<std::string>()(target.filename());
  return target.parent_path() / (".morphogen-" + std::to_string(tag) + extension);
}

/// Here it would be one file's name, with backslashes in it.
void refuse_windows_path(const std::string& path) {
  if (path.starts_with("\\\\") || path.starts_with(".\\") || path.find(":\\") == 1)
    throw UsageError(
        path +
        ": it is a Windows path; write it with slashes, which under WSL is /mnt/c/ for C:\\");
}

int write_until_done(int descriptor, const char* next, size_t count) {
  while (count > 0) {
    const ssize_t written = ::write(descriptor, next, count);
    if (written < 0 && errno == EINTR) continue;
    if (written < 0) return errno;
    next += written;
    count -= written;
  }
  return 0;
}

}  // namespace

int write_all(int descriptor, const void* bytes, size_t count) {
  sigset_t broken_pipe;
  sigset_t before;
  sigemptyset(&broken_pipe);
  sigaddset(&broken_pipe, SIGPIPE);
  pthread_sigmask(SIG_BLOCK, &broken_pipe, &before);
  const int error = write_until_done(descriptor, static_cast<const char*>(bytes), count);
  if (const timespec at_once{}; error == EPIPE) sigtimedwait(&broken_pipe, nullptr, &at_once);
  pthread_sigmask(SIG_SETMASK, &before, nullptr);
  return error;
}

void make_folder(const std::string& path) {
  refuse_windows_path(path);
  std::error_code error;
  std::vector<fs::path> missing;
  for (fs::path folder = fs::absolute(path, error);
       folder.has_relative_path() && !fs::exists(folder, error); folder = folder.parent_path()) {
    missing.push_back(folder);
  }
  fs::create_directories(path, error);
  if (error) throw Error(path + ": cannot make the folder (" + error.message() + "); name another");
  for (const fs::path& folder : missing) sync_folder(folder.parent_path());
}

HiddenName::~HiddenName() {
  release();
}

void HiddenName::release() {
  if (path_.empty()) return;
  unlink(path_.c_str());
  replace_hidden_name(path_.c_str(), nullptr);
}

const char* HiddenName::take(const std::string& path) {
  release();
  path_ = path;
  replace_hidden_name(nullptr, path_.c_str());
  return path_.c_str();
}

const char* HiddenName::choose(const fs::path& folder, const char* extension) {
  std::random_device entropy;
  return take(folder /
              (".morphogen-" + std::to_string(entropy()) + std::to_string(entropy()) + extension));
}

const char* HiddenName::derive(const fs::path& target, const char* extension) {
  unlink(take(derived_name(target, extension)));
  return path_.c_str();
}

OutputFile::OutputFile(const std::string& path, const std::string& name)
    : path_(name.empty() ? path : name) {
  refuse_windows_path(path_);
  std::error_code error;
  target_ = fs::weakly_canonical(fs::absolute(path, error), error);
  if (error) fail(error.value());
  if (const auto older = fs::status(target_, error); fs::exists(older)) {
    if (!fs::is_regular_file(older))
      throw Error(path_ + ": it is a folder, a pipe or a device; give the name of a file");
    if (access(target_.c_str(), W_OK) != 0) fail(errno);
  }
  const fs::path folder = target_.parent_path();
  file_ = Descriptor(open(folder.c_str(), O_TMPFILE | O_RDWR | O_CLOEXEC, 0666));
  if (!file_ || access(draft_name().c_str(), F_OK) != 0) {
    file_ = Descriptor(
        open(hidden_.choose(folder, ".part"), O_CREAT | O_EXCL | O_RDWR | O_CLOEXEC, 0666));
    if (!file_) fail(errno);
  }
  inherit_from_older();
}

/// Only root may give a file away; anyone else keeps the group, if they belong to it.
void OutputFile::inherit_from_older() const {
  struct stat older {};
  if (stat(target_.c_str(), &older) != 0) return;
  fchmod(descriptor(), older.st_mode & 0777);
  constexpr const char* kAccessList = "system.posix_acl_access";
  std::array<char, 4096> list{};
  if (const ssize_t size = getxattr(target_.c_str(), kAccessList, list.data(), list.size());
      size > 0)
    fsetxattr(descriptor(), kAccessList, list.data(), size, 0);
  for (const uid_t owner : {older.st_uid, static_cast<uid_t>(-1)}) {
    if (fchown(descriptor(), owner, older.st_gid) == 0) return;
  }
}

std::string OutputFile::draft_name() const {
  return hidden_.path().empty() ? "/proc/self/fd/" + std::to_string(descriptor()) : hidden_.path();
}

void OutputFile::write(const void* bytes, size_t count) {
  if (const int error = write_until_done(descriptor(), static_cast<const char*>(bytes), count))
    fail(error);
  // The disk works while the rest is rendered, so that little is left to flush at the end.
  constexpr size_t kMostUnsent = size_t{16} << 20;
  if ((unsent_ += count) < kMostUnsent) return;
  unsent_ = 0;
  sync_file_range(descriptor(), 0, 0, SYNC_FILE_RANGE_WRITE);
}

/// It keeps no descriptor, since there may be thousands of such files.
void OutputFile::take_over(const std::string& draft) {
  const char* name = hidden_.derive(target_, ".part");
  std::error_code error;
  if (link(draft.c_str(), name) != 0 && !fs::copy_file(draft, name, error)) fail(error.value());
  file_ = Descriptor(open(name, O_RDWR | O_CLOEXEC));
  if (!file_) fail(errno);
  inherit_from_older();
  put_on_disk(false);
  file_ = {};
}

void OutputFile::put_on_disk(bool is_alone) {
  if (!file_) return;
  if (fdatasync(descriptor()) != 0 && errno != EINVAL) fail(errno);
  if (!hidden_.path().empty()) return;
  // A link cannot replace a file, so it goes by way of a hidden name.
  const std::string draft = draft_name();
  const char* name =
      is_alone ? hidden_.choose(target_.parent_path(), ".part") : hidden_.derive(target_, ".part");
  if (linkat(AT_FDCWD, draft.c_str(), AT_FDCWD, name, AT_SYMLINK_FOLLOW) != 0) fail(errno);
}

void OutputFile::fail(int error) const {
  const bool full = error == ENOSPC || error == EDQUOT || error == EFBIG;
  throw Error(path_ + ": cannot write it (" + std::strerror(error) + "); " +
              (full ? "make room, or write to another disk"
                    : "check that its folder exists and may be written to"));
}

OutputFile& OutputSet::create(const std::string& path, const std::string& name) {
  if (folder_.empty()) return files_.emplace_back(path, name);
  return files_.emplace_back(folder_ / fs::path(path).filename(), path);
}

void OutputSet::adopt(const std::string& draft, const std::string& path) {
  create(path).take_over(draft);
}

void OutputSet::commit() {
  struct Move {
    const OutputFile* file = nullptr;
    HiddenName older;  ///< A second link to the file that is replaced.
    bool replaces = false;
  };
  std::vector<Move> moves(files_.size());
  auto next = moves.begin();
  for (OutputFile& file : files_) {
    file.put_on_disk(files_.size() == 1);
    next->file = &file;
    if (files_.size() > 1) {
      const char* spare = next->older.derive(file.target_, ".old");
      next->replaces = link(file.target_.c_str(), spare) == 0 || errno != ENOENT;
    }
    ++next;
  }
  {
    const SignalsDeferred deferred;
    for (auto move = moves.begin(); move != moves.end(); ++move) {
      if (rename(move->file->hidden_.path().c_str(), move->file->target_.c_str()) == 0) continue;
      const int error = errno;
      for (auto done = moves.begin(); done != move; ++done) {
        if (done->replaces) rename(done->older.path().c_str(), done->file->target_.c_str());
        if (!done->replaces) unlink(done->file->target_.c_str());
      }
      move->file->fail(error);
    }
  }
  moves.clear();
  std::set<fs::path> synced;
  for (const OutputFile& file : files_) {
    if (!synced.insert(file.target_.parent_path()).second) continue;
    if (const int error = sync_folder(file.target_.parent_path())) file.fail(error);
  }
  files_.clear();
  std::error_code stays;
  for (const std::string& path : std::exchange(spent_, {})) {
    fs::remove_all(path, stays);
    for (const char* extension : {".part", ".old"})
      fs::remove(derived_name(path, extension), stays);
  }
}

bool OutputSet::abandon_all(int signal) {
  deferred_signal = signal;
  if (sets_moving_into_place > 0) return false;
  for (const auto& slot : hidden_names) {
    if (const char* name = slot.load()) unlink(name);
  }
  return true;
}

}  // namespace morphogen::inline core
