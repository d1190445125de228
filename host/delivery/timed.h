// A source and a sink whose work counts as decoding and encoding, for --timings.
#pragma once

#include <memory>

#include "core/os/timings.h"
#include "image/picture.h"

namespace morphogen::inline delivery {

class TimedSource final : public RowSource {
 public:
  explicit TimedSource(RowSource& source) : source_(source) {}

  [[nodiscard]] const PictureFormat& format() const override { return source_.format(); }
  [[nodiscard]] int64_t footprint() const override { return source_.footprint(); }
  void read(uint8_t* row) override {
    const Doing doing(Activity::decoding);
    source_.read(row);
  }

 private:
  RowSource& source_;
};

class TimedSink final : public SinkFilter {
 public:
  using SinkFilter::SinkFilter;
  [[nodiscard]] RowCoding wanted_coding(Size size) const override {
    return sink_.wanted_coding(size);
  }

  void write(const uint8_t* row) override {
    const Doing doing(Activity::encoding);
    sink_.write(row);
  }
  void finish() override {
    const Doing doing(Activity::encoding);
    sink_.finish();
  }
};

}  // namespace morphogen::inline delivery
