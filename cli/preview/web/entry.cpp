// The preview's routes, for a worker in the browser. worker.js asks, and answer.js takes the
// answers.
#include <cstdlib>
#include <nlohmann/json.hpp>
#include <thread>

#include "preview/routes.h"

/// `head` is JSON. The body is those bytes, unless the head names an open file.
extern "C" void morphogen_answer(int id, const char* head, const char* body, size_t bytes);

namespace morphogen::preview {
namespace {

using Json = nlohmann::json;
using Given = std::unique_ptr<char, decltype(&std::free)>;

/// Of the 2 GB that the module can address. The rest is for uploads, stacks and gaps in the heap.
constexpr int64_t kBudget = int64_t{1280} << 20;

Routes& routes() {
  static Routes routes({}, [] {
    Settings settings;
    settings.hardware.memory = kBudget;
    return settings;
  }());
  return routes;
}

void answer_in_browser(int id, Given head, Given body, size_t bytes) {
  const Json asked = Json::parse(head.get());
  const auto read_body = [&](const std::function<void(std::string_view)>& take) {
    take({body.get(), bytes});
    body.reset();
    return true;
  };
  const Response response =
      routes().answer({asked["method"], asked["path"], asked["query"], {}, read_body});
  Json facts{{"status", response.status}, {"headers", response.headers}};
  facts["headers"]["Content-Type"] = response.type;
  if (response.file) facts["file"] = response.file->number();
  morphogen_answer(id, facts.dump().c_str(), response.body.data(),
                   response.file ? static_cast<size_t>(response.file_bytes) : response.body.size());
}

}  // namespace
}  // namespace morphogen::preview

/// It returns at once, since the caller's thread serves the files of all the others. It frees
/// `head` and `body`.
extern "C" void morphogen_ask(int id, char* head, char* body, size_t bytes) {
  using namespace morphogen::preview;
  std::thread(answer_in_browser, id, Given(head, std::free), Given(body, std::free), bytes)
      .detach();
}
