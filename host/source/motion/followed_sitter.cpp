#include "source/motion/followed_sitter.h"

namespace morphogen::inline source {
namespace {

constexpr int kFramesBetweenLooks = 12;
constexpr double kFramesToFade = 6;
/// A face that has turned away is kept for so many looks.
constexpr int kMostMisses = 4;

}  // namespace

void FollowedSitter::next(const RenderTask& task, const WayBack& step, const Kinds& kinds,
                          const std::function<Sitter()>& find, const Context& context) {
  // Nothing may be remembered from before a lead-in.
  const bool follows = task.continuity == Continuity::carried && task.time.until_lead_in > 0;
  if (follows) {
    way_ = step.followed_by(way_);
    const auto on_step = [&](PhotoPoint& point) {
      const WayBack::Step back = step.at({static_cast<float>(point.real() / size_.width),
                                          static_cast<float>(point.imag() / size_.height)});
      point -= PhotoPoint(1.0 * back.real() * size_.width, 1.0 * back.imag() * size_.height);
    };
    for (Face& face : faces_) {
      std::ranges::for_each(face.points, on_step);
      on_step(face.square.middle);
    }
    if (++age_ < kFramesBetweenLooks) return;
  }
  std::map<FieldSource::Kind, ToneMap> shown;
  for (const FieldSource::Kind kind : follows ? kinds : Kinds()) shown[kind] = map(kind, context);
  before_ = std::move(shown);
  moving_.clear();
  if (!follows) faces_.clear();
  Sitter sitter = find();
  keep_lost_faces(sitter);
  for (const FieldSource::Kind kind : kinds) found_[kind] = sitter.map(kind);
  faces_ = sitter.faces();
  size_ = sitter.size();
  age_ = 0;
  way_ = {};
}

void FollowedSitter::keep_lost_faces(Sitter& sitter) {
  std::vector<int> times_missed(sitter.faces().size());
  for (size_t i = 0; i < faces_.size(); ++i) {
    const Square& square = faces_[i].square;
    const bool is_in_view = whole(size_).holds(static_cast<int>(square.middle.real()),
                                               static_cast<int>(square.middle.imag()));
    if (!is_in_view || times_missed_[i] == kMostMisses ||
        std::ranges::any_of(sitter.faces(), [&](const Face& found) {
          return length_of(found.square.middle - square.middle) < length_of(square.side);
        }))
      continue;
    sitter.add(faces_[i]);
    times_missed.push_back(times_missed_[i] + 1);
  }
  times_missed_ = std::move(times_missed);
}

ToneMap FollowedSitter::map(FieldSource::Kind kind, const Context& context) {
  const ToneMap& found = found_.at(kind);
  const ToneMap& before = before_.empty() ? found : before_.at(kind);
  if (age_ == 0) return before;
  return moving_.try_emplace(kind, before, found)
      .first->second.moved(way_, std::min(age_ / kFramesToFade, 1.0), context);
}

}  // namespace morphogen::inline source
