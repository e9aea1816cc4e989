#include "syntax/lexeme_roles.h"

#include "IcmParser.h"

namespace icm {
namespace {

using P = IcmParser;
using Role = Lexeme::Role;
using antlr4::ParserRuleContext;

Role roleOfText(size_t type, std::string_view text) {
  static const std::map<std::string_view, Role> roles{
      {"{", Role::Begin},     {"}", Role::End},       {"(", Role::Apply},
      {"[", Role::Apply},     {")", Role::Close},     {"]", Role::Close},
      {",", Role::Separator}, {";", Role::Separator}, {":", Role::Separator},
      {".", Role::Link},      {"..", Role::Link},     {"?", Role::Link},
      {"!", Role::Link},      {"else", Role::Sequel}, {"or", Role::Sequel},
      {"until", Role::Sequel}};
  if (type == P::LINE_COMMENT || type == P::BLOCK_COMMENT || type == P::OPEN_COMMENT)
    return Role::Comment;
  if (type == P::IDENTIFIER)
    return Role::Name;
  if (const auto found = roles.find(text); found != roles.end())
    return found->second;
  return text.find_first_of("+-*/%<>=&|") == 0 ? Role::Infix : Role::Word;
}

Role roleInFormula(const Lexeme& lexeme, const P::FormulaContext& rule) {
  if (rule.action != nullptr)
    return Role::Link;
  const std::string op = rule.op != nullptr ? rule.op->getText() : "";
  if (op == "[" || op == "<") // Two tokens that read as one word.
    return lexeme.text == op ? Role::Prefix : Role::Word;
  if (lexeme.text == "!")
    return Role::Prefix;
  if (lexeme.text == ":")
    return Role::Binder;
  if (lexeme.text == "U" || lexeme.text == "R" || lexeme.text == "W")
    return Role::Infix;
  return rule.op == nullptr && lexeme.text == "(" ? Role::Group : lexeme.role;
}

Role roleInDeclaration(const Lexeme& lexeme, bool isType) {
  if (lexeme.text == "<" || lexeme.text == ">")
    return lexeme.text == "<" ? Role::Apply : Role::Close;
  if (isType && (lexeme.text == "[" || lexeme.text == "]"))
    return lexeme.text == "[" ? Role::Group : Role::Dimension;
  if (lexeme.text == "when")
    return Role::Condition;
  return lexeme.text == ":" ? Role::Infix : lexeme.role;
}

Role roleInOperand(const Lexeme& lexeme) {
  static const std::map<std::string_view, Role> roles{
      {"(", Role::Group},  {"[", Role::Group},  {"{", Role::Group},  {"}", Role::Close},
      {"!", Role::Prefix}, {":", Role::Binder}, {";", Role::Binder}, {"else", Role::Condition}};
  const auto found = roles.find(lexeme.text);
  return found != roles.end() ? found->second : lexeme.role;
}

size_t ruleOf(antlr4::tree::ParseTree* node) {
  return static_cast<ParserRuleContext*>(node)->getRuleIndex();
}

Role roleIn(ParserRuleContext& rule, const Lexeme& lexeme) {
  switch (rule.getRuleIndex()) {
  case P::RuleName: {
    const size_t owner = ruleOf(rule.parent);
    return owner == P::RuleImportItem || owner == P::RuleProperty ? Role::Word : Role::Name;
  }
  case P::RuleUnary: return Role::Prefix;
  case P::RulePrimary:
  case P::RuleQuantified:
  case P::RuleConditional:
  case P::RuleOutcome: return roleInOperand(lexeme);
  case P::RuleStatement: return lexeme.text == "when" ? Role::Condition : lexeme.role;
  case P::RuleFormula: return roleInFormula(lexeme, static_cast<P::FormulaContext&>(rule));
  case P::RuleProperty: return lexeme.text == "leadsto" ? Role::Infix : lexeme.role;
  case P::RuleTypeName: return roleInDeclaration(lexeme, true);
  case P::RuleMachineItem:
  case P::RuleDeclaration: return roleInDeclaration(lexeme, false);
  default: return lexeme.role;
  }
}

bool isEntry(ParserRuleContext& rule) {
  const size_t index = rule.getRuleIndex();
  return index == P::RuleItem || index == P::RuleMember || index == P::RuleStatement ||
         index == P::RuleArm || index == P::RuleEnumCase || index == P::RuleSignature ||
         index == P::RuleField;
}

void assignRoles(ParserRuleContext& rule, std::vector<Lexeme>& lexemes) {
  if (const size_t first = rule.getStart()->getTokenIndex();
      isEntry(rule) && first < lexemes.size())
    lexemes[first].startsEntry = true;
  for (antlr4::tree::ParseTree* child : rule.children) {
    if (auto* inner = dynamic_cast<ParserRuleContext*>(child)) {
      assignRoles(*inner, lexemes);
    } else if (auto* leaf = dynamic_cast<antlr4::tree::TerminalNode*>(child)) {
      if (const size_t index = leaf->getSymbol()->getTokenIndex(); index < lexemes.size())
        lexemes[index].role = roleIn(rule, lexemes[index]);
    }
  }
}

} // namespace

std::vector<Lexeme> listLexemes(antlr4::BufferedTokenStream& tokens, antlr4::tree::ParseTree* tree,
                                const SourceFile& file, const TokenSpans& spans) {
  std::vector<Lexeme> lexemes;
  for (const antlr4::Token* token : tokens.getTokens()) {
    if (token->getType() == antlr4::Token::EOF)
      break;
    const Span span = spans.of(token);
    // A brace that was added to a draft has no text in the file.
    const std::string_view text = span.length == 0 ? "}" : file.textOf(span);
    lexemes.push_back({text, span, roleOfText(token->getType(), text)});
  }
  assignRoles(*static_cast<ParserRuleContext*>(tree), lexemes);
  return lexemes;
}

} // namespace icm
