#include "core/os/process.h"

#include <fcntl.h>
#include <semaphore.h>
#include <sys/utsname.h>
#include <unistd.h>

#include <csignal>
#include <fstream>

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

bool fill_at_random(std::span<uint8_t> bytes) {
  return getentropy(bytes.data(), bytes.size()) == 0;
}

}  // namespace morphogen::inline core
