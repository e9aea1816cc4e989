// Runs one actor's code from a state of its automaton to the next. Everything between two steps
// (assignments, branches, inlined calls) happens here and leaves no trace in the automaton.
#pragma once

#include "ir/size_guard.h"
#include "process/evaluator.h"
#include "unfold/source_map.h"
#include <set>

namespace icm {

class Thread {
public:
  /// With the live variables, this is a state of the automaton.
  struct Control {
    Address address = Code::StartAddress;
    uint32_t mark = NoId; ///< The one that holds.
    uint32_t openChoices = 0;
    uint32_t serving = NoId;  ///< The process whose call it is running.
    uint32_t awaiting = NoId; ///< The instance whose reply it is waiting for.
  };

  /// With a `map`, it keeps a journal there.
  Thread(const Code& code, Watches watches, SizeGuard& guard, ComponentMap* map);

  [[nodiscard]] const Code& code() const { return code_; }
  [[nodiscard]] const Watches& watches() const { return watches_; }
  [[nodiscard]] const std::set<const Variable*>& watched() const { return watched_; }
  [[nodiscard]] const Instruction& instruction() const {
    return code_.instructions[control.address];
  }
  [[nodiscard]] Evaluator evaluator() const { return Evaluator(memory_); }
  [[nodiscard]] Atomicity atomicity() const;
  [[nodiscard]] bool mayHalt() const {
    return code_.mayHalt != nullptr && control.address != Code::FailedAddress &&
           instruction().kind != Instruction::Kind::Serve && valueOf(*code_.mayHalt)[0] != 0;
  }
  [[nodiscard]] bool satisfies(const Watch& watch) const;

  [[nodiscard]] Cells valueOf(const Variable& variable) const;

  /// Dead cells hold anything.
  [[nodiscard]] Cells memory() const { return memory_; }
  void setMemory(Cells memory);

  /// Valid until the next call.
  std::span<const uint8_t> pack();
  void unpack(std::span<const uint8_t> key);

  void goTo(Address target);
  void advance() { goTo(control.address + 1); }
  void store(const std::vector<Binding>& bindings);
  void fail() { control = {Code::FailedAddress, control.mark}; }
  /// A channel step, a call to an instance and a return from one do this.
  void endMark() { control.mark = NoId; }

  /// Runs silent instructions until one is a step.
  void settle();
  /// The first settle() of a process. Its declarations give initial values, and so are no steps.
  void start();
  /// Gives each variable with a constant initialiser that value, as the first release did.
  void presetDeclarations();
  /// Runs the silent kind of instruction that settle() stopped at, as a step.
  void forceStep();
  /// The record of what it has done since it was unpacked. It must keep a journal.
  uint32_t closeRecord();

  Control control;
  /// If set, settle() tries this first. It does the same faster, or changes nothing and says no.
  using Shortcut = std::function<bool(Control&, std::span<int64_t> memory)>;
  Shortcut shortcut;

private:
  enum class Outcome : uint8_t { Done, IsStep, Fails };

  Outcome execute(bool isForced);
  [[nodiscard]] bool changesWatched(const std::vector<Binding>& bindings) const;

  const Code& code_;
  Watches watches_;
  std::set<const Variable*> watched_;
  SizeGuard& guard_;
  std::vector<std::vector<const Slot*>> live_;
  std::vector<int64_t> memory_; ///< Dead cells hold anything.
  std::vector<bool> isWatched_;
  std::vector<uint8_t> key_;
  std::vector<Binding> bindings_;
  std::optional<std::set<const Variable*>> declared_; ///< During start().
  std::unique_ptr<Journal> journal_;
};

} // namespace icm
