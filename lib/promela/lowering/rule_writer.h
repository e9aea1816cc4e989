// The rules of each statement. They say nothing yet of places, locks or what properties see.
#pragma once

#include "promela/lowering/translator.h"

namespace icm::promela {

class RuleWriter {
public:
  RuleWriter(Memory& memory, Channels& channels, const Setting& setting, Budget& budget);

  /// Adds those of a task to the schedule. Throws InputError if they grow too large.
  void addTask(TaskId task);

private:
  /// A receive that may be the other side of a rendezvous.
  struct Receiver {
    Rule::Side side;
    const Transition* transition;
    std::vector<ChannelId> channels;
  };

  [[nodiscard]] Translator translatorOf(TaskId task) const { return {memory_, channels_, task}; }
  /// Adds a rule that fails for each hazard, and narrows the guard of `rule` to the other cases.
  void guardAgainst(Rule& rule, Hazards hazards);
  void add(Rule rule);
  void addLimit(Rule rule, Schedule::Gap gap);

  /// Adds whether one of `rules` can be taken to `enabled`, which has that of the earlier options.
  void yieldToRivals(std::span<Rule> rules, size_t firstRival, std::vector<Expr>& enabled);
  void addStatement(Rule rule, const Transition& transition);
  void addCondition(Rule rule, const Term& term);
  void addAssertion(Rule rule, const Term& term);
  void addRun(const Rule& base, const Transition& run);
  void addStart(Rule rule, const Transition& run, TaskId child);
  void addExit(TaskId task);

  // These are in channel_rules.cpp.
  void listReceivers();
  void addChannelUse(Rule base, const Transition& use);
  std::vector<Expr> messageOf(Translator& translator, const Transition& send, ChannelId channel);
  void addSend(Rule rule, const Transition& send, ChannelId channel);
  void addRead(Rule rule, const Transition& receive, ChannelId channel);
  void addWindowRead(Rule rule, const Transition& receive, ChannelId channel);
  /// The channels are all of one declaration.
  void addRendezvous(const Rule& base, const Transition& send, std::span<const ChannelId> channels);
  void addHandshake(Rule rule, const Transition& send, const Receiver& receiver, ChannelId channel);

  Memory& memory_;
  Channels& channels_;
  const Setting& setting_;
  Budget& budget_;
  std::vector<Rule>& rules_;
  std::vector<Receiver> receivers_;
  std::vector<Expr> poolHeights_;
  std::map<std::pair<TaskId, uint32_t>, Expr> runCounts_;
  size_t nodes_ = 0;
};

} // namespace icm::promela
