// Writes the man page and the bash completion from the commands' own tables.
// Usage: morphogen_manual MAN_PAGE COMPLETION
#include <fstream>

#include "api/recipes/presets.h"
#include "command.h"

namespace morphogen::cli {
namespace {

std::string roff(const std::string& text) {
  std::string escaped = "\\&";
  for (const char letter : text)
    escaped += letter == '-'    ? "\\-"
               : letter == '\'' ? "\\(aq"
               : letter == '\\' ? "\\e"
                                : std::string(1, letter);
  return escaped;
}

void write_man_page(std::ostream& page) {
  page
      << ".TH MORPHOGEN 1 \"\" \"morphogen " MORPHOGEN_VERSION
         "\"\n"
         ".SH NAME\nmorphogen \\- reaction-diffusion halftones, Turing patterns and colour growth\n"
         ".SH SYNOPSIS\n.B morphogen\n.I COMMAND\n[\\fIINPUT\\fR] [\\fB\\-o\\fR \\fIOUTPUT\\fR] "
         "[\\fIFLAG\\fR]...\n"
         ".SH DESCRIPTION\nThe same command gives the same pixels on every machine, on the CPU or "
         "on CUDA.\n"
         "An input is recognised by its content, and the output's extension picks its format.\n"
         "An output appears whole or not at all.\n.PP\n.EX\n"
      << roff(kFieldHelp) << "\n.EE\n.SH COMMANDS\n";
  for (const Command& command : all_commands()) {
    page << ".SS " << command.name << "\n"
         << roff(command.summary) << ".\n.PP\n.EX\n"
         << roff(command.example) << "\n.EE\n";
    for (const Parameter& flag : command.parameters) {
      page << ".TP\n\\fB" << roff("--" + flag.name) << "\\fR " << roff(flag.placeholder) << "\n"
           << roff(flag.help() + ". Default: " + flag.default_text + ".") << "\n";
    }
    if (const std::string presets = describe_presets(command.name); !presets.empty()) {
      page << ".PP\nPresets:\n.EX\n" << roff(presets) << ".EE\n";
    }
  }
  page << ".SH EXIT STATUS\n0 when done, 1 on failure, 2 for wrong usage.\n";
}

void write_completion(std::ostream& script) {
  script << "# Bash completion for morphogen.\n_morphogen() {\n  local words=\n"
            "  case $COMP_CWORD,${COMP_WORDS[1]},$3,$2 in\n    1,*) words='--help --version";
  for (const Command& command : all_commands()) script << " " << command.name;
  script << "' ;;\n";
  for (const Command& command : all_commands()) {
    for (const Parameter& flag : command.parameters) {
      if (flag.type != ValueType::choice) continue;
      script << "    *," << command.name << ",--" << flag.name << ",*) words='";
      for (const std::string& choice : flag.choices) script << choice << " ";
      script << "' ;;\n";
    }
    script << "    *," << command.name << ",*,-*) words='--help"
           << (command.has_output ? " --output" : "");
    for (const Parameter& flag : command.parameters) script << " --" << flag.name;
    script << "' ;;\n";
  }
  script << "  esac\n  mapfile -t COMPREPLY < <(compgen -W \"$words\" -- \"$2\")\n}\n"
            "complete -o default -F _morphogen morphogen\n";
}

}  // namespace
}  // namespace morphogen::cli

int main(int argc, char** argv) {
  if (argc != 3) return 2;
  std::ofstream page(argv[1]);
  std::ofstream script(argv[2]);
  morphogen::cli::write_man_page(page);
  morphogen::cli::write_completion(script);
  return page.flush() && script.flush() ? 0 : 1;
}
