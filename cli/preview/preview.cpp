// The command that serves the page.

#include "api/values.h"
#include "command.h"
#include "console.h"
#include "core/os/allowance.h"
#include "core/os/modules.h"
#include "core/os/preview_process.h"
#include "core/os/process.h"
#include "core/threads.h"
#include "preview/guard.h"
#include "preview/routes.h"

namespace morphogen::cli {
namespace {

constexpr int64_t kUsualPreviewBytes = int64_t{4} << 30;

std::unique_ptr<preview::HttpServer> load_http_server() {
  const std::string path = find_module("libmorphogen_http.so");
  if (path.empty())
    throw Error("libmorphogen_http.so is missing; build morphogen again, with cpp-httplib");
  const auto* module = load_module<preview::HttpModule>(path, "morphogen_http_module");
  if (module == nullptr) throw Error(loading_problem() + "; install morphogen again");
  return module->make_server();
}

std::vector<Parameter> preview_parameters() {
  std::vector<Parameter> parameters{
      Parameter{"port", ValueType::integer, "N", "The port to listen on"}
          .within(0, 65535)
          .by_default("any that is free")
          .of_the_run(),
      Parameter{"no-browser", ValueType::toggle, "", "Only print the address", {}, "off"}
          .of_the_run(),
      sound_parameter()};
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
  Settings settings = read_settings(preview_parameters(), run_flags);
  const ThreadLimit limit(settings.hardware.threads.value_or(0));

  if (settings.job.sound) open_sound(settings.job);
  run_flags.values.erase("sound");
  if (!run_flags.has("memory"))
    settings.hardware.memory = std::min(kUsualPreviewBytes, usual_budget());
  return_freed_memory();
  preview::Routes routes(run_flags, settings);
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
  wait_for_interruption();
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
