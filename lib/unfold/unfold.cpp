#include "unfold/unfold.h"

#include "process/liveness.h"

#include <absl/container/flat_hash_set.h>

#include <utility>

namespace icm {
namespace {

using Op = Instruction::Kind;

constexpr uint64_t WorkPerWatch = 300;

/// States that wait for something, and all that has been offered to them.
template <class State, class Offer>
struct Meeting {
  std::vector<State> states;
  std::vector<Offer> offers;
};

class Unfolding {
public:
  Unfolding(const System& system, const UnfoldOptions& options, SizeGuard& guard, SourceMap& map,
            bool keepsRecords)
      : system_(system), options_(options), guard_(guard),
        unfolder_(system, options, guard, map, keepsRecords), requests_(system.processes.size()),
        readers_(system.channels.size()) {}

  Unfolded run() {
    result_.network.checks =
        options_.focus != nullptr ? std::vector{*options_.focus} : system_.checks;
    std::erase_if(result_.network.checks,
                  [](const Property& check) { return check.question == Question::Counts; });
    listMessages();
    for (bool isGrowing = true; std::exchange(isGrowing, false);)
      for (ProcessId id = 0; id < system_.processes.size(); ++id) {
        guard_.spend(1);
        for (StateId state = 0; (state = unfolder_[id].nextState()) != NoId; isGrowing = true)
          expand(id, state);
      }
    for (ProcessId id = 0; id < system_.processes.size(); ++id)
      addComponent(unfolder_[id]);
    result_.network.vocabulary = unfolder_.vocabulary();
    return std::move(result_);
  }

private:
  [[nodiscard]] bool readsAll(ChannelId channel) const {
    return !options_.readsOnlyWritten || system_.channels[channel].faults == Faults::Insertion;
  }

  void listMessages() {
    guard_.blame("the alphabet", {});
    std::set<const Type*> listed;
    for (ChannelId id = 0; id < system_.channels.size(); ++id) {
      const Type& type = *system_.channels[id].message;
      if (!readsAll(id) || !listed.insert(&type).second)
        continue;
      for (uint64_t number = 0, count = unfolder_.countToList(id); number < count; ++number)
        unfolder_.messageOf(id, number);
    }
  }

  void expand(ProcessId id, StateId state) {
    const AutomatonBuilder& builder = unfolder_[id];
    const size_t before = builder.edges().size();
    const ChannelId channel = unfolder_.expand(id, state);
    const Thread& thread = builder.thread();
    if (channel != NoId)
      read(id, state, channel);
    else if (builder.edges().size() > before)
      offer(builder.edges().back().label);
    else if (thread.instruction().kind == Op::Serve)
      wait(requests_[id], state);
    else if (thread.instruction().kind == Op::Await)
      wait(replies_[{id, thread.control.awaiting,
                     thread.code().instructions[thread.control.address - 1].procedure->name}],
           state);
    else if (thread.instruction().kind == Op::Stop && builder.actor().isInstance)
      callsMayHalt_ = true;
  }

  void read(ProcessId id, StateId state, ChannelId channel) {
    if (readsAll(channel)) {
      const uint64_t count = valueCount(*system_.channels[channel].message);
      for (uint64_t number = 0; number < count; ++number)
        unfolder_.read(id, state, channel, number);
      return;
    }
    readers_[channel].states.emplace_back(id, state);
    for (const uint64_t number : readers_[channel].offers)
      unfolder_.read(id, state, channel, number);
  }

  void wait(Meeting<StateId, EventId>& meeting, StateId state) {
    meeting.states.push_back(state);
    for (const EventId event : meeting.offers)
      unfolder_.accept(state, event);
  }

  /// Gives a message or an event that is new to the states that wait for it.
  void offer(Label label) {
    if (label.action == Action::Write && !readsAll(label.channel) &&
        written_.emplace(label.channel, label.message).second) {
      auto& [states, numbers] = readers_[label.channel];
      numbers.push_back(unfolder_.numberOfMessage(label.channel, label.message));
      for (const auto& [id, state] : states)
        unfolder_.read(id, state, label.channel, numbers.back());
    }
    if (label.action != Action::Offer || label.message < offeredEvents_)
      return;
    ++offeredEvents_;
    const Unfolder::Event& event = unfolder_.event(label.message);
    auto& [states, events] = event.entry != NoId
                                 ? requests_[event.to]
                                 : replies_[{event.to, event.from, event.procedure}];
    events.push_back(label.message);
    for (const StateId state : states)
      unfolder_.accept(state, label.message);
  }

  void addComponent(AutomatonBuilder& builder) {
    const Code& code = builder.code();
    Component& component = result_.network.components.emplace_back(builder.finish(callsMayHalt_));
    if (options_.isAsFirstRelease)
      return;
    const Interference interference =
        builder.interferenceOf(component, unfolder_.servesBranches(builder.actor()));
    if (interference.echoesValues)
      builder.markAllValues(component);
    if (options_.focus != nullptr || code.watches.empty())
      return;
    for (const Property& check : result_.network.checks) {
      guard_.spend(WorkPerWatch * code.watches.size());
      if (interference.disturbs(check, code))
        result_.disturbed.insert(check.text);
    }
  }

  const System& system_;
  const UnfoldOptions& options_;
  SizeGuard& guard_;
  Unfolder unfolder_;
  Unfolded result_;
  std::vector<Meeting<StateId, EventId>> requests_; ///< For each callee.
  /// By caller, callee and procedure.
  std::map<std::tuple<ProcessId, ProcessId, std::string_view>, Meeting<StateId, EventId>> replies_;
  std::vector<Meeting<std::pair<ProcessId, StateId>, uint64_t>> readers_; ///< For each channel.
  absl::flat_hash_set<std::pair<ChannelId, MessageId>> written_;
  EventId offeredEvents_ = 0;
  bool callsMayHalt_ = false;
};

double edgesOfState(const Instruction& instruction) {
  if (instruction.kind == Op::ChannelStep && instruction.isOpenRead())
    return static_cast<double>(valueCount(*instruction.operands[0].type->element));
  return std::max<double>(1, static_cast<double>(instruction.targets.size()));
}

} // namespace

Unfolded unfold(const System& system, const UnfoldOptions& options, SizeGuard guard,
                SourceMap* map) {
  SourceMap unused;
  return Unfolding(system, options, guard, map != nullptr ? *map : unused, map != nullptr).run();
}

double mostEdgesOf(const System& system, SizeGuard guard) {
  double edges = 0;
  for (const Process& process : system.processes) {
    const Code& code = process.code;
    const std::set<const Variable*> watched = variablesOf(code.watches);
    const std::vector<std::vector<const Slot*>> live = liveSlots(code, watched, guard);
    std::map<const Slot*, double> counts;
    for (const auto& [variable, slot] : code.slots)
      counts[&slot] = static_cast<double>(valueCount(*variable->type));
    for (Address address = 0; address < live.size(); ++address) {
      if (!isRestingPlace(code.instructions[address], watched))
        continue;
      double here = edgesOfState(code.instructions[address]);
      for (const Slot* slot : live[address])
        here *= counts[slot];
      edges += here;
    }
  }
  return edges;
}

} // namespace icm
