// Turns a condition on lengths into a control state, so that every method for reachability takes
// it. Wherever the marks allow the condition, a run may stop and count its channels by reading them
// out, as a probe does (see probes.h). For `done && len(c) == 1`:
//
//   done -> p0 : skip,   p0 -> p1 : c?a,   p1 -> matched : c empty
//
// A lossy channel can lose its way down to any length, so it is only read, and not tested. A read
// with insertion errors counts nothing. So such a channel becomes a perfect one if it must hold a
// message, and each of its reads gets a skip beside it, which stands for an insertion.
#pragma once

#include "ir/length_atoms.h"
#include "ir/run.h"

namespace icm {

/// No mark of the user's has a blank.
constexpr std::string_view MatchedMark = "the lengths match";

/// False if `condition` can hold inside an atomic block alone, by an atom of steps. It sees the
/// lengths from before the block there, which no probe can.
bool canProbeLengths(const Formula& condition, const Automaton& control);

class LengthProbes {
public:
  /// `source` and `given` must outlive it.
  LengthProbes(const Automaton& source, const Formula& condition, const Vocabulary& vocabulary,
               const Rules& given, Budget& budget);

  /// For the first state of a probe: the losses that give the lengths it asks for, if any do.
  [[nodiscard]] std::optional<std::vector<ChannelId>> lossesToMatch(StateId start,
                                                                    const Contents& contents) const;
  /// A whole run of `control` into a probe that matches, as a run of the source to the condition.
  [[nodiscard]] Witness runOfSource(const Witness& run) const;

  [[nodiscard]] bool isProbing(StateId state) const {
    return state >= matched_ && state < pastProbes_;
  }

  /// Its first states are those of the source, with their marks.
  Automaton control;
  Rules rules;

private:
  void copyEdgesOf(StateId state);
  void addProbes(const Automaton& source, const Formula& condition, const LengthAtoms& atoms);
  StateId addProbe(const LengthBox& box);
  /// These three give a new state, whose edges lead to `next`.
  StateId addCount(ChannelId channel, LengthRange range, StateId next);
  StateId addReads(ChannelId channel, StateId next);
  StateId addStep(const Label& label, StateId next);
  void addEdge(const Edge& edge);

  const Graph& source_;
  const Rules& given_;
  Budget& budget_;
  std::vector<std::vector<MessageId>> written_; ///< For each channel.
  StateId matched_;                             ///< The first state of the probes.
  StateId pastProbes_ = 0;
  uint32_t stateCount_;
  std::vector<Edge> edges_; ///< The origin of each is its edge of the source, or NoId.
  std::map<LengthBox, StateId> startOfBox_;
};

} // namespace icm
