#include "support/jobs.h"

#include "support/program.h"

namespace morphogen::test {

InProcess::InProcess(const std::string& line) {
  const Words all = words(line);
  const EffectCommand& command = effect_command(all.front());
  auto word = all.begin() + 1;
  if (command.reads == Reads::picture) input_ = *word++;
  output_ = *word++;
  Arguments arguments;
  for (; word != all.end(); ++word)
    arguments.values[word->substr(0, word->find('='))] = {word->substr(word->find('=') + 1)};
  engine = std::make_unique<Engine>(command, arguments);
}

std::string InProcess::run(const Engine::Progress& progress) {
  JobReports reports;
  reports.notice = reports.failure =
      once_each([this](const std::string& line) { notices += line + "\n"; });
  engine->render_files({input_}, output_, reports, progress);
  return engine->backend_description();
}

}  // namespace morphogen::test
