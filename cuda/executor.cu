#include "executor.h"

#include <map>
#include <optional>
#include <set>
#include <utility>

#include "devices.h"
#include "fused_blur.h"
#include "stage_timer.h"
#include "stages.h"
#include "steps/stepper.h"

namespace morphogen::cuda {
namespace {

/// Queues a copy between two rings of the same shape.
void copy_rows(const Transfer& transfer, cudaMemcpyKind kind, const Stream& stream) {
  const bool goes_up = kind == cudaMemcpyHostToDevice;
  const BytePlane& to = goes_up ? transfer.device : transfer.host;
  const BytePlane& from = goes_up ? transfer.host : transfer.device;
  for (Range rows = transfer.rows; !rows.empty();) {
    const int count = transfer.is_ragged ? 1 : from.adjacent_rows(rows);
    const size_t bytes =
        transfer.is_ragged ? from.as<uint32_t>().at(0, rows.begin) : size_t{1} * from.pitch * count;
    MORPHOGEN_CHECKED(cudaMemcpyAsync, to.row(rows.begin), from.row(rows.begin), bytes, kind,
                      stream.get());
    rows.begin += count;
  }
}

/// Transfers go between pinned memory and the device on streams of their own, so that they overlap
/// the work. Calls may come from any thread, and the current device is a thread's own; so each
/// makes it ours for as long as it lasts.
class CudaExecutor final : public Executor {
 public:
  CudaExecutor(const Plan& plan, int device, Convolution asked) : device_(device) {
    for (const BankSet& set : bank_sets_of(plan.graph))
      steppers_[set.banks.front()] = make_stepper(plan, set, asked, compute_);
  }

  ~CudaExecutor() override {
    // Nothing may be freed under queued work. An error here has been reported, or concerns no
    // output.
    ending_.emplace(device_, std::nothrow);
    for (const Stream* stream : {&uploading_, &compute_, &downloading_})
      static_cast<void>(cudaStreamSynchronize(stream->get()));
  }

  void* allocate(size_t bytes) override {
    const OnDevice ours(device_);
    return arrays_.emplace_back(bytes).get();
  }
  void* host_copy_of(void* /*block*/, size_t bytes) override {
    const OnDevice ours(device_);
    return pinned_.emplace_back(bytes).get();
  }
  const void* share(const void* table, size_t bytes) override {
    const OnDevice ours(device_);
    return arrays_.emplace_back(std::span(static_cast<const std::byte*>(table), bytes)).get();
  }

  void time_stages(StageTimes* times) override {
    const OnDevice ours(device_);
    run_waiting_blur();
    timer_.report_to(times);
  }

  void run(const Stage& stage, Rect area) override {
    const OnDevice ours(device_);
    // The first half of a blur waits for the second.
    if (const auto* across = std::get_if<stage::BlurAcross>(&stage);
        across != nullptr && blur_ && blur_->second == area && can_fuse(blur_->first, *across)) {
      const stage::BlurDown down = std::exchange(blur_, std::nullopt)->first;
      return timer_.time("blur", compute_, [&] { launch_blur(compute_, down, *across, area); });
    }
    run_waiting_blur();
    if (const auto* down = std::get_if<stage::BlurDown>(&stage)) {
      blur_ = {*down, area};
      return;
    }
    Stepper* stepper = nullptr;
    Stage for_device = stage;
    visit_step(for_device, [&](auto& step) {
      stepper = steppers_.at(step.banks[0].bank).get();
      // No kernel is to be given a pointer to the host.
      for (BankView& view : step.banks) view.bank = nullptr;
    });
    timer_.time(name_of(stage), compute_, [&] {
      if (stepper != nullptr) return stepper->run(for_device, area);
      launch_stage(compute_, stage, area);
    });
  }

  void upload(std::span<const Transfer> transfers) override {
    const OnDevice ours(device_);
    run_waiting_blur();
    uploaded_.wait();
    work_at_last_upload_.hold(uploading_);
    work_at_last_upload_.mark(compute_);
    timer_.time("upload", uploading_, [&] {
      for (const Transfer& transfer : transfers)
        copy_rows(transfer, cudaMemcpyHostToDevice, uploading_);
    });
    for (const Transfer& transfer : transfers) upload_sources_.insert(transfer.host.data);
    uploaded_.mark(uploading_);
    uploaded_.hold(compute_);
  }

  void start_download(std::span<const Transfer> transfers) override {
    const OnDevice ours(device_);
    run_waiting_blur();
    // A plane that is changed in place comes back into the memory that it went up from.
    for (const Transfer& transfer : transfers) {
      if (upload_sources_.contains(transfer.host.data)) uploaded_.wait();
    }
    made_.mark(compute_);
    made_.hold(downloading_);
    timer_.time("download", downloading_, [&] {
      for (const Transfer& transfer : transfers)
        copy_rows(transfer, cudaMemcpyDeviceToHost, downloading_);
    });
    downloaded_[downloads_started_++ % downloaded_.size()].mark(downloading_);
  }

  void await_download() override {
    const OnDevice ours(device_);
    downloaded_[downloads_awaited_++ % downloaded_.size()].wait();
    verify();
  }

  void read(void* to, const void* from, size_t bytes) override {
    copy(to, from, bytes, cudaMemcpyDeviceToHost);
    // What was read may go on to the next pass, which knows nothing of this one's sums.
    verify();
  }
  void write(void* to, const void* from, size_t bytes) override {
    copy(to, from, bytes, cudaMemcpyHostToDevice);
  }

  [[nodiscard]] std::optional<double> worst_fft_miss() const override { return worst_miss_; }

 private:
  void copy(void* to, const void* from, size_t bytes, cudaMemcpyKind kind) {
    const OnDevice ours(device_);
    run_waiting_blur();
    // Only our own streams, since other executors may share the device.
    for (const Stream* stream : {&uploading_, &compute_, &downloading_}) stream->synchronise();
    MORPHOGEN_CHECKED(cudaMemcpy, to, from, bytes, kind);
    // A copy from pageable memory may return before it has landed, and our streams do not wait for
    // it.
    MORPHOGEN_CHECKED(cudaStreamSynchronize, nullptr);
  }

  void verify() {
    const OnDevice ours(device_);
    for (const auto& [bank, stepper] : steppers_) {
      if (const auto miss = stepper->verify())
        worst_miss_ = std::max(worst_miss_.value_or(0), *miss);
    }
  }

  void run_waiting_blur() {
    if (const auto blur = std::exchange(blur_, std::nullopt))
      timer_.time(stage::BlurDown::kName, compute_,
                  [&] { launch_stage(compute_, blur->first, blur->second); });
  }

  int device_;
  std::optional<OnDevice> ending_;  ///< While the members after it are destroyed.
  std::optional<double> worst_miss_;
  std::optional<std::pair<stage::BlurDown, Rect>> blur_;
  Stream compute_;
  Stream uploading_;
  Stream downloading_;
  Event uploaded_;
  Event work_at_last_upload_;
  Event made_;
  std::array<Event, 2> downloaded_;
  std::set<const void*> upload_sources_;
  size_t downloads_started_ = 0;
  size_t downloads_awaited_ = 0;
  StageTimer timer_;
  std::vector<DeviceArray<std::byte>> arrays_;
  std::vector<PinnedArray<std::byte>> pinned_;
  std::map<const Bank*, std::unique_ptr<Stepper>> steppers_;
};

}  // namespace

int64_t device_bytes(const Plan& plan, Convolution asked) {
  int64_t bytes = plan.block_bytes() + plan.table_bytes();
  for (const BankSet& set : bank_sets_of(plan.graph)) bytes += stepper_bytes(plan, set, asked);
  return bytes;
}

std::unique_ptr<Executor> make_executor(const Plan& plan, int device, Convolution asked) {
  const OnDevice ours(device);
  return std::make_unique<CudaExecutor>(plan, device, asked);
}

}  // namespace morphogen::cuda
