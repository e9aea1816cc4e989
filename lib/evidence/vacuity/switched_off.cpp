#include "evidence/vacuity/switched_off.h"

#include "process/flow.h"
#include "process/settled.h"

namespace icm {
namespace {

/// Follows control from the start of each process, and into the procedures that it calls.
class ControlSweep {
public:
  ControlSweep(const System& system, bool heedsConstants)
      : system_(system), heedsConstants_(heedsConstants) {
    for (ProcessId id = 0; id < system.processes.size(); ++id) {
      isReached_.emplace_back(system.processes[id].code.instructions.size());
      reach(id, Code::StartAddress);
    }
    // In the order of the code, so that a temporary is tested after all its stores.
    while (!pending_.empty()) {
      const auto [id, address] = pending_.extract(pending_.begin()).value();
      visit(id, address);
    }
  }

  [[nodiscard]] bool isReached(ProcessId id, Address address) const {
    return isReached_[id][address];
  }

private:
  using Op = Instruction::Kind;

  void reach(ProcessId id, Address address) {
    if (!isReached_[id][address])
      pending_.emplace(id, address);
    isReached_[id][address] = true;
  }

  [[nodiscard]] std::optional<bool> truthOf(const Expr& condition) const {
    const auto known = [&](const Variable& variable) -> std::optional<int64_t> {
      // The index of a `for` over an empty range has one value.
      if (!variable.isAssignable && variable.type->is(Type::Kind::Integer) &&
          valueCount(*variable.type) == 1)
        return variable.type->low;
      const auto found = temporaries_.find(&variable);
      return found != temporaries_.end() ? found->second : std::nullopt;
    };
    return heedsConstants_ ? settledTruth(condition, known) : std::nullopt;
  }

  /// Lowering keeps the value of `BUG && f()` in a temporary.
  void noteStore(const Expr& place, const Expr& value) {
    if (!place.is(Expr::Kind::Variable) || !place.variable->name.empty() ||
        place.type != boolType())
      return;
    const std::optional<int64_t> cell = truthOf(value);
    if (const auto [entry, isNew] = temporaries_.emplace(place.variable, cell);
        entry->second != cell)
      entry->second.reset();
  }

  void enterCallees(const Instruction& call) {
    const auto enter = [&](ProcessId id) {
      const auto& entries = system_.processes[id].code.entries;
      if (const auto entry = entries.find(call.procedure->name); entry != entries.end())
        reach(id, entry->second);
    };
    if (const Expr& callee = call.operands[0]; callee.is(Expr::Kind::Constant))
      enter(callee.value[0]);
    else if (calledAnywhere_.insert(call.procedure->name).second)
      for (ProcessId id = 0; id < system_.processes.size(); ++id)
        enter(id);
  }

  void visit(ProcessId id, Address address) {
    const Instruction& instruction = system_.processes[id].code.instructions[address];
    const std::vector<Expr>& operands = instruction.operands;
    std::optional<bool> goesOn;
    switch (instruction.kind) {
    case Op::Serve: return;
    case Op::Choose:
      for (size_t branch = 0; branch < operands.size(); ++branch)
        if (truthOf(operands[branch]) != false)
          reach(id, instruction.targets[branch]);
      return;
    case Op::Assign: noteStore(operands[0], operands[1]); break;
    case Op::Call: enterCallees(instruction); break;
    case Op::Branch: goesOn = truthOf(operands[0]); break;
    case Op::Match:
      goesOn = heedsConstants_ ? settledMatch(instruction.pattern, operands[0]) : std::nullopt;
      break;
    default:
      if (instruction.guard() != nullptr && truthOf(*instruction.guard()) == false)
        return;
    }
    if (goesOn)
      reach(id, *goesOn ? address + 1 : instruction.targets[0]);
    else
      for (const Address next : successorsOf(instruction, address))
        reach(id, next);
  }

  const System& system_;
  bool heedsConstants_;
  std::vector<std::vector<bool>> isReached_;
  std::set<std::pair<ProcessId, Address>> pending_;
  std::map<const Variable*, std::optional<int64_t>> temporaries_;
  std::set<std::string_view> calledAnywhere_;
};

} // namespace

std::vector<std::vector<bool>> findSwitchedOff(const System& system) {
  const ControlSweep plain(system, false);
  const ControlSweep heeding(system, true);
  std::vector<std::vector<bool>> isOff(system.processes.size());
  for (ProcessId id = 0; id < isOff.size(); ++id)
    for (Address address = 0; address < system.processes[id].code.instructions.size(); ++address)
      isOff[id].push_back(plain.isReached(id, address) && !heeding.isReached(id, address));
  return isOff;
}

} // namespace icm
