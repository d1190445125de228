#pragma once

#include <list>
#include <map>
#include <mutex>

#include "api/arguments.h"
#include "preview/given_file.h"

namespace morphogen::preview {

/// The pictures that the page's flags may name: those drawn on it, and those dropped on a control.
/// A name always stands for the same content, so a look's flags say all about it. Any thread may
/// use the shelf.
class MapShelf {
 public:
  explicit MapShelf(std::string scratch) : scratch_(std::move(scratch)) {}

  /// Returns its name, which is the file's own unless that is taken or would confuse a command.
  /// Throws unless it is a still picture.
  std::string add(const GivenFile& file);
  /// Those that the values of these flags name.
  NamedPictures named_in(const Arguments& arguments);
  Response download(const std::string& name);

 private:
  using Entry = std::pair<std::string, GivenFile>;

  /// Null if it is not there.
  const GivenFile* find(const std::string& name);

  std::string scratch_;
  std::mutex mutex_;
  std::list<Entry> files_;                   ///< The one that was used last comes first.
  std::map<std::string, uint64_t> digests_;  ///< For every name that was ever given out.
};

}  // namespace morphogen::preview
