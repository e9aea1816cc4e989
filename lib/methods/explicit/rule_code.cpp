#include "methods/explicit/rule_code.h"

#include "support/budget.h"

namespace icm {
namespace {

[[noreturn]] void stopAtUnforeseenFault() {
  throw Stopped("a statement fails on a value that it has just stored itself");
}

} // namespace

RuleCode::RuleCode(const Schedule& schedule, std::vector<Cell> cells)
    : schedule_(schedule), cells_(std::move(cells)), scratch_(cells_.size()),
      rules_(schedule.rules.size()) {}

RuleCode::NodeId RuleCode::add(Node node) {
  nodes_.push_back(node);
  return nodes_.size() - 1;
}

RuleCode::NodeId RuleCode::operation(Operator op, NodeId left, int64_t right) {
  if (right == (op == Operator::Add ? 0 : 1) && op != Operator::Remainder)
    return left;
  return add({Code::Operation, op, left, add({.value = right})});
}

const RuleCode::Compiled& RuleCode::compileRule(uint32_t id) {
  const Rule& rule = schedule_.rules[id];
  Compiled& own = rules_[id];
  if (rule.action == Action::Read) {
    own.channelPart = compile(rule.accepts);
    own.messageCell = rule.message.index;
    own.leastMessage = rule.message.type->low;
  } else if (rule.action == Action::Write) {
    own.channelPart = compile(rule.message);
    const std::vector<const Type*>& fields = schedule_.fields[rule.channel];
    own.leastMessage = fields.size() == 1 ? fields[0]->low : 0;
  }
  for (const Effect& effect : rule.effects)
    if (effect.changesState())
      own.stores.emplace_back(compile(effect.operands[0]), compile(effect.operands[1]));
  own.guard = compile(rule.guard);
  return own;
}

RuleCode::NodeId RuleCode::compilePart(const Expr& expr) {
  const Expr& root = expr.root();
  if (expr.is(Expr::Kind::Field)) {
    const auto weight = static_cast<int64_t>(weightOfField(*root.type, expr.index));
    return operation(Operator::Add,
                     operation(Operator::Remainder,
                               operation(Operator::Divide, compile(root), weight),
                               static_cast<int64_t>(valueCount(*expr.type))),
                     expr.type->low);
  }
  int64_t known = 0;
  NodeId offset = NoId;
  for (const Expr* part = &expr; part != &root; part = part->operands.data()) {
    const auto stride = static_cast<int64_t>(part->type->cells);
    if (const Expr& index = part->operands[1]; index.is(Expr::Kind::Constant))
      known += stride * index.value[0];
    else if (const NodeId own = operation(Operator::Multiply, compile(index), stride);
             offset == NoId)
      offset = own;
    else
      offset = add({Code::Operation, Operator::Add, offset, own});
  }
  const auto left = static_cast<NodeId>(root.type->cells - known);
  if (root.is(Expr::Kind::Constant)) {
    tables_.insert(tables_.end(), root.value.begin() + known, root.value.end());
    return add({.code = Code::Entry,
                .a = offset != NoId ? offset : add({}),
                .b = left,
                .value = std::ssize(tables_) - left});
  }
  const int64_t cell = static_cast<int64_t>(root.index) + known;
  if (offset != NoId)
    return add({.code = Code::Element, .a = offset, .b = left, .value = cell});
  if (!schedule_.datumOf(*root.variable).isKept)
    return add({.code = Code::Scratch, .value = cell});
  return add({.code = Code::Field, .value = cells_[cell].low, .field = cells_[cell].field});
}

RuleCode::NodeId RuleCode::compileOperation(const Expr& expr) {
  const NodeId left = compile(expr.operands.front());
  const Expr& right = expr.operands.back();
  if (const Node field = nodes_[left];
      expr.op == Operator::Equal && field.code == Code::Field && right.is(Expr::Kind::Constant))
    return add(
        {.code = Code::FieldEquals, .value = right.value[0] - field.value, .field = field.field});
  return add({Code::Operation, expr.op, left, expr.operands.size() > 1 ? compile(right) : left});
}

RuleCode::NodeId RuleCode::compile(const Expr& expr) {
  const std::vector<Expr>& operands = expr.operands;
  switch (expr.kind) {
  case Expr::Kind::Constant: return add({.value = expr.value[0]});
  case Expr::Kind::Operation: return compileOperation(expr);
  case Expr::Kind::Conditional:
    return add(
        {Code::Conditional, {}, compile(operands[0]), compile(operands[1]), compile(operands[2])});
  case Expr::Kind::Minimum:
  case Expr::Kind::Maximum: {
    NodeId result = compile(operands[0]);
    for (const Expr& operand : std::span(operands).subspan(1))
      result = add({expr.is(Expr::Kind::Minimum) ? Code::Minimum : Code::Maximum,
                    {},
                    result,
                    compile(operand)});
    return result;
  }
  case Expr::Kind::Construct: {
    NodeId number = add({});
    for (size_t at = 0; const Type* field : expr.type->cases[0].fields)
      number = add({Code::Operation, Operator::Add,
                    operation(Operator::Multiply, number, static_cast<int64_t>(valueCount(*field))),
                    operation(Operator::Add, compile(operands[at++]), -field->low)});
    return number;
  }
  default: return compilePart(expr);
  }
}

size_t RuleCode::indexOf(const Node& node, const uint64_t* words) const {
  const auto offset = static_cast<uint64_t>(evaluate(node.a, words));
  if (offset >= node.b)
    stopAtUnforeseenFault();
  return node.value + offset;
}

int64_t RuleCode::operate(const Node& node, const uint64_t* words) const {
  const int64_t left = evaluate(node.a, words);
  if (node.op <= Operator::And)
    return (left != 0) == (node.op == Operator::Or) ? left : evaluate(node.b, words);
  if (node.op == Operator::Not)
    return 1 - left;
  const int64_t right = evaluate(node.b, words);
  switch (node.op) {
  case Operator::Equal: return static_cast<int64_t>(left == right);
  case Operator::NotEqual: return static_cast<int64_t>(left != right);
  case Operator::Less: return static_cast<int64_t>(left < right);
  case Operator::LessEqual: return static_cast<int64_t>(left <= right);
  case Operator::Greater: return static_cast<int64_t>(left > right);
  case Operator::GreaterEqual: return static_cast<int64_t>(left >= right);
  case Operator::Add: return left + right;
  case Operator::Subtract: return left - right;
  case Operator::Multiply: return left * right;
  case Operator::BitAnd: return left & right;
  case Operator::BitOr: return left | right;
  case Operator::BitXor: return left ^ right;
  case Operator::Negate: return -left;
  default:
    if (right == 0)
      stopAtUnforeseenFault();
    const int64_t rest = (left % right) + (left % right < 0 ? std::abs(right) : 0);
    return node.op == Operator::Remainder ? rest : (left - rest) / right;
  }
}

int64_t RuleCode::evaluateCompound(const Node& node, const uint64_t* words) const {
  switch (node.code) {
  case Code::Scratch: return scratch_[node.value];
  case Code::Element: {
    const Cell& cell = cells_[indexOf(node, words)];
    return static_cast<int64_t>(cell.field.of(words)) + cell.low;
  }
  case Code::Entry: return tables_[indexOf(node, words)];
  case Code::Conditional: return evaluate(evaluate(node.a, words) != 0 ? node.b : node.c, words);
  case Code::Minimum: return std::min(evaluate(node.a, words), evaluate(node.b, words));
  case Code::Maximum: return std::max(evaluate(node.a, words), evaluate(node.b, words));
  default: return operate(node, words);
  }
}

void RuleCode::store(uint32_t rule, uint64_t* words) {
  for (const auto& [target, source] : rules_[rule].stores) {
    const Node& place = nodes_[target];
    const int64_t value = evaluate(source, words);
    if (place.code == Code::Scratch) {
      scratch_[place.value] = value;
      continue;
    }
    const Cell cell =
        place.code == Code::Field ? Cell{place.field, place.value} : cells_[indexOf(place, words)];
    if (value < cell.low || std::cmp_greater(value - cell.low, cell.field.mask))
      throw std::logic_error("a rule stores a value that its variable cannot have");
    cell.field.set(words, value - cell.low);
  }
}

} // namespace icm
