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
  std::map<std::string, size_t> types;
  for (size_t at = 1; at < tokens.size(); ++at)
    if (const std::string& word = tokens[at - 1].text; tokens[at].type != PromelaParser::NAME)
      continue;
    else if (word == "proctype" || word == "D_proctype")
      types[tokens[at].text] = PromelaParser::PROCTYPE_NAME;
    else if (word == "typedef")
      types[tokens[at].text] = PromelaParser::TYPE_NAME;
  enum class In : uint8_t { Code, ForHead, LtlHead, Ltl } in = In::Code;
  for (size_t at = 0; at < tokens.size(); ++at) {
    Token& token = tokens[at];
    const bool isField = at > 0 && (tokens[at - 1].text == "." || tokens[at - 1].text == "@");
    if (in == In::Ltl && !isField)
      settleLtlWord(token);
    if (const auto found = types.find(token.text); found != types.end() && in != In::LtlHead)
      token.type = found->second;
    if (token.text == "init" && at + 1 < tokens.size() &&
        (tokens[at + 1].text == "@" || tokens[at + 1].text == ":" || tokens[at + 1].text == "["))
      token.type = PromelaParser::PROCTYPE_NAME;
    if (in == In::ForHead && token.text == "in" && tokens[at - 1].text != "(") {
      token.type = PromelaParser::IN;
      in = In::Code;
    } else if (token.text == "for" || token.text == "ltl") {
      in = token.text == "for" ? In::ForHead : In::LtlHead;
    } else if (token.text == "{" || token.text == "}" || (in == In::ForHead && token.text == ":")) {
      in = in == In::LtlHead ? In::Ltl : In::Code;
    }
  }
}

Tokens withImpliedSemicolons(Tokens tokens) {
  static const WordSet closing{"}", "fi", "od", "else"};
  const Token semicolon = literalToken(";", {});
  Tokens result;
  int braces = 0;
  int brackets = 0;
  bool isInList = false; // Braces that hold no statements.
  bool isInCopy = false; // In `c?<x>`.
  bool hasEnded = false;
  bool mayHaveEnded = false;
  for (Token& token : tokens) {
    const std::string previous = result.empty() ? "" : result.back().text;
    if (braces > 0 && brackets == 0 && !isInList && mayStartStatement(token) &&
        (hasEnded || (mayHaveEnded && token.startsLine)))
      result.push_back({semicolon.type, ";", token.span});
    const std::string& text = token.text;
    braces += (text == "{" ? 1 : 0) - (text == "}" ? 1 : 0);
    brackets += (text == "(" || text == "[" ? 1 : 0) - (text == ")" || text == "]" ? 1 : 0);
    isInList = text == "ltl" || (text == "{" && (previous == "of" || previous == "=")) ||
               (isInList && text != "}");
    hasEnded = closing.contains(text);
    mayHaveEnded = mayEndStatement(token) && (text != ">" || isInCopy);
    isInCopy = (text == "<" && previous.starts_with('?')) || (isInCopy && text != ">");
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
