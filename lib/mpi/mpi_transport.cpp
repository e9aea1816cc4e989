// The plugin. It is compiled once for each implementation of MPI, and uses only their C interface.
#include "ranks/transport.h"

#include <mpi.h>

#include <limits>
#include <stdexcept>

namespace icm {
namespace {

constexpr int OnlyTag = 0;

class MpiTransport final : public Transport {
public:
  MpiTransport() {
    int provided = 0;
    MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
    int own = 0;
    MPI_Comm_rank(MPI_COMM_WORLD, &own);
    rank = own;
    size = sizeOf(MPI_COMM_WORLD);
    MPI_Comm node = MPI_COMM_NULL;
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
    ranksOnNode = sizeOf(node);
    MPI_Comm_free(&node);
  }
  MpiTransport(const MpiTransport&) = delete;
  MpiTransport& operator=(const MpiTransport&) = delete;
  ~MpiTransport() override { MPI_Finalize(); }

  void send(unsigned to, std::span<const uint64_t> words) override {
    if (words.size() > std::numeric_limits<int>::max())
      throw std::length_error("a message has more than 16 GB");
    MPI_Isend(words.data(), static_cast<int>(words.size()), MPI_UINT64_T, static_cast<int>(to),
              OnlyTag, MPI_COMM_WORLD, &requests_.emplace_back());
  }

  void receive(unsigned from, std::vector<uint64_t>& words) override {
    awaited_.push_back({static_cast<int>(from), &words});
  }

  bool isDone() override {
    std::erase_if(awaited_, [this](const Awaited& message) { return startIfAnnounced(message); });
    int areDone = 0;
    MPI_Testall(static_cast<int>(requests_.size()), requests_.data(), &areDone,
                MPI_STATUSES_IGNORE);
    if (areDone != 0)
      requests_.clear();
    return requests_.empty() && awaited_.empty();
  }

  void abort(int status) override { MPI_Abort(MPI_COMM_WORLD, status); }

private:
  /// A message whose size is not yet known.
  struct Awaited {
    int from;
    std::vector<uint64_t>* words;
  };

  static unsigned sizeOf(MPI_Comm ranks) {
    int count = 0;
    MPI_Comm_size(ranks, &count);
    return count;
  }

  bool startIfAnnounced(const Awaited& message) {
    int isThere = 0;
    MPI_Status status;
    MPI_Iprobe(message.from, OnlyTag, MPI_COMM_WORLD, &isThere, &status);
    if (isThere == 0)
      return false;
    int count = 0;
    MPI_Get_count(&status, MPI_UINT64_T, &count);
    message.words->resize(count);
    MPI_Irecv(message.words->data(), count, MPI_UINT64_T, message.from, OnlyTag, MPI_COMM_WORLD,
              &requests_.emplace_back());
    return true;
  }

  std::vector<Awaited> awaited_;
  std::vector<MPI_Request> requests_;
};

} // namespace
} // namespace icm

icm::Transport* icmMakeTransport() {
  return new icm::MpiTransport();
}
