#include "syntax/syntax_errors.h"

#include "IcmParser.h"
#include "syntax/habits.h"

#include <absl/strings/ascii.h>
#include <fmt/format.h>

#include <utility>

namespace icm {
namespace {

using antlr4::Parser;
using antlr4::Token;
using antlr4::misc::IntervalSet;

/// The tokens that could have stood where the error is.
class Expected {
public:
  Expected(const Parser& parser, const IntervalSet& types) : types_(types) {
    for (const ssize_t type : types.toList())
      if (std::string literal = literalOf(parser.getVocabulary(), type); !literal.empty())
        literals_.push_back(std::move(literal));
  }

  [[nodiscard]] bool has(std::string_view literal) const {
    return std::ranges::find(literals_, literal) != literals_.end();
  }
  [[nodiscard]] bool hasName() const { return types_.contains(size_t{IcmParser::IDENTIFIER}); }
  [[nodiscard]] const std::vector<std::string>& literals() const { return literals_; }

  [[nodiscard]] std::string describe() const {
    if (has("while"))
      return "a statement";
    if (has("process") || has("proc"))
      return "a declaration";
    if (has("bool"))
      return "a type";
    if (has("true"))
      return "an expression";
    if (hasName())
      return "a name";
    // After an operand, the closing token says more than a list of every operator.
    for (const char* closer : {";", ")", "]", "{", "=>", "..", ">", "empty"})
      if (has(closer) && literals_.size() > 3)
        return fmt::format("'{}'", closer);
    if (literals_.empty() || types_.contains(Token::EOF))
      return "the end of the input";
    return fmt::format("'{}'", fmt::join(literals_, "' or '"));
  }

private:
  const IntervalSet& types_;
  std::vector<std::string> literals_;
};

/// The rules that stand in lists, where parsing can start afresh.
bool isRecoveryPoint(const antlr4::RuleContext& rule) {
  const size_t index = rule.getRuleIndex();
  return index == IcmParser::RuleStatement || index == IcmParser::RuleMember ||
         index == IcmParser::RuleItem || index == IcmParser::RuleInnerProcedure;
}

/// A misspelt keyword parses as a name, so the error shows at it or just after it.
std::string keywordHint(Parser& parser, const Token& word) {
  if (word.getType() != IcmParser::IDENTIFIER || word.getText().size() < 3)
    return "";
  Suggestion suggestion(word.getText());
  for (size_t type = 1; type <= parser.getVocabulary().getMaxTokenType(); ++type)
    if (const std::string literal = literalOf(parser.getVocabulary(), type); literal.size() > 2)
      suggestion.consider(literal);
  return suggestion.hint();
}

/// For a word that is a keyword somewhere else. `unit` is the statement or the declaration.
std::string placementHint(antlr4::ParserRuleContext& unit, const Token* previous,
                          const Token& found, std::string_view wanted) {
  const std::string before = previous != nullptr ? previous->getText() : "";
  if (unit.getRuleIndex() != IcmParser::RulePropertyOnly && unit.getStart()->getText() != "check")
    return before == "fair" || before == "fairly" || found.getText() == "fair"
               ? "; a fair branch starts with 'choose fair' or 'or fair'"
               : "";
  if (wanted == "'leadsto'")
    return "; a formula by itself needs a word such as 'ltl' before it";
  const bool isWord = absl::ascii_isalpha(found.getText()[0]);
  return isWord && (wanted == "';'" || wanted == "the end of the input")
             ? "; a property may end with one of 'in every run', 'fairly' and 'almost surely'"
             : "";
}

} // namespace

std::string literalOf(const antlr4::dfa::Vocabulary& vocabulary, size_t type) {
  const std::string quoted = vocabulary.getLiteralName(type);
  return quoted.empty() ? "" : quoted.substr(1, quoted.size() - 2);
}

void SyntaxErrors::skipRest(Parser& parser, const Token& start) const {
  antlr4::TokenStream& tokens = *parser.getTokenStream();
  tokens.seek(start.getTokenIndex());
  for (size_t open = 0; tokens.LA(1) != Token::EOF;) {
    const std::string text = tokens.LT(1)->getText();
    if (text == "}" && open == 0 && tokens.index() != start.getTokenIndex())
      return;
    tokens.consume();
    if (text == "{")
      ++open;
    else if (text == "}" && open > 0)
      --open;
    const std::string next = tokens.LT(1)->getText();
    const bool continues = next == "else" || next == "or" || next == "until";
    if (open == 0 && (text == ";" || (!continues && (text == "}" || startsAfresh(tokens, start)))))
      return;
  }
}

bool SyntaxErrors::reportHabit(Parser& parser, const Token& found) {
  antlr4::TokenStream& tokens = *parser.getTokenStream();
  for (size_t index = code_.empty() ? 0 : tokens.size(); index < tokens.size(); ++index)
    if (const Token* token = tokens.get(index); token->getChannel() == Token::DEFAULT_CHANNEL) {
      code_.push_back(token);
      texts_.push_back(token->getText());
    }
  const auto at = std::ranges::lower_bound(code_, found.getTokenIndex(), {}, &Token::getTokenIndex);
  const antlr4::tree::ParseTree* root = parser.getContext();
  while (root->parent != nullptr)
    root = root->parent;
  const bool isFile = dynamic_cast<const IcmParser::FileContext*>(root) != nullptr;
  const std::optional<Habit> habit = findHabit(texts_, at - code_.begin(), isFile);
  if (habit)
    diagnostics_.error(spans_.of(code_[habit->first], code_[habit->last]),
                       std::string(habit->message));
  return habit.has_value();
}

void SyntaxErrors::report(Parser* parser, Token* found, const IntervalSet& expectedTypes) {
  if (found->getTokenIndex() == lastReported_)
    return;
  lastReported_ = found->getTokenIndex();
  parser->notifyErrorListeners("");
  const Span span = spans_.of(found);
  if (found->getType() == IcmParser::OPEN_COMMENT) {
    diagnostics_.error({span.begin, 2}, "this comment is never closed");
    lastReported_ = found->getTokenIndex() + 1; // The end of the file is no news.
    return;
  }
  if (reportHabit(*parser, *found))
    return;
  if (found->getType() == IcmParser::STRAY) {
    diagnostics_.error(span, fmt::format("unexpected character '{}'", found->getText()));
    return;
  }
  const bool atEnd = found->getType() == Token::EOF;
  const std::string shown = atEnd ? "the end of the input" : fmt::format("'{}'", found->getText());
  if (expectedTypes.isEmpty()) {
    diagnostics_.error(span, fmt::format("did not expect {} here", shown));
    return;
  }

  const Expected expected(*parser, expectedTypes);
  const std::string wanted = expected.describe();
  const Token* previous = parser->getTokenStream()->LT(-1);
  antlr4::ParserRuleContext* unit = parser->getContext();
  while (unit->parent != nullptr && !isRecoveryPoint(*unit))
    unit = static_cast<antlr4::ParserRuleContext*>(unit->parent);
  if (previous == unit->getStart() && wanted == "';'") {
    if (const std::string hint = keywordHint(*parser, *previous); !hint.empty()) {
      diagnostics_.error(spans_.of(previous),
                         fmt::format("'{}' starts no statement{}", previous->getText(), hint));
      return;
    }
  }
  if (previous != nullptr &&
      (atEnd || (wanted == "';'" && previous->getLine() < found->getLine()))) {
    const Span last = spans_.of(previous);
    lacksSemicolon_ = !atEnd;
    diagnostics_.error(
        {last.end(), 1},
        atEnd && expected.has("}")
            ? "the input ends inside a block: a '}' is missing"
            : fmt::format("expected {} after '{}'{}", wanted, previous->getText(),
                          wanted == "';'" ? "" : placementHint(*unit, previous, *found, wanted)));
    return;
  }
  const bool isName = found->getType() == IcmParser::IDENTIFIER;
  const std::string hint = isName ? didYouMean(found->getText(), expected.literals()) : "";
  diagnostics_.error(
      span, fmt::format("expected {}, found {}{}", wanted, shown,
                        hint.empty() ? placementHint(*unit, previous, *found, wanted) : hint));
}

void SyntaxErrors::reportError(Parser* parser, const antlr4::RecognitionException& error) {
  Token* found = error.getOffendingToken();
  // A prediction that failed further on does not know what it wanted there.
  // After `!` it wanted what it wanted before.
  const bool isHere = found == parser->getCurrentToken() ||
                      (parser->getContext()->getRuleIndex() == IcmParser::RuleExpression &&
                       parser->getCurrentToken()->getText() == "!");
  if (inErrorRecoveryMode(parser))
    return;
  beginErrorCondition(parser);
  report(parser, found, isHere ? parser->getExpectedTokens() : IntervalSet());
}

void SyntaxErrors::recover(Parser* parser, std::exception_ptr error) {
  antlr4::ParserRuleContext& rule = *parser->getContext();
  if (rule.parent == nullptr)
    return;
  if (!isRecoveryPoint(rule))
    std::rethrow_exception(error);
  if (!std::exchange(lacksSemicolon_, false))
    skipRest(*parser, *rule.getStart());
  endErrorCondition(parser);
}

Token* SyntaxErrors::recoverInline(Parser* parser) {
  throw antlr4::InputMismatchException(parser);
}

void SyntaxErrors::sync(Parser* parser) {
  // In a list of statements or declarations, skip what cannot start one and stay in the list.
  const size_t rule = parser->getContext()->getRuleIndex();
  if (rule != IcmParser::RuleFile && rule != IcmParser::RuleBlock &&
      rule != IcmParser::RuleProcessBody && rule != IcmParser::RuleMachineItem)
    return;
  const antlr4::atn::ATN& atn = parser->getATN();
  const IntervalSet& next = atn.nextTokens(atn.states[parser->getState()]);
  while (!next.contains(parser->getTokenStream()->LA(1))) {
    Token* found = parser->getCurrentToken();
    const Expected expected(*parser, next);
    if (found->getType() == Token::EOF || expected.has("{") ||
        (!expected.has("while") && !expected.has("proc")))
      throw antlr4::InputMismatchException(parser);
    report(parser, found, next);
    skipRest(*parser, *found);
  }
}

} // namespace icm
