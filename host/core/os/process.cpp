#include "core/os/process.h"

#include <fcntl.h>
#include <malloc.h>
#include <semaphore.h>
#include <spawn.h>
#include <sys/utsname.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <fstream>
#include <thread>

#include "core/os/output_file.h"

namespace morphogen::inline core {
namespace {

void leave_cleanly(int signal) {
  if (!OutputSet::abandon_all(signal)) return;
  std::signal(signal, SIG_DFL);
  std::raise(signal);
}

std::string processor_fact(const std::string& label, const std::string& otherwise) {
  std::ifstream info("/proc/cpuinfo");
  for (std::string line; std::getline(info, line);) {
    const size_t colon = line.find(": ");
    if (line.starts_with(label) && colon != std::string::npos) return line.substr(colon + 2);
  }
  return otherwise;
}

sem_t interrupted;

void note_interruption(int signal) {
  std::signal(signal, SIG_DFL);
  sem_post(&interrupted);
}

void handle_interruptions(void (*handler)(int)) {
  for (const int signal : {SIGINT, SIGTERM, SIGHUP}) {
    if (std::signal(signal, handler) == SIG_IGN) std::signal(signal, SIG_IGN);
  }
}

}  // namespace

std::string processor_name() {
  return processor_fact("model name", "an unnamed processor");
}

double processor_megahertz() {
  double kilohertz = 0;
  std::ifstream("/sys/devices/system/cpu/cpu0/cpufreq/cpuinfo_max_freq") >> kilohertz;
  return kilohertz > 0 ? kilohertz / 1000 : std::atoi(processor_fact("cpu MHz", "0").c_str());
}

std::string system_name() {
  utsname names{};
  uname(&names);
  return std::string(names.sysname) + " " + names.release + " " + names.machine;
}

void prepare_process() {
  // Otherwise the next file that any library opens would take a closed stream's place. Each is
  // opened the wrong way round, so that using it still fails.
  for (int stream = STDIN_FILENO; stream <= STDERR_FILENO; ++stream) {
    if (fcntl(stream, F_GETFD) < 0) open("/dev/null", stream == STDIN_FILENO ? O_WRONLY : O_RDONLY);
  }
  handle_interruptions(leave_cleanly);
  // The write that caused these then fails, and is reported like any other.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  // If the parent ignored it, ffmpeg's exit status would be thrown away.
  std::signal(SIGCHLD, SIG_DFL);
}

void catch_interruptions() {
  sem_init(&interrupted, 0, 0);
  handle_interruptions(note_interruption);
}

void wait_for_interruption() {
  while (sem_wait(&interrupted) != 0) continue;
}

void return_freed_memory() {
  mallopt(M_ARENA_MAX, 1);
  mallopt(M_MMAP_THRESHOLD, 1 << 20);
}

bool fill_at_random(std::span<uint8_t> bytes) {
  return getentropy(bytes.data(), bytes.size()) == 0;
}

void open_browser(std::string address) {
  if (std::getenv("DISPLAY") == nullptr && std::getenv("WAYLAND_DISPLAY") == nullptr) return;
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO})
    posix_spawn_file_actions_addopen(&actions, stream, "/dev/null", O_RDWR, 0);
  // The browser must neither keep the port nor die with the preview.
  posix_spawn_file_actions_addclosefrom_np(&actions, STDERR_FILENO + 1);
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSID);
  std::string opener = "xdg-open";
  const std::array<char*, 3> words{opener.data(), address.data(), nullptr};
  pid_t child = 0;
  if (posix_spawnp(&child, words[0], &actions, &attributes, words.data(), environ) == 0)
    std::thread([child] { waitpid(child, nullptr, 0); }).detach();
  posix_spawnattr_destroy(&attributes);
  posix_spawn_file_actions_destroy(&actions);
}

}  // namespace morphogen::inline core
