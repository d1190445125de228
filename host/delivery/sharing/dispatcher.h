// Shares the pieces of one job among teams, and takes their results in order.
#pragma once

#include <functional>
#include <memory>

#include "delivery/sharing/teams.h"
#include "effect/effect.h"

namespace morphogen::inline delivery {

/// A strip of a still, a run of frames, or a picture of a batch.
class Piece {
 public:
  /// `share` is its part of the job's progress.
  explicit Piece(double share) : share_(share) {}
  virtual ~Piece() = default;

  [[nodiscard]] double share() const { return share_; }
  /// On a team's thread, with that team's clone of the effect. After a Shortfall, another team may
  /// call it again.
  virtual void render(Effect& effect, const Context& context) = 0;
  /// On the caller's thread, once all the pieces before it have been delivered.
  virtual void deliver() = 0;

 private:
  double share_;
};

struct Sharing {
  using Add = std::function<void(std::unique_ptr<Piece>)>;

  /// On a thread of its own, it adds the pieces in their order. Adding waits until the teams are
  /// nearly ready for more. What it throws ends the job once the earlier pieces are delivered.
  std::function<void(const Add&)> feed;
  /// The most pieces that have been added and not delivered.
  int most_in_hand = 0;
  /// The part of the budget that the teams may not use.
  int64_t held = 0;
  /// How many pieces there are, if the last ones are to have the threads of teams that are done.
  int64_t count = INT64_MAX;
};

/// A team that is free takes the first piece that waits, so a faster card does more. A team that
/// meets a Shortfall leaves its piece, and its share of the budget, to the others. One team alone
/// works on the caller's thread, with the effect itself.
void share_out(const Teams& teams, const Sharing& sharing, Effect& effect, const Context& context);

}  // namespace morphogen::inline delivery
