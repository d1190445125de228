// The command that serves the page.
#include <dlfcn.h>
#include <fcntl.h>
#include <malloc.h>
#include <semaphore.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <thread>

#include "api/values.h"
#include "command.h"
#include "console.h"
#include "core/host_memory.h"
#include "core/modules.h"
#include "core/threads.h"
#include "preview/guard.h"
#include "preview/routes.h"

namespace morphogen::cli {
namespace {

constexpr int64_t kUsualPreviewBytes = int64_t{4} << 30;

/// Otherwise each of the server's threads keeps what it has freed, for itself.
void return_freed_memory() {
  mallopt(M_ARENA_MAX, 1);
  mallopt(M_MMAP_THRESHOLD, 1 << 20);
}

sem_t interrupted;

void note_interruption(int signal) {
  // A second one ends the program at once.
  std::signal(signal, SIG_DFL);
  sem_post(&interrupted);
}

void catch_interruptions() {
  sem_init(&interrupted, 0, 0);
  for (const int signal : {SIGINT, SIGTERM, SIGHUP}) {
    if (std::signal(signal, note_interruption) == SIG_IGN) std::signal(signal, SIG_IGN);
  }
}

std::unique_ptr<preview::HttpServer> load_http_server() {
  const std::string path = find_module("libmorphogen_http.so");
  if (path.empty())
    throw Error("libmorphogen_http.so is missing; build morphogen again, with cpp-httplib");
  void* entry = load_module(path, "morphogen_http_module");
  if (entry == nullptr) throw Error(std::string(dlerror()) + "; install morphogen again");
  const auto& module = *reinterpret_cast<decltype(&morphogen_http_module)>(entry)();
  if (std::string(module.version) != MORPHOGEN_VERSION)
    throw Error(path + " is from version " + module.version + "; install morphogen again");
  return module.make_server();
}

/// Without a desktop, xdg-open would start a browser in this terminal.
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

std::vector<Parameter> preview_parameters() {
  std::vector<Parameter> parameters{
      Parameter{"port", ValueType::integer, "N", "The port to listen on"}
          .within(0, 65535)
          .by_default("any that is free")
          .of_the_run(),
      Parameter{"no-browser", ValueType::toggle, "", "Only print the address", {}, "off"}
          .of_the_run()};
  for (const auto& group : {hardware_parameters(), budget_parameters()})
    parameters.insert(parameters.end(), group.begin(), group.end());
  for (Parameter& parameter : parameters) {
    if (parameter.name == "memory")
      parameter.default_text = "4G, or half of the machine's if that is less";
  }
  return parameters;
}

int run_preview(const Arguments& arguments) {
  int port = 0;
  arguments.read("port", port, parse_integer);
  require_range("--port", port, 0, 65535);
  Arguments run_flags = arguments;
  run_flags.values.erase("port");
  run_flags.values.erase("no-browser");
  const Settings settings = read_settings(preview_parameters(), run_flags);
  const ThreadLimit limit(settings.hardware.threads.value_or(0));

  Hardware hardware = settings.hardware;
  if (!run_flags.has("memory"))
    hardware.memory = std::min(kUsualPreviewBytes, machine_memory() / 2);
  return_freed_memory();
  preview::Routes routes(run_flags, hardware);
  const auto server = load_http_server();
  const int bound = server->bind(port);
  if (bound < 0)
    throw Error("--port: cannot listen on " + std::to_string(port) + "; give another, or none");
  const preview::Guard guard(bound);
  server->start({[guard](const preview::Request& request) { return guard.refusal(request); },
                 [&routes](const preview::Request& request) { return routes.answer(request); }});
  catch_interruptions();
  print(guard.address() + "\n");
  if (!settings.quiet) say("the preview is at that address until you press Ctrl-C");
  if (!arguments.is_on("no-browser")) open_browser(guard.address());
  while (sem_wait(&interrupted) != 0) continue;
  routes.cancel();
  return 0;
}

}  // namespace

Command preview_command() {
  return {"preview",
          "Choose a look by eye, on a page in your browser",
          "morphogen preview photo.png",
          Command::Inputs::optional,
          false,
          preview_parameters(),
          run_preview};
}

}  // namespace morphogen::cli
