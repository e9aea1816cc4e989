// Runs one call, with no fault, on a regular set of numerals.
//
// A sweep is a transducer that reads the columns of a word and writes new ones (cursor.h). Its
// product with the set is another regular set, for each control state that it may end in. So a call
// that is a few sweeps is a few such products, whatever the length of the words is.
#pragma once

#include "methods/induction/faulty_sweeps.h"
#include "methods/induction/numerals.h"

namespace icm {

/// How a call may end, and with which numerals. Their digits are still those of its start.
struct CallEnd {
  StateId state;
  Signal signal;
  Dfa words;
};

class Sweeps {
public:
  /// It notes in `setting` whether a channel rotates.
  Sweeps(const IdealMachine& machine, NumeralProof& setting, Numerals& numerals, Budget& budget)
      : machine_(machine), setting_(setting), numerals_(numerals), budget_(budget) {}

  /// The values of `words` are all zero, or none is. With no `call`, it runs the `init`s. Throws
  /// Obstacle unless the call is sure to return.
  std::vector<CallEnd> run(StateId state, const Dfa& words, bool isZero,
                           std::optional<CounterCall> call);

  /// If set, it gets each step that a fault would allow.
  FaultySweeps* faulty = nullptr;

private:
  class Sweep;
  struct Stage {
    StateId state;
    Dfa words;
    bool operator==(const Stage&) const = default;
  };

  void runFrom(const Stage& stage);
  bool repeatsEarlier(const Stage& stage);
  /// Of the value when the call returns, if that is the same for all of `words`.
  std::optional<bool> isZeroAfter(const Dfa& words);

  const IdealMachine& machine_;
  NumeralProof& setting_;
  Numerals& numerals_;
  Budget& budget_;

  // Of the call that is being run.
  std::optional<CounterCall> call_;
  bool isZero_ = false;
  int stepOfLoops_ = 0;
  std::vector<const Stage*> path_;
  std::vector<Stage> done_;
  std::vector<CallEnd> ends_;
};

} // namespace icm
