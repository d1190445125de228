#pragma once

#include <ostream>
#include <string>

namespace ptx {

/// Reads the PTX whose kernels are to be launched. Throws a Failure at anything unknown in it.
void load(const std::string& path);

/// A line for each kernel: its launches, instructions of warps and of threads, bytes of global
/// memory, and name, with tabs between.
void report(std::ostream& out);

}  // namespace ptx
