#include "lower/compiler.h"

#include "support/diagnostics.h"
#include "support/text.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

namespace icm {
namespace {

using Op = Instruction::Kind;

constexpr size_t MaxInliningDepth = 2000;

class Compiler : CodeBuilder {
public:
  using CodeBuilder::CodeBuilder;

  Code compile(bool waitsForBoot) {
    if (!actor_.isProcess || waitsForBoot)
      emit({Op::Serve, actor_.span});
    if (actor_.start != nullptr)
      compileEntry(*actor_.start);
    for (const auto& [name, procedure] : actor_.procedures)
      if (procedure->isServed || (target_.isForProofs && procedure->isServedInProof))
        compileEntry(*procedure);
    for (const Accessors& accessors :
         actor_.name == SharedName ? target_.shared : std::vector<Accessors>())
      compileAccessors(accessors);
    return std::move(code_);
  }

  /// If so, it must be compiled with `mayHalt`.
  [[nodiscard]] bool hasMetMayHalt() const { return hasMetMayHalt_; }

private:
  /// The jumps that wait for the end of a loop's body and for the end of the loop.
  struct Loop {
    std::vector<Address> continues;
    std::vector<Address> breaks;
  };
  /// A procedure being compiled: inlined if there is a `result`, else entered from Serve.
  struct Frame {
    const Procedure* procedure;
    std::optional<Expr> result;
    std::vector<Address> returns;
  };

  // Expressions. Each function emits the calls, left to right, and returns what is left.

  /// Keeps the value of `expr` safe from a call that follows.
  Expr saved(Expr expr) {
    if (expr.is(Expr::Kind::Constant))
      return expr;
    Expr copy = temporary(expr.type, expr.span);
    assign(copy, std::move(expr));
    return copy;
  }

  std::vector<Expr> hoist(std::span<const Expr> operands) {
    size_t lastCall = 0;
    for (size_t i = 0; i < operands.size(); ++i)
      lastCall = operands[i].hasCall ? i : lastCall;
    std::vector<Expr> pure;
    pure.reserve(operands.size());
    for (size_t i = 0; i < operands.size(); ++i)
      pure.push_back(i < lastCall ? saved(hoist(operands[i])) : hoist(operands[i]));
    return pure;
  }

  Expr hoist(const Expr& expr) {
    spend(1 + (expr.value.size() / 16));
    if (expr.is(Expr::Kind::Variable))
      return placeOf(*expr.variable, expr.span);
    enter(expr.span);
    Expr pure;
    if (expr.is(Expr::Kind::Call)) {
      pure = inlineCall(expr);
    } else if (expr.is(Expr::Kind::MethodCall)) {
      pure = callMethod(expr);
    } else if (expr.is(Expr::Kind::Operation) && expr.operands.back().hasCall &&
               (expr.op == Operator::And || expr.op == Operator::Or)) {
      pure = shortCircuit(expr);
    } else if (expr.is(Expr::Kind::Conditional) &&
               (expr.operands[1].hasCall || expr.operands[2].hasCall)) {
      pure = branchOn(expr);
    } else {
      pure = {expr.kind, expr.type, expr.span, expr.value, hoist(expr.operands), expr.op};
      pure.index = expr.index;
      target_.renumber(*expr.type, pure.value);
    }
    --depth_;
    return pure;
  }

  Expr hoistPlace(const Expr& place, bool isBeforeCall) {
    if (place.is(Expr::Kind::Field))
      return fieldExpr(hoistPlace(place.operands[0], isBeforeCall), place.index, place.span);
    if (!place.is(Expr::Kind::Index))
      return hoist(place);
    Expr array = hoistPlace(place.operands[0], isBeforeCall || place.operands[1].hasCall);
    const Expr index = hoist(place.operands[1]);
    return compoundExpr(Expr::Kind::Index, place.type, place.span,
                        {std::move(array), isBeforeCall ? saved(index) : index});
  }

  static bool hasCall(const Pattern& pattern) {
    return pattern.expr.hasCall ||
           std::ranges::any_of(pattern.parts, [](const Pattern& part) { return hasCall(part); });
  }

  Pattern hoist(const Pattern& pattern, bool mayCall) {
    Pattern pure{pattern.kind, {}, pattern.index};
    if (pattern.kind == Pattern::Kind::Bind)
      pure.expr = hoistPlace(pattern.expr, mayCall);
    if (pattern.kind == Pattern::Kind::Equal)
      pure.expr = mayCall ? saved(hoist(pattern.expr)) : hoist(pattern.expr);
    for (const Pattern& part : pattern.parts)
      pure.parts.push_back(hoist(part, mayCall));
    return pure;
  }

  Expr shortCircuit(const Expr& expr) {
    Expr result = temporary(boolType(), expr.span);
    assign(result, hoist(expr.operands[0]));
    const Address skip =
        emit({Op::Branch,
              expr.span,
              {expr.op == Operator::And ? result
                                        : operationExpr(Operator::Not, boolType(), {}, {result})}});
    assign(result, hoist(expr.operands[1]));
    land({skip});
    return result;
  }

  Expr branchOn(const Expr& conditional) {
    Expr result = temporary(conditional.type, conditional.span);
    const Expr& condition = conditional.operands[0];
    const Address otherwise = emit({Op::Branch, condition.span, {hoist(condition)}});
    assign(result, hoist(conditional.operands[1]));
    const Address end = emit({Op::Jump, conditional.span});
    land({otherwise});
    assign(result, hoist(conditional.operands[2]));
    land({end});
    return result;
  }

  Expr inlineCall(const Expr& call) {
    const Procedure& procedure = *call.procedure;
    std::vector<Expr> arguments = hoist(call.operands);
    const uint32_t outer = std::exchange(inlining_, code_.inlinings.size());
    code_.inlinings.push_back({call.span, procedure.span.begin, outer, here()});
    land({emit({Op::Jump, call.span})});
    const bool wasAtomic =
        usesShared({Op::Call, call.span, arguments}) ? startAtomic(call.span) : isAtomic_;
    for (size_t i = 0; i < arguments.size(); ++i)
      assign(placeOf(*procedure.parameters[i], call.span), std::move(arguments[i]));
    isAtomic_ = wasAtomic;
    Expr result = temporary(procedure.result, call.span);
    frames_.push_back({&procedure, result});
    compile(procedure.body);
    land(frames_.back().returns);
    frames_.pop_back();
    inlining_ = outer;
    return result;
  }

  Expr callMethod(const Expr& call) {
    std::vector<Expr> operands = hoist(call.operands);
    // Shared variables may change while it waits for the instance.
    if (usesShared({Op::Call, call.span, operands})) {
      const bool wasAtomic = startAtomic(call.span);
      for (Expr& operand : operands)
        operand = saved(std::move(operand));
      isAtomic_ = wasAtomic;
    }
    emit({Op::Call, call.span, std::move(operands), {}, {}, target_.signatureOf(*call.procedure)});
    Expr result = temporary(call.type, call.span);
    emit({Op::Await, call.span, {}, {}, {Pattern::Kind::Bind, result}});
    setMayHalt(false, call.span);
    return result;
  }

  // Statements

  void enter(Span span) {
    if (++depth_ > MaxInliningDepth)
      throw InputError(span, fmt::format("calls, blocks and expressions nest more than {} deep",
                                         withCommas(MaxInliningDepth)));
  }

  void compileEntry(const Procedure& procedure) {
    if (here() > Code::StartAddress) {
      Instruction entry{Op::Enter, procedure.span, {}, {}, {}, target_.signatureOf(procedure)};
      for (const Variable* parameter : procedure.parameters)
        entry.operands.push_back(placeOf(*parameter, parameter->span));
      addEntry(std::move(entry));
      setMayHalt(false, procedure.span);
    }
    frames_.push_back({&procedure});
    compile(procedure.body);
    if (procedure.result == nothingType())
      compileReturn({Statement::Kind::Return, procedure.span});
    else
      emit({Op::Stop, procedure.span}); // Never reached; it only ends the code.
    frames_.pop_back();
  }

  void compile(const Block& block) {
    const Location outer = statement_;
    for (const Statement& statement : block) {
      enter(statement.span);
      noteStart(statement, std::exchange(statement_, statement.span.begin));
      compile(statement);
      --depth_;
    }
    statement_ = outer;
  }

  [[nodiscard]] uint32_t indexOfMark(const Statement& statement) const {
    return std::ranges::lower_bound(code_.marks, statement.mark) - code_.marks.begin();
  }

  void noteStart(const Statement& statement, Location previous) {
    const bool isAlarm = statement.kind == Statement::Kind::Assert &&
                         statement.operands[0].is(Expr::Kind::Constant) &&
                         statement.operands[0].value == Value{0};
    code_.statements.push_back(
        {statement.span, here(), previous, isAlarm,
         statement.kind == Statement::Kind::Mark ? indexOfMark(statement) : NoId});
  }

  void compile(const Statement& statement) {
    using Kind = Statement::Kind;
    const Span span = statement.span;
    const std::vector<Expr>& operands = statement.operands;
    switch (statement.kind) {
    case Kind::Assign: {
      Instruction assignment{Op::Assign, span, hoistAssignment(statement)};
      assignment.isDeclaration = statement.isDeclaration;
      emit(std::move(assignment));
      break;
    }
    case Kind::Evaluate: hoist(operands[0]); break;
    case Kind::If: compileIf(statement); break;
    case Kind::Loop: compileLoop(statement); break;
    case Kind::Match: compileMatch(statement); break;
    case Kind::Choose: compileChoose(statement); break;
    case Kind::Break: loops_.back().breaks.push_back(emit({Op::Jump, span})); break;
    case Kind::Continue: loops_.back().continues.push_back(emit({Op::Jump, span})); break;
    case Kind::Halt: emit({Op::Stop, span}); break;
    case Kind::Return: compileReturn(statement); break;
    case Kind::Assert:
      code_.instructions[emit({Op::Assert, span, hoist(operands)})].text = statement.text;
      break;
    case Kind::Mark:
      code_.instructions[emit({Op::Mark, span})].mark = indexOfMark(statement);
      break;
    case Kind::Atomic: {
      const bool wasAtomic = startAtomic(span);
      compile(statement.blocks[0]);
      isAtomic_ = wasAtomic;
      break;
    }
    case Kind::Timeout:
      emit({Op::Timeout, span});
      setMayHalt(false, span);
      break;
    case Kind::MayHalt:
      hasMetMayHalt_ = true;
      setMayHalt(true, span);
      break;
    case Kind::ChannelStep:
      compileChannelStep(statement);
      setMayHalt(false, span);
      break;
    }
  }

  std::vector<Expr> hoistAssignment(const Statement& statement) {
    const Expr& value = statement.operands[1];
    const Expr place = hoistPlace(statement.operands[0], value.hasCall);
    if (!statement.update)
      return {place, hoist(value)};
    return {place, operationExpr(*statement.update, integerType(), statement.span,
                                 {value.hasCall ? saved(place) : place, hoist(value)})};
  }

  void compileIf(const Statement& statement) {
    std::vector<Address> ends;
    for (size_t i = 0; i < statement.operands.size(); ++i) {
      const Expr& condition = statement.operands[i];
      const Address otherwise = emit({Op::Branch, condition.span, {hoist(condition)}});
      compile(statement.blocks[i]);
      ends.push_back(emit({Op::Jump, statement.span}));
      land({otherwise});
    }
    compile(statement.blocks.back());
    land(ends);
  }

  void compileLoop(const Statement& statement) {
    const Address head = here();
    loops_.emplace_back();
    compile(statement.blocks[0]);
    land(loops_.back().continues);
    compile(statement.blocks[1]);
    emit({Op::Jump, statement.span, {}, {head}});
    emit({Op::Spin, statement.span});
    land(loops_.back().breaks);
    loops_.pop_back();
  }

  void compileMatch(const Statement& statement) {
    const Expr subject = saved(hoist(statement.operands[0]));
    std::vector<Address> ends;
    for (size_t i = 0; i < statement.patterns.size(); ++i) {
      const Pattern& pattern = statement.patterns[i];
      const Address otherwise =
          emit({Op::Match, statement.span, {subject}, {}, hoist(pattern, hasCall(pattern))});
      compile(statement.blocks[i]);
      ends.push_back(emit({Op::Jump, statement.span}));
      land({otherwise});
    }
    emit({Op::Stop, statement.span}); // Never reached: some arm matches.
    land(ends);
  }

  void compileChoose(const Statement& statement) {
    const std::vector<Expr> guards = hoist(statement.operands);
    const auto isShared = [&](const Expr& guard) { return usesShared({Op::Choose, {}, {guard}}); };
    const Address fork = append({Op::Choose, statement.span, guards});
    code_.instructions[fork].branchStarts = statement.branchStarts;
    for (size_t index = 0; index < statement.blocks.size(); ++index)
      code_.instructions[fork].fairBranches.push_back(
          statement.isFair[index]
              ? fairBranches_.try_emplace(&statement.blocks[index], fairBranches_.size() + 1)
                    .first->second
              : 0);
    std::vector<Address> ends;
    ++chooseDepth_;
    for (size_t index = 0; index < guards.size(); ++index) {
      land({fork});
      if (isShared(guards[index])) {
        code_.instructions[fork].operands[index] = constantExpr(boolType(), {1});
        compileSharedGuard(guards[index], statement.branchStarts[index]);
      }
      setMayHalt(false, statement.span);
      compile(statement.blocks[index]);
      ends.push_back(emit({Op::Jump, statement.span}));
    }
    --chooseDepth_;
    land(ends);
  }

  /// The branch is always there, but blocks at once unless `guard` holds.
  void compileSharedGuard(const Expr& guard, Location start) {
    const bool wasAtomic = std::exchange(isAtomic_, true);
    const Address address = appendWithShared(onlyBranch(guard, start));
    ++chooseDepth_;
    land({address});
    const Address leave = append({Op::Jump, guard.span});
    --chooseDepth_;
    land({leave});
    isAtomic_ = wasAtomic;
  }

  void compileReturn(const Statement& statement) {
    std::vector<Expr> value = hoist(statement.operands);
    Frame& frame = frames_.back();
    if (!frame.result) {
      emit({actor_.isProcess ? Op::Stop : Op::Reply,
            statement.span,
            std::move(value),
            {},
            {},
            target_.signatureOf(*frame.procedure)});
      return;
    }
    if (!value.empty())
      emit({Op::Assign, statement.span, {*frame.result, std::move(value[0])}});
    frame.returns.push_back(emit({Op::Jump, statement.span}));
  }

  void compileChannelStep(const Statement& statement) {
    Instruction step{Op::ChannelStep, statement.span, hoist(statement.operands)};
    step.action = statement.action;
    for (const Pattern& pattern : statement.patterns) {
      if (hasCall(pattern))
        step.operands[0] = saved(std::move(step.operands[0]));
      step.pattern = hoist(pattern, hasCall(pattern));
    }
    emit(std::move(step));
  }

  std::vector<Loop> loops_;
  std::vector<Frame> frames_;
  std::map<const Block*, uint32_t> fairBranches_;
  bool hasMetMayHalt_ = false;
  size_t depth_ = 0;
};

} // namespace

Code compileActor(const Actor& actor, Target& target, SizeGuard& guard, bool hasBoot) {
  Compiler plain(actor, target, guard, false);
  Code code = plain.compile(hasBoot);
  if (plain.hasMetMayHalt())
    code = Compiler(actor, target, guard, true).compile(hasBoot);
  return code;
}

} // namespace icm
