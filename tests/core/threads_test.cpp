#include "core/threads.h"

#include <gtest/gtest.h>

#include <stdexcept>

namespace morphogen::test {
namespace {

TEST(Background, WorkOutlivesTheBackgroundThatStartedItEvenIfThatFails) {
  for (const bool failing : {false, true}) {
    with_threads(1, [&] {
      bool done = false;
      Background inner;
      {
        Background outer;
        outer.start([&] {
          inner.start([&] { done = true; });
          if (failing) throw std::runtime_error("outer");
        });
        if (!failing) outer.wait();
      }
      inner.wait();
      EXPECT_TRUE(done);
    });
  }
}

}  // namespace
}  // namespace morphogen::test
