#include "methods/insertion/query.h"

#include "ir/lines.h"
#include "methods/insertion/divergent.h"
#include "support/diagnostics.h"
#include "support/text.h"

#include <fmt/core.h>

#include <algorithm>
#include <ranges>

namespace icm {

Machine readQuery(const SourceFile& query, const Machine& machine) {
  Lines lines(query.text);
  if (!lines.next())
    throw InputError({query.base, 0}, "expected a state");
  const Words words = lines.words();
  if (lines.next())
    expectEnd(query, lines.words(), 0);
  const auto lookUp = [&](size_t index, const std::string& what, const auto& names) {
    const std::string_view name = nameAt(query, words, index, "a " + what);
    const size_t id = std::ranges::distance(names.begin(), std::ranges::find(names, name));
    if (id == names.size())
      throw InputError(query.spanOf(name),
                       fmt::format("unknown {} '{}'{}", what, name, didYouMean(name, names)));
    return id;
  };
  const Vocabulary& vocabulary = machine.vocabulary;
  const StateId state =
      lookUp(0, "state",
             std::views::iota(0U, machine.control.graph.stateCount()) |
                 std::views::transform([&](StateId id) { return machine.control.stateName(id); }));
  Contents contents(vocabulary.channels.size());
  ChannelId channel = NoId;
  for (size_t index = 1; index < words.size(); ++index) {
    if (index + 1 < words.size() && words[index + 1] == ":")
      channel =
          lookUp(index++, "channel", std::views::transform(vocabulary.channels, &Channel::name));
    else if (channel != NoId)
      contents[channel].push_back(lookUp(index, "message", vocabulary.alphabet));
    else
      throw InputError(query.spanOf(words[index]), "expected a channel and ':', as in 'q1 c: a b'");
  }
  return startedFrom(machine, state, contents);
}

} // namespace icm
