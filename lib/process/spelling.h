// The names, keywords and operators of the text of processes, for its printer and its reader.
//
// The text calls each thing by a *symbol*: its name, with `~2`, `~3`, ... after it where the name
// is a keyword or is taken. Only the name reaches the network and traces.
#pragma once

#include "ir/property_reader.h"
#include "process/system.h"

#include <array>

namespace icm {

// Each of these gives the length of such a thing at the start of `text`, or zero.
size_t identifierLength(std::string_view text);
/// The name of a channel or a process: `node[2].in`, `@boot`.
size_t pathLength(std::string_view text);
/// The `~2` of a symbol.
size_t suffixLength(std::string_view text);

inline bool isIdentifier(std::string_view text) {
  return !text.empty() && identifierLength(text) == text.size();
}
inline std::string_view nameInSymbol(std::string_view symbol) {
  return symbol.substr(0, symbol.find('~'));
}

constexpr auto LineKeywords = std::to_array<std::string_view>(
    {"processes", "enum",   "channel", "procedure", "process", "instance", "check",
     "automaton", "var",    "state",   "marks",     "watch",   "declare",  "unless",
     "goto",      "assert", "mark",    "choose",    "or",      "call",     "await",
     "serve",     "enter",  "reply",   "spin",      "stop"});
/// Whether `symbol` cannot stand for a value.
bool isReservedValue(std::string_view symbol);
bool isReservedType(std::string_view symbol);

struct OperatorSpelling {
  std::string_view text;
  int precedence; ///< Higher binds tighter.
};
constexpr int ComparisonPrecedence = 3;
constexpr int PrefixPrecedence = 6;
OperatorSpelling spellingOf(Operator op);
/// `bool` or `int`.
const Type* resultOf(Operator op);

/// These look like calls. No name starts with `@`, so they need no keyword.
constexpr auto FunctionSpellings =
    std::to_array<std::pair<std::string_view, Expr::Kind>>({{"@if", Expr::Kind::Conditional},
                                                            {"@min", Expr::Kind::Minimum},
                                                            {"@max", Expr::Kind::Maximum}});

/// It refers to `system`.
PropertyNames propertyNames(const System& system);

} // namespace icm
