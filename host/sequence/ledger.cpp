#include "sequence/ledger.h"

#include <filesystem>
#include <sstream>

#include "io/output_file.h"

namespace morphogen {

Ledger::Ledger(const Job& job, const OutputNames* names, int64_t run_length)
    : job_(job),
      names_(names),
      shard_(job.shard.value_or(Shard())),
      run_length_(run_length),
      recipe_(job.recipe) {
  namespace fs = std::filesystem;
  if (names == nullptr) {
    if (!job.resume && !job.shard) return;
    throw UsageError(std::string(job.resume ? "--resume" : "--shard") +
                     ": a video cannot be written in pieces; write numbered frames, as in -o "
                     "frames/%05d.png, and join them with ffmpeg");
  }
  // Patterns may share a folder.
  const std::string pattern =
      NamePattern::in(job.output) ? "-" + fs::path(job.output).filename().string() : "";
  path_ = fs::path(names->folder()) / (".morphogen" + pattern + "-" + std::to_string(shard_.index) +
                                       "-of-" + std::to_string(shard_.count) + ".checkpoint");
  recipe_.part = {{"format", std::to_string(kCheckpointFormat)},
                  {"input", (fs::path(job.input) / "").parent_path().filename()},
                  {"run", std::to_string(run_length)},
                  {"animate", std::to_string(job.animate)}};
  std::error_code error;
  if (job.resume && fs::exists(path_, error)) load();
  save();
}

void Ledger::load() {
  Recipe found = read_recipe(path_);
  if (found.part["format"] != recipe_.part["format"])
    throw Error(path_ + ": this checkpoint is in a later format; use a newer morphogen");
  std::istringstream ranges(found.part["done"]);
  found.part.erase("done");
  // Through its text, so that both have been written and read alike.
  if (recipe_text(found) != recipe_text(parse_recipe(recipe_text(recipe_), path_))) {
    throw Error("--resume: the recipe or input is not that of " + path_ +
                "; give the same flags as before, or leave --resume out to start again");
  }
  for (int64_t begin = 0, end = 0; ranges >> begin >> end;) done_[begin] = end;
}

void Ledger::save() {
  Recipe saved = recipe_;
  std::string& ranges = saved.part["done"];
  for (const auto& [begin, end] : done_)
    ranges += std::to_string(begin) + " " + std::to_string(end) + " ";
  const std::string text = recipe_text(saved);
  OutputFile file(path_);
  file.write(text.data(), text.size());
  file.commit();
}

int64_t Ledger::own_place(int64_t place) const {
  return place / run_length_ / shard_.count * run_length_ + place % run_length_;
}

bool Ledger::is_done(int64_t own) const {
  const auto after = done_.upper_bound(own);
  return after != done_.begin() && own < std::prev(after)->second;
}

bool Ledger::wants(int64_t place, const Item& item) const {
  if (place / run_length_ % shard_.count != shard_.index ||
      !job_.frames.value_or(FrameRange()).holds(item.number))
    return false;
  const std::lock_guard lock(mutex_);
  std::error_code error;
  return !is_done(own_place(place)) || !std::filesystem::exists(names_->of(item), error);
}

void Ledger::mark_done(int64_t place) {
  const int64_t own = own_place(place);
  const std::lock_guard lock(mutex_);
  if (names_ == nullptr || is_done(own)) return;
  const auto after = done_.upper_bound(own);
  const bool continues = after != done_.begin() && std::prev(after)->second == own;
  done_[continues ? std::prev(after)->first : own] = own + 1;
  save();
}

}  // namespace morphogen
