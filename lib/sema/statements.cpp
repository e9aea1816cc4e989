#include "sema/statements.h"

#include "process/settled.h"
#include "sema/context.h"
#include "sema/declarations.h"
#include "sema/expressions.h"
#include "sema/patterns.h"
#include "sema/type_names.h"

#include <fmt/core.h>

#include <algorithm>

namespace icm {
namespace {

using Kind = Statement::Kind;

bool isConstant(const Expr& expr, bool value) {
  return expr.is(Expr::Kind::Constant) && expr.value == Value{value ? 1 : 0};
}

/// Whether `block` holds a `break` of the loop around it.
bool breaks(const Block& block) {
  return std::ranges::any_of(block, [](const Statement& statement) {
    return statement.kind == Kind::Break ||
           (statement.kind != Kind::Loop && std::ranges::any_of(statement.blocks, breaks));
  });
}

bool mayFinish(const Block& block) {
  return std::ranges::all_of(block, [](const Statement& statement) {
    switch (statement.kind) {
    case Kind::Return:
    case Kind::Halt: return false;
    case Kind::Assert: return !isConstant(statement.operands[0], false);
    case Kind::Loop: return std::ranges::any_of(statement.blocks, breaks);
    default: return statement.blocks.empty() || std::ranges::any_of(statement.blocks, mayFinish);
    }
  });
}

bool endsInJump(const Block& block) {
  return !block.empty() &&
         (block.back().kind == Kind::Break || block.back().kind == Kind::Continue ||
          block.back().kind == Kind::Return || block.back().kind == Kind::Halt);
}

Statement ifElse(Expr condition, Block then, Block otherwise) {
  Statement statement{Kind::If, condition.span};
  statement.operands.push_back(std::move(condition));
  statement.blocks.push_back(std::move(then));
  statement.blocks.push_back(std::move(otherwise));
  return statement;
}

/// Checks the statements of one block, in a scope of their own.
class BlockChecker {
public:
  BlockChecker(Scope& outer, Procedure& procedure, bool isInLoop)
      : scope_(outer.context, &outer), procedure_(procedure), isInLoop_(isInLoop) {}

  Scope& scope() { return scope_; }

  void add(const ast::Block& syntax) {
    for (const ast::Statement& statement : syntax) {
      span_ = statement.span;
      scope_.context.spend(span_, 2);
      std::visit([&](const auto& node) { check(node); }, statement.node);
    }
  }

  Block finish() {
    // A misspelt constant in a pattern would otherwise match everything.
    for (const ast::Name& name : bound_) {
      if (scope_.findOwn(name.text)->isUsed)
        continue;
      // Any short name is close to any other.
      const std::string hint = name.text.size() > 2 ? scope_.suggest(name.text) : "";
      scope_.error(name.span, fmt::format("'{}' is a new variable that is never used{}", name.text,
                                          hint.empty() ? "; write '_' to accept any value" : hint));
    }
    return std::move(block_);
  }

private:
  [[nodiscard]] bool isProcess() const {
    return procedure_.owner != NoId && scope_.context.program.actors[procedure_.owner].isProcess &&
           scope_.context.program.actors[procedure_.owner].start == &procedure_;
  }

  Statement& emit(Kind kind, std::vector<Expr> operands = {}) {
    return block_.emplace_back(Statement{kind, span_, std::move(operands)});
  }

  /// Directly before a loop, `may halt` runs again at the start of each turn.
  [[nodiscard]] Block mayHaltToRepeat() const {
    return !block_.empty() && block_.back().kind == Kind::MayHalt ? Block{block_.back()} : Block();
  }

  Block nested(const ast::Block& syntax, bool isSwitchedOff = false) {
    BlockChecker inner(scope_, procedure_, isInLoop_);
    inner.scope_.switchOffIf(isSwitchedOff);
    inner.add(syntax);
    return inner.finish();
  }

  Pattern pattern(const ast::Expr& syntax, const Type* type) {
    std::vector<ast::Name> declared;
    Pattern checked = checkPattern(scope_, syntax, type, declared);
    for (const ast::Name& name : declared) {
      bound_.push_back(name);
      expose(name, scope_.findOwn(name.text)->entity);
    }
    return checked;
  }

  /// Lets properties name a variable of a process.
  void expose(const ast::Name& name, const Entity& variable) {
    if (!isProcess())
      return;
    Scope& inside = *scope_.context.insides[procedure_.owner];
    if (Symbol* known = inside.findOwn(name.text))
      known->isAmbiguous = true;
    else
      inside.define(name, variable);
  }

  void check(const ast::Variables& syntax) {
    for (const ast::Declarator& declarator : syntax.declarators) {
      auto [variable, value] = checkVariable(scope_, syntax, declarator);
      const Expr place = variableExpr(*variable, declarator.name.span);
      scope_.define(declarator.name, place);
      expose(declarator.name, place);
      emit(Kind::Assign, {place, std::move(value)}).isDeclaration = true;
    }
  }

  void check(const ast::Constant& syntax) {
    scope_.define(syntax.name, checkConstantDeclaration(scope_, syntax));
  }

  void check(const ast::If& syntax) {
    Statement& statement = emit(Kind::If);
    const bool wasOff = scope_.isSwitchedOff;
    bool onlyJumps = true; // Of the arms that are switched on.
    bool isSettled = false;
    for (const ast::Arm& arm : syntax.arms) {
      const std::optional<bool> truth =
          settledTruth(statement.operands.emplace_back(checkValue(scope_, arm.head, boolType())));
      const Block& body = statement.blocks.emplace_back(nested(arm.body, truth == false));
      onlyJumps = onlyJumps && (scope_.isSwitchedOff || truth == false || endsInJump(body));
      isSettled = isSettled || truth.has_value();
      scope_.switchOffIf(truth == true);
    }
    const Block& otherwise = statement.blocks.emplace_back(nested(syntax.otherwise));
    onlyJumps = onlyJumps && (scope_.isSwitchedOff || endsInJump(otherwise));
    scope_.isSwitchedOff = wasOff || (isSettled && onlyJumps);
  }

  void check(const ast::Loop& syntax) {
    const Block leave{{Kind::Break, span_}};
    BlockChecker body(scope_, procedure_, true);
    if (syntax.whileCondition)
      if (Expr test = checkValue(scope_, *syntax.whileCondition, boolType());
          !isConstant(test, true)) {
        body.scope_.switchOffIf(settledTruth(test) == false);
        body.block_.push_back(ifElse(std::move(test), {}, leave));
      }
    std::ranges::copy(mayHaltToRepeat(), std::back_inserter(body.block_));
    body.add(syntax.body);
    Block next;
    if (syntax.untilCondition)
      if (Expr test = checkValue(body.scope_, *syntax.untilCondition, boolType());
          !isConstant(test, false))
        next.push_back(ifElse(std::move(test), leave, {}));
    Statement& loop = emit(Kind::Loop);
    loop.blocks.push_back(body.finish());
    loop.blocks.push_back(std::move(next));
  }

  /// The first and the last value of the index of a `for`.
  std::pair<Expr, Expr> endsOf(const ast::Type& range) {
    if (range.kind == ast::Type::Kind::Range)
      return {checkValue(scope_, range.values[0], integerType()),
              checkValue(scope_, range.values[1], integerType())};
    const Type* type = checkDomain(scope_, range);
    if (type->is(Type::Kind::Integer) || type->isPlainEnum())
      return {constantExpr(type, {type->low}, range.span),
              constantExpr(type, {type->high}, range.span)};
    if (type != errorType())
      scope_.error(range.span, "'for' needs a range, or an enum with no fields");
    return {};
  }

  /// Cases cannot be added, so the next one is looked up in a table.
  Expr successorOf(const Expr& index) {
    const Type& type = *index.type;
    if (!type.is(Type::Kind::Enum))
      return operationExpr(Operator::Add, integerType(), span_,
                           {index, constantExpr(integerType(), {1})});
    Value next;
    for (int64_t cell = 0; cell <= type.high; ++cell)
      next.push_back(std::min(cell + 1, type.high));
    requireSmall(scope_, index.span, next.size(), 1);
    scope_.context.spend(index.span, next.size() / 16);
    const Type* table = scope_.context.program.types.array(type, &type);
    return compoundExpr(Expr::Kind::Index, &type, span_,
                        {constantExpr(table, std::move(next), span_), index});
  }

  /// i = first; if i <= last { loop { body; if i == last { break; } i = i + 1; } }
  void check(const ast::For& syntax) {
    const Block mayHalt = mayHaltToRepeat();
    auto [first, last] = endsOf(syntax.range);
    const bool isEnum = first.type->is(Type::Kind::Enum);
    const bool isKnown = !first.value.empty() && !last.value.empty();
    const Type* type = isEnum ? first.type : integerType();
    if (isKnown && !isEnum)
      type = scope_.context.program.types.range(first.value[0],
                                                std::max(first.value[0], last.value[0]));
    Variable* variable = addVariable(scope_, syntax.index, type);
    variable->isAssignable = false;
    const Expr index = variableExpr(*variable, syntax.index.span);
    emit(Kind::Assign, {index, first});
    if (!last.is(Expr::Kind::Constant)) {
      const Expr saved = variableExpr(*addVariable(scope_, {"", last.span}, integerType()));
      emit(Kind::Assign, {saved, last});
      last = saved;
    }

    BlockChecker body(scope_, procedure_, true);
    body.scope_.define(syntax.index, index);
    body.scope_.switchOffIf(isKnown && first.value[0] > last.value[0]);
    body.block_ = mayHalt;
    body.add(syntax.body);
    const Expr successor = successorOf(index);
    Block loop{{Kind::Loop, span_}};
    loop[0].blocks.push_back(body.finish());
    loop[0].blocks.push_back(
        {ifElse(operationExpr(Operator::Equal, boolType(), span_, {index, last}),
                {{Kind::Break, span_}}, {{Kind::Assign, span_, {index, successor}}})});
    if (isEnum)
      block_.push_back(std::move(loop[0]));
    else
      block_.push_back(ifElse(operationExpr(Operator::LessEqual, boolType(), span_, {index, last}),
                              std::move(loop), {}));
  }

  void check(const ast::Match& syntax) {
    Expr subject = checkExpr(scope_, syntax.subject);
    if (!subject.type->isData()) {
      scope_.error(subject.span, "'match' needs data, but this is " + describe(subject));
      subject = {};
    }
    Statement& statement = emit(Kind::Match, {subject});
    bool isTaken = false;
    for (const ast::Arm& arm : syntax.arms) {
      BlockChecker inner(scope_, procedure_, isInLoop_);
      statement.patterns.push_back(inner.pattern(arm.head, subject.type));
      const std::optional<bool> matches = settledMatch(statement.patterns.back(), subject);
      inner.scope_.switchOffIf(isTaken || matches == false);
      isTaken = isTaken || matches == true;
      inner.add(arm.body);
      statement.blocks.push_back(inner.finish());
    }
    checkCoverage(scope_, statement.patterns, *subject.type, syntax.subject.span);
  }

  void check(const ast::Choose& syntax) {
    Statement& statement = emit(Kind::Choose);
    for (const ast::Branch& branch : syntax.branches)
      if (branch.family)
        forEachMember(scope_, *branch.family,
                      [&](Scope& member) { addBranch(statement, branch, member); });
      else
        addBranch(statement, branch, scope_);
  }

  void addBranch(Statement& choice, const ast::Branch& syntax, Scope& scope) {
    Expr guard =
        syntax.guard ? checkValue(scope, *syntax.guard, boolType()) : constantExpr(boolType(), {1});
    if (guard.hasCall)
      scope.error(guard.span, "a guard cannot call a procedure");
    // The body may make no sense for this index.
    if (syntax.family && isConstant(guard, false))
      return;
    BlockChecker inner(scope, procedure_, isInLoop_);
    inner.scope_.switchOffIf(settledTruth(guard) == false);
    if (syntax.timeout)
      inner.block_.push_back({Kind::Timeout, *syntax.timeout});
    else if (!syntax.body.empty() && std::holds_alternative<ast::MayHalt>(syntax.body[0].node))
      scope.warning(syntax.body[0].span, "a process waits at 'choose', not in a branch; put 'may "
                                         "halt' before the 'choose', under an 'if'");
    inner.add(syntax.body);
    choice.operands.push_back(std::move(guard));
    choice.blocks.push_back(inner.finish());
    choice.branchStarts.push_back(syntax.start);
    choice.isFair.push_back(syntax.isFair);
  }

  void check(const ast::Atomic& syntax) {
    emit(Kind::Atomic).blocks.push_back(nested(syntax.body));
  }

  void check(ast::MayHalt /*syntax*/) { emit(Kind::MayHalt); }

  void check(Jump jump) {
    if (jump == Jump::Halt)
      emit(Kind::Halt);
    else if (isInLoop_)
      emit(jump == Jump::Break ? Kind::Break : Kind::Continue);
    else
      scope_.error(span_, fmt::format("'{}' is not inside a loop",
                                      jump == Jump::Break ? "break" : "continue"));
  }

  void check(const ast::Return& syntax) {
    Statement& statement = emit(Kind::Return);
    const Type* result = procedure_.result;
    if (syntax.value && result == nothingType())
      scope_.error(syntax.value->span, fmt::format("'{}' has no result", procedure_.name));
    else if (syntax.value)
      statement.operands.push_back(checkStored(scope_, *syntax.value, result));
    else if (result != nothingType())
      scope_.error(span_, fmt::format("'{}' must return a '{}'", procedure_.name, result->name));
  }

  void check(const ast::Assert& syntax) {
    emit(Kind::Assert, {checkValue(scope_, syntax.condition, boolType())}).text = syntax.text;
  }

  void check(const ast::Mark& syntax) {
    emit(Kind::Mark).mark = syntax.name.text;
    procedure_.marks.insert(syntax.name.text);
  }

  void check(const ast::Assign& syntax) {
    const Expr place = checkPlace(scope_, syntax.place);
    if (syntax.op)
      emit(Kind::Assign, {requireType(scope_, place, integerType()),
                          checkValue(scope_, syntax.value, integerType())})
          .update = syntax.op;
    else
      emit(Kind::Assign, {place, checkStored(scope_, syntax.value, place.type)});
  }

  void check(const ast::Evaluate& syntax) {
    const bool isCall = syntax.call.kind == ast::Expr::Kind::Call;
    Expr call = isCall ? checkCall(scope_, syntax.call) : checkExpr(scope_, syntax.call);
    if (call.isCall())
      emit(Kind::Evaluate, {std::move(call)});
    else if (!call.isInvalid())
      scope_.error(syntax.call.span, "this does nothing: a statement calls, assigns or uses a "
                                     "channel");
  }

  void check(const ast::ChannelStep& syntax) {
    const Expr channel = checkExpr(scope_, syntax.channel);
    const bool isChannel = channel.type->is(Type::Kind::Channel);
    if (!isChannel && !channel.isInvalid())
      scope_.error(channel.span, "expected a channel, but this is " + describe(channel));
    const Type* message = isChannel ? channel.type->element : errorType();
    Statement& statement = emit(Kind::ChannelStep, {channel});
    statement.action = syntax.action;
    if (!syntax.message)
      return;
    if (syntax.action == Action::Read)
      statement.patterns.push_back(pattern(*syntax.message, message));
    else if (syntax.action == Action::Write)
      statement.operands.push_back(checkStored(scope_, *syntax.message, message));
    else
      statement.operands.push_back(checkValue(scope_, *syntax.message, message));
    if (!syntax.guard)
      return;
    const Expr& guard =
        statement.operands.emplace_back(checkValue(scope_, *syntax.guard, boolType()));
    if (guard.hasCall)
      scope_.error(guard.span, "a guard cannot call a procedure");
  }

  Scope scope_;
  Procedure& procedure_;
  bool isInLoop_;
  Block block_;
  Span span_;
  std::vector<ast::Name> bound_; ///< The variables that patterns declared.
};

} // namespace

void checkBody(Scope& outer, const ast::Block& syntax, Procedure& procedure,
               std::span<const ast::Procedure> inner) {
  BlockChecker checker(outer, procedure, false);
  Scope& scope = checker.scope();
  for (const ast::Procedure& one : inner)
    scope.declare(one.signature.name, {one.signature.name.span, {}, [&] {
                                         return addSignature(scope, one.signature);
                                       }});
  for (const Variable* parameter : procedure.parameters)
    scope.define({parameter->name, parameter->span}, variableExpr(*parameter));
  checker.add(syntax);
  // These come last, so that they see all the variables of the process.
  scope.isSwitchedOff = false;
  for (const ast::Procedure& one : inner) {
    const ast::Name& name = one.signature.name;
    Symbol& symbol = *scope.findOwn(name.text);
    if (symbol.span.begin != name.span.begin)
      continue; // It is declared twice.
    Procedure& own = *std::get<Procedure*>(scope.resolve(symbol, name));
    checkBody(scope, one.body, own);
    procedure.marks.insert(own.marks.begin(), own.marks.end());
  }
  procedure.body = checker.finish();
  if (procedure.result != nothingType() && mayFinish(procedure.body))
    outer.error(procedure.span,
                fmt::format("'{}' may reach its end without returning a value", procedure.name));
}

} // namespace icm
