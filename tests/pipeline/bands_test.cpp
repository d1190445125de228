#include <gmock/gmock.h>

#include "support/renders.h"

namespace morphogen::test {
namespace {

TEST(Bands, ProgressRisesToExactlyOne) {
  std::vector<double> shares;
  const Job job = halftone_job(busy_picture({200, 300}, 1, 8, 0), two_level(5));
  render([&](RowSink& sink, morphogen::Context context) {
    context.progress = [&](double share) { shares.push_back(share); };
    job(sink, context);
  });
  ASSERT_GT(shares.size(), 10U);
  EXPECT_TRUE(std::is_sorted(shares.begin(), shares.end()));
  EXPECT_EQ(shares.back(), 1);
}

TEST(Bands, AFailingSinkStopsTheRenderWithItsError) {
  class FailingSink final : public RowSink {
    void begin(const PictureFormat& /*format*/) override {}
    void write(const uint8_t* /*row*/) override { throw Error("the disk is full"); }
    void finish() override { ADD_FAILURE() << "a failed picture was finished"; }
  };
  const Job job = halftone_job(flat_picture({100, 2000}, 90), two_level(2));
  EXPECT_THAT(
      [&] {
        render([&](RowSink& /*unused*/, const morphogen::Context& context) {
          FailingSink sink;
          job(sink, context);
        });
      },
      testing::ThrowsMessage<Error>("the disk is full"));
}

TEST(Bands, GreatReductionsAndEnlargementsAreHandedOverInPieces) {
  const Picture tall = busy_picture({90, 3000}, 1, 8, 2);
  HalftoneOptions reduced = two_level(1);
  reduced.layout = {Length{3}, Length{70}};
  HalftoneOptions enlarged = two_level(150);
  enlarged.depth = 8;
  enlarged.layout = {Length{200}, Length{3000}};
  for (const HalftoneOptions& options : {reduced, enlarged}) {
    const Job job = halftone_job(tall, options);
    EXPECT_TRUE(same_pixels(render(job, {.tile = 8}), render(job, {.tile = 4096})));
  }
}

}  // namespace
}  // namespace morphogen::test
