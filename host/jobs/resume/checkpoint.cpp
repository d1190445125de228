#include "jobs/resume/checkpoint.h"

#include <cstring>
#include <filesystem>
#include <sstream>

#include "io/digest.h"
#include "jobs/outputs.h"
#include "jobs/resume/old_checkpoint.h"

namespace morphogen::inline jobs {
namespace {

constexpr std::string_view kJournalHeading = "\n[done]";

/// A stream of unknown length claims this many frames; a run that clashes does so at its start.
constexpr int64_t kLeastClaimedFrames = 10'000;
constexpr size_t kMostClaimedNames = 200'000;

std::string line_of(uint64_t key, uint64_t source, uint64_t files) {
  return "\n" + digest_text(key) + " " + digest_text(source) + " " + digest_text(files);
}

}  // namespace

Recipe described_work(const Job& job, const ItemPlan& work) {
  Recipe recipe = job.recipe;
  recipe.part = {{"input", (std::filesystem::path(job.input) / "").parent_path().filename()},
                 {"named-files", "d" + digest_text(job.named_files_digest)},
                 {"run", std::to_string(work.segment_length)},
                 {"lead-in", std::to_string(work.lead_in)},
                 {"animate", std::to_string(job.animate.value_or(0))}};
  if (job.loop) recipe.part["loop"] = "true";
  if (recipe.command == "paint" && work.segment_length > 1) recipe.part["strokes"] = "brush";
  return recipe;
}

void accept_older_painting(const Job& job, Recipe& found, const Recipe& expected) {
  if (!expected.part.contains("strokes") ||
      !found.part.insert(*expected.part.find("strokes")).second)
    return;
  if (found.part["format"] == "1" && !found.part.contains("piece")) return;
  job.reports.notice(
      "the frames that 0.2.0 painted are kept, and have another look than the rest; leave --resume "
      "out to render them again");
}

Checkpoint::Checkpoint(const Job& job, const OutputNames& names, const ItemPlan& work)
    : Share(job, work.segment_length), names_(names) {
  namespace fs = std::filesystem;
  if (job.lacks_maps) return;
  claim_.emplace(names.folder(), claimed_names(work));
  // Patterns may share a folder.
  const std::string pattern =
      output_pattern(job.output) ? "-" + fs::path(job.output).filename().string() : "";
  path_ = fs::path(names.folder()) / (".morphogen" + pattern + "-" + std::to_string(shard_.index) +
                                      "-of-" + std::to_string(shard_.count) + ".checkpoint");
  Recipe recipe = described_work(job, work);
  recipe.part["format"] = std::to_string(kCheckpointFormat);
  heading_ = recipe_text(recipe) + std::string(kJournalHeading);
  std::error_code error;
  const std::string found =
      fs::is_regular_file(path_, error) ? InputFile(path_).read_rest(SIZE_MAX) : "";
  if (job.resume && !found.empty()) load(found, recipe, work);
  // Runs of other --frames may be adding to the same file.
  if (!found.starts_with(heading_)) {
    std::string text = heading_;
    for (const auto& [key, record] : records_) text += line_of(key, record.source, record.files);
    OutputSet set;
    set.create(path_).write(text.data(), text.size());
    set.commit();
  }
  journal_ = Descriptor::opened(path_, Descriptor::Access::append);
  if (!journal_)
    throw Error(path_ + ": cannot write it (" + std::strerror(errno) + "); check who may");
  announce_shard(job);
}

std::vector<uint64_t> Checkpoint::claimed_names(const ItemPlan& work) const {
  std::vector<uint64_t> names;
  const auto claim = [&](int64_t place, const Item& item) {
    if (owns(place, item) && names.size() < kMostClaimedNames) names.push_back(key_of(item));
  };
  for (int64_t place = 0; place < std::ssize(work.items); ++place) claim(place, work.items[place]);
  if (!work.items.empty()) return names;
  const int64_t first = job_.frames.value_or(FrameRange()).first;
  const int64_t end = std::max(work.frames, first + kLeastClaimedFrames);
  for (int64_t place = first; place < end && names.size() < kMostClaimedNames; ++place)
    claim(place, {place});
  return names;
}

void Checkpoint::load(const std::string& text, Recipe expected, const ItemPlan& work) {
  const size_t journal = std::min(text.find(kJournalHeading), text.size());
  Recipe found = parse_recipe(text.substr(0, journal), path_);
  const bool is_old = found.part["format"] == "1";
  if (is_old) {
    expected = as_format_one(std::move(expected));
    expected.part["format"] = "1";
    expected.part["done"] = found.part["done"];
    expected.part.erase("named-files");
    expected.part.erase("lead-in");
    if (block_length() > 1) {
      job_.reports.notice(
          "the frames that 0.1.0 finished are kept, and their marks do not move with the scene; "
          "leave --resume out to render them again");
    }
  } else if (found.part["format"] != expected.part["format"]) {
    throw Error(path_ + ": this checkpoint is in a later format; use a newer morphogen");
  }
  accept_older_painting(job_, found, expected);
  // Through its text, so that both have been written and read alike.
  if (recipe_text(found) != recipe_text(parse_recipe(recipe_text(expected), path_)))
    throw CannotResume("the recipe, a picture that it names, or the input is not that of " + path_);
  if (is_old) {
    for (const Item& item : finished_in_old_checkpoint(job_, names_, work, found.part["done"]))
      records_[key_of(item)] = {0, digest_of_files(item)};
  }
  std::istringstream lines(text.substr(journal));
  for (std::string line; std::getline(lines, line);) {
    uint64_t key = 0;
    Record record;
    std::istringstream digests(line);
    // A line that was cut off by a kill has digests that match nothing.
    if (digests >> std::hex >> key >> record.source >> record.files) records_[key] = record;
  }
}

/// It is not synced: a record that is lost only costs rendering its item again.
void Checkpoint::record(const Item& item, Record record) {
  const std::string line = line_of(key_of(item), record.source, record.files);
  if (const int error = write_all(journal_.number(), line.data(), line.size()))
    throw Error(path_ + ": cannot write it (" + std::strerror(error) + "); make room");
}

uint64_t Checkpoint::key_of(const Item& item) const {
  return digest_of_text(std::filesystem::path(names_.of(item)).filename().string());
}

uint64_t Checkpoint::digest_of_files(const Item& item) const {
  uint64_t digest = 0;
  for (const std::string& file : files_of_picture(job_, names_.of(item))) {
    std::error_code error;
    if (!std::filesystem::is_regular_file(file, error)) return 0;
    digest = digest_of_file(file, digest_of_text("file", digest));
  }
  return digest;
}

bool Checkpoint::is_finished(int64_t place, const Item& item) {
  if (!job_.resume || !owns(place, item)) return false;
  const auto [known, fresh] = finished_.try_emplace(place, false);
  if (!fresh) return known->second;
  const auto found = records_.find(key_of(item));
  return known->second = found != records_.end() && found->second.files == digest_of_files(item);
}

bool Checkpoint::wants(int64_t place, const Item& item) {
  const std::lock_guard lock(mutex_);
  return owns(place, item) && !is_finished(place, item);
}

bool Checkpoint::confirm_source(int64_t place, const Item& item, uint64_t source) {
  const std::lock_guard lock(mutex_);
  if (!is_finished(place, item)) return true;
  Record& kept = records_.at(key_of(item));
  if (kept.source == 0) record(item, kept = {source, kept.files});
  return kept.source == source;
}

void Checkpoint::commit(const Item& item, uint64_t source, OutputSet& outputs) {
  outputs.commit();
  const uint64_t files = digest_of_files(item);
  const std::lock_guard lock(mutex_);
  record(item, {source, files});
}

}  // namespace morphogen::inline jobs
