// Linux's calls that Emscripten declares and does not define. A browser starts no other program,
// has no disk to wait for, and gives files no lists of access.
#include <fcntl.h>
#include <spawn.h>
#include <sys/mman.h>
#include <sys/xattr.h>
#include <unistd.h>

#include <cerrno>
#include <csignal>

#include "core/os/descriptor.h"

int memfd_create(const char* /*name*/, unsigned /*flags*/) {
  return dup(morphogen::Descriptor::in_folder("/tmp").number());
}

int fallocate(int /*file*/, int /*mode*/, off_t /*offset*/, off_t /*length*/) {
  errno = EOPNOTSUPP;
  return -1;
}

int sync_file_range(int /*file*/, off_t /*offset*/, off_t /*length*/, unsigned /*flags*/) {
  return 0;
}

ssize_t getxattr(const char* /*path*/, const char* /*name*/, void* /*value*/, size_t /*size*/) {
  return 0;
}

int fsetxattr(int /*file*/, const char* /*name*/, const void* /*value*/, size_t /*size*/,
              int /*flags*/) {
  return 0;
}

int posix_spawnp(pid_t* /*process*/, const char* /*file*/,
                 const posix_spawn_file_actions_t* /*actions*/,
                 const posix_spawnattr_t* /*attributes*/, char* const* /*words*/,
                 char* const* /*environment*/) {
  return ENOSYS;
}
