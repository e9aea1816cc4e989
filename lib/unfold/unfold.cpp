#include "unfold/unfold.h"

#include "support/name_table.h"
#include "unfold/automaton_builder.h"

#include <fmt/format.h>

#include <memory>
#include <utility>

namespace icm {
namespace {

using Op = Instruction::Kind;

constexpr uint64_t WorkPerName = 300;

/// One actor calling one procedure of another. With the caller in its events, each handshake has
/// just two parties, which lets the product take it at once.
struct Link {
  struct Reply {
    EventId event;
    Value result;
  };
  ProcessId caller;
  ProcessId callee;
  const Signature* procedure;
  std::vector<StateId> waiting; ///< States of the caller.
  std::vector<Reply> replies;
};

struct Request {
  uint32_t link;
  EventId event;
  std::vector<Value> arguments;
};

struct Party {
  std::unique_ptr<AutomatonBuilder> builder;
  std::vector<StateId> idle;
  std::vector<Request> requests;
};

class Unfolder {
public:
  Unfolder(const System& system, const UnfoldOptions& options, SizeGuard& guard, SourceMap* map)
      : system_(system), options_(options), guard_(guard), map_(map) {}

  Unfolded run() {
    network_.checks = options_.focus != nullptr ? std::vector{*options_.focus} : system_.checks;
    declareChannels();
    addParties();
    for (bool isGrowing = true; std::exchange(isGrowing, false);)
      for (ProcessId id = 0; id < parties_.size(); ++id)
        isGrowing = expandNewStates(id) || isGrowing;
    for (const Party& party : parties_)
      addComponent(*party.builder);
    network_.vocabulary.alphabet = alphabet_.names();
    network_.vocabulary.events = events_.names();
    if (map_ != nullptr)
      map_->messages = std::move(messageIds_);
    return {std::move(network_), std::move(disturbed_)};
  }

private:
  void declareChannels() {
    guard_.blame("the alphabet", {});
    for (const TypedChannel& channel : system_.channels) {
      network_.vocabulary.channels.push_back({channel.name, channel.faults});
      const Type& type = *channel.message;
      if (map_ != nullptr)
        map_->messageTypes.push_back(&type);
      std::vector<MessageId>& ids = messageIds_[&type];
      while (ids.size() < valueCount(type)) {
        guard_.spend(WorkPerName * (1 + (type.parts * (1 + type.depth) / 2)));
        ids.push_back(alphabet_.intern(spell(type, valueAt(type, ids.size()))));
      }
    }
  }

  [[nodiscard]] Watches watchesOf(const Process& actor) const {
    Watches watches = actor.code.watches;
    if (options_.focus != nullptr)
      std::erase_if(watches, [seen = options_.focus->marks()](const auto& entry) {
        return !seen.contains(entry.first);
      });
    return watches;
  }

  [[nodiscard]] bool servesBranches(const Process& actor) const {
    return branchesCall_ && actor.isInstance;
  }

  void addComponent(AutomatonBuilder& builder) {
    const Process& actor = builder.actor();
    Component& component = network_.components.emplace_back(builder.finish(callsMayHalt_));
    if (options_.isAsFirstRelease)
      return;
    const Interference interference = builder.interferenceOf(component, servesBranches(actor));
    if (interference.echoesValues)
      builder.markAllValues(component);
    if (options_.focus != nullptr || actor.code.watches.empty())
      return;
    for (const Property& check : network_.checks) {
      guard_.spend(WorkPerName * actor.code.watches.size());
      if (interference.disturbs(check, actor.code))
        disturbed_.insert(check.text);
    }
  }

  void addParties() {
    for (const Process& process : system_.processes) {
      branchesCall_ = branchesCall_ || process.code.callsInBranch();
      parties_.emplace_back().builder = std::make_unique<AutomatonBuilder>(
          process, watchesOf(process), options_.isAsFirstRelease, guard_,
          map_ != nullptr ? &map_->components.emplace_back(guard_.budget()) : nullptr);
    }
  }

  bool expandNewStates(ProcessId id) {
    AutomatonBuilder* builder = parties_[id].builder.get();
    bool hasExpanded = false;
    guard_.spend(1);
    for (StateId state = 0; (state = builder->nextState()) != NoId;) {
      expand(id, state);
      hasExpanded = true;
    }
    return hasExpanded;
  }

  void expand(ProcessId id, StateId state) {
    Party& party = parties_[id];
    AutomatonBuilder& builder = *party.builder;
    Thread& thread = builder.leave(state);
    const Instruction& instruction = thread.instruction();
    switch (instruction.kind) {
    case Op::Stop: callsMayHalt_ = callsMayHalt_ || builder.actor().isInstance; break;
    case Op::Failed: break;
    case Op::Spin: builder.arrive({}, instruction.span.begin); break;
    case Op::Choose: choose(builder, state, instruction); break;
    case Op::ChannelStep: useChannel(builder, thread, state); break;
    case Op::Call: call(id, thread); break;
    case Op::Reply: reply(builder, thread); break;
    case Op::Serve:
      party.idle.push_back(state);
      for (const Request& request : party.requests)
        acceptRequest(state, request);
      break;
    case Op::Await: {
      Link& link = links_[thread.control.awaiting];
      link.waiting.push_back(state);
      for (const Link::Reply& known : link.replies)
        acceptReply(link, state, known);
      break;
    }
    default: thread.forceStep(); builder.arrive({}, instruction.span.begin);
    }
  }

  /// If computing the operands of a step went wrong, the step is a failure instead.
  bool failsInstead(AutomatonBuilder& builder, Thread& thread, const Evaluator& values) {
    return failsInstead(builder, thread, values, thread.instruction().span.begin);
  }
  bool failsInstead(AutomatonBuilder& builder, Thread& thread, const Evaluator& values,
                    Location origin) {
    guard_.spend(values.work());
    if (!values.fault())
      return false;
    thread.fail();
    builder.arrive({}, origin);
    return true;
  }

  void choose(AutomatonBuilder& builder, StateId state, const Instruction& instruction) {
    for (size_t branch = 0; branch < instruction.targets.size(); ++branch) {
      Thread& thread = builder.leave(state);
      Evaluator values = thread.evaluator();
      const bool isOpen = values.scalar(instruction.operands[branch]) != 0;
      if (!failsInstead(builder, thread, values, instruction.branchStarts[branch]) && isOpen)
        builder.openBranch(branch);
    }
  }

  void useChannel(AutomatonBuilder& builder, Thread& thread, StateId state) {
    const Instruction& step = thread.instruction();
    const Type& type = *step.operands[0].type->element;
    Evaluator values = thread.evaluator();
    const ChannelId channel = values.scalar(step.operands[0]);
    std::optional<Value> message;
    if (step.action == Action::Write)
      message = values.valueIn(type, step.operands[1]);
    else if (step.action == Action::NotIn)
      message = values.value(step.operands[1]);
    else if (step.pattern.kind == Pattern::Kind::Equal)
      message = values.value(step.pattern.expr);
    if (failsInstead(builder, thread, values))
      return;

    const std::vector<MessageId>& ids = messageIds_.at(&type);
    const auto take = [&](Label label) {
      thread.control.openChoices = 0;
      thread.endMark();
      thread.advance();
      builder.arrive(label, step.span.begin);
    };
    if (step.action == Action::Empty)
      take({Action::Empty, channel});
    else if (!message)
      readAny(builder, state, type, channel);
    else if (fits(type, *message))
      take({step.action, channel, ids[numberOf(type, *message)]});
    else if (step.action == Action::NotIn) // What is no message never occurs, and is never read.
      take(testThatPasses(builder, thread, channel, *message));
  }

  /// A skip will do, unless the test may be what takes a branch of `choose`.
  Label testThatPasses(const AutomatonBuilder& builder, const Thread& thread, ChannelId channel,
                       Cells value) {
    if (options_.isAsFirstRelease ||
        (thread.control.openChoices == 0 && !servesBranches(builder.actor())))
      return {};
    return {Action::NotIn, channel,
            alphabet_.intern(spell(*thread.instruction().operands[1].type, value))};
  }

  void readAny(AutomatonBuilder& builder, StateId state, const Type& type, ChannelId channel) {
    const std::vector<MessageId>& ids = messageIds_.at(&type);
    for (size_t number = 0; number < ids.size(); ++number) {
      Thread& thread = builder.leave(state);
      const Instruction& step = thread.instruction();
      const Value message = valueAt(type, number);
      Evaluator matching = thread.evaluator();
      const bool matches = matching.match(step.pattern, type, message, nullptr);
      if (failsInstead(builder, thread, matching))
        return;
      if (!matches)
        continue;
      std::vector<Binding> bindings;
      matching.match(step.pattern, type, message, &bindings);
      thread.endMark();
      if (matching.fault()) {
        thread.fail();
      } else {
        thread.store(bindings);
        thread.control.openChoices = 0;
        thread.advance();
      }
      builder.arrive({Action::Read, channel, ids[number]}, step.span.begin);
    }
  }

  [[nodiscard]] std::string spellArgument(const Type& type, Cells value) const {
    if (type.isData())
      return spell(type, value);
    std::vector<std::string_view> names;
    for (const int64_t id : value)
      names.emplace_back(type.scalar().isCallable() ? system_.processes[id].name
                                                    : system_.channels[id].name);
    return fmt::to_string(fmt::join(names, ","));
  }

  /// The event's id, and whether it is new.
  std::pair<EventId, bool> event(const Link& link, char direction, const std::string& values) {
    const std::string name =
        fmt::format("{}{}{}.{}({})", parties_[link.caller].builder->actor().name, direction,
                    system_.processes[link.callee].name, link.procedure->name, values);
    guard_.spend(WorkPerName + (8 * name.size()));
    const uint32_t known = events_.size();
    const EventId id = events_.intern(name);
    return {id, id == known};
  }

  void call(ProcessId caller, Thread& thread) {
    AutomatonBuilder& builder = *parties_[caller].builder;
    const Instruction& instruction = thread.instruction();
    Evaluator values = thread.evaluator();
    const ProcessId callee = values.scalar(instruction.operands[0]);
    std::vector<Value> arguments;
    std::vector<std::string> spelt;
    for (const Type* parameter : instruction.procedure->parameters) {
      const Type& type = *parameter;
      arguments.push_back(values.valueIn(type, instruction.operands[arguments.size() + 1]));
      spelt.push_back(spellArgument(type, arguments.back()));
    }
    if (failsInstead(builder, thread, values))
      return;

    const Process& actor = system_.processes[callee];
    const Signature* procedure =
        actor.code.instructions[actor.code.entries.at(instruction.procedure->name)].procedure.get();
    const auto [entry, isNewLink] = linkIds_.try_emplace({caller, procedure}, links_.size());
    if (isNewLink)
      links_.push_back({caller, callee, procedure});
    const uint32_t link = entry->second;
    const auto [id, isNew] = event(links_[link], '>', fmt::to_string(fmt::join(spelt, ",")));
    if (actor.isInstance)
      thread.control.awaiting = link;
    thread.endMark();
    thread.advance();
    builder.arrive({Action::Offer, 0, id}, instruction.span.begin);
    if (!isNew)
      return;
    Party& party = parties_[callee];
    party.requests.push_back({link, id, std::move(arguments)});
    for (const StateId state : party.idle)
      acceptRequest(state, party.requests.back());
  }

  void acceptRequest(StateId state, const Request& request) {
    const Link& link = links_[request.link];
    AutomatonBuilder& builder = *parties_[link.callee].builder;
    Thread& thread = builder.leave(state);
    thread.goTo(thread.code().entries.at(link.procedure->name));
    for (size_t i = 0; i < request.arguments.size(); ++i)
      thread.store({{thread.instruction().operands[i].index, request.arguments[i]}});
    thread.control.serving = request.link;
    thread.advance();
    if (!builder.actor().isInstance)
      builder.startProcess();
    builder.arrive({Action::Accept, 0, request.event}, link.procedure->span.begin);
  }

  void reply(AutomatonBuilder& builder, Thread& thread) {
    const Instruction& instruction = thread.instruction();
    const Type& type = *instruction.procedure->result;
    Evaluator values = thread.evaluator();
    Value result;
    if (!instruction.operands.empty())
      result = values.valueIn(type, instruction.operands[0]);
    if (failsInstead(builder, thread, values))
      return;

    Link& link = links_[std::exchange(thread.control.serving, NoId)];
    const auto [id, isNew] = event(link, '<', result.empty() ? "" : spell(type, result));
    thread.endMark();
    thread.goTo(Code::StartAddress);
    builder.arrive({Action::Offer, 0, id}, instruction.span.begin);
    if (!isNew)
      return;
    link.replies.push_back({id, std::move(result)});
    for (const StateId state : link.waiting)
      acceptReply(link, state, link.replies.back());
  }

  void acceptReply(const Link& link, StateId state, const Link::Reply& reply) {
    AutomatonBuilder& builder = *parties_[link.caller].builder;
    Thread& thread = builder.leave(state);
    const Instruction& await = thread.instruction();
    thread.store({{await.pattern.expr.index, reply.result}});
    thread.control.awaiting = NoId;
    thread.advance();
    builder.arrive({Action::Accept, 0, reply.event}, await.span.begin);
  }

  const System& system_;
  const UnfoldOptions& options_;
  SizeGuard& guard_;
  SourceMap* map_;
  Network network_;
  NameTable alphabet_;
  NameTable events_;
  std::map<const Type*, std::vector<MessageId>> messageIds_;
  std::vector<Party> parties_;
  std::vector<Link> links_;
  std::map<std::pair<ProcessId, const Signature*>, uint32_t> linkIds_;
  std::set<std::string> disturbed_;
  bool branchesCall_ = false;
  bool callsMayHalt_ = false;
};

} // namespace

Unfolded unfold(const System& system, const UnfoldOptions& options, SizeGuard guard,
                SourceMap* map) {
  return Unfolder(system, options, guard, map).run();
}

} // namespace icm
