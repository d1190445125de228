// Who takes part in a job that is shared out. A team is a card, or some of the CPU's threads, which
// may feed a card that they share.
#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "image/picture.h"
#include "pipeline/context.h"

namespace morphogen::inline delivery {

class Teams {
 public:
  /// The context's cards if it has several; or, if it runs on the CPU, so many teams of that.
  Teams(const Context& context, int64_t cpu_teams);

  /// The same, but so many teams also share a lone card. It then has work while some are on the
  /// host.
  static Teams on_any_backend(const Context& context, int64_t teams);
  /// One team, which is all that the context has.
  explicit Teams(const Context& context) : backends_{context.backend} {}

  [[nodiscard]] const std::vector<Backend*>& backends() const { return backends_; }
  [[nodiscard]] int count() const { return static_cast<int>(backends_.size()); }
  [[nodiscard]] bool are_cards() const { return multi_gpu_ != nullptr; }

  /// Keeps at most `most`, and at least one. If that leaves a card idle, a notice says `why`.
  void limit(int64_t most, const std::string& why);
  /// The same, for teams that each need `least` bytes of a budget with so much `room`.
  void fit(int64_t room, int64_t least);

 private:
  std::vector<Backend*> backends_;
  const MultiGpuBackend* multi_gpu_ = nullptr;
};

/// For a team: asks for the kind of picture that the job's own sink does.
class NullSink : public RowSink {
 public:
  struct OutputKind {
    bool level_set = false;
    bool inks = false;
    RowCoding coding = RowCoding::plain;
  };
  /// Only whole pictures, of a known size, can be coded.
  static OutputKind kind_of(const RowSink& sink, std::optional<Size> size = {}) {
    return {sink.wants_level_set(), sink.wants_inks(),
            size ? sink.wanted_coding(*size) : RowCoding::plain};
  }

  explicit NullSink(OutputKind output_kind) : kind_(output_kind) {}

  [[nodiscard]] bool wants_level_set() const override { return kind_.level_set; }
  [[nodiscard]] bool wants_inks() const override { return kind_.inks; }
  [[nodiscard]] RowCoding wanted_coding(Size /*size*/) const override { return kind_.coding; }
  void begin(const PictureFormat& format) override { format_ = format; }
  void write(const uint8_t* /*row*/) override {}
  void finish() override {}

  [[nodiscard]] const PictureFormat& format() const { return format_; }

 private:
  OutputKind kind_;
  PictureFormat format_;
};

}  // namespace morphogen::inline delivery
