// The marks that hold of a process, given its own mark and its variables. A comparison may stand
// for thousands of marks, one for each value, so they are looked up rather than tried.
#pragma once

#include "process/system.h"
#include "support/name_table.h"

#include <absl/container/flat_hash_map.h>

namespace icm {

class Watcher {
public:
  /// Marks are numbered by `names`.
  Watcher(const Process& process, const Watches& watches, NameTable& names);

  /// `mark` is an index into Code::marks, or NoId.
  void addMarks(uint32_t mark, bool hasFailed, Cells memory, std::vector<uint32_t>& marks) const;
  /// All that it may add.
  [[nodiscard]] const std::vector<uint32_t>& marks() const { return all_; }

private:
  struct Watched {
    std::shared_ptr<const VariablePart> part;
    absl::flat_hash_map<Value, uint32_t> markOfValue;
  };

  std::vector<uint32_t> all_; ///< Its own marks, FailureMark, and then the watches.
  size_t ownCount_;
  /// By the first cell of the variable, and the path.
  std::map<std::pair<size_t, std::string>, Watched> parts_;
};

} // namespace icm
