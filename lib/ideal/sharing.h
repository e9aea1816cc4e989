// Which counters an ideal one may stand in for (docs/counters.md#where-a-counter-is-ideal).
//
// An actor can use only the channels and instances that its code names, or that a caller gives it.
// The calls of a counter take no arguments. So a counter is made of all that it names, and of what
// that names in turn. If no other code names any of these parts, only its calls can tell it from an
// ideal counter.
#pragma once

#include "process/counter_interface.h"

#include <functional>

namespace icm {

/// The actors of a smaller system, in which some counters are ideal and their parts are gone.
struct Cut {
  /// If set, the system is this instance alone, with a process that makes any of its calls.
  ProcessId driven = NoId;
  std::vector<ProcessId> kept;
  std::vector<ProcessId> ideal;
  /// For each ideal counter: whether there are several processes, and only one can call it.
  std::vector<bool> isPrivate;
};

class Sharing {
public:
  using Filter = std::function<bool(ProcessId)>;

  /// `system` must outlive it. With a capacity, a write may block.
  Sharing(const System& system, bool hasCapacity);

  [[nodiscard]] const System& system() const { return system_; }
  /// The instances with `inc` and `is_zero`. Each comes after those that it is made of.
  [[nodiscard]] const std::vector<ProcessId>& candidates() const { return candidates_; }
  /// The instance and all that it may call, ascending.
  [[nodiscard]] std::vector<ProcessId> partsOf(ProcessId instance) const;
  /// Those that its code names, ascending.
  [[nodiscard]] const std::vector<ChannelId>& channelsOf(ProcessId id) const {
    return names_[id].channels;
  }
  /// Whether an instruction is a call of `@boot` to an `init`.
  [[nodiscard]] bool isInit(ProcessId id, Address address) const {
    return id == boot_ && address >= Code::StartAddress && address < endOfInits_;
  }
  /// Those calls, in order.
  [[nodiscard]] std::vector<const Instruction*> inits() const;

  /// How other code gets at it, if not just by the calls of a counter.
  [[nodiscard]] const std::optional<std::string>& whyShared(ProcessId candidate) const {
    return whyShared_.at(candidate);
  }

  /// Why it cannot be run alone, from its `init`s on. That happens only in a `.proc` file.
  [[nodiscard]] std::optional<std::string> whyNotAlone(ProcessId candidate) const;

  /// The whole system for `property`, with the largest counters ideal that may be.
  [[nodiscard]] Cut cutFor(const Property& property, const Filter& isProved) const;
  /// The same for the parts of `candidate`, which is kept.
  [[nodiscard]] Cut cutBelow(ProcessId candidate, const Filter& isProved) const;

private:
  struct Names {
    std::vector<ChannelId> channels;
    std::vector<ProcessId> actors;
  };

  void findInits();
  void noteNames(ProcessId id);
  [[nodiscard]] std::optional<std::string> findSharing(ProcessId candidate) const;
  [[nodiscard]] bool isSeenBy(const MarkNames& marks, ProcessId candidate) const;
  [[nodiscard]] Cut cut(ProcessId driven, const std::vector<ProcessId>& scope,
                        const Filter& mayBeIdeal) const;
  [[nodiscard]] std::vector<ProcessId> calleesOf(const Instruction& call, const Cut& cut) const;
  [[nodiscard]] std::set<ProcessId> calledInBranches(const Cut& cut, bool isAlone) const;
  void tryBranch(const Code& code, Address start, const Cut& cut, bool isAlone,
                 std::set<ProcessId>& misfits) const;

  const System& system_;
  bool hasCapacity_;
  ProcessId boot_ = NoId;
  Address endOfInits_ = 0;
  std::vector<Names> names_;
  std::vector<std::vector<ProcessId>> usersOfChannel_;
  std::vector<std::vector<ProcessId>> usersOfActor_;
  /// The calls that are not a counter's, by callee and procedure. The callee may be unknown: NoId.
  std::set<std::pair<ProcessId, std::string_view>> otherCalls_;
  std::vector<ProcessId> candidates_;
  std::map<ProcessId, std::optional<std::string>> whyShared_;
};

/// Visits the cells of each constant that stands for channels or actors, and says if for channels.
template <class AnyInstruction, class Visit>
void forEachName(AnyInstruction& instruction, const Visit& visit) {
  const auto inExpr = [&](const auto& self, auto& expr) -> void {
    if (expr.is(Expr::Kind::Constant) && !expr.type->isData())
      visit(expr.type->scalar().is(Type::Kind::Channel), expr.value);
    for (auto& operand : expr.operands)
      self(self, operand);
  };
  const auto inPattern = [&](const auto& self, auto& pattern) -> void {
    inExpr(inExpr, pattern.expr);
    for (auto& part : pattern.parts)
      self(self, part);
  };
  for (auto& operand : instruction.operands)
    inExpr(inExpr, operand);
  inPattern(inPattern, instruction.pattern);
}

} // namespace icm
