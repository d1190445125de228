#pragma once

#include <map>
#include <memory>
#include <mutex>
#include <optional>

#include "core/os/claim.h"
#include "delivery/resume/work_record.h"
#include "io/video/video.h"

namespace morphogen::inline delivery {

/// The version of the `[part]` table in the checkpoint of a video's pieces.
inline constexpr int kPiecesFormat = 2;

/// Writes a video as one piece for each block of frames, and joins them at the end.
///
/// Until then the finished pieces lie in a hidden folder beside the video, with a checkpoint that
/// holds the recipe. A piece's name holds its first place, its length, and digests of what it was
/// made from and of itself.
class PiecedVideo final : public ItemSelection {
 public:
  /// How many frames go into a piece.
  static int64_t piece_length(const Job& job, const ItemPlan& work);

  /// The video joins `outputs`, and the pieces are removed once those are in place.
  PiecedVideo(const Job& job, const ItemPlan& work, const VideoFormat& video, const Tracks& tracks,
              OutputSet& outputs);

  [[nodiscard]] bool wants(int64_t place, const Item& item) override;
  [[nodiscard]] Digests digests() const override { return Digests::of_all; }
  [[nodiscard]] bool confirm_source(int64_t place, const Item& item, uint64_t source) override;

  /// As `FrameSink::accept`.
  [[nodiscard]] int64_t accept(const PictureFormat& format);
  void write(int64_t place, uint64_t source, const Raster& frame);
  /// Returns how many frames the video has.
  int64_t finish();

 private:
  struct Piece {
    int64_t first = 0;
    int64_t frames = 0;
    uint64_t source = 0;
    std::string name{};
  };

  void load(const ItemPlan& work);
  void open_piece();
  void close_piece();
  void make_folder_once();

  VideoFormat video_;
  Tracks tracks_;
  OutputFile& file_;
  int64_t piece_length_;
  std::string folder_;
  WorkRecord record_;
  uint64_t job_digest_ = 0;
  bool has_folder_ = false;
  std::optional<Claim> claim_;

  std::mutex mutex_;
  std::map<int64_t, Piece> pieces_;   ///< The finished ones, by their number.
  std::map<int64_t, Piece> earlier_;  ///< Those of an earlier run, until the input reaches them.

  std::optional<int64_t> encoder_bytes_;
  Piece piece_;
  std::optional<OutputSet> piece_files_;
  std::unique_ptr<FrameSink> sink_;
};

}  // namespace morphogen::inline delivery
