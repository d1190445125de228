// The C functions that the Python package calls through ctypes, so that one wheel serves every
// version of Python. They are private to that package: morphogen/_bridge.py mirrors them.
#include <atomic>
#include <new>

#include "api/description.h"
#include "api/engine.h"
#include "api/recipes/recipes.h"
#include "core/text.h"
#include "delivery/sequence.h"
#include "io/shown.h"
#include "io/video/video.h"

namespace morphogen::python {

/// What a Pillow image says of its samples.
struct Labels {
  enum Space : int32_t { plain, cmyk, lab };

  const uint8_t* profile;
  int64_t profile_bytes;
  const uint8_t* exif;
  int64_t exif_bytes;
  double dpi_across;
  double dpi_down;
  Space space;
};

/// Rows follow each other with no gaps.
struct Pixels {
  const uint8_t* bytes;
  int32_t width;
  int32_t height;
  int32_t channels;
  int32_t depth;
  const Labels* labels;  ///< Null for a bare array.
};

enum Status : int32_t { done, failed, wrong_usage, cancelled, out_of_memory, ended, passed_over };

struct Session {
  std::optional<Engine> engine;
  std::unique_ptr<FrameSource> video;
  NamedPictures pictures;  ///< For the next flags.
  Raster result;
  /// What went wrong, or else the notices, a line each.
  std::string message;
  std::atomic<double> share = 0;
  std::atomic<bool> stopping = false;
  /// Whether there is an engine, for other threads.
  std::atomic<bool> configured = false;

  Engine::Progress progress() {
    return [this](double now) {
      if (stopping) throw Cancelled();
      share = now;
    };
  }

  Notice notices() {
    return [this](const std::string& line) { message += line + "\n"; };
  }

  Decoding decoding() {
    Decoding told = engine->settings().job.decoding;
    told.notice = notices();
    return told;
  }

  template <class Work>
  Status attempt(const Work& work) noexcept {
    message.clear();
    try {
      return work();
    } catch (const std::bad_alloc&) {
      return out_of_memory;
    } catch (const Cancelled& error) {
      message = error.what();
      return cancelled;
    } catch (const UsageError& error) {
      message = error.what();
      return wrong_usage;
    } catch (const std::exception& error) {
      message = error.what();
      return failed;
    }
  }
};

namespace {

Raster raster_of(const Pixels& pixels, const Decoding& decoding) {
  if (std::max(pixels.width, pixels.height) > kMaxSide)
    throw UsageError("a side of the array is over " + text_of(kMaxSide) + " pixels");
  Raster raster{{{pixels.width, pixels.height}, pixels.channels, pixels.depth}};
  raster.bytes.assign(pixels.bytes, pixels.bytes + raster.format.bytes());
  if (pixels.labels == nullptr) return raster;
  const Labels& labels = *pixels.labels;
  raster.format.cmyk = labels.space == Labels::cmyk;
  Decoded decoded{std::make_unique<RasterSource>(raster),
                  {labels.profile, labels.profile + labels.profile_bytes}};
  decoded.exif = parse_exif({labels.exif, static_cast<size_t>(labels.exif_bytes)});
  if (labels.dpi_across > 0) decoded.resolution = {labels.dpi_across, labels.dpi_down};
  decoded.lab = labels.space == Labels::lab;
  Raster shown;
  shown.read_from(*as_shown(std::move(decoded), decoding));
  return shown;
}

}  // namespace

#pragma GCC visibility push(default)
extern "C" {

const char* morphogen_description() {
  static const std::string text = describe_commands();
  return text.c_str();
}

Session* morphogen_open() {
  return new (std::nothrow) Session;
}

void morphogen_close(Session* session) {
  delete session;
}

/// The next flags may use this name for the picture.
Status morphogen_name_picture(Session* session, const char* name, const Pixels* pixels) {
  return session->attempt([&] {
    const auto shown = std::make_shared<Raster>(raster_of(*pixels, {}));
    const auto data = pixels->labels != nullptr
                          ? std::make_shared<Raster>(raster_of(*pixels, Decoding::of_map("")))
                          : shown;
    session->pictures[name] = [shown, data](const Decoding& decoding) {
      return std::make_unique<RasterSource>(decoding.as_data ? *data : *shown);
    };
    return done;
  });
}

/// `words` are names and values in turn, and then null.
Status morphogen_configure(Session* session, const char* name, const char* const* words) {
  return session->attempt([&] {
    std::vector<std::pair<std::string, std::string>> flags;
    for (; *words != nullptr; words += 2) flags.emplace_back(words[0], words[1]);
    const EffectCommand& command = effect_command(name);
    Arguments arguments = arguments_of(command, flags);
    arguments.pictures = std::exchange(session->pictures, {});
    if (session->engine) {
      session->engine->configure(command, arguments);
    } else {
      session->engine.emplace(command, arguments);
      session->configured = true;
    }
    return done;
  });
}

/// From `pixels` or `input`, of which either or both are null; to `output`, or if that is null to
/// the session's result.
Status morphogen_render(Session* session, const Pixels* pixels, const char* input,
                        const char* output) {
  return session->attempt([&] {
    const Raster picture = pixels != nullptr ? raster_of(*pixels, session->decoding()) : Raster();
    const Engine::Source source{input != nullptr ? input : "",
                                pixels != nullptr ? &picture : nullptr};
    if (output == nullptr) {
      session->result =
          session->engine->render_raster(source, session->progress(), session->notices());
      return done;
    }
    std::string failure;
    JobReports reports;
    reports.notice = session->notices();
    reports.failure = [&](const std::string& line) { failure = failure.empty() ? line : failure; };
    reports.frames_done = [session](int64_t /*count*/) { session->progress()(0); };
    session->engine->render_files(source, output, reports, session->progress());
    if (!failure.empty()) throw Error(failure);
    return done;
  });
}

/// Begins a sequence, whose frames come from `video` unless that is null.
Status morphogen_begin_frames(Session* session, const char* video) {
  return session->attempt([&] {
    Engine& engine = *session->engine;
    engine.end_sequence();
    session->video.reset();
    if (video == nullptr) return done;
    const Decoding decoding = session->decoding();
    refuse_cmyk_video(engine.settings().job);
    session->video = open_input(InputFile(video), {decoding, Expectation::frames,
                                                   engine.effect().traits().needs_only_luma})
                         .frames;
    if (!session->video)
      throw UsageError(std::string(video) +
                       ": it is one picture; give a video, or a list of frames");
    return done;
  });
}

/// The next frame, from `pixels`, from the picture `input`, or if both are null from the video.
Status morphogen_render_frame(Session* session, const Pixels* pixels, const char* input) {
  return session->attempt([&] {
    if (session->engine->is_past_last_frame()) return ended;
    Raster frame;
    if (pixels != nullptr) {
      frame = raster_of(*pixels, session->decoding());
    } else if (input != nullptr) {
      frame.read_from(*open_picture(input, session->decoding()));
    } else if (!session->video) {
      throw UsageError("a frame is None; give an array or a picture's name");
    } else if (session->video->advance()) {
      session->video->copy_to(frame);
    } else {
      return ended;
    }
    session->result = session->engine->render_frame(frame, session->progress(), session->notices());
    return session->result.bytes.empty() ? passed_over : done;
  });
}

/// It stays valid until the next render, or until it is dropped.
Pixels morphogen_result(const Session* session) {
  const PictureFormat& format = session->result.format;
  return {session->result.bytes.data(),
          format.size.width,
          format.size.height,
          format.channels,
          format.depth,
          nullptr};
}

void morphogen_drop_result(Session* session) {
  session->result = {};
}

const char* morphogen_message(const Session* session) {
  return session->message.c_str();
}

/// Any thread may call these three.
void morphogen_ready(Session* session) {
  session->share = 0;
  session->stopping = false;
}

double morphogen_share(const Session* session) {
  return session->share;
}

void morphogen_stop(Session* session) {
  session->stopping = true;
  if (session->configured) session->engine->cancel();
}
}
#pragma GCC visibility pop

}  // namespace morphogen::python
