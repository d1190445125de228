#include "io/child.h"

#include <fcntl.h>
#include <spawn.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <csignal>
#include <cstring>
#include <utility>

#include "io/output_file.h"
#include "morphogen/error.h"

namespace morphogen {

Child::Child(std::string subject, const std::vector<std::string>& command, Pipe pipe,
             int shared_file)
    : subject_(std::move(subject)), program_(command.front()) {
  std::array<int, 2> ends{};
  int error = pipe2(ends.data(), O_CLOEXEC) == 0 ? 0 : errno;
  if (error == 0) {
    const bool reads = pipe == Pipe::to_it;
    pipe_ = ends[reads ? 1 : 0];
    fcntl(pipe_, F_SETPIPE_SZ, 1 << 20);
    log_ = memfd_create("log", MFD_CLOEXEC);
    posix_spawn_file_actions_t files;
    posix_spawn_file_actions_init(&files);
    posix_spawn_file_actions_addopen(&files, reads ? STDOUT_FILENO : STDIN_FILENO, "/dev/null",
                                     O_RDWR, 0);
    posix_spawn_file_actions_adddup2(&files, ends[reads ? 0 : 1],
                                     reads ? STDIN_FILENO : STDOUT_FILENO);
    posix_spawn_file_actions_adddup2(&files, log_, STDERR_FILENO);
    if (shared_file >= 0) posix_spawn_file_actions_adddup2(&files, shared_file, kSharedFile);
    std::vector<char*> words(command.size() + 1);
    for (size_t i = 0; i < command.size(); ++i) words[i] = const_cast<char*>(command[i].c_str());
    error = posix_spawnp(&process_, words[0], &files, nullptr, words.data(), environ);
    posix_spawn_file_actions_destroy(&files);
    close(ends[reads ? 0 : 1]);
  }
  if (error == 0) return;
  close(pipe_);
  close(log_);
  throw Error(subject_ + ": video files need the " + program_ + " program, which does not start (" +
              std::strerror(error) + "); install ffmpeg, or use numbered pictures or Y4M");
}

Child::~Child() {
  if (process_ > 0) {
    kill(process_, SIGKILL);
    waitpid(process_, nullptr, 0);
  }
  if (pipe_ >= 0) close(pipe_);
  close(log_);
}

std::string Child::pipe_name() const {
  return "/dev/fd/" + std::to_string(pipe_);
}

void Child::write(std::span<const uint8_t> bytes) {
  if (write_all(pipe_, bytes.data(), bytes.size()) == 0) return;
  finish();
  throw Error(subject_ + ": " + program_ + " stopped early; try another format");
}

void Child::finish() {
  if (process_ < 0) return;
  close(std::exchange(pipe_, -1));
  int status = 0;
  while (waitpid(process_, &status, 0) < 0 && errno == EINTR) {
  }
  process_ = -1;
  if (WIFEXITED(status) && WEXITSTATUS(status) == 0) return;
  std::string log(300, '\0');
  log.resize(std::max<ssize_t>(pread(log_, log.data(), log.size(), 0), 0));
  throw Error(subject_ + ": " + program_ + " failed (" +
              (log.empty() ? "with no message" : log.substr(0, log.find('\n'))) +
              "); check the file and the disk, or try another format");
}

}  // namespace morphogen
