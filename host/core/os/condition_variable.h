// Include this in place of <condition_variable>.
//
// Its `wait` is the one call for which GCC 12 picks a version that GCC 11's C++ library lacks. With
// the earlier version, which differs only for a cancelled thread, the archive runs on RHEL 9 too.
#pragma once

#include <condition_variable>

#ifdef __GLIBCXX__
__asm__(
    ".symver _ZNSt18condition_variable4waitERSt11unique_lockISt5mutexE,"
    "_ZNSt18condition_variable4waitERSt11unique_lockISt5mutexE@GLIBCXX_3.4.11");
#endif
