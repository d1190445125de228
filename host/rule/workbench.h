#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "rule/stage.h"
#include "rule/workspace.h"

namespace morphogen {

/// Runs single stages on a back end, over planes that are held whole. It serves the edge maps and
/// impasto around the frontier, which itself runs on the CPU.
class Workbench {
 public:
  virtual ~Workbench() = default;

  /// The content is undefined.
  template <class T>
  Window<T> plane(Size size) {
    Window<T> window = shape<T>(size);
    window.data = static_cast<T*>(memory().allocate(window_bytes(window)));
    return window;
  }
  /// The shape, without memory, that `plane` gives.
  template <class T>
  static Window<T> shape(Size size) {
    return window_shape<T>(size, size.height, int64_t{size.width} * sizeof(T));
  }

  virtual Memory& memory() = 0;
  /// `area` spans whole rows.
  virtual void run(const Stage& stage, Rect area) = 0;
};

/// A plane of a workbench, with a view of it from the host.
template <class T>
class SharedPlane {
 public:
  SharedPlane(Workbench& bench, Size size)
      : memory_(bench.memory()), there_(bench.plane<T>(size)), here_(there_) {
    if (memory_.is_the_hosts()) return;
    copy_.resize(window_bytes(there_) / sizeof(T));
    here_.data = copy_.data();
  }

  [[nodiscard]] const Window<T>& here() const { return here_; }
  [[nodiscard]] const Window<T>& there() const { return there_; }
  void send() const {
    if (!copy_.empty()) memory_.write(there_.data, here_.data, window_bytes(here_));
  }
  void fetch() const {
    if (!copy_.empty()) memory_.read(here_.data, there_.data, window_bytes(here_));
  }

 private:
  Memory& memory_;
  Window<T> there_;
  Window<T> here_;
  std::vector<T> copy_;
};

/// A workbench in the host's memory.
std::unique_ptr<Workbench> make_host_workbench(std::function<void(const Stage&, Rect)> run);

}  // namespace morphogen
