#include "api/settings.h"
#include "api/sitter_files.h"
#include "api/table.h"
#include "command.h"
#include "console.h"

namespace morphogen::cli {
namespace {

int run_maps(const Arguments& arguments) {
  const bool quiet = arguments.is_on("quiet");
  const int faces = write_sitter_maps(arguments.inputs.front(), arguments.output,
                                      read_settings({models_parameter()}, arguments).common.models,
                                      quiet ? Notice(ignore_notice) : Notice(say));
  if (!quiet)
    say("wrote subject.png, face.png, features.png, care.png and form.png in " + arguments.output +
        "; " +
        (faces == 0   ? "no face was"
         : faces == 1 ? "1 face was"
                      : std::to_string(faces) + " faces were") +
        " found");
  return 0;
}

}  // namespace

Command maps_command() {
  return {"maps",
          "Write the people, faces and features in a photograph as pictures, to be edited",
          "morphogen maps photo.jpg -o maps",
          Command::Inputs::one,
          true,
          {models_parameter(), quiet_parameter()},
          run_maps};
}

}  // namespace morphogen::cli
