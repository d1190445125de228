#include <gmock/gmock.h>

#include <regex>

#include "io/digest.h"
#include "io/pictures.h"
#include "source/sitter/sitter_maps.h"
#include "support/footage.h"
#include "support/measures.h"
#include "support/pictures.h"
#include "support/tools.h"

namespace morphogen::test {
namespace {

using testing::HasSubstr;

class Sitters : public InFolder {
 protected:
  void SetUp() override {
    SKIP_WITHOUT_SHARED_FILES();
    if (!std::filesystem::exists(build_path("networks")))
      GTEST_SKIP() << "the networks were not fetched";
    std::filesystem::copy_file(shared_path("photos/astronaut.png"), "in.png");
  }

  static const Networks& networks() { return networks_in(build_path("networks"), "a test"); }
  static Photo photo_of(const std::string& path) { return Photo(*open_picture(path, {})); }

  /// The six sitters of the trials, with their faces' boxes.
  static std::map<std::string, Rect> boxes() {
    const std::string text = read_file(shared_path("trials/faces.json"));
    const std::regex entry(R"re("(.+)": \[(\d+), (\d+), (\d+), (\d+))re");
    std::map<std::string, Rect> all;
    for (std::sregex_iterator one(text.begin(), text.end(), entry), end; one != end; ++one) {
      const auto side = [&](int first) {
        return Range{0, std::stoi((*one)[first + 2])}.shifted(std::stoi((*one)[first]));
      };
      all[(*one)[1]] = {side(2), side(3)};
    }
    return all;
  }

  /// The most by which each output differs from that of Google's runtime.
  static std::vector<float> misses_of(const Network& network, const std::string& file,
                                      const Tensor& picture) {
    write_file("in.f32",
               {reinterpret_cast<const char*>(picture.values.data()), 4 * picture.values.size()});
    tool("python3 -B " + source_path("tests/python/run_network.py") + " " +
         build_path("networks/" + file + ".tflite") + " in.f32 out.f32");
    const std::string bytes = read_file("out.f32");
    const auto* theirs = reinterpret_cast<const float*>(bytes.data());
    std::vector<float> misses;
    for (const Tensor& output : network.run(picture)) {
      float& miss = misses.emplace_back();
      for (const float ours : output.values) miss = std::max(miss, std::fabs(ours - *theirs++));
    }
    EXPECT_EQ(reinterpret_cast<const char*>(theirs), bytes.data() + bytes.size());
    RecordProperty(file, testing::PrintToString(misses));
    return misses;
  }
};

TEST_F(Sitters, TheNetworksAgreeWithGooglesRuntime) {
  const Photo photo = photo_of("in.png");
  const auto view = [&](PhotoPoint middle, double side, const Network& network, float black) {
    return photo.view(middle, side, {0, side}, network.side(), black);
  };
  const auto& [detector, mesh, segmenter] = networks();
  // Points are in the input's pixels.
  EXPECT_THAT(
      misses_of(detector, "face_detection_short_range", view({256, 256}, 512, detector, -1)),
      testing::Each(testing::Lt(0.05)));
  EXPECT_THAT(misses_of(mesh, "face_landmark", view({224, 120}, 160, mesh, 0)),
              testing::Each(testing::Lt(0.05)));
  EXPECT_THAT(misses_of(segmenter, "selfie_segmentation", view({256, 256}, 512, segmenter, 0)),
              testing::Each(testing::Lt(0.002)));
}

TEST_F(Sitters, EveryMachineFindsTheSameBits) {
  const Photo photo = photo_of("in.png");
  const std::vector<Face> faces = find_faces(photo, networks());
  ASSERT_EQ(faces.size(), 1);
  const ToneMap chances = chances_of_people(photo, networks(), faces);
  const uint64_t of_points =
      digest_of(faces[0].points.data(), sizeof(PhotoPoint) * Face::kPoints, 0);
  EXPECT_EQ(digest_text(digest_of(chances.tones.data(), 2 * chances.tones.size(), of_points)),
            "1990a9372b15c6c7");
}

TEST_F(Sitters, EachFaceIsFoundInItsBoxAndNoneElsewhere) {
  for (const std::string& name : files_in(shared_path("trials"))) {
    if (!name.ends_with(".jpg")) continue;
    const Photo photo = photo_of(shared_path("trials/" + name));
    const std::vector<Face> faces = find_faces(photo, networks());
    const bool is_sitter = boxes().contains(name);
    ASSERT_EQ(faces.size(), is_sitter ? 1 : name == "two-people.jpg" ? 2 : 0) << name;
    if (!is_sitter) continue;
    const double scale = 1.0 * photo.channels()[0].original.width / photo.size().width;
    const Rect box = boxes()[name];
    const PhotoPoint size(box.columns.size(), box.rows.size());
    EXPECT_LT(length_of(faces[0].square.middle * scale -
                        PhotoPoint(box.columns.begin, box.rows.begin) - size / 2.0),
              0.08 * size.imag())
        << name;
    EXPECT_NEAR(length_of(faces[0].square.side) * scale / size.imag(), 1, 0.12) << name;
  }
}

TEST_F(Sitters, MapsAreWrittenAndGiveTheFieldsPixelsBack) {
  EXPECT_THAT(try_ours("maps in.png -o maps").error, HasSubstr("1 face was found"));
  const auto at = [](const std::string& map, int x, int y) {
    return load_picture("maps/" + map + ".png").at(x, y, 0);
  };
  // The flag, her suit, her cheek, and her eye.
  for (const auto& [x, y, maps] :
       {std::tuple{30, 40, 0}, {200, 330, 1}, {196, 128, 2}, {204, 101, 3}}) {
    EXPECT_NEAR(at("subject", x, y), maps >= 1, 0.02) << x;
    EXPECT_NEAR(at("face", x, y), maps >= 2, 0.02) << x;
    EXPECT_NEAR(at("features", x, y), maps >= 3, 0.02) << x;
  }
  const std::string job = "halftone in.png --iterations 3 --size 300x";
  ours(job + " -o found.png --mask subject --scale features:2:1 --gamma face:1:2");
  ours(job +
       " -o given.png --mask maps/subject.png --scale maps/features.png:2:1 --gamma "
       "maps/face.png:1:2");
  EXPECT_TRUE(same_pixels(load_picture("found.png"), load_picture("given.png")));
  ours("halftone in.png --config found.png -o part.png --region 90,30,100,120 --backend reference");
  EXPECT_TRUE(same_pixels(load_picture("part.png"),
                          load_picture("found.png").cropped({{90, 190}, {30, 150}})));
  EXPECT_TRUE(failed_with(try_ours("maps in.png -o maps"), 2, "may have been edited"));
}

TEST_F(Sitters, LevelsLiftADarkFaceAndLeaveItDarkerThanALightOne) {
  const auto skin_of = [](const std::string& name, const std::string& crop,
                          const std::string& flags) {
    ours("paint " + shared_path("trials/" + name) + " -o out.png --size 60x" + kUnchanged + flags);
    tool("convert out.png -crop " + crop + " +repage -colorspace gray -scale 1x1! mean.png");
    return load_picture("mean.png").at(0, 0, 0);
  };
  const double dark = skin_of("low-key.jpg", "14x16+23+32", " --levels face");
  EXPECT_GT(dark, skin_of("low-key.jpg", "14x16+23+32", "") + 0.2);
  EXPECT_LT(dark, skin_of("long-hair.jpg", "14x16+22+31", " --levels face") - 0.1);
}

TEST_F(Sitters, AnEngravedPortraitIsALikenessInFineLines) {
  for (const std::string preset : {"portrait", "banknote"}) {
    std::map<std::string, double> bare;
    for (const auto& [name, box] : boxes()) {
      const std::string photo = shared_path("trials/" + name);
      ours("halftone " + photo + " -o out.png --ink black --paper white --preset " + preset);
      const Picture render = load_picture("out.png").cropped(box);
      const Rect face = whole(render.size());
      EXPECT_GT(likeness(load_picture(photo).cropped(box), render, face), 0.9) << name;
      EXPECT_GT(lines_to_a_face(render, face), 55) << name;
      EXPECT_NEAR(bare[name] = mean_in_face(render, face), 0.525, 0.225) << name;
    }
    EXPECT_LT(bare["low-key.jpg"], bare["long-hair.jpg"] - 0.1);
    EXPECT_LT(bare["three-quarter.jpg"], bare["close.jpg"] - 0.1);
  }
}

TEST_F(Sitters, TheBackgroundIsAnEvenRulingUnlessThePeopleAreSmall) {
  ours("halftone " + shared_path("trials/long-hair.jpg") + " -o out.png --preset portrait");
  const Grey corner = load_picture("out.png").cropped({{0, 250}, {0, 250}});
  EXPECT_GT(alignment(corner, 0), 0.99);
  EXPECT_LT(tone_error(flat_picture(corner.size, 222), corner, 6), 0.02);

  const std::string scene = "halftone " + shared_path("trials/two-people.jpg") + " --size 300x -o ";
  ours(scene + "own.png --contrast 1.1");
  EXPECT_THAT(try_ours(scene + "out.png --contrast 1.1 --background 1").error,
              HasSubstr("--background: no face was found that is"));
  EXPECT_TRUE(same_pixels(load_picture("out.png"), load_picture("own.png")));
}

TEST_F(Sitters, APortraitsPdfIsAllCurvesAndItsProofAndPartsAreItsPrint) {
  const std::string job =
      "halftone in.png --preset banknote --crop face --size 50x70cm --ink black --paper white";
  ours(job + " -o print.pdf");
  EXPECT_EQ(std::ranges::count(run_command(words("pdfimages -list print.pdf")).out, '\n'), 2);
  ours(job + " -o proof.png --dpi 50.8");
  const Picture proof = load_picture("proof.png");
  tool("pdftoppm -png -singlefile -r 152.4 print.pdf drawn");
  tool("convert drawn.png -scale 1000x1400! drawn.png");
  EXPECT_GT(correlation(load_picture("drawn.png"), proof), 0.95);

  ours(job + " -o part.png --dpi 50.8 --region 400,500,300,200");
  EXPECT_TRUE(same_pixels(load_picture("part.png"), proof.cropped({{400, 700}, {500, 700}})));
  ours(job + " -o panel.png --dpi 50.8 --panels 2x1");
  EXPECT_TRUE(same_pixels(load_picture("panel-r1c2.png"), proof.cropped({{500, 1000}, {0, 1400}})));
  ours(job + " -o upper.png --dpi 50.8 --shard 0/2");
  ours(job + " -o lower.png --dpi 50.8 --shard 1/2");
  ours("merge upper.png lower.png -o whole.png");
  EXPECT_TRUE(same_pixels(load_picture("whole.png"), proof));
}

TEST_F(Sitters, CropAndFocusKeepTheFace) {
  const auto face_in = [](const std::string& flags) {
    ours("paint " + shared_path("trials/curls.jpg") + " -o out.png" + kUnchanged + flags);
    const Photo photo = photo_of("out.png");
    const Square square = find_faces(photo, networks()).at(0).square;
    return std::array{square.middle.real() / photo.size().width,
                      square.middle.imag() / photo.size().height,
                      length_of(square.side) / photo.size().height};
  };
  const auto near = testing::DoubleNear(0.03);
  EXPECT_THAT(face_in(" --crop face"), testing::Pointwise(near, {0.5, 0.46, 0.4}));
  EXPECT_THAT(face_in(" --crop face --size 400x400"), testing::Pointwise(near, {0.5, 0.46, 0.4}));
  EXPECT_NEAR(face_in(" --focus face --size 400x200")[1], 0.5, 0.03);

  save_pan("pan");
  EXPECT_TRUE(
      failed_with(try_ours("halftone pan/f%d.png -o out.y4m --crop face"), 2, "for stills"));
}

TEST_F(Sitters, WhatIsNotFoundOrIsMissingIsSaid) {
  const std::string job =
      "halftone " + shared_path("photos/rocket.jpg") + " -o out.png --size 90x ";
  EXPECT_THAT(try_ours(job + "--mask subject").error, HasSubstr("--mask: no person was found"));
  EXPECT_THAT(try_ours(job + "--levels face").error, HasSubstr("--levels: no face was found"));
  EXPECT_THAT(try_ours(job + "--crop face").error, HasSubstr("--crop: no face was found"));
  EXPECT_THAT(try_ours(job + "--form auto").error, HasSubstr("--form: no person was found"));
  EXPECT_THAT(try_ours(job + "--preset portrait").error, testing::Not(HasSubstr("found")));
  EXPECT_TRUE(failed_with(try_ours("react --size 9x9 -o out.png --mask face"), 2, "no input"));
  std::filesystem::copy(build_path("networks"), "own");
  ours(job + "--mask face --models own");
  write_file("own/face_landmark.tflite", "other");
  EXPECT_TRUE(
      failed_with(try_ours(job + "--mask face --models own"), 1, "would give other pixels"));
  EXPECT_TRUE(failed_with(try_ours(job + "--mask face --models ."), 1, "which is missing"));
  ours(job + "--models .");
}

TEST_F(Sitters, TheLeastBudgetSuffices) {
  expect_least_budget_suffices("halftone " + shared_path("trials/two-people.jpg") +
                               " -o out.png --size 300x --mask subject");
  expect_least_budget_suffices("halftone " + shared_path("trials/close.jpg") +
                               " -o out.png --preset banknote --crop face");
}

TEST_F(Sitters, ShowInPatternsWithNoFlags) {
  for (const std::string command : {"react", "multiscale", "pattern"}) {
    for (const auto& [name, box] : boxes()) {
      const std::string photo = shared_path("trials/" + name);
      ours(command + " " + photo + " -o out.png");
      const Picture render = load_picture("out.png").cropped(box);
      EXPECT_GE(likeness(load_picture(photo).cropped(box), render, whole(render.size())), 0.8)
          << command << " " << name;
    }
  }
}

TEST_F(Sitters, ArePaintedAsLikenessesAndNotAsPhotographs) {
  double left = 0;
  for (const auto& [name, box] : boxes()) {
    ours("paint " + shared_path("trials/" + name) + " -o out.png");
    const Grey source = load_picture(shared_path("trials/" + name));
    const Grey painting = load_picture("out.png");
    EXPECT_GE(likeness(source, painting, box), 0.95) << name;
    const double own = photograph_left(source, painting);
    EXPECT_LE(own, 0.35) << name;
    left += own / 6;
  }
  EXPECT_LE(left, 0.25);
}

TEST_F(Sitters, GetMostCareAtTheirFeaturesAndLeastBehindThem) {
  ours("maps " + shared_path("trials/long-hair.jpg") + " -o maps");
  const Grey care = load_picture("maps/care.png");
  const auto at = [&](double x, double y) {
    return care.at(static_cast<int>(x * care.size.width), static_cast<int>(y * care.size.height));
  };
  EXPECT_GT(at(0.39, 0.375), 0.8) << "an eye";
  EXPECT_THAT(at(0.5, 0.27), testing::AllOf(testing::Gt(0.15), testing::Lt(0.5))) << "the forehead";
  EXPECT_LT(at(0.08, 0.1), 0.1) << "the hedge";
}

TEST_F(Sitters, InAVideoTheyAreFollowedWithoutFlickerAndFoundAgainAfterACut) {
  const Picture scene = load_picture("in.png");
  const Shot pan{{320, 400}, 1.5, 0.5};
  const auto name = [](const char* folder, int i) {
    return folder + ("/" + std::to_string(i)) + ".png";
  };
  std::filesystem::create_directory("in");
  for (int i = 0; i < 40; ++i)
    save_picture(i < 33 ? pan.frame(scene, i) : flat_picture(pan.size, 230), name("in", i));
  const std::string job =
      "compose --input in/%d.png --layer command=fill&input=true&mask=subject --keyframe 30 -o ";
  ours(job + "followed/%d.png");
  ours(job + "afresh/%d.png --coherence 0");
  double slip = 0;
  double slip_afresh = 0;
  for (int i = 1; i < 33; ++i) {
    const Grey now = load_picture(name("followed", i));
    const Grey afresh = load_picture(name("afresh", i));
    const auto [x, y] = pan.earlier(128, 68, -i);
    EXPECT_EQ(now.at(static_cast<int>(x), static_cast<int>(y)), 0) << "her face, in frame " << i;
    EXPECT_EQ(now.at(300, 20), 1) << "the wall, in frame " << i;
    slip += pan.slip(load_picture(name("followed", i - 1)), now);
    slip_afresh += pan.slip(load_picture(name("afresh", i - 1)), afresh);
  }
  EXPECT_LT(slip, 0.6 * slip_afresh);
  EXPECT_TRUE(same_pixels(load_picture(name("followed", 33)), load_picture(name("afresh", 33))));
  for (const char* shard : {"1/2", "0/2"}) ours(job + "shards/%d.png --shard " + shard);
  expect_same_files("shards", "followed");
}

}  // namespace
}  // namespace morphogen::test
