#pragma once

#include "preview/http.h"

namespace morphogen::preview {

inline constexpr int64_t kMostUploadBytes = int64_t{512} << 20;

/// Lets in only the page that was opened from the printed address.
class Guard {
 public:
  explicit Guard(int port);

  [[nodiscard]] std::string address() const;
  /// Nothing for a request that may go on.
  [[nodiscard]] std::optional<Response> refusal(const Request& request) const;

 private:
  std::string port_;
  std::string token_;
};

/// 128 bits from the system, in hexadecimal.
std::string random_word();

}  // namespace morphogen::preview
