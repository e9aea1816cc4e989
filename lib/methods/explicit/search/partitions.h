// The partitions of a search on all ranks. Rank 0 has one of them, and gives orders to all.
#pragma once

#include "methods/explicit/search/partition.h"
#include "methods/explicit/subject_copy.h"
#include "ranks/job.h"

namespace icm {

class Partitions {
public:
  explicit Partitions(PackedSpace& space);

  /// The space learns of their shortages. Once this has thrown, it always does: the order may be
  /// half done.
  LevelReport order(LevelOrder order);

private:
  LevelReport orderAll(Job& job, LevelOrder order);

  PackedSpace& space_;
  Partition own_;
  Job::Handle others_;
  std::exception_ptr failure_;
};

/// All that a rank other than 0 does. `budget` has its limit of memory.
void servePartitions(Job& job, const SystemMaker& makeSystem, unsigned threads, Budget& budget);

} // namespace icm
