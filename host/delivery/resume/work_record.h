// What every kind of checkpoint begins with: a recipe that holds all that decides the files.
#pragma once

#include <map>
#include <string>

#include "delivery/resume/item_selection.h"

namespace morphogen::inline delivery {

using WorkFacts = std::map<std::string, std::string>;

/// What decides the pixels of many pictures or frames, beside the flags.
WorkFacts facts_of(const Job& job, const ItemPlan& work);

class WorkRecord {
 public:
  /// `format` is the version of this kind of checkpoint. It and the facts are the `[part]` table.
  WorkRecord(const Job& job, int format, WorkFacts facts);

  [[nodiscard]] const std::string& text() const { return text_; }

  /// For --resume: whether the work that was done under this heading, in this file, can be kept.
  /// If only --compression differs it cannot. Throws CannotResume if it is of another job.
  [[nodiscard]] bool accepts(const std::string& heading, const std::string& path) const;

  /// Whether its digests of frames can be compared with this run's. Earlier formats took them of
  /// ffmpeg's frames in another form, so their work counts only if no input is newer than their
  /// file.
  [[nodiscard]] bool has_like_digests(const std::string& heading, const ItemPlan& work) const;
  /// For a run without --resume that finds so much of its own work done, as in "3 panels".
  void tell_of_waiting(const std::string& work) const;

 private:
  [[nodiscard]] bool matches_earlier_format(Recipe found) const;

  const Job& job_;
  int format_;
  std::string text_;
};

}  // namespace morphogen::inline delivery
