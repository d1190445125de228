#include <httplib.h>

#include <thread>
#include <utility>

#include "core/text.h"
#include "preview/http.h"

namespace morphogen::preview {
namespace {

Request request_of(const httplib::Request& from) {
  Request request{from.method, from.path, {from.params.begin(), from.params.end()}, {}};
  for (const auto& [name, value] : from.headers) request.headers.emplace(lower_case(name), value);
  return request;
}

void fill(httplib::Response& to, Response from) {
  to.status = from.status;
  for (const auto& [name, value] : from.headers) to.set_header(name, value);
  if (!from.file) {
    to.set_header("Content-Type", from.type);
    to.body = std::move(from.body);
    return;
  }
  to.set_content_provider(
      from.file_bytes, from.type,
      [file = from.file](size_t offset, size_t length, httplib::DataSink& sink) {
        std::string piece(std::min(length, size_t{1} << 20), '\0');
        const size_t count =
            read_at(file->number(), piece.data(), piece.size(), static_cast<int64_t>(offset));
        return count > 0 && sink.write(piece.data(), count);
      });
}

/// Reads to the end even if `take` throws.
bool read_whole(const httplib::ContentReader& reader,
                const std::function<void(std::string_view)>& take) {
  std::exception_ptr failure;
  const bool whole = reader([&](const char* data, size_t length) {
    try {
      if (!failure) take({data, length});
    } catch (...) {
      failure = std::current_exception();
    }
    return true;
  });
  if (failure) std::rethrow_exception(failure);
  return whole;
}

class LibraryServer final : public HttpServer {
 public:
  LibraryServer() {
    // The library's own choice, SO_REUSEPORT, would let two previews share one port.
    server_.set_socket_options([](socket_t socket) {
      const int yes = 1;
      setsockopt(socket, SOL_SOCKET, SO_REUSEADDR, &yes, sizeof(yes));
    });
    // The unread body of a refused request must not be taken for the next request.
    server_.set_keep_alive_max_count(1);
    server_.set_tcp_nodelay(true);
    // A browser opens six connections, and some that it does not use.
    server_.new_task_queue = [] { return new httplib::ThreadPool(16); };
    server_.set_keep_alive_timeout(2);
    server_.set_write_timeout(60);
  }

  ~LibraryServer() override {
    server_.stop();
    if (listener_.joinable()) listener_.join();
  }

  int bind(int port) override {
    if (port == 0) return server_.bind_to_any_port("127.0.0.1");
    return server_.bind_to_port("127.0.0.1", port) ? port : -1;
  }

  void start(Handlers handlers) override {
    using Outcome = httplib::Server::HandlerResponse;
    server_.set_pre_routing_handler(
        [screen = handlers.screen](const httplib::Request& request, httplib::Response& response) {
          const std::optional<Response> refusal = screen(request_of(request));
          if (refusal) fill(response, *refusal);
          return refusal ? Outcome::Handled : Outcome::Unhandled;
        });
    // The screen has limits of its own.
    server_.set_payload_max_length(SIZE_MAX);
    const auto answer_with_body = [answer = handlers.answer](const httplib::Request& from,
                                                             httplib::Response& response,
                                                             const httplib::ContentReader& reader) {
      Request request = request_of(from);
      bool unread = !from.is_multipart_form_data();
      request.read_body = [&](const std::function<void(std::string_view)>& take) {
        return std::exchange(unread, false) && read_whole(reader, take);
      };
      fill(response, answer(request));
      // A browser that is still sending would not see the answer.
      request.read_body([](std::string_view /*piece*/) {});
    };
    const auto answer = [answer = handlers.answer](const httplib::Request& request,
                                                   httplib::Response& response) {
      fill(response, answer(request_of(request)));
    };
    server_.Get("/[a-z]{0,16}", answer).Post("/[a-z]{0,16}", answer);
    server_.Post("/(picture|map|frame)", answer_with_body);
    listener_ = std::thread([this] {
      server_.listen_after_bind();
      has_ended_ = true;
    });
    // Until it runs, it cannot be stopped.
    while (!server_.is_running() && !has_ended_) std::this_thread::yield();
  }

 private:
  httplib::Server server_;
  std::thread listener_;
  std::atomic<bool> has_ended_ = false;
};

}  // namespace
}  // namespace morphogen::preview

const morphogen::preview::HttpModule* morphogen_http_module() {
  using namespace morphogen::preview;
  static const HttpModule module{MORPHOGEN_VERSION, []() -> std::unique_ptr<HttpServer> {
                                   return std::make_unique<LibraryServer>();
                                 }};
  return &module;
}
