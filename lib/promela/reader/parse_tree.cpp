#include "promela/reader/parse_tree.h"

#include "support/diagnostics.h"
#include "support/text.h"

#include <fmt/format.h>

namespace icm::promela {
namespace {

constexpr size_t MostExpectedNamed = 4;

std::vector<std::unique_ptr<antlr4::Token>> forAntlr(const Tokens& tokens) {
  std::vector<std::unique_ptr<antlr4::Token>> list;
  list.reserve(tokens.size() + 1);
  for (const Token& token : tokens)
    list.push_back(std::make_unique<antlr4::CommonToken>(token.type, token.text));
  list.push_back(std::make_unique<antlr4::CommonToken>(antlr4::Token::EOF, "the end"));
  return list;
}

class FirstError : public antlr4::BaseErrorListener {
public:
  explicit FirstError(const Tokens& tokens) : tokens_(tokens) {}

private:
  void syntaxError(antlr4::Recognizer* recognizer, antlr4::Token* found, size_t /*line*/,
                   size_t /*column*/, const std::string& /*message*/,
                   std::exception_ptr /*error*/) override {
    const size_t index = found->getTokenIndex();
    const std::string expected = expectedBy(dynamic_cast<antlr4::Parser&>(*recognizer), found);
    if (index >= tokens_.size())
      throw InputError(tokens_.back().span, "the model ends too soon after this" + expected);
    const Token& token = tokens_[index];
    if (token.text == "(" && index > 0 && tokens_[index - 1].type == PromelaParser::NAME)
      throw InputError(tokens_[index - 1].span,
                       fmt::format("there is no inline or macro '{}'", tokens_[index - 1].text));
    throw InputError(token.span,
                     fmt::format("unexpected '{}'{}", shortened(token.text, 40), expected));
  }

  static std::string expectedBy(antlr4::Parser& parser, const antlr4::Token* found) {
    if (found != parser.getCurrentToken())
      return "";
    const antlr4::misc::IntervalSet types = parser.getExpectedTokens();
    std::vector<std::string> names;
    for (const ssize_t type : types.toList()) {
      const std::string literal = parser.getVocabulary().getLiteralName(type);
      if (type == PromelaParser::PROCTYPE_NAME || type == PromelaParser::NAME)
        names.emplace_back(type == PromelaParser::NAME ? "a name" : "the name of a proctype");
      else if (!literal.empty())
        names.push_back(literal);
    }
    if (parser.getContext()->getRuleIndex() == PromelaParser::RuleBlock &&
        found->getType() == PromelaParser::NAME)
      return "; expected ';' before it";
    if (types.size() <= MostExpectedNamed && !names.empty())
      return fmt::format("; expected {}", fmt::join(names, " or "));
    return types.contains(size_t{PromelaParser::NUMBER}) ? "; expected an expression" : "";
  }

  const Tokens& tokens_;
};

} // namespace

ParseTree::ParseTree(const Tokens& tokens) : source_(forAntlr(tokens)) {
  FirstError listener(tokens);
  parser_.removeErrorListeners();
  parser_.addErrorListener(&listener);
  parser_.getInterpreter<antlr4::atn::ParserATNSimulator>()->setPredictionMode(
      antlr4::atn::PredictionMode::SLL);
  root_ = parser_.file();
  parser_.removeErrorListeners();
}

} // namespace icm::promela
