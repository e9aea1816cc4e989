#include "sema/lengths.h"

#include "ir/length_atoms.h"
#include "process/evaluator.h"
#include "sema/channel_patterns.h"
#include "sema/context.h"
#include "sema/declarations.h"
#include "sema/expressions.h"
#include "support/text.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace icm {
namespace {

constexpr std::string_view LengthPrefix = "len(";
/// Both count the parts of expressions that are evaluated. The second weighs as much as one node of
/// the program.
constexpr uint64_t MostWorkOfLengths = uint64_t{1} << 21;
constexpr uint64_t EvaluationsPerNode = 64;

/// Integers from `low` to `high`. Either may be infinite.
struct Interval {
  /// Up to here a double is exact, so a greater bound is rounded outwards.
  static constexpr double Exact = 1ULL << 52;
  static constexpr double Endless = std::numeric_limits<double>::infinity();

  static Interval of(double low, double high) {
    return {low < -Exact ? -Endless : std::min(low, Exact),
            high > Exact ? Endless : std::max(high, -Exact)};
  }
  static Interval ofTruth(bool isAlways, bool isNever) {
    return {isAlways ? 1.0 : 0.0, isNever ? 0.0 : 1.0};
  }

  double low = 0;
  double high = 0;
};

Interval productOf(Interval a, Interval b) {
  const auto times = [](double x, double y) { return x == 0 || y == 0 ? 0 : x * y; };
  const auto [low, high] = std::minmax(
      {times(a.low, b.low), times(a.low, b.high), times(a.high, b.low), times(a.high, b.high)});
  return Interval::of(low, high);
}

std::optional<Interval> divisionOf(Operator op, Interval a, Interval b) {
  if (b.low <= 0)
    return std::nullopt;
  if (op == Operator::Remainder)
    return Interval{0, b.high - 1};
  return Interval{std::floor(a.low / (a.low < 0 ? b.low : b.high)),
                  std::floor(a.high / (a.high < 0 ? b.high : b.low))};
}

/// Nothing if it may fail. An operator with one operand has that as both.
std::optional<Interval> intervalOf(Operator op, Interval a, Interval b) {
  const bool isSame = a.low == b.high && a.high == b.low;
  const bool isApart = a.high < b.low || b.high < a.low;
  switch (op) {
  case Operator::Or: return Interval{std::max(a.low, b.low), std::max(a.high, b.high)};
  case Operator::And: return Interval{std::min(a.low, b.low), std::min(a.high, b.high)};
  case Operator::Not: return Interval{1 - a.high, 1 - a.low};
  case Operator::Equal: return Interval::ofTruth(isSame, isApart);
  case Operator::NotEqual: return Interval::ofTruth(isApart, isSame);
  case Operator::Less: return Interval::ofTruth(a.high < b.low, a.low >= b.high);
  case Operator::LessEqual: return Interval::ofTruth(a.high <= b.low, a.low > b.high);
  case Operator::Greater: return intervalOf(Operator::Less, b, a);
  case Operator::GreaterEqual: return intervalOf(Operator::LessEqual, b, a);
  case Operator::Add: return Interval::of(a.low + b.low, a.high + b.high);
  case Operator::Subtract: return Interval::of(a.low - b.high, a.high - b.low);
  case Operator::Negate: return Interval{-a.high, -a.low};
  case Operator::Multiply: return productOf(a, b);
  case Operator::Divide:
  case Operator::Remainder: return divisionOf(op, a, b);
  default: return std::nullopt;
  }
}

class LengthReduction {
public:
  LengthReduction(const Expr& comparison, Value memory, std::span<const std::string_view> channels)
      : comparison_(comparison), channels_(channels), first_(memory.size()),
        memory_(std::move(memory)), ranges_(channels.size()) {
    memory_.resize(first_ + channels.size());
  }

  /// Splits the lengths from `index` on. Nothing if the ranges of those before are too wide.
  std::optional<Formula> split(size_t index) {
    if (const std::optional<Interval> value = evaluate(comparison_);
        value && value->low == value->high)
      return Formula{value->low != 0 ? Connective::True : Connective::False};
    if (index == ranges_.size())
      return std::nullopt;
    std::vector<Piece> pieces;
    for (uint32_t low = 0; pieces.empty() || pieces.back().range.high != NoId;) {
      std::optional<Piece> piece = widestFrom(index, low);
      if (!piece)
        return std::nullopt;
      low = piece->range.high + 1;
      if (!pieces.empty() && spell(pieces.back().rest) == spell(piece->rest))
        pieces.back().range.high = piece->range.high;
      else
        pieces.push_back(std::move(*piece));
    }
    return unionOf(index, std::move(pieces));
  }

  uint64_t work = 0;
  std::optional<Evaluator::Fault> fault; ///< For some exact lengths.

private:
  struct Piece {
    LengthRange range;
    Formula rest; ///< Over the later lengths.
  };

  std::optional<Piece> tryRange(size_t index, LengthRange range) {
    if (work > MostWorkOfLengths || fault)
      return std::nullopt;
    ranges_[index] = range;
    memory_[first_ + index] = range.low;
    std::optional<Formula> rest = split(index + 1);
    ranges_[index] = {};
    return rest ? std::optional(Piece{range, std::move(*rest)}) : std::nullopt;
  }

  std::optional<Piece> widestFrom(size_t index, uint32_t low) {
    if (std::optional<Piece> endless = tryRange(index, {low}); endless || low > MaxLengthBound)
      return endless;
    std::optional<Piece> best = tryRange(index, {low, low});
    // The steps double until one is too long, and then halve.
    bool hasMissed = false;
    for (uint32_t step = 1; best && step > 0; step = hasMissed ? step / 2 : 2 * step) {
      const uint32_t high = best->range.high + step;
      if (auto wider = high <= MaxLengthBound ? tryRange(index, {low, high}) : std::nullopt)
        best = std::move(wider);
      else
        hasMissed = true;
    }
    return best;
  }

  [[nodiscard]] Formula unionOf(size_t index, std::vector<Piece> pieces) const {
    std::vector<Formula> ways;
    for (auto& [range, rest] : pieces) {
      if (rest.connective == Connective::False)
        continue;
      std::vector<Formula> parts;
      if (pieces.size() > 1)
        parts.push_back(lengthWithin(channels_[index], range));
      if (rest.connective != Connective::True)
        parts.push_back(std::move(rest));
      ways.push_back(combine(Connective::And, std::move(parts)));
    }
    return combine(Connective::Or, std::move(ways));
  }

  [[nodiscard]] static bool isWide(LengthRange range) { return range.low != range.high; }

  [[nodiscard]] bool varies(const Expr& expr) const {
    if (expr.is(Expr::Kind::Variable))
      return expr.index >= first_ && isWide(ranges_[expr.index - first_]);
    return std::ranges::any_of(expr.operands, [&](const Expr& part) { return varies(part); });
  }

  std::optional<Interval> evaluateExactly(const Expr& expr) {
    Evaluator evaluator(memory_);
    const auto value = static_cast<double>(evaluator.scalar(expr));
    work += evaluator.work();
    if (!evaluator.fault())
      return Interval::of(value, value);
    if (&expr == &comparison_)
      fault = evaluator.fault();
    return std::nullopt;
  }

  std::optional<Interval> evaluateExtreme(const Expr& expr) {
    const auto pick = [&](double a, double b) {
      return expr.is(Expr::Kind::Minimum) ? std::min(a, b) : std::max(a, b);
    };
    std::optional<Interval> all;
    for (const Expr& operand : expr.operands) {
      const std::optional<Interval> own = evaluate(operand);
      if (!own)
        return std::nullopt;
      all = all ? Interval{pick(all->low, own->low), pick(all->high, own->high)} : own;
    }
    return all;
  }

  /// Nothing if it may fail, or is of a kind that has no interval.
  std::optional<Interval> evaluate(const Expr& expr) {
    if (expr.type->is(Type::Kind::Array))
      return std::nullopt;
    if (!varies(expr))
      return evaluateExactly(expr);
    ++work;
    if (expr.is(Expr::Kind::Variable)) {
      const auto [low, high] = ranges_[expr.index - first_];
      return Interval::of(low, high == NoId ? Interval::Endless : high);
    }
    if (expr.is(Expr::Kind::Minimum) || expr.is(Expr::Kind::Maximum))
      return evaluateExtreme(expr);
    const std::optional<Interval> left = evaluate(expr.operands[0]);
    if (left && expr.is(Expr::Kind::Conditional) && left->low == left->high)
      return evaluate(expr.operands[left->low != 0 ? 1 : 2]);
    if (!left || !expr.is(Expr::Kind::Operation))
      return std::nullopt;
    if ((expr.op == Operator::And && left->high == 0) ||
        (expr.op == Operator::Or && left->low == 1))
      return left;
    const std::optional<Interval> right =
        expr.operands.size() > 1 ? evaluate(expr.operands[1]) : left;
    return right ? intervalOf(expr.op, *left, *right) : std::nullopt;
  }

  const Expr& comparison_;
  std::span<const std::string_view> channels_;
  size_t first_; ///< The address of the first length.
  Value memory_;
  std::vector<LengthRange> ranges_;
};

} // namespace

bool isLengthCall(Scope& scope, const ast::Expr& call) {
  const ast::Expr& target = call.operands[0];
  return target.kind == ast::Expr::Kind::Name && target.name.text == "len" &&
         scope.find(target.name) == nullptr;
}

Expr checkLength(Scope& scope, const ast::Expr& call) {
  if (!scope.lookInside) {
    scope.error(call.span, "only a property can use 'len': code cannot see how many messages a "
                           "channel holds, but it can wait until 'c empty'");
    return {};
  }
  if (!requireCount(scope, call.span, "len", 1, call.operands.size() - 1))
    return {};
  const std::optional<ChannelId> id = checkChannelOfProperty(scope, call.operands[1]);
  if (!id)
    return {};
  const ast::Name name{fmt::format("{}{})", LengthPrefix, scope.context.program.channels[*id].name),
                       call.span};
  return variableExpr(*addVariable(scope, name, integerType()), call.span);
}

std::optional<std::string_view> channelMeasuredBy(const Variable& variable) {
  const std::string_view name = variable.name;
  if (!name.starts_with(LengthPrefix))
    return std::nullopt;
  return name.substr(LengthPrefix.size(), name.size() - LengthPrefix.size() - 1);
}

std::optional<Formula> reduceLengths(Scope& scope, const Expr& comparison, Value memory,
                                     std::span<const std::string_view> channels) {
  LengthReduction reduction(comparison, std::move(memory), channels);
  std::optional<Formula> formula = reduction.split(0);
  scope.context.spend(comparison.span, 1 + (reduction.work / EvaluationsPerNode));
  if (reduction.fault) {
    scope.error(reduction.fault->span,
                fmt::format("{} for some values of the variables", reduction.fault->reason));
    return std::nullopt;
  }
  if (!formula)
    scope.error(comparison.span,
                fmt::format("found no length up to {} past which this comparison stays the same; "
                            "compare 'len', or a sum of lengths, with a constant or a variable",
                            withCommas(MaxLengthBound)));
  return formula;
}

} // namespace icm
