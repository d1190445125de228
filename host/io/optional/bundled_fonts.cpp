#include <algorithm>
#include <map>

#include "core/os/modules.h"
#include "core/text.h"
#include "io/optional/fonts.h"
#include "morphogen/error.h"

namespace morphogen::inline io {

std::string font_named(const std::string& name) {
  const std::map<std::string, std::string> files{{"dejavusans", "DejaVuSans"},
                                                 {"dejavusansbold", "DejaVuSans-Bold"},
                                                 {"dejavuserifbold", "DejaVuSerif-Bold"}};
  std::string letters = lower_case(name);
  std::erase_if(letters, [](char letter) { return letter == ' ' || letter == '-'; });
  if (!files.contains(letters))
    throw Error(
        "this page has only DejaVu Sans, DejaVu Sans Bold and DejaVu Serif Bold; any other font "
        "needs the installed program");
  return find_module("fonts/" + files.at(letters) + ".ttf");
}

std::string font_for(const std::string& /*words*/) {
  return font_named("DejaVu Sans");
}

}  // namespace morphogen::inline io
