#include "promela/reader/terms.h"

#include "promela/values.h"
#include "support/diagnostics.h"
#include "support/text.h"

#include <absl/strings/numbers.h>
#include <fmt/core.h>

namespace icm::promela {
namespace {

using TermKind = Term::Kind;

/// What a reference names, with the indices on the way there.
struct Referent {
  const Entity* entity = nullptr;
  std::vector<Term> indices;
  bool isWholeArray = false;
};

// An array with no index stands for its first element.
Referent referentOf(Scope& scope, Syntax::ReferenceContext* syntax, ProctypeId remote = NoId) {
  Referent referent;
  for (Syntax::ComponentContext* part : syntax->component()) {
    const antlr4::Token* name = part->NAME()->getSymbol();
    if (referent.entity == nullptr) {
      referent.entity = &scope.find(name, remote);
    } else {
      const std::vector<Entity>& fields = referent.entity->fields;
      const auto field = std::ranges::find(fields, name->getText(), &Entity::name);
      if (field == fields.end())
        throw InputError(scope.spanOf(name), fmt::format("'{}' has no field '{}'",
                                                         referent.entity->name, name->getText()));
      referent.entity = &*field;
    }
    if (referent.entity->length == 0 && part->expr() != nullptr)
      throw InputError(scope.spanOf(name), fmt::format("'{}' is no array", name->getText()));
    referent.isWholeArray = referent.entity->length > 0 && part->expr() == nullptr;
    if (referent.entity->length > 0)
      referent.indices.push_back(referent.isWholeArray ? constantTerm(0)
                                                       : termOf(scope, part->expr()));
  }
  return referent;
}

void addScalars(const Entity& entity, std::vector<Term>& indices, Span span,
                std::vector<Term>& terms) {
  if (entity.variable != NoId)
    terms.push_back({TermKind::Variable, span, indices, 0, entity.variable});
  for (const Entity& field : entity.fields) {
    if (field.length == 0)
      addScalars(field, indices, span, terms);
    for (uint32_t index = 0; index < field.length; ++index) {
      indices.push_back(constantTerm(index));
      addScalars(field, indices, span, terms);
      indices.pop_back();
    }
  }
}

Term scalarOf(Referent referent, Span span) {
  if (referent.entity->variable == NoId)
    throw InputError(
        span, fmt::format("'{}' is a structure; name one of its fields", referent.entity->name));
  return {TermKind::Variable, span, std::move(referent.indices), 0, referent.entity->variable};
}

/// An mtype, or `_`.
std::optional<Term> specialOf(const Scope& scope, Syntax::ReferenceContext* syntax) {
  if (syntax->getStart() != syntax->getStop())
    return std::nullopt;
  const std::string name = syntax->getText();
  if (const std::optional<int64_t> value = scope.mtypeCalled(name))
    return constantTerm(*value, scope.spanOf(syntax));
  return name == "_" ? std::optional(Term{TermKind::Discard, scope.spanOf(syntax)}) : std::nullopt;
}

int64_t valueOf(const Scope& scope, Syntax::ConstantContext* syntax) {
  const std::string text = syntax->getText();
  if (syntax->NUMBER() != nullptr)
    return numberOf(scope, syntax->getStart());
  if (syntax->CHARACTER() == nullptr)
    return text == "false" ? 0 : 1;
  constexpr std::string_view Escapes = "n\nr\rt\tf\f";
  const size_t escape = text[1] == '\\' ? Escapes.find(text[2]) : std::string_view::npos;
  return escape % 2 == 0 ? Escapes[escape + 1] : static_cast<unsigned char>(text[text.size() - 2]);
}

Term isZero(Term term, Span span) {
  return operationTerm(Infix::Equal, std::move(term), constantTerm(0), span);
}

[[noreturn]] void refuseTemporal(const Scope& scope, const antlr4::Token* op) {
  throw InputError(scope.spanOf(op),
                   fmt::format("'{}' cannot stand inside an expression", op->getText()));
}

Term prefixTerm(Scope& scope, Syntax::PrefixContext* syntax, Span span) {
  const std::string op = syntax->op->getText();
  if (op != "!" && op != "!!" && op != "-" && op != "~")
    refuseTemporal(scope, syntax->op);
  Term operand = termOf(scope, syntax->expr());
  if (op[0] == '!')
    return isZero(op == "!" ? std::move(operand) : isZero(std::move(operand), span), span);
  return operationTerm(Infix::Subtract, constantTerm(op == "-" ? 0 : -1), std::move(operand), span);
}

Term infixTerm(Scope& scope, Syntax::InfixContext* syntax, Span span) {
  // In the order of the enum.
  static constexpr auto Symbols =
      std::to_array<std::string_view>({"||", "&&", "==", "!=", "<", "<=", ">", ">=", "+", "-", "*",
                                       "/", "%", "&", "|", "^", "<<", ">>"});
  const bool implies = syntax->op->getType() == Syntax::IMPLIES;
  const auto* symbol = std::ranges::find(Symbols, implies ? "||" : syntax->op->getText());
  if (symbol == Symbols.end())
    refuseTemporal(scope, syntax->op);
  Term left = termOf(scope, syntax->expr(0));
  if (implies)
    left = isZero(std::move(left), span);
  return operationTerm(static_cast<Infix>(symbol - Symbols.begin()), std::move(left),
                       termOf(scope, syntax->expr(1)), span);
}

Term measureTerm(Scope& scope, Syntax::MeasureContext* syntax, Span span) {
  const std::string op = syntax->op->getText();
  Term term{op.ends_with("full") ? TermKind::Full : TermKind::Length,
            span,
            {channelOf(scope, termOf(scope, syntax->reference()))}};
  if (op == "nempty")
    return operationTerm(Infix::NotEqual, std::move(term), constantTerm(0), span);
  return op == "empty" || op == "nfull" ? isZero(std::move(term), span) : term;
}

Term variableTerm(Scope& scope, Syntax::VariableContext* syntax, Span span) {
  Term variable = termOf(scope, syntax->reference());
  if (syntax->op == nullptr)
    return variable;
  Term poll{syntax->op->getText() == "?" ? TermKind::Poll : TermKind::RandomPoll,
            span,
            {channelOf(scope, std::move(variable))}};
  addTerms(scope, syntax->received(), poll.operands);
  return poll;
}

Term remoteTerm(Scope& scope, Syntax::RemoteContext* syntax, Span span) {
  const ProctypeId proctype = scope.proctypeCalled(syntax->getStart());
  Term term{.kind = TermKind::Remote, .span = span, .id = proctype};
  if (syntax->reference() != nullptr) {
    term.operands.push_back(scalarOf(referentOf(scope, syntax->reference(), proctype), span));
  } else {
    term.kind = TermKind::AtLabel;
    term.id = scope.program.labels.size();
    scope.program.labels.push_back({proctype, syntax->NAME()->getText(), span});
  }
  if (syntax->expr() != nullptr)
    term.operands.push_back(termOf(scope, syntax->expr()));
  return term;
}

Term builtInTerm(Scope& scope, const std::string& word, Span span) {
  if (word == "_nr_pr") {
    scope.program.processCount = scope.program.processCount.value_or(span);
    return {TermKind::ProcessCount, span};
  }
  if (word == "np_")
    return isZero({TermKind::Progress, span}, span);
  if (scope.owner() == NoId || scope.program.proctypes[scope.owner()].isClaim)
    throw InputError(span, fmt::format("'{}' is supported only inside a process", word));
  return {word == "_pid" ? TermKind::Pid : TermKind::Timeout, span};
}

} // namespace

int64_t numberOf(const Scope& scope, const antlr4::Token* digits) {
  uint32_t value = 0;
  if (!absl::SimpleAtoi(digits->getText(), &value))
    throw InputError(scope.spanOf(digits), "this number does not fit in 32 bits");
  return wrap(value, Int);
}

int64_t constantOf(Scope& scope, Syntax::ExprContext* syntax, int64_t low, int64_t high) {
  // SPIN takes the initial value of a variable here.
  const std::optional<int64_t> value =
      valuesOf(termOf(scope, syntax), [&](const Term& leaf) {
        const Declared* declared =
            leaf.is(TermKind::Variable) ? &scope.program.variables[leaf.id] : nullptr;
        return declared != nullptr && declared->initial.size() == 1
                   ? valuesOf(declared->initial[0], [](const Term&) { return Values::any(); })
                   : Values::any();
      }).only();
  if (!value || *value < low || *value > high)
    throw InputError(scope.spanOf(syntax),
                     fmt::format("expected a constant from {} to {}", low, withCommas(high)));
  return *value;
}

Syntax::ExprContext* bare(Syntax::ExprContext* syntax) {
  auto* bracketed = dynamic_cast<Syntax::BracketedContext*>(syntax);
  return bracketed != nullptr && bracketed->expr().size() == 1 ? bare(bracketed->expr(0)) : syntax;
}

Term termOf(Scope& scope, Syntax::ExprContext* syntax) {
  syntax = bare(syntax);
  const Span span = scope.spanOf(syntax);
  if (auto* infix = dynamic_cast<Syntax::InfixContext*>(syntax))
    return infixTerm(scope, infix, span);
  if (auto* variable = dynamic_cast<Syntax::VariableContext*>(syntax))
    return variableTerm(scope, variable, span);
  if (auto* literal = dynamic_cast<Syntax::LiteralContext*>(syntax))
    return constantTerm(valueOf(scope, literal->constant()), span);
  if (auto* prefix = dynamic_cast<Syntax::PrefixContext*>(syntax))
    return prefixTerm(scope, prefix, span);
  if (auto* measure = dynamic_cast<Syntax::MeasureContext*>(syntax))
    return measureTerm(scope, measure, span);
  if (auto* remote = dynamic_cast<Syntax::RemoteContext*>(syntax))
    return remoteTerm(scope, remote, span);
  if (auto* builtIn = dynamic_cast<Syntax::BuiltInContext*>(syntax))
    return builtInTerm(scope, builtIn->getText(), span);
  auto* bracketed = dynamic_cast<Syntax::BracketedContext*>(syntax);
  if (bracketed == nullptr)
    throw InputError(span, "'run' is supported only as a statement, or as all that is assigned");
  Term conditional{TermKind::Conditional, span};
  for (Syntax::ExprContext* operand : bracketed->expr())
    conditional.operands.push_back(termOf(scope, operand));
  return conditional;
}

Term termOf(Scope& scope, Syntax::ReferenceContext* syntax) {
  const std::optional<Term> special = specialOf(scope, syntax);
  if (special && special->is(TermKind::Discard))
    throw InputError(special->span, "'_' can only be written");
  return special ? *special : scalarOf(referentOf(scope, syntax), scope.spanOf(syntax));
}

Term channelOf(const Scope& scope, Term term) {
  if (!term.is(TermKind::Variable) ||
      scope.program.variables[term.id].type.kind != Scalar::Kind::Channel)
    throw InputError(term.span, "expected a channel");
  return term;
}

void addTerms(Scope& scope, Syntax::ReferenceContext* syntax, std::vector<Term>& terms) {
  if (std::optional<Term> special = specialOf(scope, syntax)) {
    terms.push_back(std::move(*special));
    return;
  }
  Referent referent = referentOf(scope, syntax);
  addScalars(*referent.entity, referent.indices, scope.spanOf(syntax), terms);
}

void addTerms(Scope& scope, Syntax::ExprContext* syntax, std::vector<Term>& terms) {
  auto* variable = dynamic_cast<Syntax::VariableContext*>(bare(syntax));
  if (variable != nullptr && variable->op == nullptr && variable->getText() != "_")
    addTerms(scope, variable->reference(), terms);
  else
    terms.push_back(termOf(scope, syntax));
}

void addTerms(Scope& scope, Syntax::ReceivedContext* syntax, std::vector<Term>& terms) {
  for (Syntax::WantedContext* wanted : syntax->wanted())
    if (const Span span = scope.spanOf(wanted); wanted->reference() != nullptr)
      addTerms(scope, wanted->reference(), terms);
    else if (wanted->received() != nullptr)
      addTerms(scope, wanted->received(), terms);
    else if (wanted->expr() != nullptr)
      terms.push_back({TermKind::Eval, span, {termOf(scope, wanted->expr())}});
    else
      terms.push_back(constantTerm(
          wrap((wanted->minus != nullptr ? -1 : 1) * valueOf(scope, wanted->constant()), Int),
          span));
  if (syntax->received() != nullptr)
    addTerms(scope, syntax->received(), terms);
}

uint32_t lengthOf(Scope& scope, Syntax::ReferenceContext* syntax) {
  const Referent referent = referentOf(scope, syntax);
  return referent.isWholeArray ? referent.entity->length : 0;
}

} // namespace icm::promela
