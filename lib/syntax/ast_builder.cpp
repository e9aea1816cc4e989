#include "syntax/ast_builder.h"

#include <fmt/core.h>

#include <charconv>
#include <map>

namespace icm {
namespace {

using P = IcmParser;
using ExprKind = ast::Expr::Kind;
using TypeKind = ast::Type::Kind;
using StatementNode = decltype(ast::Statement::node);

Span join(Span first, Span last) {
  return {first.begin, last.end() - first.begin};
}

Operator binaryOperator(const std::string& symbol) {
  static const std::map<std::string, Operator> operators{
      {"||", Operator::Or},       {"&&", Operator::And},          {"==", Operator::Equal},
      {"!=", Operator::NotEqual}, {"<", Operator::Less},          {"<=", Operator::LessEqual},
      {">", Operator::Greater},   {">=", Operator::GreaterEqual}, {"+", Operator::Add},
      {"-", Operator::Subtract},  {"*", Operator::Multiply},      {"/", Operator::Divide},
      {"%", Operator::Remainder}};
  return operators.at(symbol);
}

std::string unquoted(antlr4::tree::TerminalNode* string) {
  const std::string text = string != nullptr ? string->getText() : "\"\"";
  return text.substr(1, text.size() - 2);
}

/// Leaves out what did not parse. An error is recorded in the item, member or statement around it.
template <class Rule>
std::vector<Rule*> whole(std::vector<Rule*> rules) {
  std::erase_if(rules, [](const Rule* rule) { return rule->exception != nullptr; });
  return rules;
}

/// There is one overload of build() for each rule of the grammar.
class AstBuilder {
public:
  explicit AstBuilder(const ParsedText& text) : text_(text), spans_(text.spans) {}

  // Declarations

  ast::File build(P::FileContext* rule) {
    ast::File file{&text_.file};
    for (P::ItemContext* item : whole(rule->item())) {
      if (auto* import = item->importItem())
        file.imports.push_back(build(import));
      else if (auto* interface = item->interfaceItem())
        file.interfaces.push_back({build(interface->name()), all(interface->signature())});
      else if (auto* machine = item->machineItem())
        file.machines.push_back(build(machine));
      else if (auto* process = item->processItem())
        file.processes.push_back(build(process));
      else if (auto* check = item->checkItem())
        file.checks.push_back(named(check));
      else if (auto* variables = item->variables())
        file.declarations.emplace_back(build(variables));
      else
        file.declarations.push_back(build(item->declaration()));
    }
    return file;
  }

  ast::Import build(P::ImportItemContext* rule) {
    if (auto* quoted = rule->STRING())
      return {spans_.of(quoted->getSymbol()), unquoted(quoted)};
    const std::vector<ast::Name> parts = all(rule->name());
    ast::Import import{join(parts.front().span, parts.back().span), "",
                       parts.size() > 1 && parts[0].text == "std"};
    for (size_t i = import.isStandard ? 1 : 0; i < parts.size(); ++i)
      import.path += parts[i].text + (i + 1 < parts.size() ? "/" : ".icm");
    return import;
  }

  ast::Machine build(P::MachineItemContext* rule) {
    ast::Machine machine{build(rule->name(0)), all(rule->generic()), all(rule->interfaces),
                         maybe(rule->expression())};
    for (P::MemberContext* member : whole(rule->member())) {
      if (auto* init = member->initBlock())
        machine.inits.push_back({{{"init", spans_.of(init->getStart())}}, build(init->block())});
      else if (auto* process = member->processItem())
        machine.processes.push_back(build(process));
      else if (auto* variables = member->variables())
        machine.members.emplace_back(build(variables));
      else
        machine.members.push_back(build(member->declaration()));
    }
    return machine;
  }

  ast::Generic build(P::GenericContext* rule) {
    using Kind = ast::Generic::Kind;
    static const std::map<std::string, Kind> kinds{
        {"int", Kind::Integer}, {"type", Kind::Type}, {"machine", Kind::Machine}};
    ast::Generic generic{build(rule->name()), Kind::Any, maybe(rule->typeName())};
    if (generic.type)
      generic.kind = Kind::Typed;
    else if (rule->kind != nullptr)
      generic.kind = kinds.at(rule->kind->getText());
    return generic;
  }

  ast::Process build(P::ProcessItemContext* rule) {
    return {build(rule->name(0)), family(rule->index, rule->range()),
            all(whole(rule->processBody()->statement())),
            all(whole(rule->processBody()->innerProcedure()))};
  }

  ast::Procedure build(P::InnerProcedureContext* rule) {
    return {build(rule->signature()), build(rule->block())};
  }

  std::optional<ast::Family> family(P::NameContext* index, P::RangeContext* range) {
    if (index == nullptr)
      return std::nullopt;
    return ast::Family{build(index), build(range)};
  }

  ast::Declaration build(P::DeclarationContext* rule) {
    if (auto* r = dynamic_cast<P::ConstantDeclarationContext*>(rule))
      return build(r->constant());
    if (auto* r = dynamic_cast<P::AliasDeclarationContext*>(rule))
      return ast::Alias{build(r->name()), build(r->typeName())};
    if (auto* r = dynamic_cast<P::EnumDeclarationContext*>(rule))
      return ast::Enum{build(r->name()), all(r->enumCase())};
    if (auto* r = dynamic_cast<P::RecordDeclarationContext*>(rule))
      return record(r);
    if (auto* r = dynamic_cast<P::ChannelDeclarationContext*>(rule))
      return ast::Channels{
          parseFaults(r->faults != nullptr ? r->faults->getText() : "").value_or(Faults::Insertion),
          all(r->declarators()->declarator()), build(r->typeName()), maybe(r->expression())};
    if (auto* r = dynamic_cast<P::UseDeclarationContext*>(rule))
      return ast::Use{all(r->declarators()->declarator()), build(r->typeName())};
    auto& procedure = dynamic_cast<P::ProcedureDeclarationContext&>(*rule);
    return ast::Procedure{build(procedure.signature()), build(procedure.block())};
  }

  ast::Enum record(P::RecordDeclarationContext* rule) {
    const ast::Name name = build(rule->name());
    ast::Enum record{name, {{name}}};
    for (P::FieldContext* field : rule->field()) {
      record.fieldNames.push_back(build(field->name()));
      record.cases[0].fields.push_back(build(field->typeName()));
    }
    return record;
  }

  ast::Constant build(P::ConstantContext* rule) {
    return {build(rule->name()), maybe(rule->typeName()), build(rule->expression())};
  }
  ast::Variables build(P::VariablesContext* rule) {
    return {all(rule->declarators()->declarator()), maybe(rule->typeName()),
            maybe(rule->expression())};
  }
  ast::Declarator build(P::DeclaratorContext* rule) {
    return {build(rule->name()), all(rule->typeName())};
  }
  ast::Enum::Case build(P::EnumCaseContext* rule) {
    return {build(rule->name()), all(rule->typeName())};
  }
  ast::Signature build(P::SignatureContext* rule) {
    return {build(rule->name()), all(rule->parameter()), maybe(rule->typeName())};
  }
  ast::Signature::Parameter build(P::ParameterContext* rule) {
    return {build(rule->name()), build(rule->typeName())};
  }
  ast::Name build(P::NameContext* rule) { return {rule->getStart()->getText(), spans_.of(rule)}; }

  // Types

  ast::Type build(P::TypeNameContext* rule) {
    const Span span = spans_.of(rule);
    if (auto* r = dynamic_cast<P::ChannelTypeContext*>(rule))
      return {TypeKind::Channel, span, {}, {}, all(std::vector{r->typeName()})};
    if (auto* r = dynamic_cast<P::ArrayTypeContext*>(rule))
      return {TypeKind::Array, span, {}, {}, all(r->typeName())};
    if (auto* r = dynamic_cast<P::GenericTypeContext*>(rule))
      return {TypeKind::Generic, span, build(r->name()), {}, all(r->typeName())};
    if (auto* r = dynamic_cast<P::RangeOrValueContext*>(rule))
      return rangeOrValue(span, r->sum());
    return {TypeKind::Bool, span};
  }
  ast::Type build(P::RangeContext* rule) { return rangeOrValue(spans_.of(rule), rule->sum()); }
  ast::Type rangeOrValue(Span span, const std::vector<P::SumContext*>& ends) {
    return {ends.size() == 2 ? TypeKind::Range : TypeKind::Expression, span, {}, all(ends)};
  }

  // Statements

  ast::Block build(P::BlockContext* rule) { return all(whole(rule->statement())); }
  ast::Arm build(P::ArmContext* rule) { return {build(rule->sum()), build(rule->block())}; }
  ast::Branch build(P::BranchContext* rule) {
    return {family(rule->name(), rule->range()),
            maybe(rule->expression()),
            build(rule->block()),
            rule->fair != nullptr,
            0,
            rule->timeout != nullptr ? std::optional(spans_.of(rule->timeout)) : std::nullopt};
  }
  ast::Choose choice(P::ChooseStatementContext* rule) {
    ast::Choose choose;
    Location start = 0;
    for (antlr4::tree::ParseTree* child : rule->children) {
      if (auto* branch = dynamic_cast<P::BranchContext*>(child))
        choose.branches.emplace_back(build(branch)).start = start;
      else if (auto* word = dynamic_cast<antlr4::tree::TerminalNode*>(child))
        start = spans_.of(word->getSymbol()).begin;
    }
    return choose;
  }
  ast::Statement build(P::StatementContext* rule) { return {spans_.of(rule), compound(rule)}; }

  StatementNode compound(P::StatementContext* rule) {
    if (auto* r = dynamic_cast<P::IfStatementContext*>(rule))
      return conditional(r);
    if (auto* r = dynamic_cast<P::WhileStatementContext*>(rule))
      return ast::Loop{build(r->expression()), build(r->block())};
    if (auto* r = dynamic_cast<P::RepeatStatementContext*>(rule))
      return ast::Loop{std::nullopt, build(r->block()), build(r->expression())};
    if (auto* r = dynamic_cast<P::LoopStatementContext*>(rule))
      return ast::Loop{std::nullopt, build(r->block())};
    if (auto* r = dynamic_cast<P::ForStatementContext*>(rule))
      return ast::For{build(r->name()), build(r->range()), build(r->block())};
    if (auto* r = dynamic_cast<P::MatchStatementContext*>(rule))
      return ast::Match{build(r->expression()), all(r->arm())};
    if (auto* r = dynamic_cast<P::ChooseStatementContext*>(rule))
      return choice(r);
    if (auto* r = dynamic_cast<P::AtomicStatementContext*>(rule))
      return ast::Atomic{build(r->block())};
    return simple(rule);
  }

  ast::If conditional(P::IfStatementContext* rule) {
    std::vector<ast::Expr> conditions = all(rule->expression());
    std::vector<ast::Block> blocks = all(rule->block());
    ast::If statement;
    for (size_t i = 0; i < conditions.size(); ++i)
      statement.arms.push_back({std::move(conditions[i]), std::move(blocks[i])});
    if (blocks.size() > conditions.size())
      statement.otherwise = std::move(blocks.back());
    return statement;
  }

  StatementNode simple(P::StatementContext* rule) {
    static const std::map<std::string, Jump> jumps{
        {"break", Jump::Break}, {"continue", Jump::Continue}, {"halt", Jump::Halt}};
    if (auto* r = dynamic_cast<P::VarStatementContext*>(rule))
      return build(r->variables());
    if (auto* r = dynamic_cast<P::ConstStatementContext*>(rule))
      return build(r->constant());
    if (auto* r = dynamic_cast<P::JumpStatementContext*>(rule))
      return jumps.at(r->word->getText());
    if (auto* r = dynamic_cast<P::ReturnStatementContext*>(rule))
      return ast::Return{maybe(r->expression())};
    if (auto* r = dynamic_cast<P::AssertStatementContext*>(rule))
      return ast::Assert{build(r->expression()), unquoted(r->STRING())};
    if (dynamic_cast<P::MayHaltStatementContext*>(rule) != nullptr)
      return ast::MayHalt{};
    if (auto* r = dynamic_cast<P::MarkStatementContext*>(rule))
      return ast::Mark{build(r->name())};
    if (auto* r = dynamic_cast<P::EmptyStatementContext*>(rule))
      return ast::ChannelStep{Action::Empty, build(r->postfix())};
    if (auto* r = dynamic_cast<P::NotInStatementContext*>(rule))
      return ast::ChannelStep{Action::NotIn, build(r->postfix()), build(r->expression())};
    return onOperand(dynamic_cast<P::SimpleStatementContext&>(*rule));
  }

  StatementNode onOperand(P::SimpleStatementContext& rule) {
    if (rule.op == nullptr)
      return ast::Evaluate{build(rule.postfix())};
    const std::string op = rule.op->getText();
    if (op == "!" || op == "?")
      return ast::ChannelStep{op == "!" ? Action::Write : Action::Read, build(rule.postfix()),
                              build(rule.value), maybe(rule.guard)};
    return ast::Assign{build(rule.postfix()), build(rule.value),
                       op == "=" ? std::nullopt : std::optional(binaryOperator(op.substr(0, 1)))};
  }

  // Expressions

  ast::Expr build(P::ExpressionContext* rule) {
    ast::Expr result = conjunction(rule);
    while (rule->op != nullptr) {
      rule = rule->expression();
      extend(result, Operator::Or, conjunction(rule));
    }
    return result;
  }

  /// Leaves `rule` at the last operand.
  ast::Expr conjunction(P::ExpressionContext*& rule) {
    const auto operand = [&] {
      return rule->quantified() != nullptr ? build(rule->quantified()) : build(rule->comparison());
    };
    ast::Expr result = operand();
    while (rule->op != nullptr && rule->op->getText() == "&&") {
      rule = rule->expression();
      extend(result, Operator::And, operand());
    }
    return result;
  }

  ast::Expr build(P::QuantifiedContext* rule) {
    ast::Expr result{ExprKind::Quantifier, spans_.of(rule->word, rule->getStop()), 0,
                     build(rule->name()),
                     rule->word->getText() == "exists" ? Operator::Or : Operator::And};
    result.operands.push_back(build(rule->expression()));
    result.types.push_back(build(rule->range()));
    return prefixed(rule->ops, std::move(result));
  }

  ast::Expr build(P::ConditionalContext* rule) {
    std::vector<ast::Expr> conditions = all(rule->expression());
    std::vector<ast::Expr> outcomes = all(rule->outcome());
    ast::Expr result = std::move(outcomes.back());
    for (size_t i = conditions.size(); i-- > 0;) {
      const Span whole = spans_.of(rule);
      ast::Expr outer{ExprKind::Conditional, i == 0 ? whole : join(conditions[i].span, whole)};
      outer.operands.push_back(std::move(conditions[i]));
      outer.operands.push_back(std::move(outcomes[i]));
      outer.operands.push_back(std::move(result));
      result = std::move(outer);
    }
    return result;
  }

  ast::Expr build(P::OutcomeContext* rule) { return build(rule->expression()); }
  ast::Expr build(P::ComparisonContext* rule) { return chain(rule->sum(), rule->ops); }
  ast::Expr build(P::SumContext* rule) { return chain(rule->product(), rule->ops); }
  ast::Expr build(P::ProductContext* rule) { return chain(rule->unary(), rule->ops); }

  ast::Expr build(P::UnaryContext* rule) {
    return prefixed(rule->ops, rule->postfix() != nullptr ? build(rule->postfix())
                                                          : build(rule->conditional()));
  }

  ast::Expr prefixed(const std::vector<antlr4::Token*>& symbols, ast::Expr result) {
    for (size_t i = symbols.size(); i-- > 0;) {
      const Span span = join(spans_.of(symbols[i]), result.span);
      wrap(result, ExprKind::Operation, span);
      result.op = symbols[i]->getText() == "!" ? Operator::Not : Operator::Negate;
    }
    return result;
  }

  ast::Expr build(P::PostfixContext* rule) {
    ast::Expr result = build(rule->primary());
    for (P::SuffixContext* suffix : rule->suffix()) {
      wrap(result, suffix->index != nullptr ? ExprKind::Index : ExprKind::Call,
           join(result.span, spans_.of(suffix)));
      if (auto* member = suffix->name()) {
        result.kind = ExprKind::Member;
        result.name = build(member);
      }
      for (P::ExpressionContext* operand : suffix->expression())
        result.operands.push_back(build(operand));
    }
    return result;
  }

  ast::Expr build(P::PrimaryContext* rule) {
    ast::Expr result{ExprKind::Integer, spans_.of(rule)};
    if (auto* digits = rule->INTEGER()) {
      const std::string text = digits->getText();
      if (std::from_chars(text.data(), text.data() + text.size(), result.value).ec != std::errc())
        text_.diagnostics.error(result.span, "this number does not fit in 64 bits");
    } else if (rule->truth != nullptr) {
      result.kind = ExprKind::Boolean;
      result.value = rule->truth->getText() == "true" ? 1 : 0;
    } else if (auto* name = rule->name()) {
      result.kind = ExprKind::Name;
      result.name = build(name);
    } else if (auto* count = rule->typeName()) {
      result.kind = ExprKind::Repeat;
      result.operands = all(rule->expression());
      result.types.push_back(build(count));
    } else {
      result.kind = rule->paren != nullptr ? ExprKind::Paren : ExprKind::Array;
      result.operands = all(rule->expression());
    }
    return result;
  }

  // Properties

  template <class Rule>
  ast::Check named(Rule* rule) {
    ast::Check check = build(rule->property());
    check.name = maybe(rule->name());
    return check;
  }

  ast::Check build(P::PropertyContext* rule) {
    const Span span = spans_.of(rule);
    ast::Check check{Question::LeadsTo, {}, collapseBlanks(text_.file.textOf(span)), span};
    if (auto* qualifier = rule->getRuleContext<P::QualifierContext>(0)) {
      static const std::map<std::string, Qualifier> byFirstWord{
          {"in", Qualifier::InEveryRun},
          {"fairly", Qualifier::Fairly},
          {"almost", Qualifier::AlmostSurely}};
      if (const auto found = byFirstWord.find(qualifier->getStart()->getText());
          found != byFirstWord.end())
        check.qualifier = found->second;
      check.qualifierSpan = spans_.of(qualifier);
    }
    if (auto* leadsTo = dynamic_cast<P::LeadsToPropertyContext*>(rule)) {
      check.formulas = all(leadsTo->formula());
      return check;
    }
    if (auto* always = dynamic_cast<P::AlwaysPropertyContext*>(rule)) {
      check.question = Question::Never;
      check.formulas.push_back({Connective::Not, spans_.of(always->getStart()), {}, {}, {}, "!"});
      check.formulas[0].operands.push_back(build(always->formula()));
      return check;
    }
    if (auto* counts = dynamic_cast<P::CountsPropertyContext*>(rule)) {
      check.question = Question::Counts;
      check.instance = build(counts->postfix());
      return check;
    }
    std::string words = rule->getStart()->getText();
    if (auto* withFormula = dynamic_cast<P::FormulaPropertyContext*>(rule))
      check.formulas.push_back(build(withFormula->formula()));
    else if (auto* second = rule->getRuleContext<P::NameContext>(1))
      words += " " + second->getText();
    const std::optional<Question> question = parseQuestion(words);
    if (words == "terminates fairly") {
      text_.diagnostics.error(check.qualifierSpan, "a property has at most one qualifier");
    } else if (!question && words != "always") {
      const std::string hint = suggestQuestion(words);
      text_.diagnostics.error(
          span, fmt::format("unknown property '{}'{}", words,
                            hint.empty() ? suggestQuestion(rule->getStart()->getText()) : hint));
    } else if (question == Question::Counts) {
      text_.diagnostics.error(span, "'counts' needs an instance");
    } else if (!question || formulaCount(*question) != check.formulas.size()) {
      text_.diagnostics.error(span, fmt::format("'{}' needs a mark or a condition", words));
    } else {
      check.question = *question;
    }
    return check;
  }

  ast::Formula build(P::FormulaContext* rule) {
    if (auto* atom = rule->comparison()) {
      ast::Formula formula{Connective::Mark, spans_.of(rule), build(atom)};
      if (rule->action != nullptr)
        formula.action = rule->action->getText() == "!" ? Action::Write : Action::Read;
      formula.pattern = maybe(rule->message);
      return formula;
    }
    if (rule->op == nullptr)
      return build(rule->formula(0));
    using enum Connective;
    static const std::map<std::string, Connective> others{
        {"exists", Or}, {"forall", And},  {"[]", Globally}, {"<>", Finally},
        {"W", Release}, {"<->", Implies}, {"GF", Finally},  {"FG", Globally}};
    std::string word = rule->op->getText();
    if (word == "[" || word == "<")
      word += word == "[" ? "]" : ">";
    const std::optional<Connective> plain = parseConnective(word);
    ast::Formula formula{plain ? *plain : others.at(word),
                         spans_.of(rule->op),
                         std::nullopt,
                         all(rule->formula()),
                         family(rule->name(), rule->range()),
                         word};
    if (word != "GF" && word != "FG")
      return formula;
    ast::Formula outer{word == "GF" ? Globally : Finally, formula.span, {}, {}, {}, word};
    outer.operands.push_back(std::move(formula));
    return outer;
  }

private:
  // `Self` puts off the lookup of build() until the class is complete.
  template <class Self, class Rule>
  using Built = decltype(std::declval<Self>().build(std::declval<Rule*>()));

  template <class Rule, class Self = AstBuilder>
  std::vector<Built<Self, Rule>> all(const std::vector<Rule*>& rules) {
    std::vector<Built<Self, Rule>> nodes;
    nodes.reserve(rules.size());
    for (Rule* rule : rules)
      nodes.push_back(build(rule));
    return nodes;
  }

  template <class Rule, class Self = AstBuilder>
  std::optional<Built<Self, Rule>> maybe(Rule* rule) {
    return rule != nullptr ? std::optional(build(rule)) : std::nullopt;
  }

  /// Makes `node` the first operand of a new node in its place.
  static void wrap(ast::Expr& node, ExprKind kind, Span span) {
    ast::Expr outer{kind, span};
    outer.operands.push_back(std::move(node));
    node = std::move(outer);
  }

  static void extend(ast::Expr& left, Operator op, ast::Expr right) {
    wrap(left, ExprKind::Operation, join(left.span, right.span));
    left.op = op;
    left.operands.push_back(std::move(right));
  }

  template <class Rule>
  ast::Expr chain(const std::vector<Rule*>& operands, const std::vector<antlr4::Token*>& symbols) {
    ast::Expr result = build(operands[0]);
    for (size_t i = 0; i < symbols.size(); ++i)
      extend(result, binaryOperator(symbols[i]->getText()), build(operands[i + 1]));
    return result;
  }

  const ParsedText& text_;
  const TokenSpans& spans_;
};

} // namespace

ast::File buildAst(P::FileContext* tree, const ParsedText& text) {
  return AstBuilder(text).build(tree);
}

ast::Check buildAst(P::PropertyOnlyContext* tree, const ParsedText& text) {
  return AstBuilder(text).named(tree);
}

ast::Expr buildAst(P::ExpressionOnlyContext* tree, const ParsedText& text) {
  return AstBuilder(text).build(tree->expression());
}

} // namespace icm
