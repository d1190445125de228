#include "preview/sinks/plate_sink.h"

#include "morphogen/error.h"

namespace morphogen::preview {
namespace {

class PlateSink final : public SinkFilter {
 public:
  PlateSink(std::unique_ptr<RowSink> sink, int ink) : SinkFilter(std::move(sink)), ink_(ink) {}

  [[nodiscard]] bool wants_inks() const override { return true; }

  void begin(const PictureFormat& format) override {
    if (!format.is_ink() || ink_ >= format.colours())
      throw UsageError("the print has no such plate");
    format_ = format;
    row_.resize(format.size.width);
    sink_.begin({format.size});
  }

  void write(const uint8_t* row) override {
    const auto* deep = reinterpret_cast<const uint16_t*>(row);
    for (size_t x = 0, at = ink_; x < row_.size(); ++x, at += format_.channels)
      row_[x] = 255 - (format_.depth == 16 ? (deep[at] + 128) / 257 : row[at]);
    sink_.write(row_.data());
  }

 private:
  int ink_;
  PictureFormat format_;
  std::vector<uint8_t> row_;
};

}  // namespace

std::unique_ptr<RowSink> plate_into(std::unique_ptr<RowSink> sink, int ink) {
  return std::make_unique<PlateSink>(std::move(sink), ink);
}

}  // namespace morphogen::preview
