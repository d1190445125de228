#pragma once

#include <cstdint>
#include <string_view>

namespace morphogen {

enum class FileKind : uint8_t { png, jpeg, tiff, y4m, video, other_picture, unknown };

struct Recognised {
  FileKind kind = FileKind::unknown;
  std::string_view name{};
  std::string_view converter{};  ///< For a picture that is not read: a program that converts it.
};

/// By a file's first bytes. Camera raw files look like TIFFs, so for those the name counts too.
Recognised recognise(std::string_view head, std::string_view extension);

}  // namespace morphogen
