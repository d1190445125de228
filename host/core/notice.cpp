#include "core/notice.h"

#include <memory>
#include <mutex>
#include <set>

namespace morphogen::inline core {

Notice once_each(Notice notice) {
  struct Said {
    std::mutex mutex;
    std::set<std::string> lines;
  };
  return [notice = std::move(notice), said = std::make_shared<Said>()](const std::string& line) {
    const std::lock_guard lock(said->mutex);
    if (said->lines.insert(line).second) notice(line);
  };
}

}  // namespace morphogen::inline core
