#include "ir/size_guard.h"

#include "support/diagnostics.h"
#include "support/text.h"

#include <fmt/core.h>

namespace icm {
namespace {

constexpr uint64_t EdgesPerState = 5;
constexpr uint64_t BytesPerState = 128;
constexpr uint64_t WorkPerState = 1500;

} // namespace

void SizeGuard::addState(size_t bytes) {
  budget_.countStates();
  bytes_ += bytes;
  if (++states_ > maxStates_)
    refuse("it has more than " + counted(maxStates_, "state"));
  if (bytes_ > BytesPerState * std::max(maxStates_, DefaultMaxStates))
    refuse(fmt::format("its first {} fill {}", counted(states_, "state"), describeBytes(bytes_)));
}

void SizeGuard::addEdge() {
  budget_.countSteps(1);
  const uint64_t limit = EdgesPerState * std::max(maxStates_, DefaultMaxStates);
  if (++edges_ > limit)
    refuse("it has more than " + counted(limit, "edge"));
}

void SizeGuard::spend(uint64_t work) {
  budget_.tick(1 + (work / 64));
  work_ += work;
  if (work_ > WorkPerState * std::max(maxStates_, DefaultMaxStates))
    refuse(fmt::format("it takes too many steps to compute, with {} so far",
                       counted(states_, "state")));
}

void SizeGuard::refuse(const std::string& reason) const {
  throw InputError(span_, fmt::format("{} is too large: {}; make the model smaller, or raise "
                                      "--max-states",
                                      subject_, reason));
}

} // namespace icm
