// What the operating system says about memory, in bytes.
#pragma once

#include <cstdint>
#include <filesystem>

namespace icm {

uint64_t residentBytes();
uint64_t peakResidentBytes();

/// The least of the machine's memory and the limits of this process's control groups.
/// `root` is where /proc and /sys are found.
uint64_t availableBytes(const std::filesystem::path& root = "/");

} // namespace icm
