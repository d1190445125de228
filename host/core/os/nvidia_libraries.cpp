#include "core/os/nvidia_libraries.h"

#include <cstdlib>
#include <filesystem>
#include <sstream>
#include <vector>

#include "core/os/modules.h"

namespace morphogen::inline core {
namespace {

using Folders = std::vector<std::filesystem::path>;

void* load_from_any(const Folders& folders, const std::string& name) {
  void* library = load_library(name);
  for (auto folder = folders.begin(); library == nullptr && folder != folders.end(); ++folder)
    library = load_library(*folder / name);
  return library;
}

/// Relative entries are left out, so that nothing is ever loaded from the current folder.
Folders folders_named_by(const char* variable) {
  const char* value = std::getenv(variable);
  std::istringstream list(value != nullptr ? value : "");
  Folders folders;
  for (std::string entry; std::getline(list, entry, ':');) {
    if (entry.starts_with('/')) folders.emplace_back(entry);
  }
  return folders;
}

Folders folders_in(const std::filesystem::path& parent, const std::string& start_of_name) {
  Folders folders;
  std::error_code error;
  for (const auto& entry : std::filesystem::directory_iterator(parent, error)) {
    if (entry.path().filename().string().starts_with(start_of_name)) folders.push_back(entry);
  }
  return folders;
}

/// Folders like /usr/local, under which a toolkit or a Python may be installed.
Folders installation_roots() {
  Folders roots;
  for (const char* variable : {"CUDA_HOME", "CUDA_PATH", "VIRTUAL_ENV", "CONDA_PREFIX"}) {
    for (const auto& root : folders_named_by(variable)) roots.push_back(root);
  }
  for (const auto& programs : folders_named_by("PATH")) roots.push_back(programs / "..");
  for (const auto& home : folders_named_by("HOME")) roots.push_back(home / ".local");
  for (const char* parent : {"/usr/local", "/opt"}) {
    for (const auto& toolkit : folders_in(parent, "cuda")) roots.push_back(toolkit);
  }
  return roots;
}

}  // namespace

void* load_driver_library(const std::string& name) {
  return load_from_any({"/usr/local/nvidia/lib64", "/usr/local/nvidia/lib", "/usr/lib/wsl/lib"},
                       name);
}

void* load_cufft_library(int major_version) {
  Folders folders;
  Folders packages = folders_named_by("PYTHONPATH");
  // In a wheel, pip's other packages lie two folders above this code.
  if (const std::string own = find_module("../../nvidia"); !own.empty())
    packages.emplace_back(own + "/..");
  for (const auto& root : installation_roots()) {
    folders.insert(folders.end(), {root / "lib64", root / "lib"});
    for (const auto& python : folders_in(root / "lib", "python3"))
      packages.insert(packages.end(), {python / "site-packages", python / "dist-packages"});
  }
  for (const auto& site : packages) {
    // They are nvidia/cufft for CUDA 12, and nvidia/cu13 for 13.
    for (const auto& package : folders_in(site / "nvidia", "cu"))
      folders.push_back(package / "lib");
  }
  return load_from_any(folders, "libcufft.so." + std::to_string(major_version));
}

}  // namespace morphogen::inline core
