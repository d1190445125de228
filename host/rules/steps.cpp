#include "rules/steps.h"

namespace morphogen {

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
      const Plane& excess = excesses[index % excesses.size()];
      graph.add(stage::Excess{step.state, mean, excess, shift});
      graph.add(stage::Integrate{blurred(graph, excess, *feedback->blur), feedback->total,
                                 feedback->gain, index == feedback->first_step, cells.activity});
      step.feedback = upsampled_rows(graph, feedback->total, shift, thresholds);
    }
    graph.add(step);
  }
}

}  // namespace morphogen
