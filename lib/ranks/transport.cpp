#include "ranks/transport.h"

#include "support/diagnostics.h"
#include "support/files.h"

#include <fmt/core.h>

#include <dlfcn.h>

#include <algorithm>
#include <array>
#include <cstdlib>

namespace icm {
namespace {

constexpr const char* TasksOfSlurm = "SLURM_STEP_NUM_TASKS";

/// Their libraries have no interface in common, so each has a plugin.
struct Implementation {
  const char* name;
  const char* plugin;
  const char* packages;     ///< Of Debian.
  const char* sizeVariable; ///< Its launcher sets these two.
  const char* rankVariable;

  [[nodiscard]] std::filesystem::path path() const {
    return installationRoot() / ICM_PLUGIN_DIR / plugin;
  }
  [[nodiscard]] bool isBuilt() const {
    std::error_code ignored;
    return exists(path(), ignored);
  }
  [[nodiscard]] bool hasLaunched() const { return std::getenv(sizeVariable) != nullptr; }
};

constexpr std::array<Implementation, 2> Implementations{
    {{"Open MPI", "libicm-openmpi.so", "openmpi-bin libopenmpi-dev", "OMPI_COMM_WORLD_SIZE",
      "OMPI_COMM_WORLD_RANK"},
     {"MPICH", "libicm-mpich.so", "mpich libmpich-dev", "PMI_SIZE", "PMI_RANK"}}};

const Implementation& chooseImplementation() {
  const auto* chosen = std::ranges::find_if(Implementations, &Implementation::hasLaunched);
  // Slurm sets the variable of MPICH for any implementation.
  if (chosen == Implementations.end() ||
      (!chosen->isBuilt() && std::getenv(TasksOfSlurm) != nullptr))
    chosen = std::ranges::find_if(Implementations, &Implementation::isBuilt);
  return chosen != Implementations.end() ? *chosen : Implementations[0];
}

/// With an MPI that does not know its launcher, each process would take itself for the whole job.
void requireWholeJob(const Transport& transport, const Implementation& chosen) {
  for (const char* variable : {chosen.sizeVariable, TasksOfSlurm})
    if (const char* size = std::getenv(variable)) {
      if (transport.size == 1 && std::string_view(size) != "1")
        throw InputError({}, fmt::format("{} processes were started, but {} sees only one; use its "
                                         "own mpirun, or the right 'srun --mpi'",
                                         size, chosen.name));
      return;
    }
}

} // namespace

bool isFirstOfSeveral() {
  return std::ranges::any_of(Implementations, [](const Implementation& one) {
    const char* size = std::getenv(one.sizeVariable);
    const char* rank = std::getenv(one.rankVariable);
    return size != nullptr && rank != nullptr && std::string_view(size) != "1" &&
           std::string_view(rank) == "0";
  });
}

std::unique_ptr<Transport> joinMpi() {
  const Implementation& chosen = chooseImplementation();
  if (!chosen.isBuilt())
    throw InputError(
        {}, fmt::format("--mpi needs icm's plugin for {}, which is not installed. "
                        "Install {} (on Debian: apt install pkgconf {}), and build icm again",
                        chosen.name, chosen.name, chosen.packages));
  // Open MPI's own plugins look for its symbols among the global ones.
  void* plugin = dlopen(chosen.path().c_str(), RTLD_NOW | RTLD_GLOBAL);
  void* entry = plugin != nullptr ? dlsym(plugin, "icmMakeTransport") : nullptr;
  if (entry == nullptr)
    throw InputError({}, fmt::format("--mpi cannot load {0} ({1}). Install {0} (on Debian: apt "
                                     "install {2}), or load its module",
                                     chosen.name, dlerror(), chosen.packages));
  std::unique_ptr<Transport> transport(reinterpret_cast<decltype(&icmMakeTransport)>(entry)());
  requireWholeJob(*transport, chosen);
  return transport;
}

} // namespace icm
