#include "sema/properties.h"

#include "sema/channel_patterns.h"
#include "sema/context.h"
#include "sema/declarations.h"
#include "sema/expressions.h"
#include "sema/lengths.h"
#include "support/text.h"

#include <fmt/core.h>

#include <algorithm>

namespace icm {
namespace {

constexpr uint64_t MaxCombinations = uint64_t{1} << 16;

class PropertyChecker {
public:
  explicit PropertyChecker(Scope& file)
      : outermost_(file.context, &file), actors_(file.context.program.actors) {
    outermost_.lookInside = [this](ActorId actor, const ast::Name& name) {
      return lookInside(actor, name);
    };
    for (const Variable* variable : file.context.program.shared)
      owners_[variable] = {file.context.program.sharedOwner, false};
  }

  Formula check(const ast::Formula& syntax, Question question) {
    if (syntax.atom && syntax.pattern)
      return checkChannelPattern(*scope_, *syntax.atom, syntax.action, *syntax.pattern);
    if (syntax.atom)
      return checkAtom(*syntax.atom);
    if (syntax.family)
      return checkQuantifier(syntax, *syntax.family, question);
    // `GF` is two operators in one place.
    if (!allows(question, syntax.connective) && syntax.operands[0].span.begin != syntax.span.begin)
      scope_->error(syntax.span,
                    fmt::format("'{}' cannot be used in '{}'{}", syntax.symbol, spell(question),
                                question == Question::Never ? " or 'always'; use 'ltl'" : ""));
    if (syntax.symbol == "W" || syntax.symbol == "<->") {
      Formula left = check(syntax.operands[0], question);
      return expandShorthand(syntax.symbol, std::move(left), check(syntax.operands[1], question),
                             syntax.span);
    }
    Formula formula{syntax.connective};
    for (const ast::Formula& operand : syntax.operands) {
      Formula checked = check(operand, question);
      // As in `i + 1 < N && node[i + 1].done`, the rest may make no sense for this index.
      if (scope_ != &outermost_ && formula.operands.empty())
        if (const std::optional<Connective> value = valueAfter(checked, syntax.connective))
          return {*value};
      addOperand(formula, std::move(checked));
    }
    return formula;
  }

  /// Gives its path.
  std::string checkCounter(const ast::Expr& syntax) {
    const Expr value = checkExpr(*scope_, syntax);
    if (value.isInvalid())
      return "";
    if (!value.is(Expr::Kind::Constant) || !value.type->isCallable() ||
        actors_[value.value[0]].isProcess) {
      scope_->error(syntax.span, "'counts' needs one instance of a machine, as 'use' makes it");
      return "";
    }
    const Actor& actor = actors_[value.value[0]];
    for (const CounterCall call : CounterCalls) {
      const auto same = actor.procedures.find(std::string(spell(call)));
      const std::string form =
          fmt::format("{}(){}", spell(call), call == CounterCall::IsZero ? ": bool" : "");
      if (same != actor.procedures.end() && !same->second->is(call))
        scope_->error(syntax.span,
                      fmt::format("the '{}' of a counter must be '{}'", spell(call), form),
                      {{same->second->span, "it is declared here"}});
      else if (same == actor.procedures.end() &&
               (call == CounterCall::Inc || call == CounterCall::IsZero))
        scope_->error(syntax.span,
                      fmt::format("'{}' cannot count: it has no '{}'", actor.name, form));
    }
    return actor.name;
  }

private:
  static void addOperand(Formula& formula, Formula operand) {
    const bool isFlat =
        formula.connective == Connective::And || formula.connective == Connective::Or;
    if (isFlat && operand.connective == formula.connective)
      std::ranges::move(operand.operands, std::back_inserter(formula.operands));
    else
      formula.operands.push_back(std::move(operand));
  }

  /// The value of a formula, if its first operand settles it.
  static std::optional<Connective> valueAfter(const Formula& first, Connective connective) {
    using enum Connective;
    if (first.connective == False && connective == And)
      return False;
    if (first.connective == (connective == Or ? True : False) &&
        (connective == Or || connective == Implies))
      return True;
    return std::nullopt;
  }

  Formula checkQuantifier(const ast::Formula& syntax, const ast::Family& family,
                          Question question) {
    const Connective neutral =
        syntax.connective == Connective::And ? Connective::True : Connective::False;
    Formula all{syntax.connective};
    Scope* outer = scope_;
    forEachMember(*outer, family, [&](Scope& member) {
      scope_ = &member;
      if (Formula one = check(syntax.operands[0], question); one.connective != neutral)
        addOperand(all, std::move(one));
    });
    scope_ = outer;
    return combine(all.connective, std::move(all.operands));
  }

  /// A mark, a variable, or a part of one, that an atom reads.
  struct Observed {
    std::string path;
    std::shared_ptr<const VariablePart> part;
    size_t address = 0; ///< In the memory that the atom is evaluated on.
  };
  /// An atom, over a memory that has just what it observes and then the lengths that it measures.
  struct Comparison {
    Expr atom;
    std::vector<Observed> observed;
    std::vector<const Type*> types; ///< Of those.
    std::vector<std::string_view> channels;
    size_t cells = 0;
  };
  struct Owner {
    ActorId actor;
    bool isMark;
  };

  Expr lookInside(ActorId id, const ast::Name& name) {
    const Actor& actor = actors_[id];
    Scope& inside = *scope_->context.insides[id];
    const Symbol* symbol = inside.findOwn(name.text);
    const bool isMark = actor.marks.contains(name.text);
    const Expr* found = symbol != nullptr ? std::get_if<Expr>(&symbol->entity) : nullptr;
    if (found == nullptr && !isMark) {
      std::vector<std::string> names = inside.ownNames();
      names.insert(names.begin(), actor.marks.begin(), actor.marks.end());
      scope_->error(name.span, fmt::format("'{}' has no mark or variable '{}'{}", actor.name,
                                           name.text, didYouMean(name.text, names)));
      return {};
    }
    if (found != nullptr && (isMark || symbol->isAmbiguous)) {
      scope_->error(name.span, fmt::format("'{}' has more than one mark or variable called '{}'",
                                           actor.name, name.text));
      return {};
    }
    if (found != nullptr)
      scope_->context.noteUse(name, symbol->span);
    Expr expr = found != nullptr ? *found : variableExpr(*addVariable(*scope_, name, boolType()));
    if (expr.variable != nullptr)
      owners_[expr.variable] = {id, isMark};
    return expr;
  }

  /// Makes each observed part of `expr` a variable in the memory of `comparison`.
  void isolate(Expr& expr, Comparison& comparison) const {
    const std::shared_ptr<const VariablePart> part = VariablePart::of(expr);
    if (!part || channelMeasuredBy(*part->variable)) {
      for (Expr& operand : expr.operands)
        isolate(operand, comparison);
      return;
    }
    const std::string path = actors_[owners_.at(part->variable).actor].name + "." + part->path;
    std::vector<Observed>& observed = comparison.observed;
    auto known = std::ranges::find(observed, path, &Observed::path);
    if (known == observed.end()) {
      known = observed.insert(known, {path, part, comparison.cells});
      comparison.types.push_back(expr.type);
      comparison.cells += expr.type->cells;
    }
    expr = {Expr::Kind::Variable, expr.type, expr.span};
    expr.index = known->address;
  }

  /// Gives each length in `expr` an address, from `first` on.
  static void isolateLengths(Expr& expr, size_t first, std::vector<std::string_view>& channels) {
    for (Expr& operand : expr.operands)
      isolateLengths(operand, first, channels);
    const std::optional<std::string_view> channel =
        expr.variable != nullptr ? channelMeasuredBy(*expr.variable) : std::nullopt;
    if (!channel)
      return;
    expr.index = first + (std::ranges::find(channels, *channel) - channels.begin());
    if (expr.index == first + channels.size())
      channels.push_back(*channel);
  }

  [[nodiscard]] Comparison comparisonOf(Expr atom) const {
    Comparison comparison{std::move(atom)};
    isolate(comparison.atom, comparison);
    isolateLengths(comparison.atom, comparison.cells, comparison.channels);
    return comparison;
  }

  /// Element or field `index` of `whole`, from 0.
  [[nodiscard]] Expr partOf(const Expr& whole, size_t index) const {
    const Type& type = *whole.type;
    if (type.isRecord())
      return fold(fieldExpr(whole, index, whole.span));
    const Type* indices = scope_->context.program.types.indicesOf(type);
    return fold(
        compoundExpr(Expr::Kind::Index, type.element, whole.span,
                     {whole, constantExpr(indices, {type.low + static_cast<int64_t>(index)})}));
  }

  /// Adds `atom` or, if it is too large and compares arrays or records, the same of each part.
  /// Says whether `room` has sufficed for all their combinations of values.
  bool addComparisons(const Expr& atom, uint64_t& room, std::vector<Comparison>& all) const {
    Comparison whole = comparisonOf(atom);
    if (const uint64_t combinations = valueCount(whole.types); combinations <= room) {
      room -= combinations;
      all.push_back(std::move(whole));
      return true;
    }
    if (!atom.is(Expr::Kind::Operation) ||
        (atom.op != Operator::Equal && atom.op != Operator::NotEqual))
      return false;
    const Type& type = *atom.operands[0].type;
    const size_t count = type.is(Type::Kind::Array) ? type.length() : type.fieldNames.size();
    for (size_t index = 0; index < count; ++index)
      if (!addComparisons(
              operationExpr(atom.op, boolType(), atom.span,
                            {partOf(atom.operands[0], index), partOf(atom.operands[1], index)}),
              room, all))
        return false;
    return count > 0;
  }

  Formula hasValue(const Observed& observed, const Value& value) {
    const Owner owner = owners_.at(observed.part->variable);
    if (owner.isMark) {
      const Formula mark{Connective::Mark, observed.path};
      return value[0] != 0 ? mark : Formula{Connective::Not, "", {mark}};
    }
    Actor& actor = actors_[owner.actor];
    const Watch watch{observed.part, value};
    return {Connective::Mark,
            actor.watches.insert_or_assign(watch.nameIn(actor.name), watch).first->first};
  }

  /// A disjunction over the values that make it true. Nothing after an error.
  std::optional<Formula> reduce(const Comparison& comparison) {
    const Type::Case tuple{"", comparison.types};
    const uint64_t combinations = valueCount(comparison.types);
    std::vector<Formula> cases;
    for (uint64_t number = 0; number < combinations; ++number) {
      const std::vector<Value> values = fieldsOf(tuple, static_cast<int64_t>(number));
      Value memory;
      for (const Value& value : values)
        memory.insert(memory.end(), value.begin(), value.end());
      std::optional<Formula> lengths =
          reduceLengths(*scope_, comparison.atom, std::move(memory), comparison.channels);
      if (!lengths)
        return std::nullopt;
      if (lengths->connective == Connective::False)
        continue;
      std::vector<Formula> conjuncts;
      conjuncts.reserve(values.size() + 1);
      for (size_t i = 0; i < values.size(); ++i)
        conjuncts.push_back(hasValue(comparison.observed[i], values[i]));
      if (lengths->connective != Connective::True)
        conjuncts.push_back(std::move(*lengths));
      cases.push_back(combine(Connective::And, std::move(conjuncts)));
    }
    return combine(Connective::Or, std::move(cases));
  }

  bool lacksPath(const ast::Expr& syntax) {
    if (syntax.kind != ast::Expr::Kind::Name || scope_->find(syntax.name) != nullptr)
      return false;
    const auto owner = std::ranges::find_if(actors_, [&](const Actor& actor) {
      return !actor.isPrototype && actor.marks.contains(syntax.name.text);
    });
    if (owner != actors_.end())
      scope_->error(syntax.span, fmt::format("a mark is named by its path; did you mean '{}.{}'?",
                                             owner->name, syntax.name.text));
    return owner != actors_.end();
  }

  Formula checkAtom(const ast::Expr& syntax) {
    const Expr atom = lacksPath(syntax) ? Expr{} : checkValue(*scope_, syntax, boolType());
    if (atom.hasCall)
      scope_->error(syntax.span, "a property cannot call a procedure");
    if (atom.hasCall || atom.isInvalid())
      return {};
    std::vector<Comparison> comparisons;
    if (uint64_t room = MaxCombinations; !addComparisons(atom, room, comparisons)) {
      scope_->error(syntax.span,
                    fmt::format("the variables in one comparison may have at most {} combinations "
                                "of values; compare smaller parts, or use 'assert'",
                                withCommas(MaxCombinations)));
      return {};
    }
    std::vector<Formula> parts;
    for (const Comparison& comparison : comparisons) {
      std::optional<Formula> part = reduce(comparison);
      if (!part)
        return {};
      parts.push_back(std::move(*part));
    }
    const Comparison& first = comparisons[0];
    // Under a quantifier, it may be so for just some indices.
    if (parts.size() == 1 && parts[0].connective == Connective::False &&
        first.observed.size() + first.channels.size() > 0 && scope_ == &outermost_)
      scope_->warning(syntax.span, "no values in the ranges of its variables make this true");
    return combine(atom.op == Operator::Equal ? Connective::And : Connective::Or, std::move(parts));
  }

  Scope outermost_;
  Scope* scope_ = &outermost_; ///< With the indices of the quantifiers around.
  std::deque<Actor>& actors_;
  std::map<const Variable*, Owner> owners_;
};

} // namespace

Property checkProperty(Scope& file, const ast::Check& syntax) {
  PropertyChecker checker(file);
  Property property{syntax.question, {}, syntax.text, syntax.span};
  for (const ast::Formula& formula : syntax.formulas)
    property.formulas.push_back(checker.check(formula, syntax.question));
  try {
    property.qualify(syntax.qualifier, syntax.qualifierSpan);
  } catch (const InputError& error) {
    file.error(syntax.qualifierSpan, error.diagnostic().message);
  }
  if (syntax.instance)
    property.instance = checker.checkCounter(*syntax.instance);
  return property;
}

} // namespace icm
