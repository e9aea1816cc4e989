// Follows the argument of a claim, line by line.
#pragma once

#include "verify/runs.h"
#include "verify/text.h"

namespace icm::proof {

/// `lines` start with that of `run`.
Run readRun(std::span<const Line> lines, const Vocabulary& vocabulary);

class Judge {
public:
  /// `guard` limits the product of a network, which is written only if an argument needs it.
  Judge(const Module& module, std::optional<uint32_t> capacity, SizeGuard guard);

  /// Nothing if `claim` proves its verdict for `property`. Else why not, and at which line. Throws
  /// InputError if a line is malformed.
  std::optional<Note> objectionTo(const Claim& claim, const Property& property);
  /// False only if the machine has no state where a run fails, which proves `assertions`.
  bool mayFail();

private:
  void check(const Claim& claim, const Property& property);
  void checkWitness(std::span<const Line> lines, const Property& plain, const Property& property);
  void checkAlmostSure(std::span<const Line> lines, const Property& plain);
  /// Any rules, and a conclusion.
  void checkArgument(std::span<const Line> lines, Problem problem, bool claimsRun);
  /// The origins of its edges are `agents_`.
  Automaton wholeControl();

  const Module& module_;
  const Vocabulary& vocabulary_;
  Rules rules_;
  SizeGuard guard_;
  std::optional<Automaton> product_;
  Agents agents_;
  Span at_;
};

} // namespace icm::proof
