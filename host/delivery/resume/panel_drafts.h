// Finished panels wait in a hidden folder until all are there, and a resumed run takes them up.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "core/os/claim.h"
#include "delivery/job.h"

namespace morphogen::inline delivery {

/// The version of the `[part]` table in that folder's checkpoint.
inline constexpr int kPanelsFormat = 2;

/// The folder has a file `checkpoint`, with the job's recipe; each panel's files under their own
/// names; and for each panel a record, with the digest of those.
class PanelDrafts {
 public:
  /// What a run of another job left is removed, unless --resume refuses it.
  explicit PanelDrafts(const Job& job);
  /// Removes a folder that holds no panel.
  ~PanelDrafts();
  PanelDrafts(const PanelDrafts&) = delete;
  PanelDrafts& operator=(const PanelDrafts&) = delete;

  [[nodiscard]] const std::string& folder() const { return folder_; }

  /// Whether these files, of one panel, are in the folder as they were written, to be resumed.
  [[nodiscard]] bool holds(const std::vector<std::string>& files) const;
  /// Once they have been committed to the folder.
  void record(const std::vector<std::string>& files);
  void hand_over(const std::vector<std::string>& files, OutputSet& outputs) const;

 private:
  [[nodiscard]] std::string draft_of(const std::string& file) const;
  [[nodiscard]] std::string digest_of_drafts(const std::vector<std::string>& files) const;
  [[nodiscard]] std::string record_of(const std::vector<std::string>& files) const;

  std::string folder_;
  std::optional<Claim> claim_;
  bool is_worth_keeping_ = false;
  bool resumes_ = false;
};

}  // namespace morphogen::inline delivery
