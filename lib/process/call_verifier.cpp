#include "process/call_verifier.h"

#include "process/flaw.h"
#include "process/flow.h"
#include "process/type_rules.h"
#include "support/sorted.h"

#include <absl/container/flat_hash_map.h>
#include <absl/container/flat_hash_set.h>

#include <algorithm>
#include <set>

namespace icm {
namespace {

using Op = Instruction::Kind;
using Callees = std::vector<ProcessId>;

constexpr uint64_t WorkPerVisit = 40;

/// What an operand of a call may stand for.
struct Origins {
  Callees constants;
  std::vector<size_t> parameters; ///< Of the procedure that it is in.
};

/// The live ranges of the variables of one process that hold channels or instances. A parameter of
/// an inlined procedure has one for each copy, which keeps the arguments of those calls apart.
class LiveRanges {
public:
  LiveRanges(const Code& code, SizeGuard& guard) : code_(code), guard_(guard) {
    if (std::ranges::all_of(code.slots, [](auto& entry) { return entry.first->type->isData(); }))
      return;
    predecessors_ = predecessorsIn(code);
    for (Address address = 0; address < code.instructions.size(); ++address)
      for (const Variable* variable : effectsOf(code.instructions[address]).reads)
        if (!variable->type->isData() && !rangeAt_.contains({variable, address}))
          flood(*variable, address);
  }

  [[nodiscard]] Origins originsOf(const Expr& operand, Address address) const {
    Search search{{}, {{&operand, address}}};
    while (!search.pending.empty()) {
      const auto [expr, at] = search.pending.back();
      search.pending.pop_back();
      guard_.spend(WorkPerVisit + expr->value.size());
      if (!namesProcess(expr->type->scalar()))
        continue;
      search.found.constants.insert(search.found.constants.end(), expr->value.begin(),
                                    expr->value.end());
      for (const Expr& part : expr->operands)
        search.pending.emplace_back(&part, at);
      if (expr->is(Expr::Kind::Variable))
        addStores(expr->variable, rangeAt_.at({expr->variable, at}), search);
    }
    return std::move(search.found);
  }

private:
  struct Range {
    std::vector<Address> stores;
    std::vector<uint32_t> earlier; ///< Ranges that lead into this one.
  };
  struct Search {
    Origins found;
    std::vector<std::pair<const Expr*, Address>> pending;
    absl::flat_hash_set<uint32_t> seen;
  };

  /// Which operand of the instruction at `address` overwrites `variable`, if one does.
  [[nodiscard]] size_t storeAt(Address address, const Variable* variable) const {
    const Instruction& instruction = code_.instructions[address];
    const size_t places = instruction.kind == Op::Enter ? instruction.operands.size()
                                                        : size_t{instruction.kind == Op::Assign};
    guard_.spend(WorkPerVisit + places);
    for (size_t i = 0; i < places; ++i)
      if (instruction.operands[i].variable == variable)
        return i;
    return NoId;
  }

  /// Goes back from a read to the stores that it may see.
  void flood(const Variable& variable, Address read) {
    const uint32_t id = ranges_.size();
    Range& range = ranges_.emplace_back();
    rangeAt_[{&variable, read}] = id;
    for (std::vector<Address> pending{read}; !pending.empty();) {
      const Address address = pending.back();
      pending.pop_back();
      demand(address != Code::StartAddress, code_.instructions[read].span,
             "this reads a channel or an instance from a variable that may not have been assigned");
      for (const Address before : predecessors_[address]) {
        if (storeAt(before, &variable) != NoId) {
          range.stores.push_back(before);
          continue;
        }
        guard_.spend(4 * WorkPerVisit); // An entry takes memory as well.
        if (const auto [entry, isNew] = rangeAt_.try_emplace({&variable, before}, id); isNew)
          pending.push_back(before);
        else if (entry->second != id)
          range.earlier.push_back(entry->second);
      }
    }
    // A range with no stores of its own is the one before it, so a row of reads is no chain.
    sortUnique(range.earlier);
    if (range.earlier.size() == 1 && ranges_[range.earlier[0]].stores.empty())
      range.earlier = std::vector(ranges_[range.earlier[0]].earlier);
  }

  void addStores(const Variable* variable, uint32_t first, Search& search) const {
    for (std::vector<uint32_t> pending{first}; !pending.empty();) {
      const uint32_t id = pending.back();
      pending.pop_back();
      guard_.spend(WorkPerVisit);
      if (!search.seen.insert(id).second)
        continue;
      pending.insert(pending.end(), ranges_[id].earlier.begin(), ranges_[id].earlier.end());
      for (const Address store : ranges_[id].stores) {
        if (const Instruction& instruction = code_.instructions[store];
            instruction.kind == Op::Enter)
          search.found.parameters.push_back(storeAt(store, variable));
        else
          search.pending.emplace_back(&instruction.operands[1], store);
      }
    }
  }

  const Code& code_;
  SizeGuard& guard_;
  std::vector<std::vector<Address>> predecessors_;
  std::vector<Range> ranges_;
  absl::flat_hash_map<std::pair<const Variable*, Address>, uint32_t> rangeAt_;
};

class CallVerifier {
public:
  CallVerifier(const System& system, SizeGuard& guard) : system_(system), guard_(guard) {}

  void run() {
    for (ProcessId id = 0; id < system_.processes.size(); ++id)
      collectCalls(id);
    while (!pending_.empty()) {
      const auto& [body, arguments] = *pending_.back();
      pending_.pop_back();
      for (const Site& site : sites_.at(body))
        follow(body.first, site, arguments);
    }
  }

private:
  /// A process, with an Enter of it or with its start.
  using Body = std::pair<ProcessId, Address>;
  using Activation = std::pair<Body, std::vector<Callees>>;
  struct Site {
    Address address;
    std::vector<Origins> operands;
  };

  void collectCalls(ProcessId id) {
    const Code& code = system_.processes[id].code;
    const LiveRanges ranges(code, guard_);
    Body body{id, Code::StartAddress};
    for (Address address = Code::StartAddress; address < code.instructions.size(); ++address) {
      const Instruction& instruction = code.instructions[address];
      if (instruction.kind == Op::Enter) {
        demand(served_.insert(instruction.procedure.get()).second, instruction.span,
               "two procedures share one signature");
        body.second = address;
      }
      if (instruction.kind != Op::Call)
        continue;
      Site& site = sites_[body].emplace_back(Site{address});
      for (const Expr& operand : instruction.operands)
        site.operands.push_back(ranges.originsOf(operand, address));
      // Even if nothing calls this body, its own constants must fit.
      const Instruction& entry = code.instructions[body.second];
      if (sites_[body].size() == 1)
        activate({body, std::vector<Callees>(entry.kind == Op::Enter ? entry.operands.size() : 0)});
    }
  }

  void activate(const Activation& activation) {
    if (!sites_.contains(activation.first))
      return;
    for (const Callees& argument : activation.second)
      guard_.spend(WorkPerVisit * (4 + argument.size()));
    if (const auto [entry, isNew] = activations_.insert(activation); isNew)
      pending_.push_back(&*entry);
  }

  void follow(ProcessId caller, const Site& site, const std::vector<Callees>& given) {
    std::vector<Callees> operands;
    for (const Origins& origins : site.operands) {
      Callees& callees = operands.emplace_back(origins.constants);
      for (const size_t parameter : origins.parameters)
        callees.insert(callees.end(), given[parameter].begin(), given[parameter].end());
      guard_.spend(WorkPerVisit * (1 + callees.size()));
      sortUnique(callees);
    }
    Activation next{{}, {operands.begin() + 1, operands.end()}};
    for (const ProcessId callee : operands[0]) {
      next.first = {callee, entryFor(caller, site.address, callee)};
      activate(next);
    }
  }

  [[nodiscard]] Address entryFor(ProcessId caller, Address address, ProcessId id) const {
    const std::vector<Instruction>& code = system_.processes[caller].code.instructions;
    const Span span = code[address].span;
    const Signature& asked = *code[address].procedure;
    const Process& callee = system_.processes[id];
    guard_.spend(WorkPerVisit * (1 + asked.parameters.size()));
    demand(id != caller, span, "'{}' cannot call itself", callee.name);
    const auto entry = callee.code.entries.find(asked.name);
    demand(entry != callee.code.entries.end(), span, "'{}' has no procedure '{}'", callee.name,
           asked.name);
    const Signature& served = *callee.code.instructions[entry->second].procedure;
    const auto isSame = [](const Type* a, const Type* b) { return isSameType(*a, *b); };
    demand(isSame(asked.result, served.result) &&
               std::ranges::equal(asked.parameters, served.parameters, isSame),
           span, "'{}' of '{}' has other parameters or another result", asked.name, callee.name);
    if (callee.isInstance)
      demand(code[address + 1].kind == Op::Await, span,
             "a call to the instance '{}' needs 'await' directly after it", callee.name);
    else
      demand(code[address + 1].kind != Op::Await, span,
             "'{}' is a process, so it has no reply to await", callee.name);
    return entry->second;
  }

  const System& system_;
  SizeGuard& guard_;
  absl::flat_hash_set<const Signature*> served_;
  std::map<Body, std::vector<Site>> sites_;
  std::set<Activation> activations_;
  std::vector<const Activation*> pending_;
};

} // namespace

void verifyCalls(const System& system, SizeGuard& guard) {
  CallVerifier(system, guard).run();
}

} // namespace icm
