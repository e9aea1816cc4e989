// Retells a witness in the user's terms: the statement behind each step, and which messages were
// inserted or lost.
#pragma once

#include "decide/result.h"
#include "passes/flatten.h"
#include "support/source.h"

namespace icm {

/// The machine that was checked, and the way back from it to the source.
struct Subject {
  const Machine& machine;
  const Flattening* flattening; ///< Null for a part of the product, which merges no states.
  bool isFromSource;

  /// The subject that the witness of `result` is about.
  [[nodiscard]] Subject of(const Result& result) const {
    return result.part ? Subject{result.part->machine, nullptr, isFromSource} : *this;
  }
};

struct ToldStep {
  const Edge* edge = nullptr;
  Location origin = 0;
  Mishaps mishaps;
  bool isProbing = false; ///< It is no step of the system, but one of a probe.
};

struct Story {
  std::vector<ToldStep> prefix;
  std::vector<ToldStep> loop; ///< Its first time round.
  Contents atEnd;             ///< Of a finite witness that is whole; else no channels at all.
  Contents probed;            ///< What a probe found, if the witness ends in one.
};

/// After a prefix that is not whole, the channels are not known, so the loop shows no faults,
/// and its statements are those of any state that behaves the same.
Story tell(const Subject& subject, const Witness& witness);

} // namespace icm
