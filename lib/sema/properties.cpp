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
                    fmt::format("'{}' cannot be used in '{}'", syntax.symbol, spell(question)));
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

  /// A mark, a variable, or an element of one, that an atom reads.
  struct Observed {
    std::string path;
    const Type* type;
    const Variable* variable;
    size_t offset = 0;
    size_t address = 0; ///< In the memory that the atom is evaluated on.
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

  /// The variable or constant element that `expr` is, if it is one.
  [[nodiscard]] std::optional<Observed> asObserved(const Expr& expr) const {
    if (expr.is(Expr::Kind::Variable) && !channelMeasuredBy(*expr.variable))
      return Observed{actors_[owners_.at(expr.variable).actor].name + "." + expr.variable->name,
                      expr.type, expr.variable};
    if (!expr.is(Expr::Kind::Index) || !expr.operands[1].is(Expr::Kind::Constant))
      return std::nullopt;
    std::optional<Observed> array = asObserved(expr.operands[0]);
    const int64_t index = expr.operands[1].value[0];
    if (!array || index < array->type->low || index > array->type->high)
      return std::nullopt;
    return Observed{fmt::format("{}[{}]", array->path, index), expr.type, array->variable,
                    array->offset + ((index - array->type->low) * expr.type->cells)};
  }

  /// Makes each observed part of `expr` a variable in a memory of their own.
  void isolate(Expr& expr, std::vector<Observed>& observed) const {
    std::optional<Observed> part = asObserved(expr);
    if (!part) {
      for (Expr& operand : expr.operands)
        isolate(operand, observed);
      return;
    }
    auto known = std::ranges::find(observed, part->path, &Observed::path);
    if (known == observed.end()) {
      part->address = observed.empty() ? 0 : observed.back().address + observed.back().type->cells;
      known = observed.insert(known, *part);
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

  Formula hasValue(const Observed& part, const Value& value) {
    const Owner owner = owners_.at(part.variable);
    if (owner.isMark) {
      const Formula mark{Connective::Mark, part.path};
      return value[0] != 0 ? mark : Formula{Connective::Not, "", {mark}};
    }
    const std::string name = part.path + "=" + spell(*part.type, value);
    actors_[owner.actor].watches[name] = {part.variable, part.offset, value};
    return {Connective::Mark, name};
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
    Expr atom = lacksPath(syntax) ? Expr{} : checkValue(*scope_, syntax, boolType());
    if (atom.hasCall)
      scope_->error(syntax.span, "a property cannot call a procedure");
    if (atom.hasCall || atom.isInvalid())
      return {};
    std::vector<Observed> observed;
    isolate(atom, observed);
    std::vector<std::string_view> channels;
    isolateLengths(atom,
                   observed.empty() ? 0 : observed.back().address + observed.back().type->cells,
                   channels);
    std::vector<const Type*> types(observed.size());
    std::ranges::transform(observed, types.begin(), &Observed::type);
    const uint64_t combinations = valueCount(types);
    if (combinations > MaxCombinations) {
      scope_->error(syntax.span, fmt::format("the variables in one comparison may have at most {} "
                                             "combinations of values",
                                             withCommas(MaxCombinations)));
      return {};
    }
    const Type::Case tuple{"", types};
    std::vector<Formula> cases;
    for (uint64_t number = 0; number < combinations; ++number) {
      const std::vector<Value> values = fieldsOf(tuple, static_cast<int64_t>(number));
      Value memory;
      for (const Value& value : values)
        memory.insert(memory.end(), value.begin(), value.end());
      std::optional<Formula> lengths = reduceLengths(*scope_, atom, std::move(memory), channels);
      if (!lengths)
        return {};
      if (lengths->connective == Connective::False)
        continue;
      std::vector<Formula> conjuncts;
      for (size_t i = 0; i < values.size(); ++i)
        conjuncts.push_back(hasValue(observed[i], values[i]));
      if (lengths->connective != Connective::True)
        conjuncts.push_back(std::move(*lengths));
      cases.push_back(combine(Connective::And, std::move(conjuncts)));
    }
    // Under a quantifier, it may be so for just some indices.
    if (cases.empty() && observed.size() + channels.size() > 0 && scope_ == &outermost_)
      scope_->warning(syntax.span, "no values in the ranges of its variables make this true");
    return combine(Connective::Or, std::move(cases));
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
