// What icm asks of MPI. That is a plugin (lib/mpi), so icm builds and runs without it.
#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <vector>

namespace icm {

/// Messages between two ranks arrive in order. Only the thread that made it may use it. If MPI
/// fails, that ends the job.
class Transport {
public:
  virtual ~Transport() = default;

  // These two only start their work. The words must stay until isDone().
  virtual void send(unsigned to, std::span<const uint64_t> words) = 0;
  virtual void receive(unsigned from, std::vector<uint64_t>& words) = 0;
  /// Takes all that has been started a little further.
  virtual bool isDone() = 0;
  /// Ends every rank.
  virtual void abort(int status) = 0;

  unsigned rank = 0;
  unsigned size = 1;
  unsigned ranksOnNode = 1; ///< Those that share its memory, with itself.
};

/// Whether a launcher has started several processes, of which this is the first.
bool isFirstOfSeveral();

/// Joins the job of the launcher that has started this process, or makes a job of one rank. It may
/// be called only once. Throws InputError, which says what to install.
std::unique_ptr<Transport> joinMpi();

} // namespace icm

/// The plugin's one entry point. The caller owns the result.
extern "C" [[gnu::visibility("default")]] icm::Transport* icmMakeTransport();
