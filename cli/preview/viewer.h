#pragma once

#include <list>
#include <memory>

#include "preview/clip_time.h"
#include "preview/lane.h"
#include "preview/source.h"

namespace morphogen::preview {

/// Pixels for the screen, and the part of the print that they cover.
struct View {
  Raster pixels;
  Rect area;
  int frames = 1;  ///< The pixels hold so many pictures, each below the last.
};

/// Renders what the page shows. A newer request cancels an older one of its tab. A source is null
/// where none has been given.
class Viewer {
 public:
  Viewer(const Arguments& run_flags, Room& room)
      : most_kept_pixels_(room.bytes(Room::kept_print) / 4),
        most_view_pixels_(room.bytes(Room::view) / 4),
        views_(run_flags, room, Room::viewing),
        thumbnails_(run_flags, room, Room::thumbnails) {}

  /// A quick likeness of the whole print, unless the print itself is as quick.
  std::optional<View> draft(const Look& look, const SharedSource& source);
  /// The print's own pixels over at least this area, averaged in squares of at most `factor`.
  View view(const Look& look, const SharedSource& source, Rect area, int factor);
  /// The next frame from a camera.
  View frame(Look look, const Raster& picture);
  /// A draft of the next seconds of a video, with marks that move as they will in the result.
  View play(const Look& look, const SharedSource& source);
  /// A likeness whose longer side has about so many pixels. These wait for each other, and cancel
  /// nothing.
  View thumbnail(Look look, SharedSource source, int side);

  [[nodiscard]] double share_done(const std::string& tab) const { return views_.share_done(tab); }
  /// Without a tab, the work of all.
  void cancel(const std::optional<std::string>& tab = std::nullopt);

 private:
  /// A print that was rendered whole.
  struct Print {
    Look look;
    std::weak_ptr<const Source> source;
    Raster pixels;
    int factor = 1;
  };

  /// Null if it is not kept.
  const Print* kept_print(const Look& look, const SharedSource& source);
  void make_room_for(int64_t pixels);
  /// A `miniature` takes the place of the engine's effect, and reads the small copy of the source.
  Raster render_reduced(Engine& engine, const Engine::Progress& progress, const Look& look,
                        const Source* source, const LayoutRequest& layout, int factor,
                        Effect* miniature = nullptr);
  View render_view(Engine& engine, const Engine::Progress& progress, const Look& look,
                   const SharedSource& source, Rect area, int factor);

  /// A larger print is kept reduced, and a closer look at it is rendered again.
  int64_t most_kept_pixels_;
  int64_t most_view_pixels_;
  ClipTime clip_time_;
  Lane views_;
  Lane thumbnails_;
  /// For undoing, and for two looks side by side. The one seen last comes first. They are used only
  /// within a turn of `views_`.
  std::list<Print> prints_;
};

/// Throws a UsageError if the look needs a source and there is none.
Layout layout_of(const Look& look, const Effect& effect, const SharedSource& source);

}  // namespace morphogen::preview
