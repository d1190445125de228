#include "preview/viewer.h"

#include <cmath>

#include "delivery/still.h"
#include "preview/sinks/plate_sink.h"
#include "preview/sinks/reducer.h"

namespace morphogen::preview {
namespace {

constexpr double kDraftPixels = 210'000;

/// Marks are so quick to draw that a draft of the usual size would save little on a modest print.
double draft_pixels(const Effect& effect, const Layout& layout) {
  constexpr double kLeast = 70'000;
  constexpr double kShareOfPrint = 1.0 / 160;
  if (!effect.traits().draws_marks) return kDraftPixels;
  return std::clamp(kShareOfPrint * static_cast<double>(layout.size.area()), kLeast, kDraftPixels);
}

Size size_of(Rect area) {
  return {area.columns.size(), area.rows.size()};
}

double scale_for(double pixels, const Layout& layout) {
  return std::sqrt(pixels / static_cast<double>(layout.size.area()));
}

/// Where a look's picture goes on its way to the screen.
std::unique_ptr<RowSink> screen_sink(const Look& look, const Job& job, Raster& result, int factor) {
  if (!look.plate) return reduce_into(result, factor);
  return converting(plate_into(reduce_into(result, factor), *look.plate), job.conversion(),
                    job.decoding.press, {});
}

}  // namespace

Raster Viewer::render_reduced(Engine& engine, const Engine::Progress& progress, const Look& look,
                              const Source* source, const LayoutRequest& layout, int factor,
                              Effect* miniature) {
  const Job& job = engine.settings().job;
  Raster result;
  engine.use(progress, [&](Effect& whole, const Context& context) {
    Effect& effect = miniature != nullptr ? *miniature : whole;
    RenderTask task;
    // A frame is drawn as the first of a video would be, but at its own time.
    if (look.reads_picture() && source->clip()) {
      task = FramePacer(job).first_task();
      task.time = clip_time_.of(*source, source->clip()->frame, job, whole.traits().needs_only_luma,
                                context);
    }
    task.layout = layout;
    const auto rows = !look.reads_picture()  ? nullptr
                      : miniature != nullptr ? source->open_small(job.decoding)
                                             : source->open(job.decoding);
    announce_effort(effect, rows ? &rows->format() : nullptr, 1, miniature == nullptr, context);
    render_picture(job, effect, rows.get(), *screen_sink(look, job, result, factor), task, context);
  });
  return result;
}

Layout layout_of(const Look& look, const Effect& effect, const SharedSource& source) {
  if (!look.reads_picture()) return fit_layout(effect.layout(), nullptr);
  if (!source) throw UsageError(look.command->name + " needs a picture; drop one on the page");
  return fit_layout(effect.layout(), &source->format());
}

std::optional<View> Viewer::draft(const Look& look, const SharedSource& source) {
  std::optional<View> view;
  views_.take_turn(look, true, [&](Engine& engine, const Engine::Progress& progress) {
    const Layout layout = layout_of(look, engine.effect(), source);
    const double scale = scale_for(draft_pixels(engine.effect(), layout), layout);
    const bool helps = scale_for(kDraftPixels, layout) < 0.5 &&
                       layout.region.area() == layout.size.area() &&
                       kept_print(look, source) == nullptr;
    const auto miniature = helps ? engine.effect().miniature(layout, scale) : nullptr;
    if (!miniature) return;
    view = View{render_reduced(engine, progress, look, source.get(), miniature->layout(), 1,
                               miniature.get()),
                whole(layout.size)};
  });
  return view;
}

View Viewer::view(const Look& look, const SharedSource& source, Rect area, int factor) {
  View view;
  views_.take_turn(look, true, [&](Engine& engine, const Engine::Progress& progress) {
    view = render_view(engine, progress, look, source, area, factor);
  });
  return view;
}

const Viewer::Print* Viewer::kept_print(const Look& look, const SharedSource& source) {
  const auto found = std::ranges::find_if(prints_, [&](const Print& print) {
    return print.look == look && print.source.lock() == source;
  });
  if (found == prints_.end()) return nullptr;
  prints_.splice(prints_.begin(), prints_, found);
  return &*found;
}

void Viewer::make_room_for(int64_t pixels) {
  constexpr size_t kMostPrints = 16;
  for (const Print& print : prints_) pixels += print.pixels.format.size.area();
  for (; !prints_.empty() && (pixels > most_kept_pixels_ || prints_.size() >= kMostPrints);
       prints_.pop_back())
    pixels -= prints_.back().pixels.format.size.area();
}

View Viewer::render_view(Engine& engine, const Engine::Progress& progress, const Look& look,
                         const SharedSource& source, Rect area, int factor) {
  const Rect all = layout_of(look, engine.effect(), source).region;
  const Size size = size_of(all);
  area = {area.columns.clipped(size.width), area.rows.clipped(size.height)};
  if (area.empty()) throw UsageError("the view lies outside the picture");
  factor = std::max(factor, factor_for(size_of(area), most_view_pixels_));

  LayoutRequest layout = engine.effect().layout();
  const int kept = factor_for(size, most_kept_pixels_);
  const Print* print = kept_print(look, source);
  const bool part_is_quicker = engine.effect().traits().draws_marks &&
                               engine.effect().traits().divides && 4 * area.area() < all.area();
  if (factor < kept || (print == nullptr && part_is_quicker)) {
    layout.region = {area.columns.shifted(all.columns.begin), area.rows.shifted(all.rows.begin)};
    return View{render_reduced(engine, progress, look, source.get(), layout, factor), area};
  }
  if (print == nullptr) {
    make_room_for(size.area() / kept / kept);
    print = &prints_.emplace_front(Print{
        look, source, render_reduced(engine, progress, look, source.get(), layout, kept), kept});
  }
  const Rect part{{area.columns.begin / kept, divide_up(area.columns.end, kept)},
                  {area.rows.begin / kept, divide_up(area.rows.end, kept)}};
  return View{reduced(print->pixels, part, factor / kept),
              {{part.columns.begin * kept, std::min(part.columns.end * kept, size.width)},
               {part.rows.begin * kept, std::min(part.rows.end * kept, size.height)}}};
}

View Viewer::frame(Look look, const Raster& picture) {
  // A frame is shown as it is, whatever the print would be.
  for (const char* flag : {"size", "region", "crop", "centerlines", "pen", "bleed", "crop-marks",
                           "panels", "panel-width"})
    look.arguments.values.erase(flag);
  View view{{}, whole(picture.format.size)};
  views_.take_turn(look, true, [&](Engine& engine, const Engine::Progress& progress) {
    engine.render_frame(picture, progress).write_to(*reduce_into(view.pixels, 1));
  });
  return view;
}

View Viewer::play(const Look& look, const SharedSource& source) {
  constexpr double kSeconds = 2;
  if (!look.reads_picture() || !source || !source->clip())
    throw UsageError("only a video can be played; open one, with halftone or paint");
  const Source::Clip clip = *source->clip();
  View view;
  views_.take_turn(look, true, [&](Engine& engine, const Engine::Progress& progress) {
    const Job& job = engine.settings().job;
    const Layout layout = layout_of(look, engine.effect(), source);
    const double scale = std::min(scale_for(kDraftPixels, layout), 1.0);
    const auto miniature = scale < 0.75 ? engine.effect().miniature(layout, scale) : nullptr;
    const int factor = miniature ? 1 : static_cast<int>(std::lround(1 / scale));
    const auto count = std::min<int64_t>(
        {clip.frames - clip.frame, std::llround(kSeconds * clip.rate) + 1,
         std::max<int64_t>(most_view_pixels_ / std::llround(2 * kDraftPixels), 1)});
    engine.use(progress, [&](Effect& full, Context context) {
      Effect& effect = miniature ? *miniature : full;
      const auto frames = source->open_frames(clip.frame, effect.traits().needs_only_luma);
      context.reserved += frames->footprint() + 2 * frames->format().bytes();
      announce_effort(effect, &frames->format(), static_cast<double>(count), false, context);
      FramePacer pacer(job);
      view = {{}, whole(miniature ? layout.size : size_of(layout.region)), 0};
      for (Raster frame, drawn; view.frames < count && frames->advance(); ++view.frames) {
        frames->copy_to(frame);
        RenderTask task = pacer.task_for(frame, clip.frame + view.frames);
        task.layout = effect.layout();
        const int64_t until_lead_in = task.time.until_lead_in;
        task.time = clip_time_.of(*source, task.place, job, full.traits().needs_only_luma, context);
        task.time.until_lead_in = until_lead_in;
        const auto rows = as_shown({std::make_unique<RasterSource>(frame)}, job.decoding);
        render_picture(job, effect, rows.get(), *screen_sink(look, job, drawn, factor), task,
                       context.part_of(view.frames, count));
        view.pixels.format = drawn.format;
        view.pixels.bytes.insert(view.pixels.bytes.end(), drawn.bytes.begin(), drawn.bytes.end());
      }
    });
  });
  return view;
}

View Viewer::thumbnail(Look look, SharedSource source, int side) {
  if (!source) source = std::make_shared<Source>();
  look.arguments.values.erase("region");
  View view;
  thumbnails_.take_turn(look, false, [&](Engine& engine, const Engine::Progress& progress) {
    const Layout layout = layout_of(look, engine.effect(), source);
    const double scale =
        std::min(1.0 * side / std::max(layout.size.width, layout.size.height), 1.0);
    const auto miniature = engine.effect().miniature(layout, scale);
    const int factor =
        std::max(static_cast<int>(1 / scale), factor_for(layout.size, most_view_pixels_));
    view = View{miniature ? render_reduced(engine, progress, look, source.get(),
                                           miniature->layout(), 1, miniature.get())
                          : render_reduced(engine, progress, look, source.get(),
                                           engine.effect().layout(), factor),
                layout.region};
  });
  return view;
}

void Viewer::cancel(const std::optional<std::string>& tab) {
  views_.cancel(tab);
  thumbnails_.cancel(tab);
}

}  // namespace morphogen::preview
