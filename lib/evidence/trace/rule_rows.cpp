// The rows of a Schedule's rules. Each rule is run once more, with what only a trace needs of it.
#include "evidence/trace/printf.h"
#include "evidence/trace/trace_builder.h"
#include "process/evaluator.h"

#include <fmt/format.h>

namespace icm {

void TraceBuilder::openSide(const Rule& rule, const Rule::Side& side) {
  open(rule.role == Rule::Role::Loss ? Row::Kind::Loss : Row::Kind::Move, 0, side.statement);
  row_.process = rule.role == Rule::Role::Loss ? NoId : Model::actorOf(side.task);
  row_.rule = &rule;
}

void TraceBuilder::tellRules(const NetworkMoves::Trail& trail, bool counts, bool isInserted) {
  for (const Move& move : trail.moves) {
    const Rule* opened = model_.ruleOf(move);
    rule_ = opened != nullptr ? opened : rule_;
    const Label& label = move.edge->label;
    const bool isTaken =
        rule_->action == Action::Skip ? opened != nullptr : label.action != Action::Skip;
    const bool isShown = rule_->role != Rule::Role::Idle;
    if (isShown && isTaken) {
      openSide(*rule_, rule_->mover);
      row_.label = rule_->role == Rule::Role::GivesWay ? GivingWay : label;
      row_.isInserted = isInserted;
    }
    row_.fails = row_.fails || fails(move);
    if (isShown && counts && &move == &trail.moves[trail.own])
      countStep();
    if (isTaken) {
      useChannel(label, isInserted);
      runRule(*rule_, label);
    }
    move.apply(world_.states);
  }
}

void TraceBuilder::runRule(const Rule& rule, const Label& label) {
  if (!world_.isKnown)
    return;
  std::vector<int64_t>& memory = world_.memory[0];
  if (label.action == Action::Read)
    memory[rule.message.index] = valueAt(
        *rule.message.type, model_.map->numberOf(label.channel, label.message).value_or(0))[0];
  for (const Effect& effect : rule.effects) {
    Evaluator evaluator(memory);
    switch (effect.kind) {
    case Effect::Kind::Forget: break;
    case Effect::Kind::Store:
    case Effect::Kind::Ghost: {
      const Binding binding =
          evaluator.bind(effect.operands[0], evaluator.value(effect.operands[1]));
      memory[binding.address] = binding.value[0];
      if (const uint32_t variable = parts_[0].variableOfCell[binding.address]; variable != NoId)
        variables_.add(variable);
      break;
    }
    case Effect::Kind::Print: row_.output = formatted(effect, memory, *model_.schedule); break;
    case Effect::Kind::Turn: openSide(rule, rule.partner); break;
    default: tellTransfer(rule, effect);
    }
  }
}

// Variables hold these messages, or nothing does. The queues of the world only show them.
void TraceBuilder::tellTransfer(const Rule& rule, const Effect& effect) {
  Evaluator evaluator(world_.memory[0]);
  const ChannelId channel = evaluator.scalar(effect.operands[0]) - 1;
  Queue& queue = world_.queues[channel];
  std::vector<MessageId> word(queue.word().begin(), queue.word().end());
  if (effect.kind == Effect::Kind::Clear) {
    sent_[channel].clear();
    queue.clear();
    return;
  }
  const int64_t position = evaluator.scalar(effect.operands[1]);
  if (effect.kind == Effect::Kind::Send) {
    std::vector<std::string> fields;
    for (const Type* type : model_.schedule->fields[channel])
      fields.push_back(spell(*type, evaluator.value(effect.operands[2 + fields.size()])));
    row_.label = {Action::Write, channel, model_.meet(fmt::to_string(fmt::join(fields, ",")))};
    word.insert(word.begin() + position, row_.label.message);
    sent_[channel].insert(sent_[channel].begin() + position, {row_.number, row_.process});
  } else {
    row_.label = {Action::Read, channel, word[position]};
    row_.lost = rule.role == Rule::Role::Loss ? 1 : 0;
    noteTaken(channel, position);
    word.erase(word.begin() + position);
  }
  queue.assign(word);
  if (!rule.isRendezvous())
    channels_.add(channel);
}

} // namespace icm
