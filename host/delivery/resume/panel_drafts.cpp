#include "delivery/resume/panel_drafts.h"

#include <filesystem>

#include "delivery/resume/work_record.h"
#include "io/digest.h"

namespace morphogen::inline delivery {
namespace {

void write_small_file(const std::string& path, const std::string& name, const std::string& text) {
  OutputSet set;
  set.create(path, name).write(text.data(), text.size());
  set.commit();
}

}  // namespace

PanelDrafts::PanelDrafts(const Job& job) {
  namespace fs = std::filesystem;
  const fs::path output(job.output);
  const Shard shard = job.shard.value_or(Shard());
  folder_ = output.parent_path() /
            (".morphogen-" + digest_text(digest_of_text(output.filename().string())) + "-" +
             std::to_string(shard.index) + "-of-" + std::to_string(shard.count) + ".panels");
  make_folder(folder_);
  claim_.emplace(folder_, std::vector<uint64_t>{0});
  const WorkRecord record(
      job, kPanelsFormat,
      {{"input", "d" + digest_text(job.input.empty() ? 0 : digest_of_file(job.input))}});
  const std::string path = folder_ + "/checkpoint";
  std::error_code error;
  if (fs::is_regular_file(path, error)) {
    const std::string heading = InputFile(path).read_rest(SIZE_MAX);
    resumes_ = job.resume && record.accepts(heading, path);
    is_worth_keeping_ = resumes_ || heading == record.text();
    if (is_worth_keeping_ && !resumes_) record.tell_of_waiting("some of its panels");
    if (is_worth_keeping_) return;
  }
  for (const fs::directory_entry& entry : fs::directory_iterator(folder_)) {
    if (!entry.path().filename().string().starts_with(".morphogen-"))
      fs::remove(entry.path(), error);
  }
  write_small_file(path, job.output, record.text());
}

PanelDrafts::~PanelDrafts() {
  std::error_code stays;
  if (!is_worth_keeping_) std::filesystem::remove_all(folder_, stays);
}

std::string PanelDrafts::draft_of(const std::string& file) const {
  return folder_ / std::filesystem::path(file).filename();
}

std::string PanelDrafts::record_of(const std::vector<std::string>& files) const {
  return folder_ + "/" +
         digest_text(digest_of_text(std::filesystem::path(files[0]).filename().string())) + ".done";
}

std::string PanelDrafts::digest_of_drafts(const std::vector<std::string>& files) const {
  uint64_t digest = 0;
  for (const std::string& file : files) digest = digest_of_file(draft_of(file), digest);
  return digest_text(digest);
}

bool PanelDrafts::holds(const std::vector<std::string>& files) const {
  try {
    return resumes_ && InputFile(record_of(files)).read_rest(SIZE_MAX) == digest_of_drafts(files);
  } catch (const Error&) {
    return false;
  }
}

void PanelDrafts::record(const std::vector<std::string>& files) {
  write_small_file(record_of(files), files[0], digest_of_drafts(files));
  is_worth_keeping_ = true;
}

void PanelDrafts::hand_over(const std::vector<std::string>& files, OutputSet& outputs) const {
  for (const std::string& file : files) outputs.adopt(draft_of(file), file);
}

}  // namespace morphogen::inline delivery
