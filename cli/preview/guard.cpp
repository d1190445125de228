#include "preview/guard.h"

#include <array>
#include <charconv>

#include "core/os/process.h"
#include "core/text.h"
#include "morphogen/error.h"

namespace morphogen::preview {
namespace {

/// A camera's frame of 4K, in RGBA.
constexpr int64_t kMostFrameBytes = int64_t{4096} * 2304 * 4;

/// In a time that does not tell how much of it was right.
bool is_same_secret(const std::string& given, const std::string& secret) {
  if (given.size() != secret.size()) return false;
  int differences = 0;
  for (size_t i = 0; i < secret.size(); ++i) differences |= given[i] ^ secret[i];
  return differences == 0;
}

/// A header that is given twice has a value that nothing accepts.
std::optional<std::string> header_of(const Request& request, const std::string& name) {
  const size_t count = request.headers.count(name);
  if (count == 0) return std::nullopt;
  return count == 1 ? request.headers.find(name)->second : "?";
}

Response refused(int status, const std::string& why) {
  return {status, "text/plain", why + "\n"};
}

std::optional<Response> refusal_of_body(const Request& request) {
  // With either of these, the stated length would not bound the body.
  if (header_of(request, "transfer-encoding") || header_of(request, "content-encoding"))
    return refused(411, "send the body as it is, with its length");
  const std::string text =
      header_of(request, "content-length").value_or(request.method == "GET" ? "0" : "");
  uint64_t length = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), length);
  if (error == std::errc::invalid_argument || end != text.data() + text.size())
    return refused(411, "state the body's length");
  const uint64_t most = request.path == "/picture" || request.path == "/map" ? kMostUploadBytes
                        : request.path == "/frame"                           ? kMostFrameBytes
                                                                             : 0;
  if (error != std::errc() || length > most)
    return refused(413, "the body is too large; name a larger picture on the command line");
  return std::nullopt;
}

}  // namespace

std::string random_word() {
  std::array<uint8_t, 16> bytes{};
  if (!fill_at_random(bytes))
    throw Error("the system gives no random numbers, which the preview's address needs");
  std::string word;
  for (const uint8_t byte : bytes) word += hex_of({byte});
  return word;
}

Guard::Guard(int port) : port_(":" + std::to_string(port)), token_(random_word()) {}

std::string Guard::address() const {
  return "http://127.0.0.1" + port_ + "/?token=" + token_;
}

std::optional<Response> Guard::refusal(const Request& request) const {
  // Another name would be that of a site which has pointed itself at this machine.
  const std::string host = header_of(request, "host").value_or("");
  const std::string whole = port_ == ":80" && !host.ends_with(port_) ? host + port_ : host;
  if (whole != "127.0.0.1" + port_ && whole != "localhost" + port_)
    return refused(403, "this is not the host of the address that morphogen printed");
  if (header_of(request, "origin").value_or("http://" + host) != "http://" + host)
    return refused(403, "only the preview's own page may ask");
  if (!is_same_secret(request.value("token"), token_))
    return refused(403, "open the whole address that morphogen printed, with its token");
  if (request.method != "GET" && request.method != "POST") return refused(405, "use GET or POST");
  if (header_of(request, "range")) return refused(416, "ask for the whole");
  return refusal_of_body(request);
}

}  // namespace morphogen::preview
