#include "process/expression_reader.h"

#include "process/evaluator.h"
#include "process/spelling.h"
#include "process/type_rules.h"
#include "support/diagnostics.h"
#include "support/text.h"

#include <fmt/core.h>

#include <algorithm>
#include <ranges>

namespace icm {
namespace {

constexpr size_t MaxPartsInFile = 2'000'000;
constexpr size_t CellsPerPart = 16;

[[noreturn]] void refuseNesting(Span span) {
  throw InputError(span, fmt::format("this nests more than {} deep", withCommas(MaxExprNesting)));
}

void requireSmallType(Span span, uint64_t parts, size_t depth) {
  if (parts > MaxValueParts)
    throw InputError(span, fmt::format("one value may have at most {} elements and fields",
                                       withCommas(MaxValueParts)));
  if (depth > MaxTypeNesting)
    throw InputError(span,
                     fmt::format("arrays and enums may nest at most {} deep", MaxTypeNesting));
}

/// The longest that `text` starts with.
std::optional<Operator> binaryOperatorAt(std::string_view text) {
  std::optional<Operator> found;
  for (uint8_t number = 0; number < static_cast<uint8_t>(Operator::Not); ++number)
    if (const auto op = static_cast<Operator>(number);
        text.starts_with(spellingOf(op).text) &&
        (!found || spellingOf(op).text.size() > spellingOf(*found).text.size()))
      found = op;
  return found;
}

/// The `name:` before the type of a field, if it is there.
void readFieldName(Scanner& in, Type& record) {
  Scanner ahead = in;
  const std::string_view name = ahead.skip(in.identifier());
  if (name.empty() || !ahead.take(":"))
    return;
  record.fieldNames.push_back({std::string(name), in.spanOf(in.skip(name))});
  in.expect(":");
}

} // namespace

/// One level of recursion.
class ExpressionReader::Level {
public:
  Level(ExpressionReader& reader, const Scanner& in) : nesting_(reader.nesting_) {
    if (nesting_ == MaxExprNesting)
      refuseNesting({in.here(), 1});
    ++nesting_;
  }
  Level(const Level&) = delete;
  Level& operator=(const Level&) = delete;
  ~Level() { --nesting_; }

private:
  size_t& nesting_;
};

void ExpressionReader::spend(Span at, size_t parts) {
  parts_ += parts;
  if (isExhausted())
    throw InputError(at, fmt::format("the file is too large: it has more than {} declarations, "
                                     "instructions and expressions",
                                     withCommas(MaxPartsInFile)));
}

bool ExpressionReader::isExhausted() const {
  return parts_ > MaxPartsInFile;
}

void ExpressionReader::requireFree(std::string_view symbol, Span span) const {
  if (isReservedValue(symbol))
    throw InputError(span,
                     fmt::format("'{0}' is a keyword; write '{0}~2' to use that name", symbol));
  for (const Symbols* symbols : {&globals_, &variables_})
    if (const auto known = symbols->find(symbol); known != symbols->end())
      throw InputError(span, fmt::format("'{}' is declared twice", symbol),
                       {{known->second.span, "the other declaration is here"}});
}

void ExpressionReader::define(std::string_view symbol, Expr constant) {
  spend(constant.span);
  requireFree(symbol, constant.span);
  globals_[symbol] = std::move(constant);
}

void ExpressionReader::defineVariable(std::string_view symbol, Expr place) {
  spend(place.span, 1 + (place.type->cells / CellsPerPart));
  requireFree(symbol, place.span);
  variables_[symbol] = std::move(place);
}

// Types

void ExpressionReader::readEnum(Scanner& in) {
  const std::string_view symbol = in.require(in.symbol(), "the enum's name");
  if (isReservedType(symbol) || enums_.contains(symbol))
    throw InputError(in.spanOf(symbol), fmt::format("there is already a type '{}'", symbol));
  Type made{Type::Kind::Enum, std::string(nameInSymbol(symbol))};
  std::vector<std::string_view> symbols;
  uint64_t count = 0;
  in.expect("{");
  in.list("}", [&] {
    const std::string_view name = symbols.emplace_back(in.require(in.symbol(), "a case"));
    const Span span = in.spanOf(name);
    Type::Case enumCase{std::string(nameInSymbol(name)), {}, static_cast<int64_t>(count), span};
    size_t parts = 0;
    if (in.take("("))
      in.list(")", [&] {
        readFieldName(in, made);
        const Type* field = enumCase.fields.emplace_back(dataType(in, "a field"));
        made.parts = std::max(made.parts, parts += field->parts);
        made.depth = std::max(made.depth, field->depth + 1);
        requireSmallType(span, made.parts, made.depth);
      });
    spend(span);
    count += valueCount(enumCase.fields);
    if (count >= ManyValues)
      throw InputError(in.spanOf(symbol), "an enum must have fewer than 2^62 values");
    made.cases.push_back(std::move(enumCase));
  });
  if (count == 0)
    throw InputError(in.spanOf(symbol), "an enum needs at least one case");
  if (made.isRecord() &&
      (made.cases.size() > 1 || made.fieldNames.size() != made.cases[0].fields.size()))
    throw InputError(made.fieldNames[0].span,
                     "only an enum of one case may name its fields, and it must name them all");
  made.high = static_cast<int64_t>(count) - 1;
  const Type* enumType = enums_[symbol] = system_.types.add(std::move(made));
  for (size_t index = 0; index < symbols.size(); ++index) {
    Expr enumCase{Expr::Kind::Construct, enumType, in.spanOf(symbols[index])};
    enumCase.index = index;
    define(symbols[index], std::move(enumCase));
  }
}

const Type* ExpressionReader::range(Scanner& in, bool mayBeSize) {
  const Location begin = in.here();
  const int64_t low = in.number();
  if (mayBeSize && !in.rest().starts_with("..")) {
    if (low < 1)
      throw InputError(in.since(begin), "an array needs at least one element");
    return system_.types.range(0, low - 1);
  }
  in.expect("..");
  const int64_t high = in.number();
  if (low > high)
    throw InputError(in.since(begin), fmt::format("the range {}..{} is empty", low, high));
  const Type* made = system_.types.range(low, high);
  return made->isUnbounded() ? integerType() : made;
}

const Type* ExpressionReader::arrayType(int64_t low, uint64_t length, const Type* element,
                                        Span span) {
  requireSmallType(span, std::min<uint64_t>(length, MaxValueParts + 1) * element->parts,
                   element->depth + 1);
  int64_t high = 0;
  if (__builtin_add_overflow(low, length - 1, &high))
    throw InputError(span, "the last index does not fit in 64 bits");
  return system_.types.array(low, high, element);
}

const Type* ExpressionReader::type(Scanner& in) {
  const Level level(*this, in);
  const Location begin = in.here();
  spend({begin, 1});
  if (in.isAtNumber())
    return range(in, false);
  if (in.take("[")) {
    const Type* indices = range(in, true);
    in.expect("]");
    const Span span = in.since(begin);
    return arrayType(indices->low, valueCount(*indices), type(in), span);
  }
  const std::string_view symbol = in.require(in.symbol(), "a type");
  if (symbol == "chan")
    return system_.types.channel(dataType(in, "a message"));
  for (const auto& [word, known] : {std::pair("bool", boolType()), std::pair("int", integerType()),
                                    std::pair("instance", instanceType())})
    if (symbol == word)
      return known;
  const auto known = enums_.find(symbol);
  if (known == enums_.end())
    throw InputError(in.spanOf(symbol), fmt::format("unknown type '{}'{}", symbol,
                                                    didYouMean(symbol, std::views::keys(enums_))));
  return known->second;
}

const Type* ExpressionReader::dataType(Scanner& in, std::string_view role) {
  const Location begin = in.here();
  const Type* read = type(in);
  if (!read->isData())
    throw InputError(in.since(begin), fmt::format("{} cannot hold a channel or an instance", role));
  return read;
}

// Expressions

void ExpressionReader::add(Tree& parent, Tree operand) {
  spend(operand.expr.span);
  parent.depth = std::max(parent.depth, operand.depth + 1);
  if (parent.depth > MaxExprNesting)
    refuseNesting({operand.expr.span.begin, 1});
  parent.expr.operands.push_back(std::move(operand.expr));
}

Expr ExpressionReader::expression(Scanner& in) {
  Expr expr = binary(in, 0).expr;
  spend(expr.span);
  return expr;
}

Expr ExpressionReader::operand(Scanner& in) {
  Expr expr = indexed(in).expr;
  spend(expr.span);
  return expr;
}

ExpressionReader::Tree ExpressionReader::binary(Scanner& in, int precedence) {
  const Location begin = in.here();
  Tree left = prefixed(in);
  for (bool hasCompared = false;;) {
    const std::optional<Operator> op = binaryOperatorAt(in.rest());
    if (!op || spellingOf(*op).precedence < precedence)
      return left;
    const auto [text, own] = spellingOf(*op);
    if (std::exchange(hasCompared, own == ComparisonPrecedence) && hasCompared)
      throw InputError({in.here(), 1}, "comparisons do not chain; add brackets");
    in.skip(text);
    const Level level(*this, in);
    Tree operation{operationExpr(*op, resultOf(*op), {}, {})};
    add(operation, std::move(left));
    add(operation, binary(in, own + 1));
    operation.expr.span = in.since(begin);
    left = std::move(operation);
  }
}

ExpressionReader::Tree ExpressionReader::prefixed(Scanner& in) {
  const Level level(*this, in);
  const Location begin = in.here();
  const bool isNot = in.take("!");
  if (!isNot && (in.isAtNumber() || !in.take("-")))
    return indexed(in);
  const Operator op = isNot ? Operator::Not : Operator::Negate;
  Tree operation{operationExpr(op, resultOf(op), {}, {})};
  add(operation, prefixed(in));
  operation.expr.span = in.since(begin);
  return operation;
}

ExpressionReader::Tree ExpressionReader::indexed(Scanner& in) {
  const Location begin = in.here();
  Tree tree = primary(in);
  tree.expr.span = in.since(begin);
  while (in.rest().starts_with('[') || in.rest().starts_with('.')) {
    if (in.take(".")) {
      tree = field(in, std::move(tree));
      continue;
    }
    in.expect("[");
    const Type& array = *tree.expr.type;
    if (!array.is(Type::Kind::Array))
      throw InputError(tree.expr.span,
                       fmt::format("only an array can be indexed, and this is '{}'", array.name));
    Tree element{{Expr::Kind::Index, array.element}};
    add(element, std::move(tree));
    add(element, binary(in, 0));
    in.expect("]");
    element.expr.span = in.since(begin);
    tree = std::move(element);
  }
  return tree;
}

ExpressionReader::Tree ExpressionReader::field(Scanner& in, Tree record) {
  const Type& type = *record.expr.type;
  const std::string_view name = in.require(in.identifier(), "the name of a field");
  const std::optional<size_t> index = findField(type, name);
  if (!index)
    throw InputError(in.spanOf(name), fmt::format("'{}' has no field '{}'", type.name, name));
  Tree tree{{Expr::Kind::Field, type.cases[0].fields[*index], in.since(record.expr.span.begin)}};
  tree.expr.index = *index;
  add(tree, std::move(record));
  return tree;
}

ExpressionReader::Tree ExpressionReader::function(Scanner& in, Expr::Kind kind) {
  Tree tree{{kind, integerType()}};
  in.expect("(");
  in.list(")", [&] { add(tree, binary(in, 0)); });
  if (const std::vector<Expr>& operands = tree.expr.operands;
      kind == Expr::Kind::Conditional && operands.size() == 3)
    tree.expr.type = system_.types.widened(operands[1].type);
  return tree;
}

Expr ExpressionReader::lookUp(Scanner& in) const {
  if (const auto variable = variables_.find(in.symbol()); variable != variables_.end()) {
    in.skip(variable->first);
    return variable->second;
  }
  const std::string_view symbol =
      in.require(in.path().empty() ? in.symbol() : in.path(), "an expression");
  if (symbol == "true" || symbol == "false")
    return constantExpr(boolType(), {symbol == "true" ? 1 : 0});
  if (const auto global = globals_.find(symbol); global != globals_.end())
    return global->second;
  // Sorted, so that the hint does not depend on the hash.
  std::vector<std::string_view> names(LineKeywords.begin(), LineKeywords.end());
  for (const Symbols* symbols : {&globals_, &variables_})
    std::ranges::copy(std::views::keys(*symbols), std::back_inserter(names));
  std::erase(names, symbol);
  std::ranges::sort(names);
  throw InputError(in.spanOf(symbol),
                   fmt::format("unknown name '{}'{}", symbol, didYouMean(symbol, names)));
}

ExpressionReader::Tree ExpressionReader::primary(Scanner& in) {
  if (in.isAtNumber())
    return {constantExpr(integerType(), {in.number()})};
  if (in.rest().starts_with('['))
    return array(in);
  if (in.take("(")) {
    Tree inner = binary(in, 0);
    in.expect(")");
    return inner;
  }
  for (const auto& [word, kind] : FunctionSpellings)
    if (in.take(word))
      return function(in, kind);
  Expr named = lookUp(in);
  return named.is(Expr::Kind::Construct) ? construct(in, std::move(named)) : Tree{std::move(named)};
}

/// Makes a constant of a literal, unless it is ill-typed or would fail.
void ExpressionReader::fold(Tree& tree, size_t partsBefore) {
  const Expr& expr = tree.expr;
  const bool isArray = expr.is(Expr::Kind::Array);
  if (!isArray && expr.operands.size() != expr.type->cases[expr.index].fields.size())
    return;
  for (size_t i = 0; i < expr.operands.size(); ++i) {
    const Type& part = isArray ? *expr.type->element : *expr.type->cases[expr.index].fields[i];
    const Expr& operand = expr.operands[i];
    if (!operand.is(Expr::Kind::Constant) || !hasShapeOf(part, *operand.type) ||
        !fits(part, operand.value))
      return;
  }
  tree = {constantExpr(expr.type, Evaluator().value(expr))};
  parts_ = partsBefore + (tree.expr.value.size() / CellsPerPart);
}

ExpressionReader::Tree ExpressionReader::array(Scanner& in) {
  const Span opening{in.here(), 1};
  const size_t partsBefore = parts_;
  in.expect("[");
  int64_t low = 0;
  if (Scanner ahead = in; ahead.isAtNumber()) {
    ahead.number();
    if (ahead.take(":")) {
      low = in.number();
      in.expect(":");
    }
  }
  Tree tree{{Expr::Kind::Array}};
  const std::vector<Expr>& elements = tree.expr.operands;
  std::optional<int64_t> copies;
  in.list("]", [&] {
    add(tree, binary(in, 0));
    requireSmallType(opening, elements.size(), 0);
    if (elements.size() == 1 && in.take(";"))
      copies = in.number();
  });
  if (elements.empty() || copies.value_or(1) < 1)
    throw InputError(opening, "an array needs at least one element");
  tree.expr.type = arrayType(low, copies.value_or(std::ssize(elements)),
                             system_.types.widened(elements[0].type), opening);
  if (copies) {
    tree.expr.kind = Expr::Kind::Repeat;
    return tree;
  }
  fold(tree, partsBefore);
  return tree;
}

ExpressionReader::Tree ExpressionReader::construct(Scanner& in, Expr enumCase) {
  const size_t partsBefore = parts_;
  Tree tree{std::move(enumCase)};
  if (in.take("("))
    in.list(")", [&] { add(tree, binary(in, 0)); });
  fold(tree, partsBefore);
  return tree;
}

Value ExpressionReader::constant(Scanner& in, const Type& type) {
  Expr expr = expression(in);
  if (!expr.is(Expr::Kind::Constant) || !hasShapeOf(type, *expr.type) || !fits(type, expr.value))
    throw InputError(expr.span, fmt::format("expected a value of '{}'", type.name));
  return std::move(expr.value);
}

// The verifier needs the place of each pattern, and the enum of a case. An `expr` that the pattern
// does not use carries them.
Pattern ExpressionReader::pattern(Scanner& in) {
  const Level level(*this, in);
  const Location begin = in.here();
  spend({begin, 1});
  Pattern read;
  const auto readParts = [&](std::string_view closer) {
    in.list(closer, [&] { read.parts.push_back(pattern(in)); });
  };
  const auto global = globals_.find(in.symbol());
  const bool isCase = global != globals_.end() && global->second.is(Expr::Kind::Construct);
  Scanner ahead = in;
  ahead.skip(in.symbol());
  if (in.take("[")) {
    read.kind = Pattern::Kind::Array;
    readParts("]");
  } else if (isCase && ahead.take("(")) {
    read = {Pattern::Kind::Case, {}, global->second.index};
    read.expr.type = global->second.type;
    in.skip(in.symbol());
    in.expect("(");
    readParts(")");
  } else if (!in.takeWord("_")) {
    const bool binds = variables_.contains(in.symbol());
    return {binds ? Pattern::Kind::Bind : Pattern::Kind::Equal, operand(in)};
  }
  read.expr.span = in.since(begin);
  return read;
}

} // namespace icm
