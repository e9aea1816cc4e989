#include "promela/reader/properties.h"

#include "promela/reader/terms.h"
#include "support/diagnostics.h"

#include <fmt/core.h>

namespace icm::promela {
namespace {

Formula applied(Connective connective, Formula operand) {
  return {connective, "", {std::move(operand)}};
}

bool isSame(const Term& a, const Term& b) {
  return a.kind == b.kind && a.value == b.value && a.id == b.id && a.op == b.op &&
         std::ranges::equal(a.operands, b.operands, isSame);
}

Formula propositionOf(Program& program, Term term) {
  if (term.is(Term::Kind::Constant))
    return {term.value != 0 ? Connective::True : Connective::False};
  std::vector<Term>& all = program.propositions;
  const size_t index =
      std::ranges::find_if(all, [&](const Term& other) { return isSame(term, other); }) -
      all.begin();
  if (index == all.size())
    all.push_back(std::move(term));
  return {Connective::Mark, markOfProposition(index)};
}

std::optional<Connective> connectiveOf(const antlr4::Token* op) {
  using enum Connective;
  static const std::map<std::string, Connective> symbols{
      {"!", Not}, {"[]", Globally}, {"<>", Finally},  {"&&", And}, {"/\\", And},
      {"||", Or}, {"\\/", Or},      {"<->", Implies}, {"&", And},  {"|", Or}};
  switch (op->getType()) {
  case Syntax::IMPLIES: return Implies;
  case Syntax::NEXT: return Next;
  case Syntax::UNTIL:
  case Syntax::WEAK_UNTIL: return Until;
  case Syntax::RELEASE: return Release;
  default:
    const auto found = symbols.find(op->getText());
    return found != symbols.end() ? std::optional(found->second) : std::nullopt;
  }
}

/// Whether it is one expression. With `->` in that, `i < 3 -> a[i] == 0` cannot fail.
bool isPlain(Syntax::ExprContext* syntax) {
  const auto isOwn = [](const antlr4::Token* op) {
    const std::string text = op->getText();
    return text == "!" || text[0] == '&' || text[0] == '|' || op->getType() == Syntax::IMPLIES;
  };
  if (auto* prefix = dynamic_cast<Syntax::PrefixContext*>(bare(syntax)))
    return !connectiveOf(prefix->op) || (isOwn(prefix->op) && isPlain(prefix->expr()));
  auto* infix = dynamic_cast<Syntax::InfixContext*>(bare(syntax));
  return infix == nullptr || !connectiveOf(infix->op) ||
         (isOwn(infix->op) && isPlain(infix->expr(1)) && isPlain(infix->expr(0)));
}

Formula formulaOf(Scope& scope, Syntax::ExprContext* syntax) {
  if (isPlain(syntax))
    return propositionOf(scope.program, termOf(scope, syntax));
  if (auto* prefix = dynamic_cast<Syntax::PrefixContext*>(bare(syntax))) {
    if (dynamic_cast<Syntax::InfixContext*>(prefix->expr()) != nullptr)
      scope.program.warnings.push_back(
          {scope.spanOf(prefix->expr()),
           fmt::format("icm applies '{}' to all of this; SPIN does so only with brackets around it",
                       prefix->op->getText())});
    return applied(connectiveOf(prefix->op).value_or(Connective::Not),
                   formulaOf(scope, prefix->expr()));
  }
  auto& infix = dynamic_cast<Syntax::InfixContext&>(*bare(syntax));
  Formula left = formulaOf(scope, infix.expr(0));
  Formula right = formulaOf(scope, infix.expr(1));
  if (const bool isWeak = infix.op->getType() == Syntax::WEAK_UNTIL;
      isWeak || infix.op->getText() == "<->")
    return expandShorthand(isWeak ? "W" : "<->", std::move(left), std::move(right),
                           scope.spanOf(infix.op));
  return {
      connectiveOf(infix.op).value_or(Connective::And), "", {std::move(left), std::move(right)}};
}

/// As in SPIN, a run that ends stays in its last state. One that is cut off at a limit has not
/// ended.
Property inEveryRun(Formula formula) {
  if (formula.connective == Connective::Globally && formula.operands[0].isCondition())
    return {Question::Never, {applied(Connective::Not, formula.operands[0])}};
  const Formula atLimit{Connective::Mark, markOfProposition(LimitProposition)};
  return {.question = Question::Ltl,
          .formulas = {{Connective::Or,
                        "",
                        {std::move(formula), applied(Connective::Finally, atLimit)}}},
          .qualifier = Qualifier::InEveryRun};
}

Formula inTheEndNever(Program& program, Term term) {
  return applied(Connective::Finally,
                 applied(Connective::Globally,
                         applied(Connective::Not, propositionOf(program, std::move(term)))));
}

} // namespace

Property propertyOf(Scope& scope, std::string_view question, Syntax::ExprContext* formula) {
  Formula read = formulaOf(scope, formula);
  if (question == "ltl")
    return inEveryRun(std::move(read));
  if (!read.isCondition())
    throw InputError(scope.spanOf(formula),
                     fmt::format("'{}' takes no temporal operator; ask 'ltl'", question));
  return {question == "reachable" ? Question::Reachable : Question::Never,
          {question == "always" ? applied(Connective::Not, std::move(read)) : std::move(read)}};
}

// The claim runs along with the model, and a run that it cannot follow ends.
Property propertyOfClaim(Program& program, ProctypeId claim) {
  return {Question::Ltl,
          {inTheEndNever(program, {.kind = Term::Kind::Accepts, .id = claim})},
          program.proctypes[claim].name,
          program.proctypes[claim].span};
}

std::vector<Property> propertiesOfLabels(Program& program,
                                         std::span<const std::string_view> labels) {
  const auto has = [&](std::string_view prefix) {
    return std::ranges::any_of(labels,
                               [&](std::string_view label) { return label.starts_with(prefix); });
  };
  std::vector<Property> properties;
  if (has("progress"))
    properties.push_back(
        {Question::Ltl,
         {applied(Connective::Globally,
                  applied(Connective::Finally, propositionOf(program, {Term::Kind::Progress})))},
         "progress"});
  if (has("accept"))
    properties.emplace_back(inEveryRun(inTheEndNever(program, {Term::Kind::Accepts}))).text =
        "acceptance";
  return properties;
}

} // namespace icm::promela
