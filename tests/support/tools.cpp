#include "support/tools.h"

#include <cmath>

namespace morphogen::test {

Outcome try_ours(const std::string& arguments) {
  return run_program(words(arguments));
}

void ours(const std::string& arguments) {
  ASSERT_TRUE(succeeded(try_ours(arguments))) << arguments;
}

void tool(const std::string& command) {
  ASSERT_TRUE(succeeded(run_command(words(command)))) << command;
}

void ffmpeg(const std::string& arguments) {
  tool("ffmpeg -v error -y " + arguments);
}

Outcome shell(const std::string& line) {
  return run_command({"bash", "-c", line, build_path("morphogen")});
}

std::string probe(const std::string& file, const std::string& stream, const std::string& entries) {
  return run_command(words("ffprobe -v error -count_frames -of csv=p=0 -select_streams " + stream +
                           " -show_entries stream=" + entries) +
                     Words{"file:" + file})
      .out;
}

double beep_after_flash(const std::string& video) {
  const std::string log =
      run_command(words("ffmpeg -copyts -i " + video +
                        " -vf blackdetect=d=0 -af silencedetect=d=0.05 -f null -"))
          .error;
  const auto time_after = [&](const std::string& label) {
    return std::stod(log.substr(log.find(label) + label.size()));
  };
  return time_after("silence_end:") - time_after("black_end:");
}

void turn_video(const std::string& from, const std::string& to) {
  // ffmpeg 6 has the first way, and ffmpeg 5 only the second.
  if (run_command(words("ffmpeg -y -display_rotation 90 -i " + from + " -c copy " + to)).status !=
      0)
    ffmpeg("-i " + from + " -c copy -metadata:s:v rotate=90 " + to);
}

Picture given_back(const std::string& path) {
  EXPECT_TRUE(succeeded(run_program(Words{"paint", path} + words("-o back.png" + kUnchanged))));
  return load_picture("back.png");
}

testing::AssertionResult has_colour(const Picture& picture, int x, int y, Rgb wanted,
                                    double tolerance) {
  auto result = testing::AssertionFailure() << "at " << x << "," << y << " it is";
  bool near = true;
  for (int c = 0; c < 3; ++c) {
    result << " " << 255 * picture.at(x, y, c);
    near = near && std::fabs(255 * picture.at(x, y, c) - wanted[c]) <= tolerance + 1e-6;
  }
  return near ? testing::AssertionSuccess() : result;
}

void save_pan(const std::string& folder, uint32_t seed) {
  std::filesystem::create_directories(folder);
  const Picture scene = busy_picture({140, 61}, 3, 8, seed);
  for (int i = 0; i < 12; ++i)
    save_picture(scene.cropped({{i, i + 91}, {0, 61}}),
                 folder + "/f" + std::to_string(i + 8) + ".png");
}

Words pictures_in(const std::string& folder) {
  Words names = files_in(folder);
  std::erase_if(names, [](const std::string& name) { return name.starts_with('.'); });
  return names;
}

void expect_same_files(const std::string& folder, const std::string& expected) {
  ASSERT_EQ(pictures_in(folder), pictures_in(expected));
  for (const std::string& name : pictures_in(folder))
    EXPECT_TRUE(read_file(folder + "/" + name) == read_file(expected + "/" + name)) << name;
}

std::pair<int64_t, int64_t> expect_least_budget_suffices(const std::string& arguments) {
  const Outcome refused = try_ours(arguments + " --quiet --memory 10M");
  EXPECT_TRUE(failed_with(refused, 1, "use --memory ")) << arguments;
  const int least = std::stoi(refused.error.substr(refused.error.rfind("--memory ") + 9));
  const Outcome tight = try_ours(arguments + " --memory " + std::to_string(least) + "M");
  EXPECT_TRUE(succeeded(tight)) << arguments;
  EXPECT_LE(tight.peak_bytes, int64_t{least} << 20) << arguments;
  return {int64_t{least} << 20, tight.peak_bytes};
}

}  // namespace morphogen::test
