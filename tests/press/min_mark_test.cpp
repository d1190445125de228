#include <numbers>

#include "support/measures.h"
#include "support/renders.h"
#include "support/tools.h"

namespace morphogen::test {
namespace {

/// In pixels, of ink or of paper. Pixels that touch only at a corner are apart.
int smallest_patch(const Grey& render) {
  const auto [width, height] = render.size;
  std::vector<bool> seen(render.values.size());
  int smallest = INT32_MAX;
  for (int first = 0; first < width * height; ++first) {
    if (seen[first]) continue;
    seen[first] = true;
    std::vector<int> patch{first};
    for (size_t next = 0; next < patch.size(); ++next) {
      const int x = patch[next] % width;
      const int y = patch[next] / width;
      for (const auto& [u, v] : {std::pair{x - 1, y}, {x + 1, y}, {x, y - 1}, {x, y + 1}}) {
        const int at = v * width + u;
        if (u < 0 || v < 0 || u >= width || v >= height || seen[at] ||
            (render.values[at] > 0.5) != (render.values[first] > 0.5))
          continue;
        seen[at] = true;
        patch.push_back(at);
      }
    }
    smallest = std::min(smallest, static_cast<int>(patch.size()));
  }
  return smallest;
}

class MinMark : public InFolder {
 protected:
  MinMark() { save_picture(busy_picture({420, 300}, 3, 8, 1), "in.png"); }
};

TEST_F(MinMark, NoPatchIsUnderItByAnyRule) {
  const double disc = std::numbers::pi * 2.5 * 2.5;
  int specked = 0;
  for (const std::string job :
       {"halftone in.png --radius 5", "halftone in.png --radius 5 --depth 1 --anisotropy 1",
        "halftone in.png --radius 2 --depth 16",
        "halftone in.png --radius 5 --crosshatch --depth 1",
        "halftone in.png --radius 5 --rule classic",
        "pattern --size 300x200 --inner 1.5 --outer 3 --inner-bias x:-0.3:0.3"}) {
    ours(job + " -o plain.png");
    specked += smallest_patch(load_picture("plain.png")) < disc ? 1 : 0;
    ours(job + " -o out.png --min-mark 5");
    EXPECT_GE(smallest_patch(load_picture("out.png")), disc) << job;
  }
  EXPECT_GE(specked, 4);
}

TEST_F(MinMark, ToneIsKeptInPhotographs) {
  SKIP_WITHOUT_SHARED_FILES();
  for (const std::string name : {"astronaut.png", "coffee.png", "rocket.jpg"}) {
    const std::string photo = shared_path("photos/" + name);
    for (const std::string rule : {"feedback", "lines"}) {
      ours("halftone " + photo +
           " -o out.png --size 1000x --depth 1 --radius 4 --min-mark 4 --rule " + rule);
      const Grey out = load_picture("out.png");
      EXPECT_LT(tone_error(resized(load_picture(photo), out.size), out, 4), 0.03) << name << rule;
      EXPECT_GE(smallest_patch(out), std::numbers::pi * 4) << name << rule;
    }
  }
}

TEST_F(MinMark, RegionsShardsAndBackEndsGiveThePixelsOfTheWhole) {
  for (const std::string flags : {"", " --depth 1 --inks #ff48b0,#0078bf --dot-gain 15"}) {
    const std::string job = "halftone in.png --radius 2 --iterations 4 --min-mark 4" + flags;
    ours(job + " -o whole.png");
    const Picture whole = load_picture("whole.png");
    ours(job + " -o part.png --region 170,120,90,70 --backend reference --tile 32");
    EXPECT_TRUE(same_pixels(load_picture("part.png"), whole.cropped({{170, 260}, {120, 190}})));
    for (const char* shard : {"0", "1", "2"})
      ours(job + " -o part-" + shard + ".png --shard " + shard + "/3");
    ours("merge part-0.png part-1.png part-2.png -o merged.png");
    EXPECT_TRUE(same_pixels(load_picture("merged.png"), whole)) << flags;
  }
}

}  // namespace
}  // namespace morphogen::test
