#include "core/os/child.h"

#include <fcntl.h>
#include <spawn.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <csignal>
#include <cstring>
#include <sstream>

#include "core/os/output_file.h"
#include "morphogen/error.h"

namespace morphogen::inline core {
namespace {

constexpr int kFirstSharedFile = 3;
constexpr int kStatusFile = Descriptor::kLowest - 1;

/// In a host that ignores or handles SIGCHLD, a child's exit status may be gone before we ask.
bool statuses_may_be_lost() {
  struct sigaction action {};
  sigaction(SIGCHLD, nullptr, &action);
  return action.sa_handler != SIG_DFL || (action.sa_flags & SA_NOCLDWAIT) != 0;
}

std::string text_at(const Descriptor& file, off_t offset, size_t most) {
  std::string text(most, '\0');
  text.resize(std::max<ssize_t>(pread(file.number(), text.data(), most, offset), 0));
  return text;
}

/// Returns 0, or the system's error. Each pair is a descriptor and its number in the new process.
int spawn(int& process, const CommandLine& command, const std::vector<std::pair<int, int>>& files,
          bool own_group) {
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  for (const auto& [from, to] : files) posix_spawn_file_actions_adddup2(&actions, from, to);
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  sigset_t restored;
  sigemptyset(&restored);
  sigaddset(&restored, SIGCHLD);
  posix_spawnattr_setsigdefault(&attributes, &restored);
  posix_spawnattr_setflags(&attributes,
                           POSIX_SPAWN_SETSIGDEF | (own_group ? POSIX_SPAWN_SETPGROUP : 0));
  std::vector<char*> words(command.size() + 1);
  for (size_t i = 0; i < command.size(); ++i) words[i] = const_cast<char*>(command[i].c_str());
  const int error = posix_spawnp(&process, words[0], &actions, &attributes, words.data(), environ);
  posix_spawnattr_destroy(&attributes);
  posix_spawn_file_actions_destroy(&actions);
  return error;
}

}  // namespace

void add_words(CommandLine& command, const std::string& words) {
  std::istringstream stream(words);
  for (std::string word; stream >> word;) command.push_back(word);
}

std::string Child::name_of_file(int index) {
  return "file:/dev/fd/" + std::to_string(number_of_file(index));
}

int Child::number_of_file(int index) {
  return kFirstSharedFile + index;
}

Child::Child(std::string subject, const CommandLine& command, Pipe pipe,
             const std::vector<int>& files)
    : subject_(std::move(subject)),
      program_(command.front()),
      log_(memfd_create("log", MFD_CLOEXEC)) {
  std::array<int, 2> ends{};
  if (pipe2(ends.data(), O_CLOEXEC) != 0) fail_to_start(errno);
  const bool reads = pipe == Pipe::to_it;
  pipe_ = Descriptor(ends[reads ? 1 : 0]);
  const Descriptor its_end(ends[reads ? 0 : 1]);
  const Descriptor nothing(open("/dev/null", O_RDWR | O_CLOEXEC));
  fcntl(pipe_.number(), F_SETPIPE_SZ, 1 << 20);

  std::vector<std::pair<int, int>> given{{(reads ? its_end : nothing).number(), STDIN_FILENO},
                                         {(reads ? nothing : its_end).number(), STDOUT_FILENO},
                                         {log_.number(), STDERR_FILENO}};
  for (size_t i = 0; i < files.size(); ++i) given.emplace_back(files[i], kFirstSharedFile + i);
  CommandLine words = command;
  if (statuses_may_be_lost()) {
    status_ = Descriptor(memfd_create("status", MFD_CLOEXEC));
    given.emplace_back(status_.number(), kStatusFile);
    words.insert(words.begin(),
                 {"/bin/sh", "-c", "\"$@\"; echo $? >&" + std::to_string(kStatusFile), "sh"});
  }
  if (const int error = spawn(process_, words, given, static_cast<bool>(status_)))
    fail_to_start(error);
}

Child::~Child() {
  if (process_ < 0) return;
  // Once the shell has written the status, its number may already be another process's.
  if (!status_ || text_at(status_, 0, 1).empty()) kill(status_ ? -process_ : process_, SIGKILL);
  waitpid(process_, nullptr, 0);
}

void Child::fail_to_start(int error) const {
  throw Error(subject_ + ": this kind of file needs the " + program_ +
              " program, which does not start (" + std::strerror(error) +
              "); install ffmpeg, or use PNG, JPEG, TIFF or Y4M");
}

InputFile Child::output() const {
  return InputFile("/dev/fd/" + std::to_string(pipe_.number()), subject_);
}

void Child::write(std::span<const uint8_t> bytes) {
  if (write_all(pipe_.number(), bytes.data(), bytes.size()) == 0) return;
  finish();
  throw Error(subject_ + ": " + program_ + " stopped early; try another format");
}

bool Child::wait() {
  if (process_ < 0) return succeeded_;
  pipe_ = {};
  int status = -1;
  while (waitpid(process_, &status, 0) < 0 && errno == EINTR) {
  }
  process_ = -1;
  if (status_ && text_at(status_, 0, 8) == "127\n") fail_to_start(ENOENT);
  return succeeded_ = status_ ? text_at(status_, 0, 8) == "0\n" : status == 0;
}

void Child::finish() {
  if (!wait()) fail();
}

std::string Child::log() const {
  constexpr off_t kKept = 1 << 14;
  const off_t size = lseek(log_.number(), 0, SEEK_END);
  return text_at(log_, 0, kKept) + text_at(log_, std::max(kKept, size - kKept), kKept);
}

std::string Child::complaint() const {
  std::string line = text_at(log_, 0, 300);
  line.resize(std::min(line.find('\n'), line.size()));
  while (line.starts_with('[') && line.find("] ") != std::string::npos)
    line.erase(0, line.find("] ") + 2);
  if (line.starts_with("file:") && line.find(": ") != std::string::npos)
    line.erase(0, line.find(": ") + 2);
  return line.empty() ? "with no message" : line;
}

void Child::fail() const {
  throw Error(subject_ + ": " + program_ + " failed (" + complaint() +
              "); check the file and the disk, or try another format");
}

}  // namespace morphogen::inline core
