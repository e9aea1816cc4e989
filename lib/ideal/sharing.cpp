#include "ideal/sharing.h"

#include "process/flow.h"
#include "process/intervals.h"
#include "support/sorted.h"

#include <absl/container/flat_hash_set.h>
#include <fmt/core.h>

#include <algorithm>

namespace icm {
namespace {

using Op = Instruction::Kind;

bool isAmong(const std::vector<ProcessId>& ascending, ProcessId id) {
  return std::ranges::binary_search(ascending, id);
}

template <class Next>
std::vector<ProcessId> closureOf(ProcessId start, const Next& next) {
  std::vector<ProcessId> found{start};
  absl::flat_hash_set<ProcessId> seen{start};
  for (size_t index = 0; index < found.size(); ++index) // NOLINT(modernize-loop-convert): it grows.
    for (const ProcessId other : next(found[index]))
      if (seen.insert(other).second)
        found.push_back(other);
  std::ranges::sort(found);
  return found;
}

} // namespace

Sharing::Sharing(const System& system, bool hasCapacity)
    : system_(system), hasCapacity_(hasCapacity || system.declaresCapacity()),
      names_(system.processes.size()), usersOfChannel_(system.channels.size()),
      usersOfActor_(system.processes.size()) {
  findInits();
  for (ProcessId id = 0; id < names_.size(); ++id)
    noteNames(id);
  std::vector<std::pair<size_t, ProcessId>> bySize;
  for (ProcessId id = 0; id < names_.size(); ++id) {
    if (!mayBeCounter(system.processes[id]))
      continue;
    bySize.emplace_back(partsOf(id).size(), id);
    whyShared_[id] = findSharing(id);
  }
  std::ranges::sort(bySize);
  for (const auto& [size, id] : bySize)
    candidates_.push_back(id);
}

/// A `.proc` file may have any code under the name of `@boot`. Its calls then count as anyone's.
void Sharing::findInits() {
  const std::vector<Process>& all = system_.processes;
  const auto boot = std::ranges::find(all, BootName, &Process::name);
  const auto waits = [&](const Process& process) {
    return &process == &*boot || process.code.instructions[Code::StartAddress].kind == Op::Serve;
  };
  const auto isPlain = [](const Instruction& instruction) {
    if (instruction.kind == Op::Call)
      return instruction.operands.size() == 1 && instruction.operands[0].is(Expr::Kind::Constant);
    return instruction.kind == Op::Failed || instruction.kind == Op::Stop ||
           (instruction.kind == Op::Await && instruction.pattern.kind == Pattern::Kind::Discard);
  };
  if (boot == all.end() || !std::ranges::all_of(all, waits) ||
      !std::ranges::all_of(boot->code.instructions, isPlain))
    return;
  boot_ = boot - all.begin();
  const std::vector<Instruction>& code = boot->code.instructions;
  endOfInits_ = Code::StartAddress;
  while (code[endOfInits_].kind == Op::Call && code[endOfInits_ + 1].kind == Op::Await)
    endOfInits_ += 2;
  // It is no process of its own only if it does nothing but start the others after that.
  if (std::ranges::count(std::span(code).subspan(endOfInits_), Op::Await, &Instruction::kind) > 0) {
    boot_ = NoId;
    endOfInits_ = 0;
  }
}

std::vector<const Instruction*> Sharing::inits() const {
  std::vector<const Instruction*> calls;
  for (Address address = Code::StartAddress; address < endOfInits_; address += 2)
    calls.push_back(&system_.processes[boot_].code.instructions[address]);
  return calls;
}

void Sharing::noteNames(ProcessId id) {
  if (id == boot_)
    return;
  auto& [channels, actors] = names_[id];
  for (const Instruction& instruction : system_.processes[id].code.instructions) {
    forEachName(instruction, [&](bool isChannel, const Value& cells) {
      std::vector<uint32_t>& list = isChannel ? names_[id].channels : names_[id].actors;
      list.insert(list.end(), cells.begin(), cells.end());
    });
    if (instruction.kind != Op::Call || counterCallOf(*instruction.procedure))
      continue;
    const Expr& callee = instruction.operands[0];
    otherCalls_.emplace(callee.is(Expr::Kind::Constant) ? callee.value[0] : NoId,
                        instruction.procedure->name);
  }
  sortUnique(channels);
  sortUnique(actors);
  for (const ChannelId channel : channels)
    usersOfChannel_[channel].push_back(id);
  for (const ProcessId actor : actors)
    usersOfActor_[actor].push_back(id);
}

std::vector<ProcessId> Sharing::partsOf(ProcessId instance) const {
  return closureOf(instance, [&](ProcessId id) -> const auto& { return names_[id].actors; });
}

std::optional<std::string> Sharing::whyNotAlone(ProcessId candidate) const {
  for (const ProcessId id : partsOf(candidate)) {
    const Process& part = system_.processes[id];
    if (!part.isInstance)
      return fmt::format("it starts the process '{}'", part.name);
    if (boot_ == NoId && part.code.entries.contains("init"))
      return fmt::format("no plain '{}' calls the 'init' of '{}'", BootName, part.name);
  }
  return std::nullopt;
}

std::optional<std::string> Sharing::findSharing(ProcessId candidate) const {
  if (std::optional<std::string> obstacle = whyNotAlone(candidate))
    return obstacle;
  const std::vector<Process>& all = system_.processes;
  const std::vector<ProcessId> parts = partsOf(candidate);
  const auto isOutside = [&](ProcessId id) { return !isAmong(parts, id); };
  for (const ProcessId part : parts) {
    const std::vector<ProcessId>& callers = usersOfActor_[part];
    if (const auto other = std::ranges::find_if(callers, isOutside);
        part != candidate && other != callers.end())
      return fmt::format("'{}' also uses '{}'", all[*other].name, all[part].name);
    for (const ChannelId channel : names_[part].channels)
      if (const auto other = std::ranges::find_if(usersOfChannel_[channel], isOutside);
          other != usersOfChannel_[channel].end())
        return fmt::format("'{}' also uses the channel '{}'", all[*other].name,
                           system_.channels[channel].name);
  }
  const std::vector<const Instruction*> calls = inits();
  const auto calleeOf = [](const Instruction* call) { return call->operands[0].value[0]; };
  const std::vector<ProcessId> callers =
      closureOf(candidate, [&](ProcessId id) -> const auto& { return usersOfActor_[id]; });
  ProcessId early = NoId;
  for (const Instruction* call : calls) {
    if (!isOutside(calleeOf(call)) && early != NoId)
      return fmt::format("the 'init' of '{}' may call it before it is ready", all[early].name);
    if (isOutside(calleeOf(call)) && isAmong(callers, calleeOf(call)))
      early = calleeOf(call);
  }
  for (const auto& [name, address] : all[candidate].code.entries)
    if (otherCalls_.contains({candidate, name}) || otherCalls_.contains({NoId, name}))
      return fmt::format("its procedure '{}' is called too", name);
  return std::nullopt;
}

bool Sharing::isSeenBy(const MarkNames& marks, ProcessId candidate) const {
  return !marks.empty() && std::ranges::any_of(partsOf(candidate), [&](ProcessId id) {
    const Process& part = system_.processes[id];
    return !part.code.watchesAmong(marks).empty() ||
           std::ranges::any_of(part.code.marks, [&](const std::string& mark) {
             return marks.contains(part.name + "." + mark);
           });
  });
}

Cut Sharing::cutFor(const Property& property, const Filter& isProved) const {
  std::vector<ProcessId> all(names_.size());
  std::iota(all.begin(), all.end(), 0);
  const MarkNames marks = property.marks();
  return cut(NoId, all, [&](ProcessId id) { return isProved(id) && !isSeenBy(marks, id); });
}

Cut Sharing::cutBelow(ProcessId candidate, const Filter& isProved) const {
  return cut(candidate, partsOf(candidate),
             [&](ProcessId id) { return id != candidate && isProved(id); });
}

Cut Sharing::cut(ProcessId driven, const std::vector<ProcessId>& scope,
                 const Filter& mayBeIdeal) const {
  const auto isProcess = [&](ProcessId id) {
    return !system_.processes[id].isInstance && id != boot_;
  };
  const bool isAlone = std::ranges::count_if(scope, isProcess) + (driven != NoId ? 1 : 0) <= 1;
  for (std::set<ProcessId> misfits;;) {
    Cut cut{driven};
    std::vector<bool> isGone(names_.size());
    for (const ProcessId id : candidates_ | std::views::reverse) {
      if (isGone[id] || !isAmong(scope, id) || misfits.contains(id) || whyShared(id) ||
          !mayBeIdeal(id))
        continue;
      cut.ideal.push_back(id);
      for (const ProcessId part : partsOf(id))
        isGone[part] = true;
    }
    std::ranges::sort(cut.ideal);
    std::ranges::copy_if(scope, std::back_inserter(cut.kept),
                         [&](ProcessId id) { return !isGone[id]; });
    if (std::set<ProcessId> more = calledInBranches(cut, isAlone); !more.empty()) {
      misfits.merge(more);
      continue;
    }
    const auto usersOf = [&](ProcessId id) -> const auto& { return usersOfActor_[id]; };
    for (const ProcessId id : cut.ideal)
      cut.isPrivate.push_back(!isAlone &&
                              std::ranges::count_if(closureOf(id, usersOf), isProcess) <= 1);
    return cut;
  }
}

std::vector<ProcessId> Sharing::calleesOf(const Instruction& call, const Cut& cut) const {
  if (const Expr& root = call.operands[0].root(); root.is(Expr::Kind::Constant))
    return {root.value.begin(), root.value.end()};
  std::vector<ProcessId> callees;
  for (const std::vector<ProcessId>* some : {&cut.kept, &cut.ideal})
    std::ranges::copy_if(*some, std::back_inserter(callees), [&](ProcessId id) {
      return system_.processes[id].code.entries.contains(call.procedure->name);
    });
  return callees;
}

// A branch of `choose` is taken by its first channel step, which may lie in a counter or after it.
// An ideal counter keeps that only if no other process could tell, and nothing else can block.
std::set<ProcessId> Sharing::calledInBranches(const Cut& cut, bool isAlone) const {
  std::set<ProcessId> misfits;
  for (const ProcessId id : cut.ideal.empty() ? cut.ideal : cut.kept) {
    const Code& code = system_.processes[id].code;
    for (const Instruction& instruction : code.instructions)
      if (instruction.kind == Op::Choose)
        for (const Address start : instruction.targets)
          tryBranch(code, start, cut, isAlone, misfits);
  }
  return misfits;
}

void Sharing::tryBranch(const Code& code, Address start, const Cut& cut, bool isAlone,
                        std::set<ProcessId>& misfits) const {
  const auto isAlwaysThere = [](const Expr& guard) { return boundsOf(guard).isAlways(true); };
  const auto givesInstance = [](const Expr& argument) { return !argument.type->isData(); };
  std::set<ProcessId> called;
  bool isHarmless = isAlone;
  std::set<Address> seen;
  for (std::vector<Address> pending{start}; !pending.empty();) {
    const Address address = pending.back();
    pending.pop_back();
    const Instruction& instruction = code.instructions[address];
    if (instruction.chooseDepth < code.instructions[start].chooseDepth ||
        !seen.insert(address).second)
      continue;
    if (instruction.kind == Op::ChannelStep) {
      isHarmless = isHarmless && instruction.action == Action::Write && !hasCapacity_;
      continue;
    }
    if (instruction.kind == Op::Choose)
      isHarmless = isHarmless && std::ranges::any_of(instruction.operands, isAlwaysThere);
    if (instruction.kind == Op::Call) {
      for (const ProcessId callee : calleesOf(instruction, cut)) {
        isHarmless = isHarmless && isAmong(cut.ideal, callee);
        std::ranges::copy(partsOf(callee), std::inserter(called, called.end()));
      }
      if (std::ranges::any_of(std::span(instruction.operands).subspan(1), givesInstance))
        called.insert(cut.ideal.begin(), cut.ideal.end());
    }
    std::ranges::copy(successorsOf(instruction, address), std::back_inserter(pending));
  }
  if (!isHarmless)
    std::ranges::set_intersection(called, cut.ideal, std::inserter(misfits, misfits.end()));
}

} // namespace icm
