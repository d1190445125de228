#pragma once

#include <mutex>
#include <string>

namespace morphogen::cli {

/// A Markdown report that is saved whole at every change, so that a run which is killed leaves all
/// that it has found. Any thread may call it.
class ReportFile {
 public:
  /// Throws an Error if the file cannot be written.
  explicit ReportFile(std::string path);

  void begin_section(const std::string& title);
  /// Replaces the text under the last title.
  void set_section(const std::string& text);
  /// An error is a finding too, so it goes into the report.
  void add_failure(const std::string& cause);
  /// Later changes are ignored.
  void close(const std::string& last_line);

  [[nodiscard]] bool has_failure() const;

 private:
  void save(const std::string& last_line = "The run was stopped here.") const;

  std::string path_;
  mutable std::mutex mutex_;
  std::string finished_ = "# morphogen report\n";
  std::string section_;
  bool has_failure_ = false;
  bool is_closed_ = false;
};

}  // namespace morphogen::cli
