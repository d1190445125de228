#include "delivery/resume/pieced_video.h"

#include <filesystem>
#include <sstream>
#include <utility>

#include "delivery/outputs.h"
#include "delivery/video_parts.h"
#include "io/digest.h"
#include "io/video/pieces.h"

namespace morphogen::inline delivery {
namespace {

namespace fs = std::filesystem;

/// Starting an encoder is not worth it for fewer frames.
constexpr int64_t kLeastPiece = 8;
/// Added to the folder's name, for the piece that is being written.
constexpr const char* kLoosePiece = ".next";

std::string video_name(const Job& job) {
  std::string name = job.shard ? part_name(job.output, *job.shard) : job.output;
  require_free(job, name);
  std::error_code error;
  if (name != job.output && fs::is_regular_file(name, error) && !is_video_part(name))
    refuse_to_replace(name);
  return name;
}

WorkFacts facts_of_pieces(const Job& job, const ItemPlan& work, const VideoFormat& video) {
  WorkFacts facts = facts_of(job, work);
  const FrameRange range = job.frames.value_or(FrameRange());
  facts["piece"] = std::to_string(PiecedVideo::piece_length(job, work));
  facts["frames"] = "f" + std::to_string(range.first) + ":" + std::to_string(range.last);
  facts["rate"] = text_of(video.rate, ':');
  return facts;
}

}  // namespace

int64_t PiecedVideo::piece_length(const Job& job, const ItemPlan& work) {
  const int64_t asked = job.keyframe > 0 ? job.keyframe : Job().keyframe;
  return round_up(kLeastPiece, work.lead_in > 0 ? work.segment_length : asked);
}

PiecedVideo::PiecedVideo(const Job& job, const ItemPlan& work, const VideoFormat& video,
                         const Tracks& tracks, OutputSet& outputs)
    : ItemSelection(job, std::max(piece_length(job, work), work.segment_length)),
      video_(video),
      tracks_(tracks),
      file_(outputs.create(video_name(job))),
      piece_length_(piece_length(job, work)),
      record_(job, kPiecesFormat, facts_of_pieces(job, work, video)) {
  const fs::path path(file_.path());
  folder_ = path.parent_path() /
            (".morphogen-" + digest_text(digest_of_text(path.filename().string())) + "-" +
             std::to_string(shard_.index) + "-of-" + std::to_string(shard_.count) + ".pieces");
  std::error_code error;
  const auto size = fs::is_regular_file(job.input, error) ? fs::file_size(job.input, error) : 0;
  job_digest_ = digest_of_text(record_.text() + std::to_string(size) + " " +
                               std::to_string(work.items.size()));
  if (!job.lacks_maps && fs::is_regular_file(folder_ + "/checkpoint", error)) load(work);
  outputs.remove_afterwards(folder_);
  announce_shard(job);
}

void PiecedVideo::load(const ItemPlan& work) {
  const std::string path = folder_ + "/checkpoint";
  const std::string heading = InputFile(path).read_rest(SIZE_MAX);
  if (!job_.resume) {
    if (heading == record_.text()) record_.tell_of_waiting("a part of the video");
    return;
  }
  claim_.emplace(folder_, std::vector<uint64_t>{0});
  if (!record_.accepts(heading, path)) return;
  const bool knows_sources = record_.has_like_digests(heading, work);
  if (!knows_sources && job_.reads.any_newer_than(path)) return;
  has_folder_ = true;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder_)) {
    Piece piece{.name = entry.path().filename()};
    std::istringstream fields(piece.name);
    char dash = 0;
    uint64_t digest = 0;
    fields >> piece.first >> dash >> piece.frames >> dash >> std::hex >> piece.source >> dash >>
        digest;
    if (!knows_sources) piece.source = 0;
    // A last piece that is short is made again, as the input may since have grown.
    if (fields && (piece.first + piece.frames) % piece_length_ == 0 &&
        digest == digest_of_file(entry.path()))
      earlier_[piece.first / piece_length_] = piece;
  }
}

bool PiecedVideo::wants(int64_t place, const Item& item) {
  return owns(place, item) && !earlier_.contains(place / piece_length_);
}

bool PiecedVideo::confirm_source(int64_t place, const Item& /*item*/, uint64_t source) {
  const auto found = earlier_.find(place / piece_length_);
  if (found == earlier_.end() || (place + 1) % piece_length_ != 0) return true;
  if (found->second.source != 0 && found->second.source != source)
    throw CannotResume(job_.input + " is not what the earlier run read");
  const std::lock_guard lock(mutex_);
  pieces_.insert(*found);
  return true;
}

int64_t PiecedVideo::accept(const PictureFormat& format) {
  // The first piece's encoder is begun at once, so that what it refuses is refused at once.
  if (!encoder_bytes_) {
    open_piece();
    encoder_bytes_ = sink_->accept(format);
  }
  return *encoder_bytes_;
}

void PiecedVideo::open_piece() {
  // Beside the folder, which a run that finishes no piece never makes.
  OutputFile& file = piece_files_.emplace().create(folder_ + kLoosePiece, file_.path());
  sink_ = write_video(file, video_, {}, job_.reports.notice);
  piece_ = {};
}

void PiecedVideo::write(int64_t place, uint64_t source, const Raster& frame) {
  if (!sink_) open_piece();
  if (piece_.frames++ == 0) piece_.first = place;
  piece_.source = source;
  sink_->write(frame);
  if ((place + 1) % piece_length_ == 0) close_piece();
}

void PiecedVideo::make_folder_once() {
  if (std::exchange(has_folder_, true)) return;
  make_folder(folder_);
  claim_.emplace(folder_, std::vector<uint64_t>{0});
  for (const fs::directory_entry& entry : fs::directory_iterator(folder_)) {
    std::error_code error;
    if (!entry.path().filename().string().starts_with('.')) fs::remove(entry.path(), error);
  }
  OutputSet set;
  set.create(folder_ + "/checkpoint", file_.path())
      .write(record_.text().data(), record_.text().size());
  set.commit();
}

void PiecedVideo::close_piece() {
  sink_->finish();
  sink_.reset();
  make_folder_once();
  const OutputFile& file = piece_files_->files().front();
  piece_.name = std::to_string(piece_.first) + "-" + std::to_string(piece_.frames) + "-" +
                digest_text(piece_.source) + "-" + digest_text(digest_of_file(file.draft_name()));
  piece_files_->commit();
  std::error_code error;
  fs::rename(folder_ + kLoosePiece, folder_ + "/" + piece_.name, error);
  if (error) file_.fail(error.value());
  const std::lock_guard lock(mutex_);
  pieces_[piece_.first / piece_length_] = piece_;
}

int64_t PiecedVideo::finish() {
  if (sink_ && piece_.frames > 0) close_piece();
  sink_.reset();
  for (const auto& [number, piece] : earlier_) {
    if (!pieces_.contains(number))
      throw CannotResume(job_.input + " is shorter than what the earlier run read");
  }
  Joining joining{folder_, {}, video_.rate, is_in_shard(tracks_.first_frame) ? tracks_ : Tracks()};
  VideoPart part{shard_.index, shard_.count, piece_length_, 0, 0, job_digest_, video_.rate};
  for (const auto& [number, piece] : pieces_) {
    if (part.frames == 0) part.first = piece.first;
    part.frames += piece.frames;
    joining.pieces.push_back({piece.name, piece.frames});
  }
  // Only now is the length of a stream known.
  if (shard_.count == 1)
    joining.tracks.sound_seconds = static_cast<double>(part.frames) / video_.rate.value();
  if (job_.shard && (shard_.count > 1 || file_.path() != job_.output))
    joining.label = label_of(part);
  if (part.frames > 0) {
    join_pieces(file_, joining, job_.reports.notice);
  } else {
    joining.label += "\n";
    file_.write(joining.label.data(), joining.label.size());
  }
  return part.frames;
}

}  // namespace morphogen::inline delivery
