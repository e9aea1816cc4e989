// Writing the files that the user names (docs/commands.md#output-files).
#pragma once

#include "support/descriptor.h"

#include <vector>

namespace icm {

/// The descriptor of this process that `path` leads to, as /dev/stderr and /dev/fd/3 do.
std::optional<int> descriptorAt(const std::string& path);
/// Whether `path` is empty, `-`, or another name for standard output.
bool isStandardOutput(const std::string& path);

/// Throws InputError if one of `outputs` may not be written, or would replace another or one of
/// `inputs`. So no long search ends with nowhere to go. Empty paths do not count.
void requireDistinctOutputs(const std::vector<std::string>& inputs,
                            const std::vector<std::string>& outputs);

/// Gives the file what `print` produces, and changes nothing else about it. Or else leaves it as it
/// was and throws InputError. A descriptor, a pipe or a device is just written to.
void writeWholeFile(const std::string& path, const Printing& print);

} // namespace icm
