#include "api/machine.h"

#include "core/noise.h"
#include "core/threads.h"
#include "image/raster.h"
#include "models/models.h"

namespace morphogen::inline api {
namespace {

/// Renders a small halftone.
void check_device(const BackendChoice& choice) {
  Raster tile;
  tile.reshape({{72, 56}});
  for (size_t i = 0; i < tile.bytes.size(); ++i)
    tile.bytes[i] = static_cast<uint8_t>(i % 72 * 3 + subkey(0, static_cast<int>(i)) % 32);
  HalftoneOptions options;
  options.radius = Length{2};
  options.iterations = 5;
  const auto cpu =
      make_backend({.kind = BackendKind::cpu, .instruction_set = choice.instruction_set});
  const auto pixels_on = [&](Backend& backend) {
    Raster result;
    RasterSource source(tile);
    RasterSink sink(result);
    halftone_effect(options)->render(&source, sink, {},
                                     {.backend = &backend, .host_backend = cpu.get()});
    return result.bytes;
  };
  if (pixels_on(*make_backend(choice)) != pixels_on(*cpu))
    throw Shortfall("", "the device gave wrong pixels in a check", "run 'morphogen selftest'");
}

}  // namespace

void Machine::configure(const Hardware& hardware) {
  if (hardware.backend != hardware_.backend) backend_.reset();
  hardware_ = hardware;
}

void Machine::start(const Notice& notice) {
  const BackendChoice& choice = hardware_.backend;
  host_backend_ =
      make_backend({.kind = BackendKind::cpu, .instruction_set = choice.instruction_set});
  if (choice.cards && (choice.kind == BackendKind::automatic || choice.kind == BackendKind::cuda))
    backend_ =
        make_multi_gpu(choice, *host_backend_, check_device, notice ? notice : ignore_notice);
  else if (choice.kind == BackendKind::automatic && !choice.device)
    backend_ = std::make_unique<AutomaticBackend>(choice, *host_backend_, check_device);
  else
    backend_ = make_backend(choice);
  automatic_ = dynamic_cast<AutomaticBackend*>(backend_.get());
  multi_gpu_ = dynamic_cast<MultiGpuBackend*>(backend_.get());
}

void Machine::run_on_crew(const std::function<void()>& work, const std::function<void()>& forget) {
  for (bool is_done = false; !is_done;) {
    const Backend& lead = multi_gpu_->lead();
    try {
      work();
      is_done = true;
    } catch (const Shortfall& error) {
      if (&multi_gpu_->lead() != &lead) forget();
      if (!multi_gpu_->capabilities().has_fallback) throw;
      multi_gpu_->dismiss(multi_gpu_->lead(), error.cause);
    }
    if (&multi_gpu_->lead() != &lead) forget();
  }
}

void Machine::run(const std::function<void(const Context&)>& work,
                  const std::function<void()>& forget, const Notice& notice) {
  with_threads(hardware_.threads.value_or(0), [&] {
    if (!backend_) start(notice);
    const Context context{.backend = backend_.get(),
                          .host_backend = host_backend_.get(),
                          .tile = hardware_.tile.value_or(0),
                          .memory = hardware_.memory,
                          .scratch = hardware_.scratch,
                          .multi_gpu = multi_gpu_};
    if (multi_gpu_ != nullptr) {
      multi_gpu_->begin_job(notice);
      return run_on_crew([&] { work(context); }, forget);
    }
    if (automatic_ == nullptr) return work(context);
    automatic_->begin_job(hardware_.memory, notice);
    try {
      return work(context);
    } catch (const Shortfall& error) {
      if (!automatic_->capabilities().has_fallback) throw;
      forget();
      automatic_->give_up(error.cause);
    }
    work(context);
  });
}

}  // namespace morphogen::inline api
