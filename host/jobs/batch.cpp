#include "jobs/batch.h"

#include "io/digest.h"
#include "jobs/frame_writer.h"
#include "jobs/outputs.h"
#include "jobs/still.h"

namespace morphogen {
namespace {

/// Reports its progress as that of one of `count` equal parts.
Run part_of(const Run& run, size_t index, size_t count) {
  const double share = 1 / static_cast<double>(count);
  return run.part(share * static_cast<double>(index), share * static_cast<double>(index + 1));
}

/// `source` gives the digest of what an item is made from.
std::vector<int64_t> places_to_render(Share& share, const std::vector<Item>& items,
                                      const std::function<uint64_t(const Item&)>& source) {
  std::vector<int64_t> places;
  for (int64_t place = 0; place < std::ssize(items); ++place) {
    const Item& item = items[place];
    if (!share.owns(place, item)) continue;
    if (share.wants(place, item) || !share.confirm_source(place, item, source(item)))
      places.push_back(place);
  }
  return places;
}

/// A file that cannot be read is reported when its turn comes.
uint64_t digest_of_item(const Item& item) {
  try {
    return digest_of_file(item.path);
  } catch (const Error&) {
    return 0;
  }
}

}  // namespace

JobResult render_batch(const Job& job, Effect& effect, const std::vector<Item>& items,
                       const Run& run) {
  if (!OutputNames::fit(job.output)) {
    throw UsageError(
        job.output +
        ": a batch is written to a folder or a pattern; name one, or give --sequence for a video");
  }
  const OutputNames names(job, items);
  Checkpoint checkpoint(job, names, {items});
  JobResult result{job.output, 0};
  const std::vector<int64_t> places = places_to_render(checkpoint, items, digest_of_item);
  for (size_t i = 0; i < places.size(); ++i) {
    const Item& item = items[places[i]];
    try {
      const uint64_t digest = digest_of_item(item);
      const auto source = open_picture(item.path, job.decoding);
      announce_effort(effect, &source->format(), static_cast<double>(places.size() - i), true, run);
      OutputSet outputs;
      const auto sink = create_output(job, names.of(item), job.recipe, outputs);
      render_picture(job, effect, source.get(), *sink, {effect.layout()},
                     part_of(run, i, places.size()));
      *result.frames += checkpoint.commit(places[i], item, digest, outputs) ? 1 : 0;
    } catch (const Cancelled&) {
      throw;
    } catch (const CannotResume&) {
      throw;
    } catch (const Error& error) {
      // The CPU may yet do what a device could not.
      if (dynamic_cast<const Shortfall*>(&error) != nullptr && run.backend->has_fallback()) throw;
      const std::string line = error.what();
      job.reports.failure(line.starts_with(item.path) ? line : item.path + ": " + line);
      ++result.failures;
    }
  }
  return result;
}

JobResult render_animation(const Job& job, Effect& effect, OutputSet& outputs, const Run& run) {
  std::vector<Item> items(*job.animate);
  for (int i = 0; i < *job.animate; ++i) items[i].number = i;
  FrameWriter writer(job, {items}, {}, {}, outputs);
  const uint64_t digest = job.input.empty() ? 0 : digest_of_file(job.input);
  const std::vector<int64_t> places =
      places_to_render(writer.share(), items, [digest](const Item& /*item*/) { return digest; });
  for (size_t i = 0; i < places.size(); ++i) {
    const auto source = job.input.empty() ? nullptr : open_picture(job.input, job.decoding);
    const Pass pass{effect.layout(), static_cast<double>(places[i] + 1) / *job.animate};
    render_picture(job, effect, source.get(), writer.next(items[places[i]]), pass,
                   part_of(run, i, places.size()));
    writer.write(places[i], digest);
  }
  return {writer.name(), writer.finish()};
}

}  // namespace morphogen
