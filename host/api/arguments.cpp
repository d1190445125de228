#include "api/arguments.h"

#include "api/values.h"

namespace morphogen::inline api {

bool Arguments::is_on(const std::string& flag) const {
  bool on = false;
  read(flag, on, parse_toggle);
  return on;
}

}  // namespace morphogen::inline api
