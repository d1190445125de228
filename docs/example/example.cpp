// Halftones a file, then a ramp held in memory. Usage: example INPUT OUTPUT
#include <morphogen/morphogen.h>

#include <algorithm>
#include <iostream>

int main(int argc, char** argv) {
  if (argc != 3) return 2;
  try {
    morphogen::render_file("halftone", argv[1], argv[2],
                           {{"preset", "engraving"}, {"size", "1200x"}});

    morphogen::Image ramp{256, 64, 1, {}};
    for (int i = 0; i < ramp.width * ramp.height; ++i) ramp.pixels.push_back(i % ramp.width);
    const auto marks = morphogen::render_image("halftone", ramp, {{"radius", "3"}, {"depth", "1"}});
    const auto white = std::count(marks.pixels.begin(), marks.pixels.end(), 255);
    std::cout << "The ramp is " << (100 * white + 8192) / 16384 << "% white.\n";
  } catch (const morphogen::Error& error) {
    std::cerr << error.what() << '\n';
    return 1;
  }
}
