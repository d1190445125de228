#include "delivery/resume/work_record.h"

#include <filesystem>

#include "core/text.h"
#include "io/digest.h"
#include "io/recipes/migration.h"

namespace morphogen::inline delivery {
namespace {

/// A file's or a folder's own name.
std::string input_name(const Job& job) {
  return (std::filesystem::path(job.input) / "").parent_path().filename();
}

}  // namespace

WorkFacts facts_of(const Job& job, const ItemPlan& work) {
  WorkFacts facts{{"input", "d" + digest_text(digest_of_text(input_name(job)))},
                  {"run", std::to_string(work.segment_length)},
                  {"lead-in", std::to_string(work.lead_in)}};
  if (job.follows_length)
    facts["length"] = std::to_string(std::max<int64_t>(work.frames, std::ssize(work.items)));
  return facts;
}

WorkRecord::WorkRecord(const Job& job, int format, WorkFacts facts) : job_(job), format_(format) {
  Recipe recipe = job.recipe;
  recipe.flags.insert(job.delivery.begin(), job.delivery.end());
  // `named-files` goes by what the files hold, and so is not upset if one is saved again.
  recipe.files.clear();
  recipe.part = std::move(facts);
  recipe.part["format"] = std::to_string(format);
  recipe.part["named-files"] = "d" + digest_text(job.named_files_digest);
  text_ = recipe_text(recipe);
}

bool WorkRecord::accepts(const std::string& heading, const std::string& path) const {
  Recipe found = parse_recipe(heading, path);
  // Through its text, so that both have been written and read alike.
  Recipe expected = parse_recipe(text_, path);
  const int format = std::atoi(found.part["format"].c_str());
  if (format < 1 || format > format_)
    throw Error(path + ": this checkpoint is in a later format; use a newer morphogen");
  const auto take_packing = [](Recipe& recipe) {
    const auto flag = recipe.flags.extract("compression");
    return flag ? lower_case(flag.mapped().back()) : "auto";
  };
  const bool is_packed_alike = take_packing(found) == take_packing(expected) || format < format_;
  const bool is_same = format < format_
                           ? matches_earlier_format(found)
                           : found.command == expected.command && found.flags == expected.flags &&
                                 found.part == expected.part;
  if (!is_same)
    throw CannotResume("the flags, a picture that they name, or the input is not that of " + path);
  if (!is_packed_alike) {
    job_.reports.notice(
        "--resume: the finished files have another --compression, and are rendered again");
  } else if (found.release != expected.release) {
    job_.reports.notice("--resume: what " +
                        (found.release.empty() ? "0.3.0 or an earlier release" : found.release) +
                        " finished is kept, and its look may differ from the rest; leave --resume "
                        "out to render it again");
  }
  return is_packed_alike;
}

bool WorkRecord::has_like_digests(const std::string& heading, const ItemPlan& work) const {
  return !work.is_from_ffmpeg ||
         parse_recipe(heading, "").part["format"] == std::to_string(format_);
}

/// Those said less, and some of it in other ways. All that one does say must agree.
bool WorkRecord::matches_earlier_format(Recipe found) const {
  WorkFacts now = parse_recipe(text_, "").part;
  if (found.part.contains("run")) now["input"] = input_name(job_);
  now["animate"] = std::to_string(job_.animate.value_or(0));
  now["loop"] = job_.loop ? "true" : "false";
  now["separations"] = job_.separations ? "true" : "false";
  now["encoder"] = std::to_string(static_cast<int>(job_.encoder));
  now.erase("format");
  found.part.try_emplace("loop", "false");
  return has_look_of(found, job_.recipe) && std::ranges::all_of(found.part, [&](const auto& fact) {
           return !now.contains(fact.first) || now[fact.first] == fact.second;
         });
}

void WorkRecord::tell_of_waiting(const std::string& work) const {
  job_.reports.notice("a run of this job that was stopped has finished " + work +
                      "; this one starts afresh, so to keep that work, stop it and give --resume");
}

}  // namespace morphogen::inline delivery
