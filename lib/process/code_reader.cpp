#include "process/code_reader.h"

#include "process/spelling.h"
#include "process/type_rules.h"
#include "support/text.h"

#include <fmt/core.h>

#include <ranges>

namespace icm {
namespace {

using Op = Instruction::Kind;

/// A line with none of these assigns, or uses a channel.
constexpr auto Opcodes = std::to_array<std::pair<std::string_view, Op>>({{"declare", Op::Assign},
                                                                         {"unless", Op::Branch},
                                                                         {"goto", Op::Jump},
                                                                         {"assert", Op::Assert},
                                                                         {"mark", Op::Mark},
                                                                         {"choose", Op::Choose},
                                                                         {"call", Op::Call},
                                                                         {"await", Op::Await},
                                                                         {"serve", Op::Serve},
                                                                         {"enter", Op::Enter},
                                                                         {"reply", Op::Reply},
                                                                         {"spin", Op::Spin},
                                                                         {"stop", Op::Stop}});

/// Such a word is no keyword: a variable or a channel may have that name.
bool takeWholeLine(Scanner& in, std::string_view word) {
  Scanner ahead = in;
  return ahead.takeWord(word) && ahead.isAtEnd() && in.takeWord(word);
}

bool isIndexOf(const Type& array, const Expr& index) {
  return index.is(Expr::Kind::Constant) &&
         (index.type->is(Type::Kind::Integer) || index.type->isPlainEnum()) &&
         index.value[0] >= array.low && index.value[0] <= array.high;
}

/// Whether it is worth a warning if no run reaches it. Lowering leaves others that none can reach.
bool isStatement(const Instruction& instruction) {
  const Op kind = instruction.kind;
  return kind == Op::Assign || kind == Op::Assert || kind == Op::Mark || kind == Op::Choose ||
         kind == Op::ChannelStep || kind == Op::Call;
}

} // namespace

CodeReader::CodeReader(System& system, Process& process, ExpressionReader& expressions,
                       const Signatures& signatures)
    : system_(system), process_(process), code_(process.code), expressions_(expressions),
      signatures_(signatures) {
  expressions.forgetVariables();
  code_.instructions.push_back({Op::Failed});
}

void CodeReader::readLine(Scanner& in) {
  readLabel(in);
  if (in.isAtEnd() || readDeclaration(in))
    return;
  const bool isAtomic = in.take("|");
  const Location begin = in.here();
  if (in.takeWord("or")) {
    if (code_.instructions.back().kind != Op::Choose)
      throw InputError(in.since(begin), "'or' must follow 'choose' or another 'or'");
    readBranch(in, begin, code_.instructions.back());
    return;
  }
  Instruction instruction{Op::ChannelStep, {begin}};
  if (const auto* opcode =
          std::ranges::find(Opcodes, in.path(), [](auto& row) { return row.first; });
      opcode != Opcodes.end()) {
    in.skip(opcode->first);
    instruction.kind = opcode->second;
  } else if (takeWholeLine(in, "atomic")) {
    instruction.kind = Op::Atomic;
  } else if (takeWholeLine(in, "timeout")) {
    instruction.kind = Op::Timeout;
  }
  instruction.isAtomic = isAtomic;
  // It is added first, so that an `or` after a bad `choose` is no second error.
  Instruction& added = code_.instructions.emplace_back(std::move(instruction));
  added.chooseDepth = openBraces_.size();
  added.statement = begin;
  expressions_.spend({begin, 1});
  readOperands(in, added);
  added.span = in.since(begin);
  if (isStatement(added))
    noteStatement(added);
}

void CodeReader::noteStatement(const Instruction& instruction) {
  const bool isAlarm = instruction.kind == Op::Assert && instruction.operands[0].value == Value{0};
  code_.statements.push_back({instruction.span, here() - 1,
                              code_.statements.empty() ? 0 : code_.statements.back().span.begin,
                              isAlarm, instruction.kind == Op::Mark ? instruction.mark : NoId});
}

void CodeReader::readLabel(Scanner& in) {
  Scanner ahead = in;
  const std::string_view label = ahead.skip(in.identifier());
  if (label.empty() || !ahead.take(":"))
    return;
  in.skip(label);
  in.expect(":");
  expressions_.spend(in.spanOf(label));
  if (!labels_.emplace(label, here()).second)
    throw InputError(in.spanOf(label), fmt::format("the label '{}' is declared twice", label));
}

bool CodeReader::readDeclaration(Scanner& in) {
  const Span first{in.here(), 1};
  if (in.takeWord("var")) {
    readVariable(in, true);
  } else if (in.takeWord("state")) {
    readVariable(in, false);
  } else if (in.takeWord("watch")) {
    readWatch(in);
  } else if (in.takeWord("marks")) {
    for (; !in.isAtEnd(); expressions_.spend(first))
      marks_.intern(in.require(in.identifier(), "the name of a mark"));
  } else if (Scanner ahead = in; ahead.takeWord("may") && ahead.takeWord("halt")) {
    for (const std::string_view word : {"may", "halt", "if"})
      in.expectWord(word);
    const Expr flag = expressions_.operand(in);
    if (!flag.is(Expr::Kind::Variable) || flag.type != boolType())
      throw InputError(flag.span, "expected a variable of type 'bool'");
    code_.mayHalt = flag.variable;
  } else if (in.take("{")) {
    expressions_.spend(first);
    openBraces_.push_back(first);
  } else if (in.take("}")) {
    if (openBraces_.empty())
      throw InputError(first, "this '}' closes nothing");
    openBraces_.pop_back();
  } else {
    return false;
  }
  return true;
}

void CodeReader::readVariable(Scanner& in, bool isLocal) {
  const std::string_view symbol = in.require(in.symbol(), "the variable's name");
  in.expect(":");
  const Type* type = expressions_.type(in);
  Variable& variable = system_.variables.emplace_back(
      Variable{std::string(symbol.starts_with('$') ? "" : nameInSymbol(symbol)), in.spanOf(symbol),
               type, leastValue(*type), true, isLocal});
  Expr place = variableExpr(variable, variable.span);
  std::vector<int64_t>& memory = code_.initialMemory;
  place.index = memory.size();
  expressions_.defineVariable(symbol, std::move(place));
  if (in.take("=")) {
    if (!type->isData())
      throw InputError(variable.span, "a channel or an instance cannot be an initial value");
    variable.initial = expressions_.constant(in, *type);
  }
  code_.slots[&variable] = {memory.size(), type->cells};
  memory.insert(memory.end(), variable.initial.begin(), variable.initial.end());
}

void CodeReader::readWatch(Scanner& in) {
  const Expr place = expressions_.operand(in);
  const Variable* variable = place.root().variable;
  if (variable == nullptr || variable->name.empty() || !place.type->isData())
    throw InputError(place.span, "only a variable that has a name and holds data can be watched");
  for (const Expr* at = &place; at->isPart(); at = at->operands.data())
    if (const Type& whole = *at->operands[0].type;
        at->is(Expr::Kind::Index) && !isIndexOf(whole, at->operands[1]))
      throw InputError(at->operands[1].span,
                       fmt::format("expected a number from {} to {}", whole.low, whole.high));
  in.expect("==");
  const Watch watch{VariablePart::of(place), expressions_.constant(in, *place.type)};
  const auto [entry, isNew] = code_.watches.emplace(watch.nameIn(process_.name), watch);
  if (!isNew)
    throw InputError(place.span, fmt::format("there is already a watch '{}'", entry->first));
}

void CodeReader::readTarget(Scanner& in, Instruction& instruction) {
  const std::string_view label = in.require(in.identifier(), "a label");
  uses_.push_back({label, in.spanOf(label), here() - 1, instruction.targets.size()});
  instruction.targets.push_back(NoId);
}

void CodeReader::readBranch(Scanner& in, Location start, Instruction& choice) {
  readTarget(in, choice);
  expressions_.spend(in.since(start));
  choice.branchStarts.push_back(start);
  const bool isFair = in.takeWord("fair");
  const Location place = in.here();
  const int64_t number = isFair ? in.number() : 0;
  if (isFair && (number < 1 || std::cmp_greater(number, NoId)))
    throw InputError(in.since(place), "expected the number of a fair branch, from 1 to 2^32 - 1");
  choice.fairBranches.push_back(number);
  choice.operands.push_back(in.takeWord("if") ? expressions_.expression(in)
                                              : constantExpr(boolType(), {1}, in.since(start)));
}

void CodeReader::readTest(Scanner& in, Instruction& test) {
  test.operands.push_back(expressions_.expression(in));
  if (in.takeWord("matches")) {
    test.kind = Op::Match;
    test.pattern = expressions_.pattern(in);
  }
  in.expectWord("goto");
  readTarget(in, test);
}

void CodeReader::readCall(Scanner& in, Instruction& instruction) {
  const std::string_view symbol = in.require(in.symbol(), "a procedure");
  const auto known = signatures_.find(symbol);
  if (known == signatures_.end())
    throw InputError(in.spanOf(symbol),
                     fmt::format("no 'procedure' line declares '{}'{}", symbol,
                                 didYouMean(symbol, std::views::keys(signatures_))));
  instruction.procedure = known->second;
  in.expect("(");
  in.list(")", [&] { instruction.operands.push_back(expressions_.expression(in)); });
}

void CodeReader::readEntry(Scanner& in, Instruction& entry) {
  readCall(in, entry);
  // Unfolding tells the procedures of instances apart by the addresses of their signatures.
  Signature own = *entry.procedure;
  own.span = in.since(entry.span.begin);
  entered_ = entry.procedure = std::make_shared<Signature>(std::move(own));
  code_.entries.emplace(entered_->name, here() - 1);
  if (Instruction& first = code_.instructions[Code::StartAddress]; first.kind == Op::Serve)
    first.targets.push_back(here() - 1);
}

void CodeReader::readStep(Scanner& in, Instruction& step) {
  std::vector<Expr>& operands = step.operands;
  operands.push_back(expressions_.expression(in));
  if (in.take("=")) {
    step.kind = Op::Assign;
    operands.push_back(expressions_.expression(in));
  } else if (in.take("!")) {
    step.action = Action::Write;
    operands.push_back(expressions_.expression(in));
  } else if (in.take("?")) {
    step.action = Action::Read;
    step.pattern = expressions_.pattern(in);
    if (in.takeWord("when"))
      operands.push_back(expressions_.expression(in));
  } else if (in.takeWord("notin")) {
    step.action = Action::NotIn;
    operands.insert(operands.begin(), expressions_.expression(in));
  } else if (in.takeWord("empty")) {
    step.action = Action::Empty;
  } else {
    in.failExpecting("'=', '!', '?', 'empty' or 'notin'");
  }
}

void CodeReader::readOperands(Scanner& in, Instruction& instruction) {
  std::vector<Expr>& operands = instruction.operands;
  switch (instruction.kind) {
  case Op::ChannelStep: readStep(in, instruction); break;
  case Op::Assign:
    instruction.isDeclaration = true;
    operands.push_back(expressions_.operand(in));
    in.expect("=");
    operands.push_back(expressions_.expression(in));
    break;
  case Op::Branch: readTest(in, instruction); break;
  case Op::Jump: readTarget(in, instruction); break;
  case Op::Assert:
    operands.push_back(expressions_.expression(in));
    if (in.take(","))
      instruction.text = in.quoted();
    break;
  case Op::Mark:
    instruction.mark = marks_.intern(in.require(in.identifier(), "the name of a mark"));
    break;
  case Op::Choose:
    if (!in.isAtEnd())
      readBranch(in, instruction.span.begin, instruction);
    break;
  case Op::Call:
    operands.push_back(expressions_.operand(in));
    readCall(in, instruction);
    break;
  case Op::Await:
    if (!in.isAtEnd())
      instruction.pattern = {Pattern::Kind::Bind, expressions_.operand(in)};
    break;
  case Op::Enter: readEntry(in, instruction); break;
  case Op::Reply:
    instruction.procedure = entered_;
    if (!in.isAtEnd())
      operands.push_back(expressions_.expression(in));
    break;
  default: break;
  }
}

void CodeReader::finish(Diagnostics& diagnostics) {
  code_.marks = marks_.names();
  if (!openBraces_.empty())
    diagnostics.error(openBraces_.back(), "this '{' is never closed");
  for (const auto& [label, span, user, index] : uses_) {
    if (const auto known = labels_.find(label); known != labels_.end())
      code_.instructions[user].targets[index] = known->second;
    else
      diagnostics.error(span, fmt::format("'{}' has no label '{}'", process_.name, label));
  }
}

} // namespace icm
