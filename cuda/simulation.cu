#include <vector>

#include "device_memory.h"
#include "direct_step.h"
#include "fft_step.h"
#include "rule/staged_simulation.h"
#include "simulation.h"
#include "stages.h"
#include "transfers.h"

namespace morphogen::cuda {
namespace {

Plane upload_shape(const Schedule& schedule) {
  const Size source = schedule.plan.picture ? schedule.plan.picture->source : Size{1, 1};
  return window_shape<int16_t>(source, schedule.feed_rows, int64_t{2} * source.width);
}

/// Calls may come from any thread, and the current device is a thread's own; so each sets it.
class CudaSimulation final : public StagedSimulation {
 public:
  CudaSimulation(const Schedule& schedule, int device, Convolution convolution)
      : StagedSimulation(schedule, StateForm::bytes, std::make_unique<DeviceMemory>(device)),
        device_(device),
        uploader_(upload_shape(schedule)),
        stepper_(convolution == Convolution::fft ? make_fft_stepper(schedule, compute_)
                                                 : make_direct_stepper(schedule.plan, compute_)) {
    for (const Window<uint8_t>& pixels : workspace().pixels) downloads_.emplace_back(pixels);
  }

  ~CudaSimulation() override {
    // Nothing may be freed under queued work. An error here has been reported, or concerns no
    // output.
    static_cast<void>(cudaSetDevice(device_));
    static_cast<void>(cudaDeviceSynchronize());
  }

  void time_stages(StageTimes* times) override { timer_.report_to(times); }

  void feed(const Plane& tones, Range rows) override {
    MORPHOGEN_CHECKED(cudaSetDevice, device_);
    uploader_.upload(tones, rows, compute_, timer_,
                     [&](const Plane& on_device) { StagedSimulation::feed(on_device, rows); });
  }

  void prepare(Range band) override {
    MORPHOGEN_CHECKED(cudaSetDevice, device_);
    StagedSimulation::prepare(band);
    const Rect picked = workspace().kernels.strip(band.shifted(-schedule().setup_lag));
    if (!picked.empty()) stepper_->kernels_picked(workspace().kernels, picked.rows);
  }

  void advance(Range band, int step) override {
    MORPHOGEN_CHECKED(cudaSetDevice, device_);
    StagedSimulation::advance(band, step);
  }

  void draw(Range rows, int slot) override {
    MORPHOGEN_CHECKED(cudaSetDevice, device_);
    downloads_[slot].start(rows, compute_, downloading_, timer_,
                           [&] { StagedSimulation::draw(rows, slot); });
  }

  Window<uint8_t> collect(int slot) override {
    MORPHOGEN_CHECKED(cudaSetDevice, device_);
    const Window<uint8_t> pixels = downloads_[slot].wait();
    stepper_->verify();
    return pixels;
  }

 private:
  void run_stage(const Stage& stage, Rect area) override {
    timer_.time(name_of(stage), compute_, [&] { launch_stage(compute_, stage, area); });
  }
  void run_step(const stage::Step& step, Rect area) override {
    timer_.time(stage::Step::kName, compute_, [&] { stepper_->step(step, area); });
  }

  int device_;
  Stream compute_;
  Stream downloading_;
  StageTimer timer_;
  Uploader uploader_;
  std::vector<Download> downloads_;
  std::unique_ptr<Stepper> stepper_;
};

}  // namespace

SimulationBytes simulation_bytes(const Schedule& schedule, Convolution convolution) {
  const DrawingPlan& drawing = schedule.plan.drawing;
  const auto pixels =
      window_shape<uint8_t>(drawing.size(), schedule.draw_rows, drawing.row_bytes());
  const auto uploads =
      static_cast<int64_t>(Uploader::kBuffers * window_bytes(upload_shape(schedule)));
  const Workspace::Bytes workspace = Workspace::measure(schedule, StateForm::bytes);
  const int64_t stepper =
      convolution == Convolution::fft ? fft_step_bytes(schedule) : workspace.tables;
  return {uploads + static_cast<int64_t>(kDrawSlots * window_bytes(pixels)),
          uploads + workspace.planes + workspace.tables + stepper};
}

std::unique_ptr<Simulation> make_simulation(const Schedule& schedule, int device,
                                            Convolution convolution) {
  MORPHOGEN_CHECKED(cudaSetDevice, device);
  return std::make_unique<CudaSimulation>(schedule, device, convolution);
}

}  // namespace morphogen::cuda
