#include "import/scm_expressions.h"

#include "support/text.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <ranges>

namespace icm::scm {
namespace {

/// The binary operators, from the loosest.
const auto& operatorLevels() {
  static const std::array<std::vector<std::string_view>, 5> levels{
      {{"or", "||"},
       {"and", "&&"},
       {"==", "=", "!=", "<>", "<", "<=", ">", ">="},
       {"+", "-"},
       {"*", "/", "%"}}};
  return levels;
}
constexpr size_t Comparisons = 2;
constexpr size_t FunctionLength = 4;

bool hasAt(std::string_view text, size_t at, std::string_view oneOf) {
  return at < text.size() && oneOf.find(text[at]) != std::string_view::npos;
}

/// Of the `_i` or `_i,-oo` that `text` starts with, or 0.
size_t lengthOfSuffix(std::string_view text) {
  if (!text.starts_with('_') || !hasAt(text, 1, "ifdlq"))
    return 0;
  for (const std::string_view direction : {",n", ",0", ",+oo", ",-oo", ",?"})
    if (text.substr(2).starts_with(direction))
      return 2 + direction.size();
  return 2;
}

/// Of the `12`, `.5` or `1.0e-3` that `text` starts with, or 0.
size_t lengthOfNumber(std::string_view text) {
  constexpr std::string_view Digits = "0123456789";
  const auto pastDigits = [&](size_t from) {
    return std::min(text.find_first_not_of(Digits, from), text.size());
  };
  if (!hasAt(text, text.starts_with('.') ? 1 : 0, Digits))
    return 0;
  size_t end = pastDigits(0);
  if (hasAt(text, end, "."))
    end = pastDigits(end + 1);
  const size_t exponent = end + (hasAt(text, end + 1, "+-") ? 2 : 1);
  return hasAt(text, end, "eE") && hasAt(text, exponent, Digits) ? pastDigits(exponent) : end;
}

/// `sqrt` or `cast`, with the part of a suffix that belongs to the word.
bool isFunction(std::string_view word) {
  return (word.starts_with("sqrt") || word.starts_with("cast")) &&
         word.size() == FunctionLength + lengthOfSuffix(word.substr(FunctionLength));
}

} // namespace

bool isComparison(std::string_view op) {
  return std::ranges::count(operatorLevels()[Comparisons], op) > 0;
}

Expr ExprReader::read(size_t level) {
  return level == operatorLevels().size() ? readOperand() : readAfter(read(level + 1), level);
}

Expr ExprReader::readName() {
  const std::string_view name = tokens_.word("a variable");
  const auto found = std::ranges::find(variables_, name, &Variable::name);
  if (found != variables_.end())
    return {Expr::Kind::Variable, name, {}, static_cast<uint32_t>(found - variables_.begin())};
  if (!messages_.find(name))
    tokens_.fail(name,
                 fmt::format("undeclared variable '{}'{}", name,
                             didYouMean(name, std::views::transform(variables_, &Variable::name))));
  return {Expr::Kind::Parameter, name};
}

Expr ExprReader::readAfter(Expr left, size_t level) {
  if (std::ranges::count(operatorLevels().at(level), tokens_.peek()) == 0)
    return left;
  if (level == Comparisons && isComparison(left.token))
    tokens_.fail(tokens_.peek(), "join comparisons with 'and'");
  Expr binary = level > Comparisons ? readOperator(1) : Expr{Expr::Kind::Operation, tokens_.take()};
  binary.operands.push_back(std::move(left));
  return tokens_.nested([&] {
    binary.operands.push_back(read(level + 1));
    return readAfter(std::move(binary), level);
  });
}

Expr ExprReader::readOperand() {
  const std::string_view token = tokens_.peek();
  if (tokens_.takeIf("(")) {
    Expr inner = tokens_.nested([&] { return read(); });
    tokens_.expect(")");
    return inner;
  }
  if (tokens_.takeIf("not") || tokens_.takeIf("!")) {
    Expr negation{Expr::Kind::Operation, token};
    negation.operands.push_back(tokens_.nested([&] { return read(Comparisons); }));
    return negation;
  }
  if (token == "-" || (isFunction(token) && !atDeclaredName())) {
    Expr unary = readOperator(token == "-" ? 1 : FunctionLength);
    unary.operands.push_back(tokens_.nested([&] { return readOperand(); }));
    return unary;
  }
  if (tokens_.takeIf("true") || tokens_.takeIf("false"))
    return {Expr::Kind::Number, token, Rational{token == "true" ? 1 : 0}};
  if (const size_t length = lengthOfNumber(tokens_.rest());
      length > 0 && (tokens_.atNumber() || !atDeclaredName())) {
    const std::string_view number = tokens_.takeText(length);
    return {Expr::Kind::Number, number, parseDecimal(number)};
  }
  if (!tokens_.atWord())
    tokens_.failExpecting("a condition or a number");
  return readName();
}

/// An arithmetic operator of `length` characters, and the suffix that touches it.
Expr ExprReader::readOperator(size_t length) {
  Expr operation{Expr::Kind::Operation, tokens_.takeText(length)};
  if (tokens_.rest().data() == operation.token.data() + length && !atDeclaredName())
    operation.suffix = tokens_.takeText(lengthOfSuffix(tokens_.rest()));
  return operation;
}

/// A variable may be called `cast` or `_i`.
bool ExprReader::atDeclaredName() const {
  const std::string_view word = tokens_.peek();
  return tokens_.atWord() &&
         (messages_.find(word) || std::ranges::count(variables_, word, &Variable::name) > 0);
}

} // namespace icm::scm
