#include "rules/steps.h"

namespace morphogen {
namespace {

/// How far the thresholds have moved, on nodes.
Plane fed_back(Graph& graph, const Feedback& feedback, const Plane& excess, int step,
               const Plane& grip) {
  const Plane far = blurred(graph, excess, *feedback.blur);
  graph.add(
      stage::Integrate{far, feedback.total, feedback.gain, step == feedback.first_step, grip});
  if (!feedback.stretch) return feedback.total;
  const Plane moved = graph.like(far);
  graph.add(stage::ResistStretch{blurred(graph, excess, *feedback.mark_blur), far, feedback.stretch,
                                 feedback.splitting, feedback.merging, feedback.total, moved});
  return moved;
}

}  // namespace

void add_steps(Graph& graph, const Bank& bank, const Cells& cells, int steps,
               const Plane& level_set, const Feedback* feedback) {
  const StepChain chain(graph, cells, steps, level_set);
  const int shift = feedback != nullptr ? feedback->node_shift : 0;
  const Plane mean = feedback != nullptr ? node_means(graph, feedback->tones, shift) : Plane();
  // With one plane, each step would have to wait for the last one's blur to get clear of it.
  const std::array excesses{graph.nodes(shift), graph.nodes(shift)};
  const Plane thresholds = graph.on_grid({0, shift});
  for (int index = 0; index < steps; ++index) {
    stage::Step step{chain.step(index), {bank.view()}, chain.state(index - 1), {}, shift};
    if (feedback != nullptr && index >= feedback->first_step.value_or(0)) {
      // A frame that carries on moves its thresholds once.
      if (feedback->first_step || index == 0) {
        const Plane& excess = excesses[index % excesses.size()];
        graph.add(stage::Excess{step.state, mean, excess, shift});
        upsampled_rows(graph, fed_back(graph, *feedback, excess, index, cells.grip), shift,
                       thresholds);
      }
      step.feedback = thresholds;
    }
    graph.add(step);
  }
}

}  // namespace morphogen
