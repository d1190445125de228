#include "delivery/resume/checkpoint.h"

#include <cstring>
#include <filesystem>
#include <sstream>

#include "delivery/outputs.h"
#include "delivery/resume/old_checkpoint.h"
#include "io/digest.h"

namespace morphogen::inline delivery {
namespace {

constexpr std::string_view kJournalHeading = "\n[done]";

/// A stream of unknown length claims this many frames; a run that clashes does so at its start.
constexpr int64_t kLeastClaimedFrames = 10'000;
constexpr size_t kMostClaimedNames = 200'000;

std::string line_of(uint64_t key, uint64_t source, uint64_t files) {
  return "\n" + digest_text(key) + " " + digest_text(source) + " " + digest_text(files);
}

}  // namespace

Checkpoint::Checkpoint(const Job& job, const OutputNames& names, const ItemPlan& work)
    : ItemSelection(job, work.segment_length), names_(names) {
  namespace fs = std::filesystem;
  if (job.lacks_maps) return;
  claim_.emplace(
      names.folder(),
      claimed_names(work, std::max<int64_t>(work.frames, job.frames.value_or(FrameRange()).first +
                                                             kLeastClaimedFrames)));
  // Patterns may share a folder.
  const std::string pattern =
      output_pattern(job.output) ? "-" + fs::path(job.output).filename().string() : "";
  path_ = fs::path(names.folder()) / (".morphogen" + pattern + "-" + std::to_string(shard_.index) +
                                      "-of-" + std::to_string(shard_.count) + ".checkpoint");
  const WorkRecord record(job, kCheckpointFormat, facts_of(job, work));
  const std::string heading = load(record, work);
  for (int64_t place = 0; place < std::max<int64_t>(work.frames, std::ssize(work.items)); ++place) {
    const Item item = work.items.empty() ? Item{place} : work.items[place];
    if (owns(place, item)) require_writable(job, output_for(item));
  }
  // Runs of other --frames may be adding to the same file.
  if (heading != record.text()) {
    std::string text = record.text() + std::string(kJournalHeading);
    for (const auto& [key, done] : records_) text += line_of(key, done.source, done.files);
    OutputSet set;
    set.create(path_).write(text.data(), text.size());
    set.commit();
  }
  journal_ = Descriptor::opened(path_, Descriptor::Access::append);
  if (!journal_)
    throw Error(path_ + ": cannot write it (" + std::strerror(errno) + "); check who may");
  announce_shard(job);
}

std::vector<uint64_t> Checkpoint::claimed_names(const ItemPlan& work, int64_t end) const {
  std::vector<uint64_t> names;
  const auto claim = [&](int64_t place, const Item& item) {
    if (owns(place, item) && names.size() < kMostClaimedNames) names.push_back(key_of(item));
  };
  for (int64_t place = 0; place < std::ssize(work.items); ++place) claim(place, work.items[place]);
  if (!work.items.empty()) return names;
  const int64_t first = job_.frames.value_or(FrameRange()).first;
  for (int64_t place = first; place < end && names.size() < kMostClaimedNames; ++place)
    claim(place, {place});
  return names;
}

std::string Checkpoint::load(const WorkRecord& record, const ItemPlan& work) {
  std::error_code error;
  if (!std::filesystem::is_regular_file(path_, error)) return "";
  const std::string text = InputFile(path_).read_rest(SIZE_MAX);
  std::string heading = text.substr(0, text.find(kJournalHeading));
  std::unordered_map<uint64_t, Record> found;
  std::istringstream lines(text.substr(heading.size()));
  for (std::string line; std::getline(lines, line);) {
    uint64_t key = 0;
    Record done;
    std::istringstream digests(line);
    // A line that was cut off by a kill has digests that match nothing.
    if (digests >> std::hex >> key >> done.source >> done.files) found[key] = done;
  }
  for (const auto& [key, done] : found) written_before_.insert(key);
  if (!job_.resume && heading == record.text()) {
    const std::vector<uint64_t> own = claimed_names(work, work.frames);
    const auto finished =
        std::ranges::count_if(own, [&](uint64_t key) { return found.contains(key); });
    if (finished > 0 && finished < std::ssize(own))
      record.tell_of_waiting(std::to_string(finished) + " of its pictures");
  }
  if (!job_.resume || text.empty() || !record.accepts(heading, path_)) return heading;
  records_ = std::move(found);
  if (!record.has_like_digests(heading, work)) {
    if (job_.reads.any_newer_than(path_)) records_.clear();
    for (auto& [key, done] : records_) done.source = 0;
  }
  if (Recipe recipe = parse_recipe(heading, path_); recipe.part["format"] == "1") {
    for (const Item& item : finished_in_old_checkpoint(job_, names_, work, recipe.part["done"]))
      records_[key_of(item)] = {0, digest_of_files(item)};
  }
  return heading;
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

Output Checkpoint::output_for(const Item& item, const Credit& credit) const {
  const std::string path = names_.of(item);
  if (!names_.is_pattern() && !written_before_.contains(key_of(item)) &&
      files_of_picture(job_, path).back() == path)
    require_own(path, "");
  return {.path = path, .credit = credit};
}

void Checkpoint::commit(const Item& item, uint64_t source, OutputSet& outputs) {
  outputs.commit();
  const uint64_t files = digest_of_files(item);
  const std::lock_guard lock(mutex_);
  record(item, {source, files});
}

}  // namespace morphogen::inline delivery
