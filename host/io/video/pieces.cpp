#include "io/video/pieces.h"

#include <cerrno>
#include <cstring>
#include <numeric>

#include "io/video/ffmpeg_writer.h"
#include "io/video/y4m.h"

namespace morphogen::inline io {
namespace {

/// A Y4M's label is a parameter of its first frame, where players pass over it.
constexpr std::string_view kPlainFrame = "FRAME";
constexpr std::string_view kLabelledFrame = "FRAME X";

bool names_y4m(const std::string& path) {
  return extension_of(path) == ".y4m";
}

/// Returns how many bytes there were, up to `most`.
template <class Write>
int64_t copy_bytes(InputFile& from, int64_t most, const Write& write) {
  std::vector<uint8_t> buffer(size_t{1} << 20);
  int64_t copied = 0;
  while (const size_t count = from.read(
             std::span(buffer).first(std::min<int64_t>(std::ssize(buffer), most - copied)))) {
    write(buffer.data(), count);
    copied += static_cast<int64_t>(count);
  }
  return copied;
}

void join_y4m(OutputFile& file, const Joining& joining) {
  for (const VideoPiece& piece : joining.pieces) {
    InputFile from(joining.folder + "/" + piece.name);
    std::string start = from.read_line().value_or("") + "\n";
    if (&piece == &joining.pieces.front()) {
      start += joining.label.empty() ? kPlainFrame : kLabelledFrame;
      start += joining.label + "\n";
      from.read_line();
      file.write(start.data(), start.size());
    }
    copy_bytes(from, INT64_MAX, [&](const void* bytes, size_t count) { file.write(bytes, count); });
  }
}

void split_y4m(const std::string& path, std::span<const int64_t> lengths,
               const std::string& folder) {
  const int64_t frame_bytes = Y4mReader(InputFile(path), false).footprint();
  InputFile from(path);
  const std::string header = from.read_line().value_or("") + "\n";
  for (size_t i = 0; i < lengths.size(); ++i) {
    OutputSet set;
    OutputFile& piece = set.create(folder + "/" + std::to_string(i));
    const auto write = [&](const void* bytes, size_t count) { piece.write(bytes, count); };
    write(header.data(), header.size());
    for (int64_t frame = 0; frame < lengths[i]; ++frame) {
      write("FRAME\n", kPlainFrame.size() + 1);
      if (!from.read_line().value_or("").starts_with(kPlainFrame) ||
          copy_bytes(from, frame_bytes, write) < frame_bytes)
        from.fail_truncated();
    }
    set.commit();
  }
}

}  // namespace

bool can_be_pieced(const std::string& path) {
  return names_y4m(path) || container_for(path) != nullptr;
}

void join_pieces(OutputFile& file, const Joining& joining, const Notice& notice) {
  names_y4m(file.path()) ? join_y4m(file, joining) : join_with_ffmpeg(file, joining, notice);
}

LabelledVideo::LabelledVideo(const std::string& path) : path_(path) {
  InputFile file(path);
  if (!names_y4m(path)) {
    label_ = media_.emplace(std::move(file)).container.text("tag:comment");
    return;
  }
  file.read_line();
  const std::string first = file.read_line().value_or("");
  if (first.starts_with(kLabelledFrame)) label_ = first.substr(kLabelledFrame.size());
}

void LabelledVideo::split(std::span<const int64_t> lengths, const std::string& folder) {
  if (!media_) return split_y4m(path_, lengths, folder);
  std::vector<int64_t> ends(lengths.size());
  std::partial_sum(lengths.begin(), lengths.end(), ends.begin());
  media_->scan();
  if (std::ssize(media_->seconds) != ends.back()) media_->file.fail_truncated();
  split_with_ffmpeg(*media_, std::span(ends).first(ends.size() - 1), folder);
}

}  // namespace morphogen::inline io
