#include "process/code_verifier.h"

#include "process/flaw.h"
#include "process/flow.h"
#include "process/spelling.h"
#include "process/type_rules.h"

#include <algorithm>

namespace icm {
namespace {

using Op = Instruction::Kind;

class CodeVerifier {
public:
  CodeVerifier(const Process& process, ExpressionVerifier& expressions)
      : process_(process), code_(process.code), instructions_(code_.instructions),
        expressions_(expressions) {}

  void run() {
    expressions_.enter(code_);
    checkMemory();
    checkMarks();
    demand(instructions_.size() > Code::StartAddress &&
               instructions_[Code::FailedAddress].kind == Op::Failed,
           process_.span, "'{}' has no instructions", process_.name);
    checkEntries();
    for (Address address = Code::StartAddress; address < instructions_.size(); ++address) {
      checkShape(instructions_[address]);
      checkOperands(instructions_[address], address);
      checkTargets(instructions_[address], address);
      checkNext(instructions_[address], address);
    }
    checkNotes();
  }

private:
  void checkMemory() {
    const Cells memory = code_.initialMemory;
    std::vector<bool> isTaken(memory.size());
    for (const auto& [variable, slot] : code_.slots) {
      const Span span = variable->span;
      if (variable->type != nothingType())
        expressions_.checkType(variable->type, span);
      demand(variable->name.empty() || isIdentifier(variable->name), span,
             "'{}' cannot be the name of a variable", variable->name);
      demand(slot.cells == variable->type->cells && slot.first <= memory.size() &&
                 slot.cells <= memory.size() - slot.first,
             span, "the cells of this variable are out of range");
      for (size_t cell = slot.first; cell < slot.first + slot.cells; ++cell) {
        demand(!isTaken[cell], span, "this variable shares a cell with another");
        isTaken[cell] = true;
      }
      demand(isValueOf(*variable->type, variable->initial) &&
                 (!variable->type->isData() ||
                  std::ranges::equal(variable->initial, memory.subspan(slot.first, slot.cells))),
             span, "this variable has a wrong initial value");
    }
  }

  void checkMarks() const {
    absl::flat_hash_set<std::string_view> marks;
    for (const std::string& mark : code_.marks)
      demand(isIdentifier(mark) && marks.insert(mark).second, process_.span,
             "'{}' cannot be the name of another mark", mark);
    // Unfolding names the values of watched variables as it names watches.
    std::map<std::string_view, const Variable*> watched;
    for (const auto& [name, watch] : code_.watches) {
      const Variable* variable = watch.variable();
      demand(code_.slots.contains(variable) && !variable->name.empty() &&
                 variable->type->isData() && isValueOf(watch.part->type(), watch.value) &&
                 watch.nameIn(process_.name) == name,
             process_.span, "the watch '{}' does not compare what it says", name);
      demand(watched.emplace(variable->name, variable).first->second == variable, variable->span,
             "two variables called '{}' are watched", variable->name);
    }
  }

  void checkSignature(const Instruction& instruction) {
    demand(instruction.procedure != nullptr, instruction.span, "this names no procedure");
    const Signature& signature = *instruction.procedure;
    demand(isIdentifier(signature.name), instruction.span, "'{}' cannot be the name of a procedure",
           signature.name);
    for (const Type* parameter : signature.parameters) {
      expressions_.checkType(parameter, instruction.span);
      demand(!parameter->scalar().is(Type::Kind::Process), instruction.span,
             "a process cannot be an argument");
    }
    if (signature.result != nothingType())
      expressions_.checkData(signature.result, instruction.span);
  }

  /// The Serve, the Enters and the table of entries must agree.
  void checkEntries() {
    const Instruction& first = instructions_[Code::StartAddress];
    const bool serves = first.kind == Op::Serve;
    demand(serves || !process_.isInstance, first.span, "an instance must start with 'serve'");
    std::vector<Address> entries;
    for (Address address = 0; address < instructions_.size(); ++address) {
      const Instruction& entry = instructions_[address];
      demand(entry.kind != Op::Serve || address == Code::StartAddress, entry.span,
             "'serve' must be the first instruction");
      if (entry.kind == Op::Enter) {
        demand(serves, entry.span, "'enter' needs 'serve' as the first instruction");
        checkEntry(entry, address);
        entries.push_back(address);
      }
      entryOf_.push_back(entries.empty() ? NoId : entries.back());
    }
    demand(code_.entries.size() == entries.size() && (!serves || first.targets == entries),
           process_.span, "the procedures of '{}' are not those that it lists", process_.name);
    demand(!serves || process_.isInstance || !entries.empty(), first.span,
           "a process that waits to be started needs 'enter {}()'", StartName);
    if (const Address second = Code::StartAddress + 1; serves && second < instructions_.size())
      demand(instructions_[second].kind == Op::Enter, instructions_[second].span,
             "'enter' must follow 'serve'");
  }

  void checkEntry(const Instruction& entry, Address address) {
    checkSignature(entry);
    const Signature& signature = *entry.procedure;
    const auto listed = code_.entries.find(signature.name);
    demand(listed != code_.entries.end() && listed->second == address, entry.span,
           "'{}' already has a procedure '{}'", process_.name, signature.name);
    demand(process_.isInstance || (signature.name == StartName && signature.parameters.empty() &&
                                   signature.result == nothingType()),
           entry.span, "a process can serve only '{}()', with no result", StartName);
    demand(entry.operands.size() == signature.parameters.size(), entry.span,
           "expected a variable for each parameter of '{}'", signature.name);
    absl::flat_hash_set<const Variable*> seen;
    for (size_t i = 0; i < entry.operands.size(); ++i) {
      const Expr& parameter = entry.operands[i];
      expressions_.checkVariableOf(*signature.parameters[i], parameter);
      demand(seen.insert(parameter.variable).second, parameter.span,
             "this variable already takes another parameter");
    }
  }

  /// Whether it has the numbers of operands and targets that its kind needs.
  static bool hasItsParts(const Instruction& instruction) {
    const size_t operands = instruction.operands.size();
    const size_t targets = instruction.targets.size();
    switch (instruction.kind) {
    case Op::Assign: return operands == 2 && targets == 0;
    case Op::Branch:
    case Op::Match: return operands == 1 && targets == 1;
    case Op::Jump: return operands == 0 && targets == 1;
    case Op::Assert: return operands == 1 && targets == 0;
    case Op::Choose:
      return operands == targets && instruction.branchStarts.size() == targets &&
             instruction.fairBranches.size() == targets;
    case Op::ChannelStep: {
      const Action action = instruction.action;
      return targets == 0 && Label{action}.usesChannel() &&
             operands == (action == Action::Write || action == Action::NotIn ||
                                  instruction.guard() != nullptr
                              ? 2U
                              : 1U);
    }
    case Op::Call: return operands > 0 && targets == 0;
    case Op::Serve: return operands == 0;
    case Op::Enter:
    case Op::Reply: return targets == 0;
    case Op::Failed: return false;
    default: return operands == 0 && targets == 0;
    }
  }

  static void checkShape(const Instruction& instruction) {
    const Op kind = instruction.kind;
    const bool hasPattern = kind == Op::Match || kind == Op::Await ||
                            (kind == Op::ChannelStep && instruction.action == Action::Read);
    demand(hasItsParts(instruction) && (kind == Op::Assign || !instruction.isDeclaration) &&
               (hasPattern || instruction.pattern.kind == Pattern::Kind::Discard),
           instruction.span, "this instruction has the wrong parts");
    demand(!instruction.isAtomic || (kind != Op::Atomic && kind != Op::Serve && kind != Op::Enter),
           instruction.span, "this cannot stand inside an atomic block");
    demand(instruction.chooseDepth == 0 || (kind != Op::Serve && kind != Op::Enter),
           instruction.span, "a procedure cannot start inside a branch of 'choose'");
  }

  void checkOperands(const Instruction& instruction, Address address) {
    const std::vector<Expr>& operands = instruction.operands;
    switch (instruction.kind) {
    case Op::Assign:
      expressions_.checkPlace(operands[0]);
      expressions_.checkAs(*operands[0].type, operands[1]);
      demand(!instruction.isDeclaration ||
                 (operands[0].is(Expr::Kind::Variable) && operands[0].type->isData() &&
                  !operands[0].variable->name.empty()),
             operands[0].span, "only a whole variable that has a name and holds data is declared");
      break;
    case Op::Branch:
    case Op::Assert:
    case Op::Choose:
      for (const Expr& operand : operands)
        expressions_.checkAs(*boolType(), operand);
      break;
    case Op::Match:
      expressions_.check(operands[0]);
      expressions_.checkData(operands[0].type, operands[0].span);
      expressions_.checkPattern(instruction.pattern, *operands[0].type);
      break;
    case Op::Mark:
      demand(instruction.mark < code_.marks.size(), instruction.span, "this names no mark");
      break;
    case Op::ChannelStep: checkStep(instruction); break;
    case Op::Call: checkCall(instruction); break;
    case Op::Await: checkAwait(instruction, instructions_[address - 1]); break;
    case Op::Reply: checkReply(instruction, address); break;
    default: break;
    }
  }

  void checkStep(const Instruction& step) {
    const Expr& channel = step.operands[0];
    expressions_.check(channel);
    demand(channel.type->is(Type::Kind::Channel), channel.span,
           "expected a channel, but this is '{}'", channel.type->name);
    expressions_.checkPattern(step.pattern, *channel.type->element);
    if (step.operands.size() > 1)
      expressions_.checkAs(step.guard() != nullptr ? *boolType() : *channel.type->element,
                           step.operands[1]);
  }

  void checkCall(const Instruction& call) {
    checkSignature(call);
    expressions_.checkAs(*instanceType(), call.operands[0]);
    expressions_.checkArguments(std::span(call.operands).subspan(1), call.procedure->parameters,
                                call.procedure->name, call.span);
  }

  void checkAwait(const Instruction& await, const Instruction& call) {
    demand(call.kind == Op::Call && call.chooseDepth == await.chooseDepth, await.span,
           "'await' must directly follow a 'call'");
    const Type& result = *call.procedure->result;
    const Pattern& pattern = await.pattern;
    if (pattern.kind != Pattern::Kind::Bind) {
      demand(pattern.kind == Pattern::Kind::Discard && result.cells == 0, await.span,
             "'await' needs a variable for the result of '{}'", call.procedure->name);
      return;
    }
    demand(result.cells > 0 || pattern.expr.type == nothingType(), pattern.expr.span,
           "'{}' has no result", call.procedure->name);
    expressions_.checkVariableOf(result, pattern.expr);
  }

  void checkReply(const Instruction& reply, Address address) {
    demand(process_.isInstance, reply.span,
           "only an instance can reply; a process ends with 'stop'");
    const Signature& served = *instructions_[entryOf_[address]].procedure;
    demand(reply.procedure != nullptr && isSameType(*reply.procedure->result, *served.result),
           reply.span, "this replies for another procedure than '{}'", served.name);
    if (served.result == nothingType()) {
      demand(reply.operands.empty(), reply.span, "'{}' has no result", served.name);
      return;
    }
    demand(reply.operands.size() == 1, reply.span, "'{}' must reply with a '{}'", served.name,
           served.result->name);
    expressions_.checkAs(*served.result, reply.operands[0]);
  }

  void checkTargets(const Instruction& instruction, Address address) const {
    const Op kind = instruction.kind;
    const Span span = instruction.span;
    for (size_t i = 0; kind != Op::Serve && i < instruction.targets.size(); ++i) {
      const Address target = instruction.targets[i];
      demand(target != Code::FailedAddress && target < instructions_.size(), span,
             "there is no instruction at this label");
      const Instruction& next = instructions_[target];
      demand(next.kind != Op::Serve && next.kind != Op::Enter && next.kind != Op::Await &&
                 next.kind != Op::Spin,
             span, "a label cannot lead to 'serve', 'enter', 'await' or 'spin'");
      demand(entryOf_[target] == entryOf_[address], span, "this label is in another procedure");
      // A loop that takes no step is looked for only there.
      demand(target > address || kind == Op::Jump, span, "only a plain 'goto' may lead back");
      // Liveness takes the next instruction to have the bindings.
      demand(kind != Op::Match || target != address + 1, span,
             "a 'matches' that fails must not lead to the next instruction");
      if (kind == Op::Choose)
        demand(next.chooseDepth == instruction.chooseDepth + 1, {instruction.branchStarts[i]},
               "a branch must start one '{{' deeper than its 'choose'");
      else
        demand(next.chooseDepth <= instruction.chooseDepth, span,
               "only 'choose' may lead into a '{{'");
    }
  }

  void checkNext(const Instruction& instruction, Address address) const {
    const Span span = instruction.span;
    const bool isLast = address + 1 == instructions_.size();
    const Instruction& next = instructions_[isLast ? Code::FailedAddress : address + 1];
    if (jumpsBack(instruction, address))
      demand(next.kind == Op::Spin && next.chooseDepth == instruction.chooseDepth, span,
             "a 'goto' that leads back needs 'spin' directly after it");
    demand(instruction.kind != Op::Spin || jumpsBack(instructions_[address - 1], address - 1), span,
           "'spin' must directly follow a 'goto' that leads back");
    demand(address != Code::StartAddress || instruction.chooseDepth == 0, span,
           "only 'choose' may lead into a '{{'");
    if (!fallsThrough(instruction.kind))
      return;
    demand(!isLast && next.kind != Op::Enter, span,
           "control runs off the end after this; add 'stop', 'reply' or 'goto'");
    demand(next.chooseDepth <= instruction.chooseDepth, next.span,
           "only 'choose' may lead into a '{{'");
  }

  /// What traces and warnings are told from.
  void checkNotes() const {
    const auto isInlining = [](uint32_t index, size_t count) {
      return index == NoId || index < count;
    };
    bool isInRange = std::ranges::all_of(instructions_, [&](const Instruction& instruction) {
      return isInlining(instruction.inlining, code_.inlinings.size());
    });
    for (size_t index = 0; const Inlining& inlining : code_.inlinings) {
      isInRange = isInRange && isInlining(inlining.outer, index) &&
                  inlining.entry < instructions_.size() &&
                  instructions_[inlining.entry].inlining == index;
      ++index;
    }
    for (const StatementStart& statement : code_.statements)
      isInRange = isInRange && statement.address < instructions_.size() &&
                  (statement.mark == NoId || statement.mark < code_.marks.size());
    demand(isInRange, process_.span, "a statement or an inlined call is out of range");
  }

  const Process& process_;
  const Code& code_;
  const std::vector<Instruction>& instructions_;
  ExpressionVerifier& expressions_;
  std::vector<Address> entryOf_; ///< For each instruction, the last Enter up to it, or NoId.
};

} // namespace

void verifyCode(const Process& process, ExpressionVerifier& expressions) {
  CodeVerifier(process, expressions).run();
}

} // namespace icm
