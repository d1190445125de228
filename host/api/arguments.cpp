#include "arguments.h"

#include "values.h"

namespace morphogen::cli {

bool Arguments::is_on(const std::string& flag) const {
  bool on = false;
  read(flag, on, one_of<bool>({{"true", true}, {"false", false}}));
  return on;
}

}  // namespace morphogen::cli
