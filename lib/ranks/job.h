// The ranks of one MPI job. Rank 0 runs the command as a single process would, and the others only
// serve its *orders*. So no choice that depends on time or memory can make two ranks disagree.
//
// All ranks work on an order together, may exchange parcels meanwhile, and answer. If one of them
// throws, it still takes part in the next exchange, as a rank that has failed, and all give the
// order up there. Rank 0 then throws, and the job is ready for its next order.
#pragma once

#include "ranks/transport.h"
#include "support/budget.h"
#include "support/parcel.h"

#include <absl/functional/function_ref.h>

#include <map>

namespace icm {

class Job {
public:
  /// In bytes.
  struct Usage {
    uint64_t resident = 0;
    uint64_t peak = 0;
    uint64_t sent = 0;
  };
  /// The name of something that the other ranks keep, for as long as rank 0 has a copy of this.
  using Handle = std::shared_ptr<const uint64_t>;

  /// `budget` is this rank's. It must outlive the job.
  Job(std::unique_ptr<Transport> transport, Budget& budget);
  Job(const Job&) = delete;
  Job& operator=(const Job&) = delete;
  /// On rank 0, it dismisses the others.
  ~Job();

  [[nodiscard]] unsigned rank() const { return transport_->rank; }
  [[nodiscard]] unsigned size() const { return transport_->size; }

  // These are for rank 0.
  /// Runs `ownPart` meanwhile, which must not tick the budget. Each rank must call exchange() so
  /// many times. Gives the answers of the others, or throws what one of the ranks threw.
  std::vector<Parcel> order(const Parcel& order, unsigned exchanges,
                            absl::FunctionRef<void()> ownPart);
  /// Returns only if every rank is alive. Gives the usage of each.
  std::span<const Usage> callRoll();
  /// As of their last answers.
  [[nodiscard]] uint64_t residentBytesOfOthers() const;
  Handle newHandle();

  // These are for the others.
  using Server = absl::FunctionRef<void(Parcel& order, Parcel& answer)>;
  /// Until it is dismissed.
  void serve(Server server);
  /// By the value of a Handle.
  std::map<uint64_t, std::shared_ptr<void>> kept;

  /// Both have a parcel for each rank, this one too. None that goes out may be empty.
  void exchange(std::span<Parcel> out, std::span<Parcel> in);

private:
  struct Failure;

  /// Null unless it threw. If another rank failed first, that is no failure of this one.
  std::exception_ptr takePart(unsigned exchanges, absl::FunctionRef<void()> part);
  [[nodiscard]] Failure describe(const std::exception_ptr& error) const;
  void send(unsigned to, const Parcel& parcel);
  void receive(unsigned from, Parcel& parcel);
  /// Until all that is under way is done. It ends the job if that fails, or takes far too long.
  void wait(bool isIdle = false);
  [[noreturn]] void abort(const std::string& cause);

  std::unique_ptr<Transport> transport_;
  Budget& budget_;
  unsigned exchangesLeft_ = 0;
  uint64_t sentBytes_ = 0;
  std::vector<Usage> usage_;
  uint64_t handles_ = 0;
  std::vector<uint64_t> released_; ///< They go with the next order.
};

} // namespace icm
