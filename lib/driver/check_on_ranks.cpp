// `check --mpi`. Rank 0 checks as a single process does, and the others serve its searches.
#include "driver/commands.h"

#include "frontend/recipe.h"
#include "methods/explicit/search/partitions.h"

#include <thread>

namespace icm {

int checkOnRanks(CheckOptions options, Session& session) {
  std::unique_ptr<Transport> transport = joinMpi();
  // What is not asked for is shared out among the ranks of a node.
  const unsigned neighbours = transport->ranksOnNode;
  unsigned& threads = options.decide.engine.threads;
  if (!options.areThreadsGiven)
    threads = std::clamp(std::thread::hardware_concurrency() / neighbours, 1U, threads);
  Limits limits = session.budget.limits();
  if (limits.bytes == defaultLimits().bytes)
    limits.bytes /= neighbours;
  if (transport->rank != 0) // Only one clock may say that the time is up.
    limits.seconds = Limits().seconds;
  session.budget.setLimits(limits);

  Job job(std::move(transport), session.budget);
  if (job.rank() != 0) {
    servePartitions(
        job, [&](Parcel& recipe) { return followRecipe(recipe, limits); }, threads, session.budget);
    return Success;
  }
  options.decide.engine.job = &job;
  session.logProgress([&job] { return job.residentBytesOfOthers(); });
  // A launcher may kill all ranks as soon as one has ended, so all is printed before that.
  const int status = session.run([&] { return check(options, session); });
  session.logProgress(nullptr);
  return status;
}

} // namespace icm
