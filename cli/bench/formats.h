// The ways of printing a record.
#pragma once

#include <string>

#include "record.h"

namespace morphogen::cli {

std::string as_table(const BenchRecord& record);
std::string as_markdown(const BenchRecord& record);
/// One table, in which every row also has the run's date, version and back end.
std::string as_csv(const BenchRecord& record);
std::string as_json(const BenchRecord& record);
/// A plot of its sweep.
std::string as_svg(const BenchRecord& record);

/// The commit that the program was built from, or "unknown".
const char* built_commit();
#ifdef __clang__
inline constexpr const char* kCompilerName = "Clang " __clang_version__;
#else
inline constexpr const char* kCompilerName = "GCC " __VERSION__;
#endif

inline bool is_transfer(const std::string& stage) {
  return stage == "upload" || stage == "download";
}

}  // namespace morphogen::cli
