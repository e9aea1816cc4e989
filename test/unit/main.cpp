// With --mpi, under mpirun, rank 0 runs the tests and the other ranks serve its searches.
#include "../random/engines.h"

#include "frontend/recipe.h"
#include "methods/explicit/search/partitions.h"

#include <gtest/gtest.h>

int main(int argc, char** argv) try {
  using namespace icm;
  testing::InitGoogleTest(&argc, argv);
  if (argc < 2 || std::string_view(argv[1]) != "--mpi")
    return RUN_ALL_TESTS();
  Budget budget;
  Job job(joinMpi(), budget);
  if (job.rank() == 0) {
    test::sharedJob = &job;
    return RUN_ALL_TESTS();
  }
  servePartitions(job, [](Parcel& recipe) { return followRecipe(recipe, {}); }, job.rank(), budget);
  return 0;
} catch (const std::exception& error) {
  std::fputs(error.what(), stderr);
  return 1;
}
