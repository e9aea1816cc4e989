// Sets of numerals, as automata whose letters are columns. The least significant column comes
// first. Its digits are the value that the counter should have, beside what its channels do hold.
#pragma once

#include "methods/induction/lemma.h"
#include "support/dfa/dfa.h"

#include <deque>

namespace icm {

class Numerals {
public:
  Numerals(uint32_t base, Budget& budget) : base_(base), budget_(budget) {}

  Letter letterOf(const Column& column);
  const Column& operator[](Letter letter) const { return columns_[letter]; }

  /// Those of `words` that have one of these lengths.
  Dfa withLengths(const Dfa& words, Lengths lengths);
  /// Those whose value is zero, or those whose value is not.
  Dfa withValue(const Dfa& words, bool isZero);
  /// With `step`, which is 1 or -1, added to each value.
  Dfa added(const Dfa& words, int step);
  Dfa zeroed(const Dfa& words);

  /// A bit for each channel that `words`, which is not empty, has messages in.
  [[nodiscard]] uint32_t fullChannels(const Dfa& words) const;
  /// Ascending.
  [[nodiscard]] std::vector<MessageId> messagesIn(const Dfa& words, ChannelId channel) const;

private:
  /// `step` may change the column and its own state, which starts at 0. It says whether to go on.
  template <class Step>
  Dfa transduce(const Dfa& words, const Step& step);

  uint32_t base_;
  Budget& budget_;
  std::deque<Column> columns_;
  std::map<Column, Letter> letters_;
};

} // namespace icm
