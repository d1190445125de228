#include "models/growth/frontier/birth.h"

#include <cmath>

#include "core/exact_math.h"

namespace morphogen::inline models {

const WaitTable& wait_table() {
  static const WaitTable table = [] {
    WaitTable waits{};
    for (size_t i = 0; i < waits.size(); ++i) {
      const double share = (static_cast<double>(i) + 0.5) / static_cast<double>(waits.size());
      waits[i] = static_cast<uint16_t>(std::lround(-256 * exact::log(share)));
    }
    return waits;
  }();
  return table;
}

}  // namespace morphogen::inline models
