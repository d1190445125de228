#include "api/recipes/presets.h"

#include <algorithm>
#include <array>

#include "api/values.h"

namespace morphogen::inline api {
namespace {

struct Preset {
  std::string_view command;
  std::string_view name;
  std::string_view summary;
  std::string_view recipe;
  std::string_view tones{};  ///< More of it, which others share.
};

/// They open up a dark photograph, and leave no specks in its lights or its darks.
constexpr std::string_view kOpenTones =
    "levels = 'auto'\nshadows = 0.6\nlocal-contrast = 0.6\nleast-coverage = 5";
constexpr std::string_view kSittersTones = "levels = 'face'\nshadows = 0.6\nlocal-contrast = 0.6";

// None gives a halftone's radius or a painting's stroke, so those still follow the picture's size.
constexpr std::array kPresets{
    Preset{"halftone", "engraving", "Short, wavy strokes at one slant, in sepia",
           "angle = 20\nanisotropy = 0.35\ndetail = 1.4\niterations = 30\nink = '#2a1c12'\npaper = "
           "'#f7f0e1'",
           kOpenTones},
    Preset{"halftone", "stipple", "Round dots, as a scientific illustrator sets them",
           "rule = 'stipple'\ngamma = 1.2\ncontrast = 1.2\nbackground = 1", kSittersTones},
    Preset{"halftone", "fingerprint", "Ridges that flow round every form, in stamp-pad blue",
           "anisotropy = 0.4\nangles = 16\niterations = 50\ndetail = 0.4\nink = '#14284f'\npaper = "
           "'#f8f7f2'",
           kOpenTones},
    Preset{"halftone", "coral", "A winding maze in red",
           "anisotropy = 1\nratio = 0.7\niterations = 60\nink = '#8c1d18'\npaper = '#fff3e2'",
           kOpenTones},
    Preset{"halftone", "tapestry", "Threads of red, green and blue",
           "color = 'rgb'\nanisotropy = 0.4\ndetail = 1.2", kOpenTones},
    Preset{
        "halftone", "banknote",
        "A sitter in lines that wrap round the face and cross in its shadows, in green",
        "rule = 'lines'\nform = 'auto'\ncrosshatch = true\nhatch-angle = 130\nsmooth = 7\ndetail = "
        "0.8\niterations = 40\nbackground = 'radial:0.92:0.7'\nink = '#12352b'\npaper = '#f1f0df'",
        kSittersTones},
    Preset{"halftone", "woodcut", "Bold cuts that follow every form",
           "rule = 'lines'\nsmooth = 3\ndetail = 1.6\nanisotropy = 0.3\nink = '#16110d'\npaper = "
           "'#f3e9d2'",
           kOpenTones},
    Preset{"halftone", "scratchboard", "Fine white lines scratched out of black",
           "rule = 'lines'\nlinear = true\ngamma = 1.45\ndetail = 1.2\nink = '#0a0a0c'\npaper = "
           "'#fbfaf5'",
           kOpenTones},
    Preset{"halftone", "portrait",
           "An engraving of a sitter, in one set of lines, on a ruled ground",
           "rule = 'lines'\nform = 'auto'\nsmooth = 5\ndetail = 0.9\nbackground = 0.87",
           kSittersTones},
    Preset{"halftone", "cameo", "The same in an oval, on bare paper",
           "rule = 'lines'\nform = 'auto'\nsmooth = 5\ndetail = 0.9\nbackground = 0.87\nmask = "
           "'oval:10:-4.4'",
           kSittersTones},
    Preset{"halftone", "pen", "A light drawing in blue-black ink, for a pen plotter",
           "rule = 'pen'\nform = 'auto'\ngamma = 1.7\ncontrast = 1.5\nbackground = 1\nsmooth = "
           "10\ndetail = 0.7\nink = '#141c33'\npaper = '#faf6ec'",
           kSittersTones},
    Preset{"halftone", "riso-duo", "A two-colour risograph, in fluorescent pink and blue",
           "inks = 'Fluorescent Pink=#ff48b0,Blue=#0078bf'\npaper = '#fbf8f1'\ndetail = 1.1\ngamma "
           "= 1.35\nsaturation = 0.8",
           kOpenTones},
    Preset{"halftone", "riso-trio", "A three-colour risograph, in yellow, pink and blue",
           "inks = 'Yellow=#ffe800,Fluorescent Pink=#ff48b0,Blue=#0078bf'\npaper = "
           "'#fbf8f1'\ndetail = 1.1\ngamma = 1.25\nsaturation = 0.85",
           kOpenTones},
    Preset{"pattern", "zebra", "Stripes that bend across the picture",
           "inner = [7, 14]\nouter = [28, 14]\nrotate = 'x:-40:50'\niterations = 60\nink = "
           "'#17130f'\npaper = '#f6f0e4'"},
    Preset{
        "pattern", "pufferfish", "Spots that run together into a maze",
        "inner = 9\nouter = 18\ninner-bias = 'y:-0.085:0.02'\nink = '#10343c'\npaper = '#f2d479'"},
    Preset{"react", "coral", "Branching coral, lit, on deep water",
           "palette = '#06141f,#0f3a4d,#b5402f,#f08a5d,#ffe3c2'\nimpasto = 1\nscale = 1.3"},
    Preset{"react", "mitosis", "Cells caught as they divide",
           "feed = 0.0367\nkill = 0.0649\nstarts = 30\niterations = 5000\nscale = 1.6\npalette = "
           "'#f4efe6,#d9d2c8,#5a2a7a,#c2478e,#ffd9a0'\nimpasto = 1"},
    Preset{
        "react", "labyrinth", "A maze in ink, fine at the rim and bold in the middle",
        "feed = 0.029\nkill = 0.057\nscale = 'radial:1.5:0.6'\nink = '#15202b'\npaper = '#f5efe0'"},
    Preset{"react", "whorl", "Gilded worms that circle the middle",
           "feed = 0.05\nkill = 0.0635\nangle = 'around:0.5,0.5'\nanisotropy = 0.88\nscale = "
           "1.5\niterations = 9000\npalette = '#0c0907,#2a1c12,#8a5a1c,#dba84a,#fff0c0'\nimpasto = "
           "1.2"},
    Preset{"react", "reef", "Pores that open into ridges, and break up into polyps",
           "feed = 0.038\nkill = 'radial:0.0575:0.0665'\npalette = "
           "'#04121a,#0b3b45,#1f8a80,#9fe0c0,#fbfff0'\nimpasto = 1"},
    Preset{"multiscale", "diatom", "A six-fold shell of ivory lace, in sea blue", "symmetry = 6"},
    Preset{"multiscale", "radiolarian", "A nine-fold skeleton, as an electron microscope sees it",
           "symmetry = 9\nscales = '36,14,5.5,2.4,1.2'\npalette = "
           "'#050506,#3a3c40,#9a9ca0,#e8e8e4,#ffffff'\nbias = 'radial:0.35:-0.6'"},
    Preset{"multiscale", "amber", "Veins and chambers of bone and honey",
           "scales = '48,20,8,3.2,1.5'\npalette = '#140b08,#5a2c1a,#c08a4a,#f0dcb4,#ffffff'"},
    Preset{"multiscale", "tissue", "A stained section, in violet and rose",
           "scales = '22,9,3.6,1.5'\npalette = '#1c0f3a,#5b2a86,#c0568f,#f2b6c6,#fff6f0'\nimpasto "
           "= 0.5"},
    Preset{"grow", "plumage", "Feathers of thick colour that fan out from a corner",
           "start = '0,0,#2f7f8f'\nspeed = 'y:1:0.3'\nmutation = 0.009\nimpasto = 1"},
    Preset{"grow", "agate", "Rays of ochre, rust and slate, at any size",
           "palette = '#1d2a35,#4b6670,#d9cdb4,#c98f45,#8a3d22'\nmutation = 0.035\nimpasto = 0.5"},
    Preset{"grow", "lichen", "Many rosettes of grey, green and gold",
           "palette = '#22301f,#5c7243,#a9b387,#e3e0c8,#c9a23a'\nstarts = 40\nmutation = "
           "0.04\nimpasto = 1"},
    Preset{"paint", "portrait", "A sitter in blended planes, sketched on a toned canvas",
           "brush = 'flat'\nscale = 1.2\nwetness = 0.85\nfringe = 0.12\npaper = '#d9c8ac'\ncanvas "
           "= 0.5\nvariety = 0.1\nhue-variety = 0.08\nshadows = 0.15"},
    Preset{"paint", "oil", "Heavy, wet paint in deep colours, under a raking light",
           "boldness = 0.65\nscale = 1.3\nwetness = 0.8\nimpasto = 2.2\ncontrast = 1.1\nshadows = "
           "0.15"},
    Preset{
        "paint", "earth", "A few earth colours, brushed thinly on a coarse canvas",
        "palette = '#15120f,#45291b,#8f4c2b,#cf9f7c,#f3e8d2,#93a3a6,#5d6861,#232622'\ncanvas = "
        "0.9\nwetness = 0.3\nimpasto = 0.7\nhue-variety = 0.02\nshadows = 0.25\npaper = '#c9a678'"},
    Preset{
        "paint", "gouache", "Flat, chalky shapes in a few values, as on a poster",
        "brush = 'flat'\nboldness = 1\nscale = 1.25\nwetness = 0\nimpasto = 0\ncanvas = 0\nvariety "
        "= 0.03\nhue-variety = 0.02\nmutation = 0.002\ncontrast = 1.15\nshadows = 0.3"},
    Preset{"paint", "knife", "Broad slabs of paint, laid on with a palette knife",
           "brush = 'knife'\nboldness = 0.6\nscale = 1.25\nwetness = 0.3\nimpasto = "
           "1.4\nhue-variety = 0.1\nshadows = 0.15"},
    Preset{"paint", "impressionist", "Small touches of broken colour, in a high key",
           "boldness = 0.9\nscale = 0.65\nwetness = 0.1\nvariety = 0.15\nhue-variety = 0.18\ngamma "
           "= 1.2\nshadows = 0.3"},
    Preset{"paint", "watercolour", "Clear washes with darkened edges, on rough paper",
           "brush = 'wash'\nboldness = 0.65\nscale = 1.25\nwetness = 0.5\nfringe = 0.06\ncanvas = "
           "0.45\npaper = '#fdfbf4'\nvariety = 0.14\nhue-variety = 0.1\ngamma = 1.25\nshadows = "
           "0.3\nsaturation = 1.25"},
};

}  // namespace

Recipe preset_recipe(const std::string& command, const std::string& name) {
  // Another command's is found too, so that the error can name that command.
  const bool is_own = std::ranges::count(preset_names(command), lower_case(name)) > 0;
  for (const Preset& preset : kPresets) {
    if (preset.name == lower_case(name) && (!is_own || preset.command == command)) {
      Recipe recipe =
          parse_recipe(std::string(preset.recipe) + "\n" + std::string(preset.tones), "--preset");
      recipe.format = kRecipeFormat;
      recipe.command = preset.command;
      return recipe;
    }
  }
  std::string names;
  for (const std::string& known : preset_names(command))
    names += (names.empty() ? "" : ", ") + known;
  reject(name, "one of " + names);
}

std::vector<std::string> preset_names(const std::string& command) {
  std::vector<std::string> names;
  for (const Preset& preset : kPresets) {
    if (preset.command == command) names.emplace_back(preset.name);
  }
  return names;
}

std::string preset_summary(const std::string& command, const std::string& name) {
  for (const Preset& preset : kPresets) {
    if (preset.command == command && preset.name == name) return std::string(preset.summary);
  }
  return "";
}

std::string describe_presets(const std::string& command) {
  std::string text;
  for (const Preset& preset : kPresets) {
    if (preset.command != command) continue;
    std::string name(preset.name);
    name.resize(15, ' ');
    text += "  " + name + std::string(preset.summary) + "\n";
  }
  return text;
}

}  // namespace morphogen::inline api
