// Work waits in its stream until the host waits for it. Then only what that wait needs is run, so a
// missing wait finds stale data; or, by the seed, other streams run as far ahead as they may, so a
// missing hold finds its data overwritten.
#include <algorithm>
#include <chrono>
#include <deque>
#include <memory>
#include <utility>

#include "machine.h"

namespace emulator {

struct Queue;

/// A place in a queue.
struct Mark {
  std::shared_ptr<Queue> queue;
  int64_t position = 0;
};

struct Queue {
  struct Item {
    Mark after;
    std::function<void()> work;
  };

  int device = current_device();
  int64_t finished = 0;
  std::deque<Item> items;
};

}  // namespace emulator

struct EmulatedStream {
  std::shared_ptr<emulator::Queue> queue = std::make_shared<emulator::Queue>();
};

struct EmulatedEvent {
  unsigned flags = 0;
  emulator::Mark mark{};
  std::shared_ptr<std::chrono::steady_clock::time_point> time{};
};

namespace emulator {
namespace {

std::map<int, std::shared_ptr<Queue>> default_queues;
std::vector<std::shared_ptr<Queue>> queues;

const std::shared_ptr<Queue>& queue_of(cudaStream_t stream) {
  if (stream != nullptr) return stream->queue;
  std::shared_ptr<Queue>& queue = default_queues[current_device()];
  if (!queue) queue = queues.emplace_back(std::make_shared<Queue>());
  return queue;
}

Mark end_of(const std::shared_ptr<Queue>& queue) {
  return {queue, queue->finished + std::ssize(queue->items)};
}

bool has_passed(const Mark& mark) {
  return !mark.queue || mark.queue->finished >= mark.position;
}

void run_to(const Mark& mark) {
  while (!has_passed(mark)) {
    run_to(Mark(mark.queue->items.front().after));
    const Queue::Item item = std::move(mark.queue->items.front());
    mark.queue->items.pop_front();
    const int waiting_device = std::exchange(current_device(), mark.queue->device);
    if (item.work && this_device().sticky == cudaSuccess) item.work();
    current_device() = waiting_device;
    ++mark.queue->finished;
  }
}

cudaError_t wait_for(const Mark& mark) {
  if (!has_passed(mark)) {
    const OpenMemory open;
    if (machine().settings.seed % 2 == 1) {
      std::shuffle(queues.begin(), queues.end(), machine().random);
      for (const auto& queue : queues) {
        if (queue != mark.queue && machine().random() % 2 == 0) run_to(end_of(queue));
      }
    }
    run_to(mark);
  }
  return this_device().sticky;
}

}  // namespace

cudaError_t enqueue(cudaStream_t stream, std::function<void()> work) {
  if (stream != nullptr && stream->queue->device != current_device()) {
    return refuse(cudaErrorInvalidResourceHandle, "a stream of another device");
  }
  queue_of(stream)->items.push_back({{}, std::move(work)});
  return cudaSuccess;
}

cudaError_t drain(cudaStream_t stream) {
  return wait_for(end_of(queue_of(stream)));
}

cudaError_t drain_all() {
  for (const auto& queue : std::vector(queues)) {
    if (queue->device == current_device()) static_cast<void>(wait_for(end_of(queue)));
  }
  std::erase_if(queues, [](const auto& queue) { return queue.use_count() == 1; });
  return this_device().sticky;
}

std::shared_ptr<void> borrow_stream(cudaStream_t stream) {
  struct Loan {
    std::unique_lock<std::recursive_mutex> lock{machine().mutex};
    OpenMemory open;
  };
  if (api_call("thrust", [&] { return drain(stream); }) != cudaSuccess) return nullptr;
  return std::make_shared<Loan>();
}

}  // namespace emulator

using namespace emulator;

cudaError_t cudaDeviceSynchronize() {
  return releasing_call(__func__, drain_all);
}

cudaError_t cudaStreamCreateWithFlags(cudaStream_t* stream, unsigned flags) {
  return api_call(__func__, [&] {
    if (flags != cudaStreamNonBlocking) return refuse(cudaErrorInvalidValue, "not emulated");
    *stream = new EmulatedStream;
    queues.push_back((*stream)->queue);
    ++machine().live_objects;
    return cudaSuccess;
  });
}

cudaError_t cudaStreamDestroy(cudaStream_t stream) {
  return releasing_call(__func__, [&] {
    delete stream;
    --machine().live_objects;
    return cudaSuccess;
  });
}

cudaError_t cudaStreamSynchronize(cudaStream_t stream) {
  return api_call(__func__, [&] { return drain(stream); });
}

cudaError_t cudaStreamWaitEvent(cudaStream_t stream, cudaEvent_t event, unsigned /*flags*/) {
  return api_call(__func__, [&] {
    queue_of(stream)->items.push_back({event->mark, {}});
    return cudaSuccess;
  });
}

cudaError_t cudaEventCreateWithFlags(cudaEvent_t* event, unsigned flags) {
  return api_call(__func__, [&] {
    *event = new EmulatedEvent{flags};
    ++machine().live_objects;
    return cudaSuccess;
  });
}

cudaError_t cudaEventDestroy(cudaEvent_t event) {
  return releasing_call(__func__, [&] {
    delete event;
    --machine().live_objects;
    return cudaSuccess;
  });
}

cudaError_t cudaEventRecord(cudaEvent_t event, cudaStream_t stream) {
  return api_call(__func__, [&] {
    event->time = std::make_shared<std::chrono::steady_clock::time_point>();
    const cudaError_t status =
        enqueue(stream, [time = event->time] { *time = std::chrono::steady_clock::now(); });
    event->mark = end_of(queue_of(stream));
    return status;
  });
}

cudaError_t cudaEventSynchronize(cudaEvent_t event) {
  return api_call(__func__, [&] { return wait_for(event->mark); });
}

cudaError_t cudaEventElapsedTime(float* milliseconds, cudaEvent_t start, cudaEvent_t end) {
  return api_call(__func__, [&] {
    if (!start->time || !end->time || ((start->flags | end->flags) & cudaEventDisableTiming) != 0) {
      return refuse(cudaErrorInvalidResourceHandle, "an event that has no time");
    }
    if (!has_passed(start->mark) || !has_passed(end->mark)) return cudaErrorNotReady;
    *milliseconds = std::chrono::duration<float, std::milli>(*end->time - *start->time).count();
    return cudaSuccess;
  });
}
