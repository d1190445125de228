// Cards that `auto` trusts only once they have given the CPU's pixels.
#pragma once

#include <functional>
#include <memory>

#include "backends/backends.h"
#include "pipeline/multi_gpu.h"

namespace morphogen::inline backends {

/// Throws a Shortfall unless a device, opened with this choice and its one way of convolving, gives
/// the CPU's pixels.
using DeviceCheck = std::function<void(const BackendChoice&)>;

/// Starts a card and checks it. cuFFT is slow to start, so it is checked only once a picture needs
/// it.
std::unique_ptr<Backend> make_checked_card(BackendChoice choice, const DeviceCheck& check);

/// Starts the cards of a choice that has `cards`, side by side. Under `auto` they are checked,
/// `cpu` is their spare, and one that cannot be used is left out with a notice.
std::unique_ptr<MultiGpuBackend> make_multi_gpu(const BackendChoice& choice, Backend& cpu,
                                                const DeviceCheck& check, const Notice& notice);

}  // namespace morphogen::inline backends
