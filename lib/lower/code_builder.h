// Writes the code of one actor, an instruction at a time. It gives each variable its cells, and
// turns each use of a shared variable into calls (see shared_variables.h).
#pragma once

#include "ir/size_guard.h"
#include "lower/shared_variables.h"
#include "sema/program.h"

namespace icm {

/// What the code of all actors shares. Prototypes are left out, so the others get new numbers.
struct Target {
  System& system;
  bool isForProofs;
  std::vector<int64_t> channelIds;
  std::vector<int64_t> processIds;
  std::map<const Procedure*, std::shared_ptr<const Signature>> signatures;
  std::vector<Accessors> shared;
  Expr sharedOwner;

  void renumber(const Type& type, std::span<int64_t> cells) const {
    if (type.isData())
      return;
    const auto& ids = type.scalar().is(Type::Kind::Channel) ? channelIds : processIds;
    for (int64_t& cell : cells)
      cell = cell < std::ssize(ids) ? ids[cell] : 0;
  }

  std::shared_ptr<const Signature> signatureOf(const Procedure& procedure) {
    std::shared_ptr<const Signature>& known = signatures[&procedure];
    if (!known) {
      Signature signature{procedure.name, procedure.span, {}, procedure.result};
      for (const Variable* parameter : procedure.parameters)
        signature.parameters.push_back(parameter->type);
      known = std::make_shared<Signature>(std::move(signature));
    }
    return known;
  }
};

class CodeBuilder {
public:
  /// With `mayHalt`, the code gets a variable that says whether it may.
  CodeBuilder(const Actor& actor, Target& target, SizeGuard& guard, bool mayHalt);

protected:
  [[nodiscard]] Address here() const { return code_.instructions.size(); }
  /// One that uses shared variables is an atomic block by itself.
  Address emit(Instruction instruction);
  /// Just the instruction.
  Address append(Instruction instruction);
  /// With the calls that get and set its shared variables.
  Address appendWithShared(Instruction instruction);
  [[nodiscard]] bool usesShared(const Instruction& instruction) const;
  /// A `choose` with one branch.
  static Instruction onlyBranch(const Expr& guard, Location start);
  /// Says whether it is in a block already.
  bool startAtomic(Span span);
  void assign(Expr place, Expr value);
  void setMayHalt(bool value, Span span);
  void addEntry(Instruction entry);
  void compileAccessors(const Accessors& accessors);
  /// Makes the next instruction a target of each.
  void land(const std::vector<Address>& jumps);

  Expr placeOf(const Variable& variable, Span span);
  Expr temporary(const Type* type, Span span);
  /// Throws InputError if the code grows too large.
  void spend(size_t nodes);

  const Actor& actor_;
  Target& target_;
  Code code_;
  // What the next instruction lies in.
  bool isAtomic_ = false;
  uint32_t chooseDepth_ = 0;
  Location statement_ = 0;
  uint32_t inlining_ = NoId;

private:
  Slot& slotOf(const Variable& variable);
  const Variable& copyOf(const Variable& shared);

  SizeGuard& guard_;
  /// Of the shared variables that it uses, in the order of their first use, and as a set.
  std::vector<std::pair<const Variable*, const Accessors*>> copies_;
  std::set<const Variable*> isCopy_;
  size_t nodes_ = 0;
};

} // namespace icm
