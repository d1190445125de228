// What the program, unlike the library, asks of the system.
#pragma once

#include <cstdint>
#include <span>
#include <string>

namespace morphogen::inline core {

std::string processor_name();
/// Its greatest clock, or failing that its present one; 0 if the system tells neither.
double processor_megahertz();
/// "Linux 6.1.0 x86_64".
std::string system_name();

/// Sees to closed standard streams, and makes a signal that ends the process leave no files.
void prepare_process();
/// From now on such a signal only ends `wait_for_interruption`; a second one ends the process.
void catch_interruptions();
void wait_for_interruption();

/// With bytes that nobody can guess. Returns false if the system has none.
bool fill_at_random(std::span<uint8_t> bytes);

}  // namespace morphogen::inline core
