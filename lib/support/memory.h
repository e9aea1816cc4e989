// What the operating system says about memory, in bytes.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>

namespace icm {

uint64_t residentBytes();
uint64_t peakResidentBytes();
/// Gives the system what has been freed, and is still resident.
void releaseFreedMemory();

/// The least of the machine's memory and the limits of this process's control groups.
/// `root` is where /proc and /sys are found.
uint64_t availableBytes(const std::filesystem::path& root = "/");

/// How much more can be mapped, resident or not, if `ulimit -v` or `ulimit -d` limits that.
/// `code` bytes are to be mapped first, which only the former counts.
std::optional<uint64_t> mappableBytes(uint64_t code = 0);

} // namespace icm
