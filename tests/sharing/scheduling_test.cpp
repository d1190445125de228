// How work is shared out, on fake cards. These also run under ThreadSanitizer, which cannot see
// into oneTBB; so there every team keeps to its own thread.
#include <gmock/gmock.h>

#include <array>
#include <atomic>
#include <thread>

#include "delivery/sharing/dispatcher.h"
#include "support/fake_cards.h"
#include "support/jobs.h"
#include "support/tools.h"

namespace morphogen::test {
namespace {

using testing::HasSubstr;

class Scheduling : public InFolder {
 protected:
  Scheduling() {
    save_picture(busy_picture({60, 150}, 4, 8, 1), "in.png");
    save_pan("in");
  }

  /// Runs a job into the folder "a" on the CPU, and into "b" on cards. Returns its notices.
  static std::string expect_alike(const std::string& job, const std::string& flags = "") {
    std::string notices;
    for (const std::string folder : {"a", "b"}) {
      std::filesystem::remove_all(folder);
      std::filesystem::create_directory(folder);
      std::string line = job + (folder == "a" ? " backend=cpu" : " device=all " + flags);
      InProcess run(line.replace(line.find('*'), 1, folder) + " threads=1");
      double last = 0;
      run.run([&, caller = std::this_thread::get_id()](double share) {
        EXPECT_EQ(std::this_thread::get_id(), caller);
        last = share;
      });
      EXPECT_NEAR(last, 1, 1e-6) << job;
      notices = run.notices;
    }
    expect_same_files("b", "a");
    return notices;
  }

  ThreadLimit limit{1};
};

TEST_F(Scheduling, EveryKindOfJobGivesTheCpusFilesThoughACardFails) {
  for (const int failing : {-1, 1}) {
    const FakeCards cards(3, failing);
    for (const char* job :
         {"halftone in.png */o.png iterations=3 levels=auto keep-alpha=true margin=5",
          "halftone in.png */o.tif rule=lines depth=1 min-mark=2", "paint in.png */o.png",
          "pattern */o.png size=50x90 iterations=3 wrap=true",
          "react */o.png size=50x90 iterations=30 impasto=1",
          "pattern */%d.png size=30x20 iterations=6 animate=6",
          "halftone in/f%d.png */o.y4m iterations=3 keyframe=3 frames=9:18",
          "halftone in/f%d.png */%d.svg iterations=3 coherence=0",
          "paint in/f%d.png */%d.png keyframe=4", "halftone in */ iterations=3"}) {
      const std::string notices = expect_alike(job);
      EXPECT_THAT(notices, testing::Not(HasSubstr("--device"))) << job;
      EXPECT_EQ(notices.find("fake card 1: it was told to fail") != std::string::npos, failing == 1)
          << job << ": " << notices;
    }
  }
}

TEST_F(Scheduling, WhatLeavesACardIdleSaysWhy) {
  const FakeCards cards(3);
  EXPECT_THAT(expect_alike("grow */o.png size=60x60"), HasSubstr("cannot be divided"));
  EXPECT_THAT(expect_alike("halftone in.png */o.svg iterations=2"), HasSubstr("outlines"));
  EXPECT_THAT(expect_alike("halftone in/f%d.png */o.y4m iterations=2"), HasSubstr("--keyframe"));
  EXPECT_THAT(expect_alike("halftone in/f%d.png */o.y4m iterations=2 keyframe=6"),
              HasSubstr("only 2 cards"));
  EXPECT_THAT(expect_alike("halftone in.png */o.png iterations=2", "memory=40M"),
              HasSubstr("larger --memory"));
}

TEST_F(Scheduling, FramesThatDoNotFitWaitInScratchFiles) {
  const FakeCards cards(2);
  EXPECT_EQ(expect_alike("halftone in/f%d.png */o.y4m iterations=1 keyframe=6 size=1000x radius=30 "
                         "anisotropy=1",
                         "memory=100M"),
            "");
}

TEST_F(Scheduling, ABadFrameEndsTheJobAfterThoseBeforeIt) {
  const FakeCards cards(3);
  write_file("in/f16.png", read_file("in/f16.png").substr(0, 80));
  EXPECT_THAT(
      [] { InProcess("halftone in/f%d.png out/%d.png keyframe=3 device=all threads=1").run(); },
      testing::ThrowsMessage<Error>(HasSubstr("f16.png")));
  EXPECT_EQ(pictures_in("out").size(), 8);
  write_file("in.png", read_file("in.png").substr(0, 2000));
  EXPECT_THAT([] { InProcess("halftone in.png o.png device=all threads=1").run(); },
              testing::ThrowsMessage<Error>(HasSubstr("in.png")));
  EXPECT_FALSE(std::filesystem::exists("o.png"));
}

TEST_F(Scheduling, CancellingStopsEveryCard) {
  const FakeCards cards(3);
  InProcess job("halftone in.png o.png size=1500x iterations=200 device=all threads=1");
  EXPECT_THROW(job.run([&](double /*share*/) { job.engine->cancel(); }), Cancelled);
  EXPECT_FALSE(std::filesystem::exists("o.png"));
}

// The thread that reads frames ends while the teams go on. This fails under ThreadSanitizer, every
// time, unless stand_in_tbbmalloc.cpp is in use.
TEST_F(Scheduling, AThreadMayReuseTheMemoryOfOneThatHasEnded) {
  const auto work_in_background = [](int& done) {
    std::array<Background, 200> works;
    for (Background& work : works) work.start([&] { ++done; });
    for (Background& work : works) work.wait();
  };
  std::array<int, 2> done{};
  // Relaxed, so that the sanitiser sees no order between the two threads.
  std::atomic<bool> first_has_ended = false;
  std::thread second([&] {
    while (!first_has_ended.load(std::memory_order_relaxed)) std::this_thread::yield();
    work_in_background(done[1]);
  });
  std::thread([&] { work_in_background(done[0]); }).join();
  first_has_ended.store(true, std::memory_order_relaxed);
  second.join();
  EXPECT_THAT(done, testing::Each(200));
}

/// On card 0, it waits until the others have rendered all that they may.
class CountedPiece final : public Piece {
 public:
  struct Log {
    std::atomic<int> by_the_others = 0;
    std::vector<int> delivered;
  };

  CountedPiece(Log& log, int number) : Piece(0), log_(log), number_(number) {}

  void render(Effect& /*effect*/, const Context& context) override {
    if (context.backend->description() != "fake card 0") {
      ++log_.by_the_others;
      return;
    }
    while (number_ == 0 && log_.by_the_others < 5) std::this_thread::yield();
  }
  void deliver() override { log_.delivered.push_back(number_); }

 private:
  Log& log_;
  int number_;
};

TEST_F(Scheduling, FasterCardsGoOnWhileASlowOneWorksAndThePiecesComeInOrder) {
  const FakeCards cards(2);
  CountedPiece::Log log;
  const auto feed = [&](const Sharing::Add& add) {
    for (int i = 0; i < 6; ++i) add(std::make_unique<CountedPiece>(log, i));
  };
  InProcess("grow o.png size=9x9 device=all threads=1")
      .engine->use({}, [&](Effect& effect, const Context& context) {
        share_out(Teams(context, 1), {feed, 7}, effect, context);
      });
  EXPECT_EQ(log.by_the_others, 5);
  EXPECT_THAT(log.delivered, testing::ElementsAre(0, 1, 2, 3, 4, 5));
}

}  // namespace
}  // namespace morphogen::test
