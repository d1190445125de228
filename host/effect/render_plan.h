#pragma once

#include <forward_list>
#include <functional>
#include <memory>

#include "image/picture.h"
#include "pipeline/band_runner.h"

namespace morphogen::inline effect {

/// One picture's work, laid out before any of it is done: its steps, and the memory that they take.
/// So a budget is refused at once, and by the figure that would do.
class RenderPlan {
 public:
  struct Step {
    double effort = 0;  ///< Against the other steps', for the progress.
    /// The memory that it takes while it runs, beside what is held.
    std::function<int64_t(Band)> bytes;
    /// Does the work, or returns what goes on with it. What is held is reserved in the context.
    std::function<Advance(const Context&)> start;
  };

  explicit RenderPlan(Context context) : context_(std::move(context)) {}
  RenderPlan(const RenderPlan&) = delete;
  RenderPlan& operator=(const RenderPlan&) = delete;

  [[nodiscard]] const Context& context() const { return context_; }
  void give_notices_to(Notice notice) { context_.notice = std::move(notice); }

  /// Makes an object that lives as long as the plan. Later ones end first.
  template <class T, class... Arguments>
  T& make(Arguments&&... arguments) {
    const auto made = std::make_shared<T>(std::forward<Arguments>(arguments)...);
    owned_.push_front(made);
    return *made;
  }
  template <class T>
  T* keep(std::unique_ptr<T> object) {
    return make<std::unique_ptr<T>>(std::move(object)).get();
  }
  /// Counts memory that is taken throughout.
  void hold(int64_t bytes) { held_ += bytes; }
  void add(Step step) { steps_.push_back(std::move(step)); }
  /// Adds a step that is done at one go.
  void then(std::function<void(const Context&)> work, double effort = 0, int64_t bytes = 0);
  void then_finish(RowSink& sink) {
    then([&sink](const Context& /*context*/) { sink.finish(); });
  }

  /// What is held, and the most that a step takes.
  [[nodiscard]] int64_t bytes(Band band) const;
  /// The least budget within which it can be run.
  [[nodiscard]] int64_t least_memory() const;

  /// Throws BudgetTooSmall, or does all the steps.
  void run();
  /// The same a little at a time: a call gives at most a few megabytes of rows, and the last one
  /// returns false. The context is the first but for its budget and progress.
  void begin(Context context);
  bool advance();

 private:
  Context context_;
  std::forward_list<std::shared_ptr<const void>> owned_;
  int64_t held_ = 0;
  std::vector<Step> steps_;
  size_t next_ = 0;
  double effort_done_ = 0;
  Context step_context_;
  Advance under_way_;
};

}  // namespace morphogen::inline effect
