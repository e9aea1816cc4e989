#include "unfold/lazy_network.h"

#include "support/sorted.h"

namespace icm {

using Op = Instruction::Kind;

LazyNetwork::LazyNetwork(const System& system, const Property* focus, SizeGuard guard,
                         bool keepsRecords)
    : system_(system), focus_(focus), guard_(guard),
      unfolder_(system, {focus}, guard_, map_, keepsRecords) {
  states_.resize(system.processes.size());
  hasAtomicBlocks_ = system.hasAtomicBlocks();
  if (hasAtomicBlocks_)
    for (const std::string_view mark : {AtomicMark, EchoMark})
      markNames_.intern(mark);
  for (const Process& process : system.processes) {
    processes_.push_back(
        {Watcher(process, unfolder_[processes_.size()].thread().watches(), markNames_)});
    if (process.name == BootName)
      boot_ = isInstance_.size();
    isInstance_.push_back(process.isInstance);
  }
  findCallers();
  for (ProcessId id = 0; id < size(); ++id)
    collect(id);
}

void LazyNetwork::findCallers() {
  std::map<std::string_view, std::vector<ProcessId>> callersOfAny;
  callers_.resize(size());
  for (ProcessId id = 0; id < size(); ++id)
    for (const Instruction& call : system_.processes[id].code.instructions)
      if (call.kind == Op::Call && call.operands[0].is(Expr::Kind::Constant))
        callers_[call.operands[0].value[0]].push_back(id);
      else if (call.kind == Op::Call)
        callersOfAny[call.procedure->name].push_back(id);
  for (ProcessId id = 0; id < size(); ++id) {
    std::vector<ProcessId>& callers = callers_[id];
    for (const auto& [name, entry] : system_.processes[id].code.entries)
      std::ranges::copy(callersOfAny[name], std::back_inserter(callers));
    sortUnique(callers);
  }
}

void LazyNetwork::offerOnly(ChannelId channel, uint64_t number) {
  readable = [=](ChannelId asked, std::vector<uint64_t>& numbers) {
    if (asked == channel)
      numbers.push_back(number);
  };
}

void LazyNetwork::addAllMessages(ChannelId channel, std::vector<uint64_t>& numbers) const {
  numbers.resize(unfolder_.countToList(channel));
  std::iota(numbers.begin(), numbers.end(), 0);
}

void LazyNetwork::describe(ProcessId id, StateId state) {
  AutomatonBuilder& builder = unfolder_[id];
  Member& member = processes_[id];
  const Thread::Control control = builder.leave(state).control;
  const Op kind = builder.thread().instruction().kind;
  // No run is at the failure with a choice open, so such states are free to stand for their marks.
  LocalState local{0,
                   control.openChoices,
                   NoId,
                   kind == Op::Serve || kind == Op::Await,
                   kind == Op::Stop || kind == Op::Await ||
                       (kind == Op::Serve && builder.actor().isInstance),
                   kind == Op::Failed && control.openChoices == 0,
                   builder.thread().atomicity(),
                   builder.thread().mayHalt()};
  if (kind == Op::Await)
    local.waitsFor = control.awaiting;
  else if (kind == Op::Serve && callers_[id].size() == 1)
    local.waitsFor = callers_[id][0];
  const Cells memory = (kind == Op::Serve ? builder.valuesAt(state) : builder.thread()).memory();
  local.firstLike =
      builder.stateOf({Code::FailedAddress, control.mark, local.isFailed ? 0U : 1U}, memory);
  if (const auto [entry, isNew] = member.marksOf.try_emplace(local.firstLike); isNew)
    member.watcher.addMarks(control.mark, local.isFailed, memory, entry->second);
  states_[id].push_back(local);
  member.edgesOf.emplace_back();
  member.addressOf.push_back(control.address);
  if (!map_.components.empty())
    map_.components[id].addressOfState.push_back(control.address);
  ++parts_;
}

LazyNetwork::Range LazyNetwork::collect(ProcessId id) {
  AutomatonBuilder& builder = unfolder_[id];
  const Range range{static_cast<uint32_t>(edges_.size()),
                    static_cast<uint32_t>(builder.edges().size())};
  for (uint32_t index = 0; index < range.count; ++index)
    edges_.push_back({builder.edges()[index],
                      map_.components.empty() ? 0 : map_.components[id].recordOfEdge[index]});
  builder.dropEdges();
  parts_ += 1 + range.count;
  while (states_[id].size() < builder.stateCount())
    describe(id, states_[id].size());
  return range;
}

LazyNetwork::Range LazyNetwork::expand(ProcessId id, StateId state) {
  if (processes_[id].edgesOf[state].first == NoId) {
    unfolder_[id].dropEdges(); // A limit may have struck halfway.
    const ChannelId channel = unfolder_.expand(id, state);
    Range range = collect(id);
    range.reads = channel;
    processes_[id].edgesOf[state] = range;
  }
  return processes_[id].edgesOf[state];
}

void LazyNetwork::visitAnswer(ProcessId id, StateId state, uint64_t input,
                              absl::FunctionRef<void()> unfold, EdgeVisitor visit) {
  auto& answers = processes_[id].answers;
  auto known = answers.find({state, input});
  if (known == answers.end()) {
    unfolder_[id].dropEdges();
    unfold();
    known = answers.try_emplace({state, input}, collect(id)).first;
  }
  if (known->second.count > 0)
    visit(edges_[known->second.first]);
}

Op LazyNetwork::kindAt(ProcessId id, StateId state) const {
  return system_.processes[id].code.instructions[processes_[id].addressOf[state]].kind;
}

std::span<const uint32_t> LazyNetwork::marksOf(ComponentId id, StateId state) const {
  return processes_[id].marksOf.at(at(id, state).firstLike);
}

void LazyNetwork::forEachEdge(ComponentId id, StateId state, EdgeVisitor visit) {
  const Range range = expand(id, state);
  for (uint32_t index = 0; index < range.count; ++index)
    visit(edges_[range.first + index]);
  if (range.reads == NoId)
    return;
  numbers_.clear();
  readable(range.reads, numbers_);
  for (const uint64_t number : numbers_)
    visitAnswer(id, state, number, [&] { unfolder_.read(id, state, range.reads, number); }, visit);
}

// Only a handshake is taken at once. To find out about any other state would unfold it for nothing.
const Edge* LazyNetwork::soleEdge(ComponentId id, StateId state) {
  if (const Op kind = kindAt(id, state); kind != Op::Call && kind != Op::Reply)
    return nullptr;
  return &edges_[expand(id, state).first];
}

void LazyNetwork::forEachAccept(ComponentId id, StateId state, EventId event, EdgeVisitor visit) {
  const Unfolder::Event& offered = unfolder_.event(event);
  if (offered.entry != NoId
          ? kindAt(id, state) == Op::Serve
          : kindAt(id, state) == Op::Await && at(id, state).waitsFor == offered.from)
    visitAnswer(id, state, event, [&] { unfolder_.accept(state, event); }, visit);
}

void LazyNetwork::addPartners(ComponentId id, StateId state, std::vector<ComponentId>& partners) {
  if (kindAt(id, state) == Op::Serve)
    std::ranges::copy(callersOf(id), std::back_inserter(partners));
  else if (const Edge* edge = soleEdge(id, state); edge != nullptr && edge->label.isHandshake())
    partners.push_back(unfolder_.event(edge->label.message).to);
}

StateId LazyNetwork::stateOf(ProcessId id, const Thread::Control& control, Cells memory) {
  const StateId state = unfolder_[id].stateOf(control, memory);
  if (state >= states_[id].size())
    collect(id);
  return state;
}

StateId LazyNetwork::stateOf(ProcessId id, std::span<const uint8_t> key) {
  const StateId state = unfolder_[id].stateOf(key);
  if (state >= states_[id].size())
    collect(id);
  return state;
}

} // namespace icm
