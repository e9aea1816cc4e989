#include "promela/reader/basic_statements.h"

#include "promela/reader/terms.h"
#include "support/diagnostics.h"
#include "support/text.h"

#include <fmt/core.h>

namespace icm::promela {
namespace {

using StepKind = Transition::Kind;

Transition runOf(Scope& scope, Syntax::RunContext* syntax, Term result, Span span) {
  Transition run{StepKind::Run, span, {std::move(result)}};
  run.started = scope.proctypeCalled(syntax->PROCTYPE_NAME()->getSymbol());
  for (Syntax::ExprContext* argument : syntax->expr())
    addTerms(scope, argument, run.terms);
  if (syntax->priority() != nullptr)
    run.priority = numberOf(scope, syntax->priority()->getStop());
  const Proctype& started = scope.program.proctypes[run.started];
  size_t wanted = 0;
  for (const VariableId id : std::span(started.variables).first(started.parameters))
    wanted += scope.program.variables[id].size();
  if (run.terms.size() - 1 != wanted)
    throw InputError(span, fmt::format("'{}' takes {}, and this gives it {}", started.name,
                                       counted(wanted, "value"), run.terms.size() - 1));
  return run;
}

Transition assignmentOf(Scope& scope, Syntax::SimpleContext* syntax, Span span) {
  auto* left = dynamic_cast<Syntax::VariableContext*>(bare(syntax->expr(0)));
  if (left == nullptr || left->op != nullptr)
    throw InputError(scope.spanOf(syntax->expr(0)), "expected a variable");
  std::vector<Term> places;
  addTerms(scope, left->reference(), places);
  for (const Term& place : places)
    if (!place.is(Term::Kind::Discard))
      placeOf(place);
  if (auto* run = dynamic_cast<Syntax::RunContext*>(bare(syntax->expr(1))))
    return runOf(scope, run, places[0], span);
  std::vector<Term> values;
  addTerms(scope, syntax->expr(1), values);
  if (values.size() != places.size())
    throw InputError(span, "the two sides of this assignment have different types");
  Transition assignment{StepKind::Assign, span};
  for (size_t index = 0; index < places.size(); ++index) {
    assignment.terms.push_back(std::move(places[index]));
    assignment.terms.push_back(std::move(values[index]));
  }
  return assignment;
}

Transition simpleOf(Scope& scope, Syntax::SimpleContext* syntax, Span span) {
  const std::string op = syntax->op != nullptr ? syntax->op->getText() : "";
  if (op == "=")
    return assignmentOf(scope, syntax, span);
  if (auto* run = dynamic_cast<Syntax::RunContext*>(bare(syntax->expr(0)));
      run != nullptr && op.empty())
    return runOf(scope, run, {Term::Kind::Discard}, span);
  const Term first = termOf(scope, syntax->expr(0));
  if (op.empty())
    return {StepKind::Condition, span, {first}};
  if (op == "++" || op == "--")
    return {StepKind::Assign,
            span,
            {placeOf(first), operationTerm(op == "++" ? Infix::Add : Infix::Subtract, first,
                                           constantTerm(1), span)}};
  Transition use{op[0] == '!' ? StepKind::Send : StepKind::Receive,
                 span,
                 {channelOf(scope, first)},
                 op.size() == 2,
                 syntax->keeps != nullptr};
  if (use.kind == StepKind::Receive)
    addTerms(scope, syntax->received(), use.terms);
  else
    for (Syntax::ExprContext* field : syntax->sent()->expr())
      addTerms(scope, field, use.terms);
  return use;
}

Transition printOf(Scope& scope, Syntax::PrintContext* syntax, Span span) {
  Transition print{StepKind::Print, span};
  const std::string quoted = syntax->STRING() != nullptr ? syntax->STRING()->getText() : "\"%e\"";
  print.format = quoted.substr(1, quoted.size() - 2);
  for (Syntax::ExprContext* value : syntax->expr())
    addTerms(scope, value, print.terms);
  return print;
}

} // namespace

Term placeOf(Term term) {
  if (!term.is(Term::Kind::Variable))
    throw InputError(term.span, "expected a variable");
  return term;
}

Transition transitionOf(Scope& scope, Syntax::StatementContext* syntax) {
  const Span span = scope.spanOf(syntax);
  if (auto* assertion = dynamic_cast<Syntax::AssertionContext*>(syntax))
    return {StepKind::Assert, span, {termOf(scope, assertion->expr())}};
  if (auto* print = dynamic_cast<Syntax::PrintContext*>(syntax))
    return printOf(scope, print, span);
  auto* simple = dynamic_cast<Syntax::SimpleContext*>(syntax);
  if (simple == nullptr)
    return {StepKind::Else, span};
  Transition transition = simpleOf(scope, simple, span);
  if (scope.program.proctypes[scope.owner()].isClaim && transition.kind != StepKind::Condition &&
      (transition.kind != StepKind::Assign || transition.terms[0].id == NoId ||
       scope.program.variables[transition.terms[0].id].owner == NoId))
    throw InputError(span, "a never claim that changes the model is not supported");
  return transition;
}

void addInitialisation(VariableId id, const Declared& declared, std::vector<Term>& terms) {
  for (size_t element = 0; element < declared.size(); ++element) {
    terms.push_back(elementTerm(id, declared, element));
    terms.push_back(declared.initial.empty() ? constantTerm(0)
                                             : declared.initial[element % declared.initial.size()]);
  }
}

ForHead headOf(Scope& scope, Syntax::ForLoopContext* syntax) {
  const Span whole = scope.spanOf(syntax);
  const std::string_view text = scope.sources.text(whole);
  const Span span{whole.begin, static_cast<uint32_t>(std::min(text.find('{'), text.size()))};
  if (syntax->IN() == nullptr)
    return {span, placeOf(termOf(scope, syntax->reference(0))), termOf(scope, syntax->expr(0)),
            termOf(scope, syntax->expr(1))};
  if (const uint32_t length = lengthOf(scope, syntax->reference(1)); length > 0)
    return {span, placeOf(termOf(scope, syntax->reference(0))), constantTerm(0),
            constantTerm(length - 1)};

  // Each turn moves the first message to the end.
  const Term channel = channelOf(scope, termOf(scope, syntax->reference(1)));
  Transition take{StepKind::Receive, span, {channel}};
  addTerms(scope, syntax->reference(0), take.terms);
  const Transition put{StepKind::Send, span, take.terms};
  for (const Term& field : take.terms)
    placeOf(field);
  const VariableId counter = scope.program.variables.size();
  scope.program.variables.push_back({.span = span, .owner = scope.owner()});
  scope.program.proctypes[scope.owner()].variables.push_back(counter);
  return {
      span,
      {Term::Kind::Variable, span, {}, 0, counter},
      constantTerm(0),
      operationTerm(Infix::Subtract, {Term::Kind::Length, span, {channel}}, constantTerm(1), span),
      {take, put}};
}

} // namespace icm::promela
