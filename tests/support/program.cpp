#include "support/program.h"

#include <fcntl.h>
#include <malloc.h>
#include <spawn.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <fstream>
#include <iterator>
#include <sstream>

namespace morphogen::test {
namespace {

std::string content_of(int descriptor) {
  return read_file("/proc/self/fd/" + std::to_string(descriptor));
}

/// Linux starts a child's peak memory at its parent's, so this lowers ours to what we now hold.
void forget_peak_memory() {
  malloc_trim(0);
  std::ofstream("/proc/self/clear_refs") << 5;
}

}  // namespace

Words words(const std::string& text) {
  std::istringstream stream(text);
  return {std::istream_iterator<std::string>(stream), {}};
}

Words operator+(Words a, const Words& b) {
  a.insert(a.end(), b.begin(), b.end());
  return a;
}

Process::Process(const Words& command)
    : out_(memfd_create("out", MFD_CLOEXEC)), error_(memfd_create("error", MFD_CLOEXEC)) {
  std::vector<char*> argv;
  for (const std::string& word : command) argv.push_back(const_cast<char*>(word.c_str()));
  argv.push_back(nullptr);
  posix_spawn_file_actions_t files;
  posix_spawn_file_actions_init(&files);
  posix_spawn_file_actions_addopen(&files, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
  posix_spawn_file_actions_adddup2(&files, out_, STDOUT_FILENO);
  posix_spawn_file_actions_adddup2(&files, error_, STDERR_FILENO);
  // Tests started in the background would otherwise pass on an ignored Ctrl-C.
  std::signal(SIGINT, SIG_DFL);
  forget_peak_memory();
  const int failure = posix_spawnp(&id_, argv[0], &files, nullptr, argv.data(), environ);
  posix_spawn_file_actions_destroy(&files);
  if (failure != 0) throw std::runtime_error("cannot start " + command.front());
}

Process::~Process() {
  if (id_ > 0) {
    send(SIGKILL);
    waitpid(id_, nullptr, 0);
  }
  close(out_);
  close(error_);
}

void Process::send(int signal) const {
  kill(id_, signal);
}

void Process::await_written(int64_t bytes) const {
  for (int tries = 0; tries < 30'000; ++tries, usleep(2000)) {
    const Words io = words(read_file("/proc/" + std::to_string(id_) + "/io"));
    if (std::stoll(*(std::find(io.begin(), io.end(), "wchar:") + 1)) >= bytes) return;
  }
  throw std::runtime_error("the program never wrote that much");
}

Outcome Process::wait() {
  int status = 0;
  rusage usage{};
  wait4(std::exchange(id_, -1), &status, 0, &usage);
  return {WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status), content_of(out_),
          content_of(error_), int64_t{usage.ru_maxrss} * 1024};
}

Outcome run_command(const Words& command) {
  return Process(command).wait();
}

Outcome run_program(const Words& arguments) {
  return run_command(Words{build_path("morphogen")} + arguments);
}

testing::AssertionResult failed_with(const Outcome& outcome, int status, const std::string& text) {
  const bool one_line = std::count(outcome.error.begin(), outcome.error.end(), '\n') == 1;
  if (outcome.status == status && one_line && outcome.error.find(text) != std::string::npos) {
    return testing::AssertionSuccess();
  }
  return testing::AssertionFailure() << "wanted status " << status << " and '" << text << "', got "
                                     << outcome.status << " and: " << outcome.error;
}

testing::AssertionResult succeeded(const Outcome& outcome) {
  if (outcome.status == 0) return testing::AssertionSuccess();
  return testing::AssertionFailure() << "status " << outcome.status << ": " << outcome.error;
}

std::string source_path(const std::string& name) {
  return MORPHOGEN_SOURCE_DIR "/" + name;
}

std::string build_path(const std::string& name) {
  return MORPHOGEN_BINARY_DIR "/" + name;
}

std::string shared_path(const std::string& name) {
  return source_path("../shared/" + name);
}

std::string read_file(const std::string& path) {
  std::ifstream file(path, std::ios::binary);
  if (!file) throw std::runtime_error("cannot read " + path);
  return {std::istreambuf_iterator<char>(file), {}};
}

void write_file(const std::string& path, const std::string& content) {
  std::ofstream(path, std::ios::binary) << content;
}

Words files_in(const std::string& folder) {
  Words names;
  for (const auto& entry : std::filesystem::directory_iterator(folder)) {
    names.push_back(entry.path().filename());
  }
  std::sort(names.begin(), names.end());
  return names;
}

InFolder::InFolder() : folder_(std::filesystem::temp_directory_path() / "morphogen-test-XXXXXX") {
  if (mkdtemp(folder_.data()) == nullptr) throw std::runtime_error("cannot make " + folder_);
  std::filesystem::current_path(folder_);
}

InFolder::~InFolder() {
  std::error_code ignored;
  std::filesystem::current_path(before_, ignored);
  std::filesystem::remove_all(folder_, ignored);
}

}  // namespace morphogen::test
