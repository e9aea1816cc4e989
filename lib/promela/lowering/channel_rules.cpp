// The rules of sends and receives.
#include "promela/lowering/rule_writer.h"

#include <fmt/core.h>

namespace icm::promela {
namespace {

std::span<const Term> argumentsOf(const Transition& use) {
  return std::span(use.terms).subspan(1);
}

void storeAll(Translator& translator, const Transition& receive, std::span<const Expr> message,
              std::vector<Effect>& effects) {
  for (size_t at = 0; at < message.size(); ++at)
    translator.store(argumentsOf(receive)[at], message[at], effects);
}

/// Where `!!` puts a message: before the first that is greater.
Expr sortedPositionIn(const Window& window, std::span<const Expr> message) {
  std::vector<Expr> stops;
  for (int64_t at = 0; at < window.size; ++at) {
    Expr isGreater = make::truth(false);
    for (size_t field = message.size(); field-- > 0;) {
      const Expr held = window.fieldAt(field, make::number(at));
      isGreater = make::either(
          make::apply(Operator::Greater, held, message[field]),
          make::both(make::apply(Operator::Equal, held, message[field]), std::move(isGreater)));
    }
    stops.push_back(
        make::either(make::apply(Operator::LessEqual, window.count, at), std::move(isGreater)));
  }
  return make::firstOf(stops);
}

} // namespace

void RuleWriter::listReceivers() {
  for (TaskId task = 0; task < memory_.environment; ++task)
    for (PlaceId place = 0; const Place& own : memory_.proctypeOf(task).places) {
      for (const Transition& use : own.transitions) {
        if (use.kind != Transition::Kind::Receive)
          continue;
        std::vector<ChannelId> channels = memory_.values.channelsOf(use.terms[0], task);
        if (std::ranges::any_of(channels, [&](ChannelId id) {
              return channels_[id].kind == ChannelForm::Kind::Rendezvous;
            }))
          receivers_.push_back({{task, place, use.target, use.span}, &use, std::move(channels)});
      }
      ++place;
    }
}

void RuleWriter::addChannelUse(Rule base, const Transition& use) {
  const bool isSend = use.kind == Transition::Kind::Send;
  Translator translator = translatorOf(base.mover.task);
  const auto channels = translator.channelsOf(use.terms[0], use.terms.size() - 1, true);
  if (!isSend) // What it compares may fail whatever the channel holds.
    translator.matches(argumentsOf(use), std::vector(use.terms.size(), make::number(0)));
  guardAgainst(base, translator.takeHazards());
  std::map<VariableId, std::vector<ChannelId>> rendezvous;
  for (const auto& [channel, isThis] : channels) {
    const ChannelForm& form = channels_[channel];
    if (form.kind == ChannelForm::Kind::Rendezvous) {
      rendezvous[memory_.population.channels[channel].creator].push_back(channel);
      continue;
    }
    Rule rule = base;
    rule.guard = make::both(std::move(rule.guard), isThis);
    if (isSend) {
      addSend(std::move(rule), use, channel);
      continue;
    }
    if (form.kind == ChannelForm::Kind::Window)
      addWindowRead(rule, use, channel);
    // The IR's channel stays empty beside a window, and gives only inserted messages.
    if (form.kind == ChannelForm::Kind::Queue ||
        (setting_.faults == Faults::Insertion && !use.keeps && !form.message.isInvalid()))
      addRead(std::move(rule), use, channel);
  }
  for (const auto& [creator, alike] : rendezvous)
    if (isSend)
      addRendezvous(base, use, alike);
}

std::vector<Expr> RuleWriter::messageOf(Translator& translator, const Transition& send,
                                        ChannelId channel) {
  std::vector<Expr> message;
  for (const Term& term : argumentsOf(send)) {
    const Scalar type =
        memory_.values.narrowed(memory_.values.typeOf(channel).fields[message.size()]);
    message.push_back(make::wrapped(translator.number(term), type.low, type.high));
  }
  return message;
}

void RuleWriter::addSend(Rule rule, const Transition& send, ChannelId channel) {
  const ChannelForm& form = channels_[channel];
  const Window& window = form.window;
  Translator translator = translatorOf(rule.mover.task);
  std::vector<Expr> message = messageOf(translator, send, channel);
  if (form.kind == ChannelForm::Kind::Queue) {
    guardAgainst(rule, translator.takeHazards());
    rule.action = Action::Write;
    rule.channel = channel;
    rule.message = channels_.messageOf(channel, std::move(message));
    add(std::move(rule));
    return;
  }
  const Expr isFull = make::equals(window.count, window.size);
  if (!form.capacity) {
    Rule limit = rule;
    limit.guard = make::both(std::move(limit.guard), isFull);
    addLimit(std::move(limit),
             {window.why.span, fmt::format("{}, so there is room for only {} messages",
                                           window.why.cause, window.size)});
  }
  rule.guard = make::both(std::move(rule.guard), make::negation(isFull));
  guardAgainst(rule, translator.takeHazards());
  Expr position = window.count;
  if (send.isUnordered) {
    for (uint32_t field = 0; field < message.size(); ++field) {
      rule.effects.push_back(storeEffect(channels_.scratch(channel, field), message[field]));
      message[field] = channels_.scratch(channel, field);
    }
    position = channels_.scratch(channel, NoId);
    rule.effects.push_back(storeEffect(position, sortedPositionIn(window, message)));
  }
  rule.effects.push_back(sendNote(make::number(channel + 1), position, message));
  window.insert(position, message, rule.effects);
  add(std::move(rule));
}

void RuleWriter::addRead(Rule rule, const Transition& receive, ChannelId channel) {
  Translator translator = translatorOf(rule.mover.task);
  const std::vector<Expr> message = channels_.fieldsRead(channel);
  rule.action = Action::Read;
  rule.channel = channel;
  rule.message = channels_[channel].message;
  rule.accepts = translator.matches(argumentsOf(receive), message);
  translator.takeHazards();
  storeAll(translator, receive, message, rule.effects);
  guardAgainst(rule, translator.takeHazards());
  add(std::move(rule));
}

void RuleWriter::addWindowRead(Rule rule, const Transition& receive, ChannelId channel) {
  const Window& window = channels_[channel].window;
  Translator translator = translatorOf(rule.mover.task);
  auto [isThere, position] =
      translator.find(window, argumentsOf(receive), receive.isUnordered ? window.size : 1);
  translator.takeHazards();
  rule.guard = make::both(std::move(rule.guard), std::move(isThere));
  if (!make::constantOf(position)) {
    translator.keep(channels_.scratch(channel, NoId), position, rule.effects);
    position = channels_.scratch(channel, NoId);
  }
  std::vector<Expr> message;
  while (message.size() < window.fields.size())
    message.push_back(window.fieldAt(message.size(), position));
  storeAll(translator, receive, message, rule.effects);
  guardAgainst(rule, translator.takeHazards());
  if (!receive.keeps) {
    rule.effects.push_back(receiveNote(make::number(channel + 1), position));
    window.remove(position, rule.effects);
  }
  add(std::move(rule));
}

void RuleWriter::addRendezvous(const Rule& base, const Transition& send,
                               std::span<const ChannelId> channels) {
  const Expr channel = translatorOf(base.mover.task).number(send.terms[0]);
  const std::vector<ChannelId> all = memory_.values.channelsOf(send.terms[0], base.mover.task);
  for (const Receiver& receiver : receivers_) {
    budget_.tick();
    std::vector<ChannelId> common;
    std::ranges::set_intersection(channels, receiver.channels, std::back_inserter(common));
    if (common.empty() || receiver.side.task == base.mover.task ||
        receiver.transition->terms.size() != send.terms.size())
      continue;
    std::vector<Expr> isOther;
    for (const ChannelId id : receiver.channels)
      if (std::ranges::binary_search(all, id) && !std::ranges::binary_search(channels, id))
        isOther.push_back(make::equals(channel, id + 1));
    Translator other = translatorOf(receiver.side.task);
    Expr isSame =
        make::apply(Operator::Equal, channel, other.number(receiver.transition->terms[0]));
    Rule rule = base;
    rule.guard = make::all({std::move(rule.guard), isSafe(other.takeHazards()), std::move(isSame),
                            make::negation(make::any(std::move(isOther)))});
    addHandshake(std::move(rule), send, receiver, common[0]);
  }
}

// An atomic block goes on in the receiver, if at all.
void RuleWriter::addHandshake(Rule rule, const Transition& send, const Receiver& receiver,
                              ChannelId channel) {
  Translator sender = translatorOf(rule.mover.task);
  Translator other = translatorOf(receiver.side.task);
  std::vector<Expr> message = messageOf(sender, send, channel);
  rule.partner = receiver.side;
  rule.hold = receiver.transition->hold;
  guardAgainst(rule, sender.takeHazards());
  Expr matches = other.matches(argumentsOf(*receiver.transition), message);
  rule.guard = make::all({std::move(rule.guard), isSafe(other.takeHazards()), std::move(matches)});
  const Expr value = sender.number(send.terms[0]);
  rule.effects = {sendNote(value, make::number(0), message),
                  {Effect::Kind::Turn},
                  receiveNote(value, make::number(0))};
  for (uint32_t field = 1; field < message.size(); ++field)
    if (!make::constantOf(message[field])) { // An earlier store may change it.
      other.keep(channels_.scratch(channel, field), message[field], rule.effects);
      message[field] = channels_.scratch(channel, field);
    }
  storeAll(other, *receiver.transition, message, rule.effects);
  guardAgainst(rule, other.takeHazards());
  add(std::move(rule));
}

} // namespace icm::promela
