// The paper's rules (1) to (5), read as plainly as possible, and with no code from lib/ but the
// IR's data. Unlike icm it follows both outcomes of a read.
#pragma once

#include "decide/result.h"
#include "ir/machine.h"

#include <set>

namespace icm::naive {

struct Configuration {
  StateId state = 0;
  std::vector<std::vector<MessageId>> channels;
  auto operator<=>(const Configuration&) const = default;
};

Configuration initial(const Machine& machine);

/// Where `edge` may lead. For a read, the outcome with an insertion error is last.
std::vector<Configuration> outcomes(const Configuration& from, const Edge& edge);

/// The usual `maxSteps`.
constexpr size_t LongRun = 300;

/// Tries every run. `holds` means that all were finite. `fails` means that one came back to a
/// configuration or took `maxSteps` steps, which no finite run of these small machines does.
Verdict terminates(const Machine& machine, size_t maxSteps);

/// Whether the prefix, and then the loop `laps` times, is a run.
bool replays(const Machine& machine, const Witness& witness, int laps);

/// Every interleaving, with each handshake a skip. It does not show marks inside a `choose`.
Machine product(const Network& network);

/// The sequences of up to `length` channel steps and changes of marks on paths of the control
/// graph. The marks that only say where a run has finished are left out.
std::set<std::vector<std::string>> traces(const Machine& machine, size_t length);

/// For each state of `a` and each of `b`, whether they are strongly bisimilar.
std::vector<std::vector<bool>> bisimilar(const Automaton& a, const Automaton& b);

} // namespace icm::naive
