#include "syntax/habits.h"

#include <absl/strings/str_split.h>

#include <algorithm>
#include <array>
#include <vector>

namespace icm {
namespace {

struct HabitRule {
  std::string_view forms; ///< `|` stands between them, and a blank between their tokens.
  std::string_view message;
};

constexpr std::string_view NoGoto = "icm has no 'goto' and no labels: use 'loop', 'break' and "
                                    "'continue', and 'mark name;' to name a point";

/// What starts a statement or a declaration.
constexpr auto Openings = std::to_array<HabitRule>({
    {"goto", NoGoto},
    {"mtype", "icm has no 'mtype': write 'enum Message { a, b }'"},
    {"active|proctype",
     "icm has no 'proctype': write 'process p { }', or 'process p[i in 0..2] { }' for several"},
    {"run", "icm has no 'run': each 'process' starts by itself"},
    {"init {", "'init' belongs in a machine: write 'process main { }'"},
    {"inline", "icm has no 'inline': write 'proc f(x: 0..3) { }'"},
    {"d_step", "icm has no 'd_step': write 'atomic { }'"},
    {"do|od", "icm has no 'do' and 'od': write 'loop { choose when e { } or { } }'"},
    {"fi", "icm has no 'fi': write 'if e { } else { }', or 'choose when e { } or { }'"},
    {"elif|elsif", "write 'else if'"},
    {"either", "icm has no 'either': write 'choose { } or { }'"},
    {"await", "icm has no 'await': write 'choose when e { }'"},
    {"when", "a guard belongs to a branch: write 'choose when e { }'"},
    {"switch", "icm has no 'switch': write 'match e { pattern => { } }'"},
    {"typedef|struct", "write a type with fields as 'record Entry { term: 0..3, ok: bool }'"},
    {"bit|bool|byte|short|int|unsigned|let|VARIABLE|VARIABLES",
     "write a variable as 'var x: 0..255;' or 'var b: bool;'"},
    {"# define|CONSTANT|CONSTANTS", "write a constant as 'const N = 3;', which '-D N=4' overrides"},
    {"# include|EXTENDS", "write 'import \"file.icm\";'"},
    {"ltl|never", "a property starts with 'check', as in 'check name: ltl G F p.done;'"},
    {"printf (", "icm has no 'printf': a trace shows messages, marks and variables"},
});

/// What may stand anywhere.
constexpr auto Symbols = std::to_array<HabitRule>({
    {": =", "icm assigns with '=', not ':='"},
    {"/ \\|and", "write '&&' for 'and'"},
    {"\\ /", "write '||' for 'or'"},
    {"not|~", "write '!' for 'not'"},
    {"/ =", "write '!=' for 'is not equal', and 'x = x / e;' to divide"},
    {"* =|% =", "icm has only '+=' and '-=': write 'x = x * e;'"},
    {"+ +|- - ;", "icm has no '++' or '--': write 'x += 1;' or 'x -= 1;'"},
    {"'", "icm has no primed variables: write 'x = e;'"},
    {"\\ in", "write 'in', as in 'exists i in 0..3: e'"},
    {"\\ E|\\ A", "write 'exists i in 0..3: e' or 'forall i in 0..3: e'"},
    {"@", "name a point with 'mark crit;', and write 'p.crit' for 'p@crit'"},
    {"? ?", "icm has no '?\?': a read takes only the first message of its channel"},
    {"then", "icm has no 'then': write 'if e { }'"},
});

constexpr auto ForeignNames = std::to_array<HabitRule>({
    {"bit", "write the range 0..1, or 'bool'"},
    {"byte", "write the range 0..255, or a smaller one"},
    {"short|unsigned|Nat|Int", "every type is finite: write a range, such as 0..9"},
    {"mtype", "declare the messages, as in 'enum Message { a, b }'"},
    {"skip", "a block may be empty: write '{ }'"},
    {"timeout", "write 'choose { } or timeout { }'"},
    {"_pid|self", "give the process an index, as in 'process p[i in 0..2]'"},
    {"not", "write '!'"},
    {"TRUE|FALSE|True|False", "write 'true' or 'false'"},
    {"BOOLEAN", "write 'bool'"},
    {"empty|nempty", "write 'test c empty;', or read with 'c?x;'; in a property, 'len(c) == 0'"},
    {"eval", "write '(x)' to match the value of x"},
});

std::vector<std::string> splitAt(std::string_view text, char separator) {
  return absl::StrSplit(std::string(text), separator);
}

class HabitFinder {
public:
  HabitFinder(std::span<const std::string> tokens, size_t found)
      : tokens_(tokens), found_(found), start_(startBefore(found)) {}

  [[nodiscard]] std::optional<Habit> find(bool hasStatements) const {
    // These come first, because `bit` in `bit := 1` is a name.
    for (const HabitRule& rule : Symbols)
      for (const std::string& form : splitAt(rule.forms, '|'))
        if (const std::optional<Habit> habit = around(form, rule.message))
          return habit;
    if (!hasStatements)
      return std::nullopt;
    for (const HabitRule& rule : Openings)
      for (const std::string& form : splitAt(rule.forms, '|'))
        if (const size_t length = lengthAt(start_, form); length > 0 && found_ <= start_ + length)
          return Habit{start_, start_, rule.message};
    const std::string_view message = byPlace();
    return message.empty() ? std::nullopt : std::optional(Habit{found_, found_, message});
  }

private:
  [[nodiscard]] std::string_view at(size_t index) const {
    return index < tokens_.size() ? std::string_view(tokens_[index]) : "";
  }

  /// The first token of the statement or declaration.
  [[nodiscard]] size_t startBefore(size_t index) const {
    while (index > 0 && at(index - 1) != ";" && at(index - 1) != "{" && at(index - 1) != "}")
      --index;
    return index;
  }

  /// Zero if `form` does not start there.
  [[nodiscard]] size_t lengthAt(size_t first, std::string_view form) const {
    const std::vector<std::string> words = splitAt(form, ' ');
    const auto isThere = [&](const std::string& word) { return word == at(first++); };
    return std::ranges::all_of(words, isThere) ? words.size() : 0;
  }

  /// `not` parses as a name, so the error shows after it.
  [[nodiscard]] std::optional<Habit> around(std::string_view form, std::string_view message) const {
    for (size_t first = found_ - std::min<size_t>(found_, 2); first <= found_; ++first)
      if (const size_t length = lengthAt(first, form);
          length > 0 && first + length + (form == "not" ? 1 : 0) > found_)
        return Habit{first, first + std::min<size_t>(length, 2) - 1, message};
    return std::nullopt;
  }

  [[nodiscard]] bool has(std::string_view token) const {
    return std::ranges::count(tokens_.subspan(start_, found_ - start_), token) > 0;
  }

  [[nodiscard]] bool followsBranch() const {
    size_t index = found_;
    for (size_t open = 0; index > 0 && (open > 0 || (index == found_ && at(index - 1) == "}"));)
      if (const std::string_view token = at(--index); token == "{" || token == "}")
        open = token == "}" ? open + 1 : open - 1;
    const std::string_view lead = at(startBefore(index));
    return lead == "choose" || lead == "or";
  }

  [[nodiscard]] std::string_view inProperty() const {
    if (at(start_ + 1) == "eventually")
      return "icm has no 'eventually': write 'check ltl F P in every run;'";
    if (at(found_) == "=>")
      return "write '->' for 'implies'";
    if (at(found_) == "leadsto" && has("forall"))
      return "'leadsto' joins two conditions: write 'ltl forall i in 0..3: G (P -> F Q)'";
    return "";
  }

  /// For a token that icm has too, but not there.
  [[nodiscard]] std::string_view byPlace() const {
    const std::string_view token = at(found_);
    const std::string_view lead = at(start_);
    if (token == "else" && followsBranch())
      return "'choose' has no 'else': write 'or when !e { }', or 'or timeout { }' for when nothing "
             "else can move";
    if (lengthAt(found_, ": :") > 0)
      return "icm has no '::': write 'choose when e { } or { }'";
    if (found_ == start_)
      return "";
    if (token == ":" && found_ == start_ + 1 && isFreeWord(lead))
      return NoGoto;
    if (lead == "check" && !inProperty().empty())
      return inProperty();
    if (token == "," && (lead == "choose" || lead == "or" || has("forall") || has("exists")))
      return "'choose', 'exists' and 'forall' take one index each: put one inside another";
    if (lengthAt(start_ + 1, "fair timeout") > 0)
      return "a 'timeout' cannot be 'fair'";
    if (token == "->" && lead != "check")
      return "'->' is for properties: end a statement with ';', and guard one with 'if e { }' or "
             "'choose when e { }'";
    if (token == "or")
      return at(found_ + 1) == "{" ? "" : "write '||' for 'or'";
    if (token == "=" && has("chan") && !has(":"))
      return "write a channel as 'chan c : Message capacity 2;'";
    if (token == "=" &&
        (lead == "if" || lead == "while" || lead == "assert" || lead == "check" || has("when")))
      return "icm compares with '==', not '='";
    if (token == "," && (has("!") || has("?")) && isFreeWord(lead))
      return "a message is one value: write 'c!data(a, b);', with an enum or a record 'data'";
    return "";
  }

  static bool isFreeWord(std::string_view word) {
    static const std::vector<std::string> keywords = splitAt(
        "var const chan use enum type proc process machine interface import check mark for if "
        "while match choose or test assert return until loop repeat",
        ' ');
    return std::ranges::count(keywords, word) == 0;
  }

  std::span<const std::string> tokens_;
  size_t found_;
  size_t start_;
};

} // namespace

std::optional<Habit> findHabit(std::span<const std::string> tokens, size_t found,
                               bool hasStatements) {
  return HabitFinder(tokens, found).find(hasStatements);
}

std::string hintForForeignName(std::string_view name) {
  for (const HabitRule& rule : ForeignNames)
    if (std::ranges::count(splitAt(rule.forms, '|'), name) > 0)
      return "; " + std::string(rule.message);
  return "";
}

} // namespace icm
