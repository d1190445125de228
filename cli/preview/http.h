// What the preview needs of an HTTP server. The library behind it loads OpenSSL, which would slow
// the start of every command, so it is in a module of its own.
#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "core/os/descriptor.h"

namespace morphogen::preview {

struct Request {
  std::string method;
  std::string path;
  std::map<std::string, std::string> query;
  std::multimap<std::string, std::string> headers;  ///< Their names are in lower case.
  /// Gives the body piece by piece, once. Returns false if it was cut short.
  std::function<bool(const std::function<void(std::string_view)>&)> read_body{};

  /// Empty if it is absent.
  [[nodiscard]] std::string value(const std::string& name) const {
    return query.contains(name) ? query.at(name) : "";
  }
};

struct Response {
  int status = 200;
  std::string type = "application/json";
  std::string body = "{}";
  std::map<std::string, std::string> headers{};
  /// If present, its first `file_bytes` are sent in place of `body`.
  std::shared_ptr<const Descriptor> file{};
  int64_t file_bytes = 0;
};

/// Both are called on several threads at once.
struct Handlers {
  /// Sees a request before its body is read, and may refuse it.
  std::function<std::optional<Response>(const Request&)> screen;
  std::function<Response(const Request&)> answer;
};

/// It stops when it is destroyed, once the requests under way are answered.
class HttpServer {
 public:
  virtual ~HttpServer() = default;
  /// To a port of the loopback address, or for 0 to any that is free. Gives the port, or -1.
  virtual int bind(int port) = 0;
  virtual void start(Handlers handlers) = 0;
};

struct HttpModule {
  const char* version;
  std::unique_ptr<HttpServer> (*make_server)();
};

}  // namespace morphogen::preview

extern "C" __attribute__((visibility("default"))) const morphogen::preview::HttpModule*
morphogen_http_module();
