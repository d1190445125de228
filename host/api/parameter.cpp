#include "api/parameter.h"

#include <algorithm>

#include "api/cluster.h"
#include "api/settings.h"
#include "core/text.h"
#include "core/threads.h"
#include "io/digest.h"
#include "io/graphics/graphic.h"
#include "pipeline/budget.h"

namespace morphogen::inline api {
namespace {

void apply_all(const std::vector<Parameter>& parameters, Parameter::Role role,
               const Arguments& arguments, Settings& settings) {
  for (const Parameter& parameter : parameters) {
    if (parameter.role != role || !parameter.apply) continue;
    const auto apply = [&](const std::string& text) { return parameter.apply(settings, text); };
    for (const std::optional<Bounds>& given : arguments.all(parameter.name, apply)) {
      if (!given || !parameter.bounds) continue;
      for (const double value : {given->least, given->greatest})
        require_range("--" + parameter.name, value, parameter.bounds->least,
                      parameter.bounds->greatest);
    }
  }
}

}  // namespace

std::string Parameter::help() const {
  // A bound that only keeps the arithmetic safe is of no help.
  constexpr double kLargestShown = 1e5;
  const bool shown = bounds && bounds->greatest < kLargestShown;
  std::string when;
  for (const Condition& condition : conditions)
    when += (when.empty() ? "; only " : ", and ") + condition.words;
  return summary + (unit.empty() ? "" : ", in " + unit) +
         (shown ? "; " + text_of(bounds->least) + " to " + text_of(bounds->greatest) : "") + when;
}

Parameter& Parameter::only(Condition condition) {
  conditions.push_back(std::move(condition));
  return *this;
}

Parameter& Parameter::needs(std::string error, bool (*holds)(const Settings&)) {
  requirements.push_back(
      {std::move(error), [holds](const Situation& s) { return holds(s.settings); }});
  return *this;
}

const Condition* Parameter::unmet(const Situation& situation) const {
  for (const Condition& condition : conditions) {
    if (!condition.holds(situation)) return &condition;
  }
  return nullptr;
}

bool is_set(const Parameter& parameter, const Arguments& arguments) {
  return parameter.type == ValueType::toggle ? arguments.is_on(parameter.name)
                                             : arguments.has(parameter.name);
}

const Parameter* find_parameter(const std::vector<Parameter>& parameters, const std::string& name) {
  const auto found = std::find_if(parameters.begin(), parameters.end(),
                                  [&](const Parameter& one) { return one.name == name; });
  return found != parameters.end() ? &*found : nullptr;
}

void note_files(Settings& settings) {
  Job& job = settings.job;
  const MapReader& maps = *settings.maps;
  for (const auto& [name, files] : maps.names()) {
    for (const std::string& file : files) job.reads.add(file);
  }
  job.named_files_digest =
      digest_of(job.decoding.press.data(), job.decoding.press.size(), maps.digest());
  job.follows_length = maps.follows_length;
  job.heard = maps.heard;
  job.lacks_maps = !maps.has_read_all();
}

Settings read_settings(const std::vector<Parameter>& parameters, const Arguments& arguments) {
  Settings settings;
  // The run's come first, since its budget bounds the pictures that the look's name.
  apply_all(parameters, Parameter::Role::run, arguments, settings);
  const Hardware& hardware = settings.hardware;
  MapReader& maps = settings.maps.emplace(
      hardware.memory, process_memory(hardware.threads.value_or(thread_count())), hardware.scratch);
  maps.know(arguments.pictures);
  maps.locate_by(arguments.locate);
  if (!arguments.may_name_files) maps.forbid();
  apply_all(parameters, Parameter::Role::delivery, arguments, settings);
  apply_all(parameters, Parameter::Role::look, arguments, settings);
  for (const Parameter& parameter : parameters) {
    for (const Condition& requirement : parameter.requirements) {
      if (is_set(parameter, arguments) && !requirement.holds({settings, {}}))
        throw UsageError(requirement.words);
    }
  }

  Job& job = settings.job;
  note_files(settings);
  job.decoding.stretches = settings.common.levels.has_value();
  job.decoding.scratch = hardware.scratch;
  job.sheet.lettering = outlines_in_any_font;
  // A proof of a physical size draws a graphic as its print does.
  const auto pixels = [](const std::optional<Length>& side) {
    return side ? static_cast<int>(std::min<double>(side->pixels(kDefaultDpi), kMaxSide)) : 0;
  };
  job.decoding.graphic.size = {pixels(settings.common.layout.width),
                               pixels(settings.common.layout.height)};
  if (job.shard && job.shard->automatic) settings.hardware.backend.turn = local_rank().value_or(0);
  return settings;
}

}  // namespace morphogen::inline api
