// Properties in the flat form. A mark's name may hold almost anything (`node[2].leader`,
// `x=data(1)`, `F`), so words are cut by context rather than by a lexer.
#include "ir/property_reader.h"

#include "support/diagnostics.h"
#include "support/text.h"

#include <fmt/core.h>

namespace icm {
namespace {

constexpr size_t MaxNesting = 2000;

class PropertyReader {
public:
  PropertyReader(const SourceFile& file, std::string_view text, const NameTable& marks)
      : file_(file), rest_(text), marks_(marks) {
    property_.text = collapseBlanks(text);
    property_.span = file.spanOf(text);
    advance(0);
  }

  Property read(const NameTable* counters) {
    const std::string_view first = keyword();
    const std::optional<Question> question = parseQuestion(first);
    const bool namesMark = marks_.find(name()) && rest_.find(" leadsto") != std::string_view::npos;
    if (question && question != Question::LeadsTo && !namesMark) {
      advance(first.size());
      property_.question = *question;
      if (question == Question::Terminates && takeKeyword("structurally"))
        property_.question = Question::TerminatesStructurally;
      if (question == Question::Counts)
        readCounter(first, counters);
      if (formulaCount(*question) == 1)
        property_.formulas.push_back(implication());
    } else {
      if (rest_.find("leadsto") == std::string_view::npos)
        fail(first, first.empty()
                        ? "expected a property"
                        : fmt::format("unknown property '{}'{}", first, suggestQuestion(first)));
      property_.question = Question::LeadsTo;
      property_.formulas.push_back(implication());
      if (!takeKeyword("leadsto"))
        fail(name(), "expected 'leadsto'");
      property_.formulas.push_back(implication());
    }
    expectEnd();
    return std::move(property_);
  }

  Formula readCondition() {
    property_.question = Question::Never;
    Formula condition = implication();
    expectEnd();
    return condition;
  }

private:
  void readCounter(std::string_view keyword, const NameTable* counters) {
    if (counters == nullptr)
      fail(keyword, "'counts' needs source or processes: this form has no instances");
    const std::string_view word = name();
    if (!counters->find(word))
      fail(word, "expected an instance that serves 'inc()' and 'is_zero(): bool'" +
                     didYouMean(word, counters->names()));
    property_.instance = word;
    advance(word.size());
  }

  void expectEnd() const {
    if (!rest_.empty())
      fail(rest_, "unexpected text after the property");
  }

  [[noreturn]] void fail(std::string_view at, const std::string& message) const {
    throw InputError(file_.spanOf(at), message);
  }

  void advance(size_t length) {
    rest_.remove_prefix(std::min(rest_.find_first_not_of(" \t\n", length), rest_.size()));
  }

  [[nodiscard]] std::string_view keyword() const {
    return rest_.substr(0, rest_.find_first_of(" \t\n!()[]"));
  }

  /// The next word, with any brackets that it opens itself.
  [[nodiscard]] std::string_view name() const {
    size_t length = 0;
    for (size_t open = 0; length < rest_.size(); ++length) {
      const char c = rest_[length];
      const std::string_view pair = rest_.substr(length, 2);
      const bool closes = c == ')' || c == ']';
      if (c == ' ' || c == '\t' || c == '\n' || c == '!' || pair == "&&" || pair == "||" ||
          pair == "->" || (closes && open == 0))
        break;
      if (c == '(' || c == '[')
        ++open;
      else if (closes)
        --open;
    }
    return rest_.substr(0, length);
  }

  bool take(std::string_view symbol) {
    const bool present = rest_.starts_with(symbol);
    if (present)
      advance(symbol.size());
    return present;
  }
  bool takeKeyword(std::string_view word) { return keyword() == word && take(word); }
  void expect(std::string_view symbol) {
    if (!take(symbol))
      fail(name(), fmt::format("expected '{}'", symbol));
  }

  using Rule = Formula (PropertyReader::*)();

  Formula nested(Rule rule) {
    if (++nesting_ > MaxNesting)
      fail(rest_.substr(0, 1), fmt::format("the property nests deeper than {}", MaxNesting));
    Formula formula = (this->*rule)();
    --nesting_;
    return formula;
  }

  Formula withRightOperand(Connective connective, Formula left, Rule rule) {
    Formula formula{connective};
    formula.operands.push_back(std::move(left));
    formula.operands.push_back(nested(rule));
    return formula;
  }

  Formula list(Connective connective, Rule rule) {
    Formula formula{connective};
    do
      formula.operands.push_back((this->*rule)());
    while (take(spell(connective)));
    return formula.operands.size() == 1 ? std::move(formula.operands[0]) : std::move(formula);
  }

  Formula implication() {
    Formula left = list(Connective::Or, &PropertyReader::conjunction);
    if (!take("->"))
      return left;
    return withRightOperand(Connective::Implies, std::move(left), &PropertyReader::implication);
  }

  Formula conjunction() { return list(Connective::And, &PropertyReader::until); }

  Formula until() {
    Formula left = unary();
    for (const Connective connective : {Connective::Until, Connective::Release})
      if (property_.question == Question::Ltl && takeKeyword(spell(connective)))
        return withRightOperand(connective, std::move(left), &PropertyReader::until);
    return left;
  }

  Formula unary() {
    if (take("!"))
      return prefixed(Connective::Not);
    if (take("(")) {
      Formula inner = nested(&PropertyReader::implication);
      expect(")");
      return inner;
    }
    const std::string_view word = name();
    const std::optional<Connective> connective = parseConnective(keyword());
    if (marks_.find(word) && !(connective && isTemporalPrefix(*connective))) {
      advance(word.size());
      return {Connective::Mark, std::string(word)};
    }
    if (word == "true" || word == "false") {
      advance(word.size());
      return {word == "true" ? Connective::True : Connective::False};
    }
    if (connective && isTemporalPrefix(*connective))
      return temporal(*connective);
    if (connective && !allows(property_.question, *connective))
      fail(keyword(),
           fmt::format("'{}' cannot be used with '{}'", keyword(), spell(property_.question)));
    fail(word, word.empty()
                   ? "expected a mark"
                   : fmt::format("unknown mark '{}'{}", word, didYouMean(word, marks_.names())));
  }

  /// Whether the next keyword is this operator with an operand after it, rather than a mark.
  [[nodiscard]] bool isTemporalPrefix(Connective connective) const {
    if (connective <= Connective::Implies || connective == Connective::Until ||
        connective == Connective::Release || !allows(property_.question, connective))
      return false;
    const size_t next = rest_.find_first_not_of(" \t\n", keyword().size());
    return next != std::string_view::npos &&
           std::string_view(")]&|-").find(rest_[next]) == std::string_view::npos &&
           (name() == keyword() || !marks_.find(name()));
  }

  Formula temporal(Connective connective) {
    advance(keyword().size());
    if (connective != Connective::AllUntil && connective != Connective::SomeUntil)
      return prefixed(connective);
    expect("[");
    Formula left = nested(&PropertyReader::implication);
    expect("U");
    Formula formula = withRightOperand(connective, std::move(left), &PropertyReader::implication);
    expect("]");
    return formula;
  }

  Formula prefixed(Connective connective) {
    Formula formula{connective};
    formula.operands.push_back(nested(&PropertyReader::unary));
    return formula;
  }

  const SourceFile& file_;
  std::string_view rest_;
  const NameTable& marks_;
  Property property_;
  size_t nesting_ = 0;
};

} // namespace

Property readProperty(const SourceFile& file, std::string_view text, const NameTable& marks,
                      const NameTable* counters) {
  return PropertyReader(file, text, marks).read(counters);
}

Formula readCondition(const SourceFile& file, std::string_view text, const NameTable& marks) {
  return PropertyReader(file, text, marks).readCondition();
}

} // namespace icm
