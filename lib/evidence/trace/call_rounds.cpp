// A lap is found at any place in its loop, and only after some rounds. The reader wants the loop as
// it was written: `a (b a)^n b` is `(a b)^(n+1)`.
#include "evidence/trace/call_trace.h"

#include <algorithm>

namespace icm {
namespace {

using Rows = std::vector<CallRow>;

bool isSameRow(const CallRow& first, const CallRow& second);

bool isSameButForAnswer(const CallRow& first, const CallRow& second) {
  return first.kind == second.kind && first.place == second.place && first.call == second.call &&
         first.process == second.process && first.counter == second.counter &&
         first.statement == second.statement && first.effects == second.effects &&
         first.flipsAtEnd == second.flipsAtEnd && first.rounds.isSameAs(second.rounds) &&
         std::ranges::equal(first.body, second.body, isSameRow);
}

bool isSameRow(const CallRow& first, const CallRow& second) {
  return first.answer == second.answer && isSameButForAnswer(first, second);
}

/// Turns the body for as long as the row before it is its last. Those rows go to `behind`.
void turnBack(Rows& before, Rows& body, Rows& behind) {
  size_t turns = 0;
  for (; !before.empty() && !body.empty() &&
         isSameRow(before.back(), body[body.size() - 1 - (turns % body.size())]);
       ++turns) {
    behind.push_back(std::move(before.back()));
    before.pop_back();
  }
  if (turns > 0)
    std::ranges::rotate(body, body.end() - static_cast<ptrdiff_t>(turns % body.size()));
}

/// `rest` has the rows after it, backwards.
void absorbRounds(CallRow& repeat, Rows& rest) {
  Rows& body = repeat.body;
  while (!body.empty() && !body.back().flipsAtEnd && rest.size() >= body.size() &&
         std::equal(body.begin(), body.end() - 1, rest.rbegin(), isSameRow) &&
         isSameButForAnswer(body.back(), rest[rest.size() - body.size()])) {
    body.back().flipsAtEnd = body.back().answer != rest[rest.size() - body.size()].answer;
    rest.resize(rest.size() - body.size());
    repeat.rounds += 1;
  }
}

void gatherIn(Rows& rows) {
  for (CallRow& row : rows)
    gatherIn(row.body);
  Rows rest = std::exchange(rows, {});
  std::ranges::reverse(rest);
  while (!rest.empty()) {
    CallRow row = std::move(rest.back());
    rest.pop_back();
    if (row.kind == CallRow::Kind::Repeat) {
      turnBack(rows, row.body, rest);
      absorbRounds(row, rest);
    }
    rows.push_back(std::move(row));
  }
}

} // namespace

void gatherRounds(CallTrace& trace) {
  gatherIn(trace.prefix);
  if (!trace.loop)
    return;
  gatherIn(*trace.loop);
  Rows dropped;
  turnBack(trace.prefix, *trace.loop, dropped);
}

} // namespace icm
