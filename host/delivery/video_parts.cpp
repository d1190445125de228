#include "delivery/video_parts.h"

#include <algorithm>
#include <filesystem>
#include <list>
#include <map>
#include <sstream>

#include "io/digest.h"
#include "io/video/pieces.h"
#include "morphogen/error.h"

namespace morphogen::inline delivery {
namespace {

constexpr std::string_view kLabelStart = "morphogen,";

VideoPart part_in(const std::string& label, const std::string& path) {
  std::string spaced = label.starts_with(kLabelStart) ? label.substr(kLabelStart.size()) : "";
  std::replace(spaced.begin(), spaced.end(), ',', ' ');
  std::istringstream fields(spaced);
  int format = 0;
  if (fields >> format && format > kVideoPartFormat)
    throw Error(path + ": this part is in a later format; use a newer morphogen");
  VideoPart part;
  fields >> part.index >> part.count >> part.piece_length >> part.first >> part.frames >>
      part.rate.numerator >> part.rate.denominator >> std::hex >> part.job;
  if (!fields || part.index < 0 || part.index >= part.count || part.piece_length < 1 ||
      part.first < 0 || part.frames < 0 || part.frames > INT32_MAX || part.rate.numerator < 1 ||
      part.rate.denominator < 1)
    throw Error(path + ": it is not a part of a video; give the files that --shard wrote");
  return part;
}

struct OpenPart {
  explicit OpenPart(const std::string& name) : path(name) {
    InputFile file(path);
    const bool empty = file.head().starts_with(kLabelStart);
    part = part_in(empty ? file.read_line().value_or("") : video.emplace(path).label(), path);
    if (empty && part.frames > 0) file.fail_truncated();
  }

  std::string path;
  std::optional<LabelledVideo> video;
  VideoPart part;
};

void require_one_job(const std::list<OpenPart>& parts, const std::string& output) {
  const OpenPart& first = parts.front();
  std::map<int, const OpenPart*> by_index;
  for (const OpenPart& one : parts) {
    if (extension_of(one.path) != extension_of(output)) {
      throw UsageError(output +
                       ": parts are joined without encoding them again; give it the extension of " +
                       one.path);
    }
    if (one.part.job != first.part.job || one.part.count != first.part.count)
      throw Error(one.path + ": it is of another job than " + first.path +
                  "; give the parts of one");
    if (const auto [other, fresh] = by_index.emplace(one.part.index, &one); !fresh)
      throw Error(one.path + ": it is the same part as " + other->second->path +
                  "; give each once");
  }
  for (int index = 0; index < first.part.count; ++index) {
    if (!by_index.contains(index)) {
      throw Error("part " + std::to_string(index) + " of " + std::to_string(first.part.count) +
                  " is missing; give all the parts");
    }
  }
}

/// A hidden folder beside the output, removed with this object.
class WorkFolder {
 public:
  explicit WorkFolder(const std::string& output) {
    make_folder(name_.choose(std::filesystem::absolute(output).parent_path(), ".pieces"));
  }
  ~WorkFolder() {
    std::error_code error;
    std::filesystem::remove_all(name_.path(), error);
  }
  WorkFolder(const WorkFolder&) = delete;
  WorkFolder& operator=(const WorkFolder&) = delete;

  [[nodiscard]] const std::string& path() const { return name_.path(); }

 private:
  HiddenName name_;
};

}  // namespace

std::string label_of(const VideoPart& part) {
  std::string label(kLabelStart);
  for (const int64_t field : std::initializer_list<int64_t>{
           kVideoPartFormat, part.index, part.count, part.piece_length, part.first, part.frames,
           part.rate.numerator, part.rate.denominator})
    label += std::to_string(field) + ",";
  return label + digest_text(part.job);
}

bool is_video_part(const std::string& path) {
  try {
    return OpenPart(path).part.count > 0;
  } catch (const Error&) {
    return false;
  }
}

void merge_video_parts(const std::vector<std::string>& paths, const std::string& output,
                       const Notice& notice) {
  std::list<OpenPart> parts(paths.begin(), paths.end());
  require_one_job(parts, output);
  OutputSet outputs;
  OutputFile& file = outputs.create(output);
  const WorkFolder folder(output);
  std::map<int64_t, std::pair<VideoPiece, const OpenPart*>> pieces;
  for (OpenPart& one : parts) {
    const VideoPart& part = one.part;
    const std::string own = std::to_string(part.index);
    std::vector<int64_t> lengths;
    // With one endless run, a shard has every piece or none.
    const bool alone = std::all_of(parts.begin(), parts.end(), [&](const OpenPart& other) {
      return &other == &one || other.part.frames == 0;
    });
    for (int64_t place = part.first, left = part.frames; left > 0;) {
      const int64_t length =
          alone ? left : std::min(left, part.piece_length - place % part.piece_length);
      pieces[place] = {{own + "/" + std::to_string(lengths.size()), length}, &one};
      lengths.push_back(length);
      place += length + (part.count - 1) * part.piece_length;
      left -= length;
    }
    if (lengths.empty()) continue;
    make_folder(folder.path() + "/" + own);
    one.video->split(lengths, folder.path() + "/" + own);
  }
  if (pieces.empty()) throw Error(paths.front() + ": the parts hold no frames; check the job");

  const OpenPart& opening = *pieces.begin()->second.second;
  Joining joining{folder.path(), {}, opening.part.rate, {opening.video->media()}};
  int64_t next = pieces.begin()->first;
  for (const auto& [place, piece] : pieces) {
    if (place != next) {
      throw Error(piece.second->path + ": the parts do not meet at frame " + std::to_string(next) +
                  "; render them all from the same input");
    }
    joining.pieces.push_back(piece.first);
    next += piece.first.frames;
  }
  join_pieces(file, joining, notice);
  outputs.commit();
}

}  // namespace morphogen::inline delivery
