#include "support/memory.h"

#include <malloc.h>
#include <sys/resource.h>

#include <algorithm>
#include <fstream>
#include <limits>
#include <string>

namespace icm {
namespace fs = std::filesystem;
namespace {

constexpr uint64_t Unlimited = std::numeric_limits<uint64_t>::max();

/// Reads a line such as `VmRSS:  1234 kB`.
uint64_t readKilobyteField(const fs::path& file, std::string_view field, uint64_t fallback) {
  std::ifstream in(file);
  for (std::string line; std::getline(in, line);)
    if (line.starts_with(field))
      return std::stoull(line.substr(field.size())) * 1024;
  return fallback;
}

/// A group is bound by the limits of all its ancestors.
uint64_t groupLimit(fs::path directory, const fs::path& group, const char* fileName) {
  const auto limitIn = [&] {
    uint64_t limit = 0;
    return std::ifstream(directory / fileName) >> limit ? limit : Unlimited;
  };
  uint64_t least = limitIn();
  for (const fs::path& part : group.relative_path()) {
    directory /= part;
    least = std::min(least, limitIn());
  }
  return least;
}

} // namespace

uint64_t residentBytes() {
  return readKilobyteField("/proc/self/status", "VmRSS:", 0);
}

uint64_t peakResidentBytes() {
  // Not getrusage: its peak includes the parent's from before exec.
  return readKilobyteField("/proc/self/status", "VmHWM:", 0);
}

void releaseFreedMemory() {
#ifdef __GLIBC__
  malloc_trim(0);
#endif
}

uint64_t availableBytes(const fs::path& root) {
  uint64_t least = readKilobyteField(root / "proc/meminfo", "MemTotal:", Unlimited);
  const fs::path mount = root / "sys/fs/cgroup";
  std::ifstream groups(root / "proc/self/cgroup");
  for (std::string id, controllers, group; std::getline(groups, id, ':') &&
                                           std::getline(groups, controllers, ':') &&
                                           std::getline(groups, group);) {
    if (controllers.empty())
      least = std::min(least, groupLimit(mount, group, "memory.max"));
    else if (controllers == "memory")
      least = std::min(least, groupLimit(mount / "memory", group, "memory.limit_in_bytes"));
  }
  return least;
}

std::optional<uint64_t> mappableBytes(uint64_t code) {
  std::optional<uint64_t> least;
  for (const auto& [resource, field] : {std::pair(RLIMIT_AS, "VmSize:"), {RLIMIT_DATA, "VmData:"}})
    if (rlimit limit{}; getrlimit(resource, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY) {
      const uint64_t all = limit.rlim_cur;
      const uint64_t used =
          readKilobyteField("/proc/self/status", field, all) + (resource == RLIMIT_AS ? code : 0);
      least = std::min(least.value_or(Unlimited), all - std::min(used, all));
    }
  return least;
}

} // namespace icm
