#include "chains/steps.h"

namespace morphogen::inline chains {
namespace {

/// How far the thresholds have moved, on nodes.
Plane fed_back(Graph& graph, const Feedback& feedback, const Plane& excess, int step,
               const Plane& retention) {
  const Plane far = feedback.blur->of(graph, excess, feedback.places);
  graph.add(stage::Integrate{.excess = far,
                             .total = feedback.total,
                             .gain = feedback.gain,
                             .first = step == feedback.first_step,
                             .retention = retention});
  if (!feedback.stretch) return feedback.total;
  const Plane moved = graph.like(far);
  graph.add(stage::ResistStretch{.near = feedback.mark_blur->of(graph, excess, feedback.places),
                                 .far = far,
                                 .stretch = feedback.stretch,
                                 .splitting = feedback.splitting,
                                 .merging = feedback.merging,
                                 .total = feedback.total,
                                 .out = moved});
  return moved;
}

}  // namespace

Plane add_steps(Graph& graph, const Bank& bank, const Cells& cells, int steps,
                const std::optional<Feedback>& feedback) {
  const StepChain chain(graph, cells, steps);
  const int shift = feedback ? feedback->node_shift : 0;
  const Plane mean = feedback ? node_means(graph, feedback->tones, shift) : Plane();
  // With one plane, each step would have to wait for the last one's blur to get clear of it.
  const std::array excesses{graph.nodes(shift), graph.nodes(shift)};
  const Plane thresholds = graph.on_grid({0, shift});
  graph.repeat(steps, [=, view = bank.view()](Graph& graph, int index) {
    stage::Step step{chain.step(index), {view}, chain.state(index - 1), {}, shift};
    if (feedback && index >= feedback->first_step.value_or(0)) {
      // A frame that carries on moves its thresholds once.
      if (feedback->first_step || index == 0) {
        const Plane& excess = excesses[index % excesses.size()];
        graph.add(
            stage::Excess{.state = step.state, .mean = mean, .excess = excess, .shift = shift});
        upsampled_rows(graph, fed_back(graph, *feedback, excess, index, cells.retention), shift,
                       thresholds);
      }
      step.feedback = thresholds;
    }
    graph.add(step);
  });
  return chain.level_set();
}

}  // namespace morphogen::inline chains
