#include "core/descriptor.h"

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>

namespace morphogen {

Descriptor::Descriptor(int opened) : number_(opened) {
  if (opened < 0 || opened >= kLowest) return;
  number_ = fcntl(opened, F_DUPFD_CLOEXEC, kLowest);
  const int error = errno;
  close(opened);
  errno = error;
}

Descriptor::~Descriptor() {
  const int error = errno;
  if (number_ >= 0) close(number_);
  errno = error;
}

Descriptor Descriptor::copy_of(int number) {
  return Descriptor(fcntl(number, F_DUPFD_CLOEXEC, kLowest));
}

}  // namespace morphogen
