#include "promela/reader/tokens.h"

#include "PromelaParser.h"
#include "support/diagnostics.h"
#include "support/text.h"

#include <fmt/core.h>

namespace icm::promela {
namespace {

constexpr size_t MaxNesting = 200;
constexpr size_t MaxOperators = 2000;

using WordSet = std::set<std::string_view>;

void settleLtlWord(Token& token) {
  static const std::map<std::string_view, size_t> types{{"->", PromelaParser::IMPLIES},
                                                        {"implies", PromelaParser::IMPLIES},
                                                        {"X", PromelaParser::NEXT},
                                                        {"next", PromelaParser::NEXT},
                                                        {"U", PromelaParser::UNTIL},
                                                        {"until", PromelaParser::UNTIL},
                                                        {"stronguntil", PromelaParser::UNTIL},
                                                        {"W", PromelaParser::WEAK_UNTIL},
                                                        {"weakuntil", PromelaParser::WEAK_UNTIL},
                                                        {"V", PromelaParser::RELEASE},
                                                        {"release", PromelaParser::RELEASE}};
  static const std::map<std::string_view, std::string> symbols{
      {"always", "[]"}, {"eventually", "<>"}, {"equivalent", "<->"}};
  if (const auto type = types.find(token.text); type != types.end())
    token.type = type->second;
  else if (const auto symbol = symbols.find(token.text); symbol != symbols.end())
    token = literalToken(symbol->second, token.span);
}

bool isWordOrValue(const Token& token) {
  return token.type == PromelaParser::NAME || token.type == PromelaParser::NUMBER ||
         token.type == PromelaParser::CHARACTER;
}

bool mayEndStatement(const Token& token) {
  static const WordSet words{")",    "]",     "++",      "--",   ">",   "break", "skip",
                             "true", "false", "timeout", "_pid", "np_", "_nr_pr"};
  return isWordOrValue(token) || words.contains(token.text);
}

bool mayStartStatement(const Token& token) {
  static const WordSet symbols{"(", "{", "!", "-", "~"};
  static const WordSet words{"od", "fi", "of", "priority"};
  return isWordOrValue(token) || symbols.contains(token.text) ||
         ((std::isalpha(static_cast<unsigned char>(token.text[0])) != 0 || token.text[0] == '_') &&
          !words.contains(token.text));
}

std::map<std::string, size_t> declaredNamesIn(const Tokens& tokens) {
  std::map<std::string, size_t> types;
  for (size_t at = 1; at < tokens.size(); ++at)
    if (const std::string& word = tokens[at - 1].text;
        tokens[at].type == PromelaParser::NAME &&
        (word == "proctype" || word == "D_proctype" || word == "typedef"))
      types[tokens[at].text] =
          word == "typedef" ? PromelaParser::TYPE_NAME : PromelaParser::PROCTYPE_NAME;
  return types;
}

/// What the tokens so far say about where a statement may end.
class Surroundings {
public:
  [[nodiscard]] bool separates(const Token& next) const {
    return braces_ > 0 && brackets_ == 0 && !isInList_ && mayStartStatement(next) &&
           (hasEnded_ || (mayHaveEnded_ && next.startsLine));
  }

  void pass(const Token& token) {
    static const WordSet closing{"}", "fi", "od", "else"};
    const std::string& text = token.text;
    braces_ += (text == "{" ? 1 : 0) - (text == "}" ? 1 : 0);
    brackets_ += (text == "(" || text == "[" ? 1 : 0) - (text == ")" || text == "]" ? 1 : 0);
    isInList_ = text == "ltl" || (text == "{" && (last_ == "of" || last_ == "=")) ||
                (isInList_ && text != "}");
    hasEnded_ = closing.contains(text);
    mayHaveEnded_ = mayEndStatement(token) && (text != ">" || isInCopy_);
    isInCopy_ = (text == "<" && last_.starts_with('?')) || (isInCopy_ && text != ">");
    last_ = text;
  }

private:
  std::string last_;
  int braces_ = 0;
  int brackets_ = 0;
  bool isInList_ = false; ///< In braces that hold no statements.
  bool isInCopy_ = false; ///< In `c?<x>`.
  bool hasEnded_ = false;
  bool mayHaveEnded_ = false;
};

} // namespace

void refuseUnsupported(const Tokens& tokens) {
  static const WordSet embedded{"c_code", "c_expr", "c_decl", "c_state", "c_track"};
  static const WordSet others{"unless", "trace",     "notrace",      "enabled",      "pc_value",
                              "_last",  "_priority", "get_priority", "set_priority", "return"};
  for (const Token& token : tokens) {
    if (embedded.contains(token.text))
      throw InputError(token.span, fmt::format("'{}' is not supported: icm runs no C code from a "
                                               "model",
                                               token.text));
    if (others.contains(token.text))
      throw InputError(token.span, fmt::format("'{}' is not supported", token.text));
  }
}

void settleNames(Tokens& tokens) {
  const std::map<std::string, size_t> types = declaredNamesIn(tokens);
  enum class In : uint8_t { Code, ForHead, LtlHead, Ltl } in = In::Code;
  const auto isAmong = [&](size_t at, const WordSet& words) {
    return at < tokens.size() && words.contains(tokens[at].text);
  };
  for (size_t at = 0; at < tokens.size(); ++at) {
    Token& token = tokens[at];
    if (in == In::Ltl && !isAmong(at - 1, {".", "@", ":"}))
      settleLtlWord(token);
    if (const auto found = types.find(token.text); found != types.end() && in != In::LtlHead)
      token.type = found->second;
    if (token.text == "init" && isAmong(at + 1, {"@", ":", "["}))
      token.type = PromelaParser::PROCTYPE_NAME;
    if (in == In::ForHead && token.text == "in" && tokens[at - 1].text != "(")
      token.type = PromelaParser::IN;
    if (token.text == "for")
      in = In::ForHead;
    else if (token.text == "ltl")
      in = In::LtlHead;
    else if (token.text == "{" && in == In::LtlHead)
      in = In::Ltl;
    else if (token.text == "}" ||
             (in == In::ForHead && (token.text == ":" || token.type == PromelaParser::IN)))
      in = In::Code;
  }
}

Tokens withImpliedSemicolons(Tokens tokens) {
  const size_t semicolon = literalToken(";", {}).type;
  Tokens result;
  Surroundings before;
  for (Token& token : tokens) {
    if (before.separates(token))
      result.push_back({semicolon, ";", token.span});
    before.pass(token);
    result.push_back(std::move(token));
  }
  return result;
}

void checkNesting(const Tokens& tokens) {
  static const WordSet opening{"(", "[", "{", "if", "do"};
  static const WordSet closing{")", "]", "}", "fi", "od"};
  size_t depth = 0;
  size_t operators = 0;
  for (const Token& token : tokens) {
    if (opening.contains(token.text))
      ++depth;
    else if (closing.contains(token.text))
      depth -= std::min<size_t>(depth, 1);
    else if (token.text == ";" || token.text == "::" || token.text == "=")
      operators = 0;
    else if (!isWordOrValue(token) && token.text != ",")
      ++operators;
    if (depth > MaxNesting)
      throw InputError(token.span, fmt::format("this nests deeper than {}", MaxNesting));
    if (operators > MaxOperators)
      throw InputError(token.span,
                       "one statement has more than " + counted(MaxOperators, "operator"));
  }
}

} // namespace icm::promela
