#include "ranks/job.h"

#include "support/descriptor.h"
#include "support/diagnostics.h"
#include "support/memory.h"

#include <fmt/core.h>

#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <thread>

namespace icm {
namespace {

using Seconds = std::chrono::duration<double>;

/// MPI only makes progress while it is asked, so a short wait does not sleep. After that, a rank
/// sleeps for a small part of the time that it has waited.
constexpr double SecondsAwake = 0.004;
constexpr double ShareAsleep = 1.0 / 32;
constexpr double LongestSleep = 0.01;
/// No order takes one rank so much longer than another, nor longer than the whole run so far.
constexpr double LeastPatience = 120;
constexpr double PatienceAfterTimeLimit = 5;
constexpr int StatusOfUnknown = 3;

class PeerFailed : public std::exception {};

} // namespace

struct Job::Failure {
  std::string message; ///< Empty if there is none.
  bool isBug = false;
};

Job::Job(std::unique_ptr<Transport> transport, Budget& budget)
    : transport_(std::move(transport)), budget_(budget), usage_(size()) {}

Job::~Job() { // NOLINT(bugprone-exception-escape): nothing is left to do but to end the process.
  kept.clear();
  for (unsigned other = 1; rank() == 0 && other < size(); ++other)
    transport_->send(other, {});
  wait();
}

void Job::abort(const std::string& cause) {
  std::ignore =
      writeAll(STDERR_FILENO, fmt::format("icm: error: rank {} ends the job: {}\n", rank(), cause));
  transport_->abort(StatusOfUnknown);
  std::_Exit(StatusOfUnknown);
}

void Job::send(unsigned to, const Parcel& parcel) try {
  sentBytes_ += parcel.words.size() * sizeof(uint64_t);
  transport_->send(to, parcel.words);
} catch (const std::exception& error) {
  abort(fmt::format("it cannot send ({})", error.what()));
}

void Job::receive(unsigned from, Parcel& parcel) try {
  parcel.clear();
  transport_->receive(from, parcel.words);
} catch (const std::bad_alloc&) {
  abort("memory ran out");
}

void Job::wait(bool isIdle) try {
  const double start = budget_.elapsedSeconds();
  while (!transport_->isDone()) {
    const double waited = budget_.elapsedSeconds() - start;
    if (!isIdle && (waited > std::max(LeastPatience, start) ||
                    std::min(waited, -budget_.secondsLeft()) > PatienceAfterTimeLimit))
      abort(fmt::format("another rank has not answered for {:.0f} s", waited));
    if (waited < SecondsAwake)
      std::this_thread::yield();
    else
      std::this_thread::sleep_for(Seconds(std::min(waited * ShareAsleep, LongestSleep)));
  }
} catch (const std::bad_alloc&) {
  abort("memory ran out");
}

void Job::exchange(std::span<Parcel> out, std::span<Parcel> in) {
  if (exchangesLeft_-- == 0)
    abort("this is a bug in icm: an order has too many exchanges");
  for (unsigned step = 1; step < size(); ++step) { // So that not all start with the same rank.
    const unsigned other = (rank() + step) % size();
    send(other, out[other]);
    receive(other, in[other]);
  }
  wait();
  std::swap(out[rank()], in[rank()]);
  if (std::ranges::any_of(in, [](const Parcel& parcel) { return parcel.words.empty(); }))
    throw PeerFailed();
}

std::exception_ptr Job::takePart(unsigned exchanges, absl::FunctionRef<void()> part) {
  exchangesLeft_ = exchanges;
  std::exception_ptr error;
  try {
    part();
    return nullptr;
  } catch (const PeerFailed&) {
    return nullptr;
  } catch (...) {
    error = std::current_exception();
  }
  try {
    std::vector<Parcel> nothing(size());
    if (std::vector<Parcel> in(size()); exchangesLeft_ > 0)
      exchange(nothing, in);
  } catch (const PeerFailed&) { // NOLINT(bugprone-empty-catch): it is this rank.
  }
  return error;
}

Job::Failure Job::describe(const std::exception_ptr& error) const try {
  return {budget_
              .attempt([&] {
                if (error)
                  std::rethrow_exception(error);
              })
              .value_or("")};
} catch (const InputError& tooLarge) {
  return {tooLarge.diagnostic().message};
} catch (const std::exception& bug) {
  return {bug.what(), true};
}

// With half of an order done, the ranks could not go on in step. So all but its parts ends the job.
std::vector<Parcel> Job::order(const Parcel& order, unsigned exchanges,
                               absl::FunctionRef<void()> ownPart) {
  std::vector<Parcel> answers(size() - 1);
  Parcel whole;
  whole.put(exchanges, released_).putWords(order.words);
  released_.clear();
  std::exception_ptr error;
  try {
    for (unsigned other = 1; other < size(); ++other)
      send(other, whole);
    wait();
    error = takePart(exchanges, ownPart);
    for (unsigned other = 1; other < size(); ++other)
      receive(other, answers[other - 1]);
    wait();
  } catch (const std::bad_alloc&) {
    abort("memory ran out");
  }
  for (unsigned other = 1; other < size(); ++other) {
    Failure failure;
    answers[other - 1].take(usage_[other], failure);
    if (error || failure.message.empty())
      continue;
    const std::string message = fmt::format("{} on rank {}", failure.message, other);
    error = failure.isBug ? std::make_exception_ptr(std::logic_error(message))
                          : std::make_exception_ptr(Stopped(message));
  }
  if (error)
    std::rethrow_exception(error);
  return answers;
}

void Job::serve(Server server) try {
  for (Parcel order;;) {
    receive(0, order);
    wait(true);
    if (order.words.empty())
      return;
    const auto exchanges = order.take<unsigned>();
    for (const uint64_t handle : order.take<std::vector<uint64_t>>())
      kept.erase(handle);
    Parcel result;
    Usage usage{budget_.progress().bytes};
    Failure failure;
    if (order.isUsedUp())
      usage = {residentBytes(), peakResidentBytes()};
    else
      failure = describe(takePart(exchanges, [&] { server(order, result); }));
    usage.sent = sentBytes_;
    Parcel answer;
    answer.put(usage, failure).putWords(result.words);
    send(0, answer);
    wait(true);
  }
} catch (const std::bad_alloc&) {
  abort("memory ran out");
}

std::span<const Job::Usage> Job::callRoll() {
  order({}, 0, [&] { usage_[0] = {residentBytes(), peakResidentBytes(), sentBytes_}; });
  return usage_;
}

uint64_t Job::residentBytesOfOthers() const {
  uint64_t bytes = 0;
  for (const Usage& usage : std::span(usage_).subspan(1))
    bytes += usage.resident;
  return bytes;
}

Job::Handle Job::newHandle() {
  return {new uint64_t(++handles_), [this](const uint64_t* handle) {
            released_.push_back(*handle);
            delete handle;
          }};
}

} // namespace icm
