#include "report_file.h"

#include <utility>

#include "core/os/output_file.h"

namespace morphogen::cli {

ReportFile::ReportFile(std::string path) : path_(std::move(path)) {
  save();
}

void ReportFile::begin_section(const std::string& title) {
  const std::lock_guard lock(mutex_);
  finished_ += std::exchange(section_, "") + "\n## " + title + "\n\n";
  save();
}

void ReportFile::set_section(const std::string& text) {
  const std::lock_guard lock(mutex_);
  if (std::exchange(section_, text) != text) save();
}

void ReportFile::add_failure(const std::string& cause) {
  const std::lock_guard lock(mutex_);
  has_failure_ |= !is_closed_;
  section_ += "\nIt failed: " + cause + "\n";
  save();
}

void ReportFile::close(const std::string& last_line) {
  const std::lock_guard lock(mutex_);
  save(last_line);
  is_closed_ = true;
}

bool ReportFile::has_failure() const {
  const std::lock_guard lock(mutex_);
  return has_failure_;
}

void ReportFile::save(const std::string& last_line) const {
  if (is_closed_) return;
  const std::string text = finished_ + section_ + "\n" + last_line + "\n";
  OutputSet outputs;
  outputs.create(path_).write(text.data(), text.size());
  outputs.commit();
}

}  // namespace morphogen::cli
