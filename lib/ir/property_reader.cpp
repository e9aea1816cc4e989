// Properties in the flat form. A mark's name may hold almost anything (`node[2].leader`,
// `x=data(1)`, `F`), so words are cut by context rather than by a lexer.
#include "ir/property_reader.h"

#include "ir/channel_atoms.h"
#include "ir/length_atoms.h"
#include "support/diagnostics.h"
#include "support/text.h"

#include <absl/strings/ascii.h>
#include <fmt/core.h>

#include <array>

namespace icm {
namespace {

constexpr size_t MaxNesting = 2000;

class PropertyReader {
public:
  /// With no `names`, it takes no channel atom.
  PropertyReader(const SourceFile& file, std::string_view text, const NameTable& marks,
                 const PropertyNames* names)
      : file_(file), rest_(text), marks_(marks), names_(names) {
    property_.text = collapseBlanks(text);
    property_.span = file.spanOf(text);
    advance(0);
  }

  Property read() {
    readName();
    const std::string_view first = keyword();
    const std::optional<Question> question = parseQuestion(first);
    const bool namesMark = (marks_.find(name()) || startsChannelAtom()) &&
                           rest_.find(" leadsto") != std::string_view::npos;
    if (first == "always" && !namesMark) {
      advance(first.size());
      property_.question = Question::Never;
      property_.formulas.push_back({Connective::Not, "", {equivalence()}});
    } else if (question && question != Question::LeadsTo && !namesMark) {
      advance(first.size());
      property_.question = *question;
      if (question == Question::Terminates && takeKeyword("structurally"))
        property_.question = Question::TerminatesStructurally;
      if (question == Question::Counts)
        readCounter(first);
      if (formulaCount(*question) == 1)
        property_.formulas.push_back(equivalence());
    } else {
      if (rest_.find("leadsto") == std::string_view::npos)
        fail(first, first.empty()
                        ? "expected a property"
                        : fmt::format("unknown property '{}'{}", first, suggestQuestion(first)));
      property_.question = Question::LeadsTo;
      property_.formulas.push_back(equivalence());
      if (!takeKeyword("leadsto"))
        fail(name(), "expected 'leadsto'");
      property_.formulas.push_back(equivalence());
    }
    readQualifier();
    expectEnd();
    return std::move(property_);
  }

  Formula readCondition() {
    property_.question = Question::Never;
    Formula condition = equivalence();
    expectEnd();
    return condition;
  }

private:
  void readName() {
    const auto* const end = std::ranges::find_if(rest_, [](char c) {
      return !absl::ascii_isalnum(c) && c != '_' && absl::ascii_isascii(c);
    });
    const std::string_view word(rest_.begin(), end);
    const size_t colon = rest_.find_first_not_of(" \t", word.size());
    if (word.empty() || absl::ascii_isdigit(word[0]) || colon == std::string_view::npos ||
        rest_[colon] != ':' || marks_.find(name()) || startsChannelAtom())
      return;
    if (const std::optional<std::string> objection = objectionToName(word))
      fail(word, *objection);
    advance(colon + 1);
    property_.text = word;
    property_.wording = collapseBlanks(rest_);
  }

  void readQualifier() {
    const std::string words = collapseBlanks(rest_);
    for (const Qualifier one : {Qualifier::InEveryRun, Qualifier::Fairly, Qualifier::AlmostSurely})
      if (words == spell(one)) {
        property_.qualify(one, file_.spanOf(rest_));
        advance(rest_.size());
      }
  }

  void readCounter(std::string_view keyword) {
    const std::optional<NameTable>& counters = names_->counters;
    if (!counters)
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
      fail(rest_, "unexpected text after the property" +
                      didYouMean(collapseBlanks(rest_),
                                 std::array{spell(Qualifier::InEveryRun), spell(Qualifier::Fairly),
                                            spell(Qualifier::AlmostSurely)}));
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
      if (c == ' ' || c == '\t' || c == '\n' || c == '!' || c == '?' || pair == "&&" ||
          pair == "||" || pair == "->" || (closes && open == 0) ||
          (rest_.substr(length, 3) == "<->" && !marks_.find(rest_.substr(0, length + 1))))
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

  Formula shorthand(std::string_view symbol, Formula left, Rule rule) {
    const Span span = file_.spanOf(rest_.substr(0, symbol.size()));
    advance(symbol.size());
    return expandShorthand(symbol, std::move(left), nested(rule), span);
  }

  Formula equivalence() {
    Formula left = implication();
    if (!rest_.starts_with("<->"))
      return left;
    return shorthand("<->", std::move(left), &PropertyReader::equivalence);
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
    if (property_.question == Question::Ltl && keyword() == "W")
      return shorthand("W", std::move(left), &PropertyReader::until);
    return left;
  }

  Formula unary() {
    if (take("!"))
      return prefixed(Connective::Not);
    if (take("(")) {
      Formula inner = nested(&PropertyReader::equivalence);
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
    if (startsChannelAtom())
      return readChannelAtom();
    if (names_ != nullptr)
      if (std::optional<Formula> formula = readLengthComparison(file_, rest_, names_->channels))
        return std::move(*formula);
    if (std::optional<Formula> formula = readOtherPrefix())
      return std::move(*formula);
    if (isChannelAtom(rest_.substr(word.size(), 1)) && !connective)
      return readChannelAtom(); // For its error.
    if (connective && !allows(property_.question, *connective))
      fail(keyword(),
           fmt::format("'{}' cannot be used with '{}'", keyword(), spell(property_.question)));
    fail(word, word.empty()
                   ? "expected a mark"
                   : fmt::format("unknown mark '{}'{}", word, didYouMean(word, marks_.names())));
  }

  [[nodiscard]] bool startsChannelAtom() const {
    return names_ != nullptr && names_->channels.find(name()) &&
           isChannelAtom(rest_.substr(name().size(), 1));
  }

  Formula readChannelAtom() {
    const std::string_view channel = name();
    if (names_ == nullptr)
      fail(channel, "expected a mark");
    const std::optional<ChannelId> id = names_->channels.find(channel);
    if (!id)
      fail(channel, fmt::format("unknown channel '{}'{}", channel,
                                didYouMean(channel, names_->channels.names())));
    const Action action = rest_[channel.size()] == '!' ? Action::Write : Action::Read;
    advance(channel.size() + 1);
    const std::string_view message = name();
    if (message != AnyMessage && !names_->hasMessage(*id, message))
      fail(message, fmt::format("expected a message of '{}', or '_' for any", channel));
    advance(message.size());
    return {Connective::Mark, channelAtom(channel, action, message)};
  }

  /// `[]`, `<>`, `GF` and `FG`.
  std::optional<Formula> readOtherPrefix() {
    const std::string_view symbol = rest_.substr(0, 2);
    const bool isPair = keyword() == "GF" || keyword() == "FG";
    if (!isPair && symbol != "[]" && symbol != "<>")
      return std::nullopt;
    if (property_.question != Question::Ltl)
      fail(symbol, fmt::format("'{}' cannot be used with '{}'", symbol, spell(property_.question)));
    const auto connectiveOf = [](char letter) {
      return letter == 'G' || letter == '[' ? Connective::Globally : Connective::Finally;
    };
    advance(symbol.size());
    Formula formula = prefixed(connectiveOf(symbol[isPair ? 1 : 0]));
    return isPair ? Formula{connectiveOf(symbol[0]), "", {std::move(formula)}} : formula;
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
    Formula left = nested(&PropertyReader::equivalence);
    expect("U");
    Formula formula = withRightOperand(connective, std::move(left), &PropertyReader::equivalence);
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
  const PropertyNames* names_;
  Property property_;
  size_t nesting_ = 0;
};

} // namespace

Property readProperty(const SourceFile& file, std::string_view text, const PropertyNames& names) {
  return PropertyReader(file, text, names.marks, &names).read();
}

void addCheck(std::vector<Property>& checks, Property check) {
  const auto isNamesake = [&](const Property& other) {
    return other.text == check.text && other.span.begin != check.span.begin;
  };
  if (!check.wording.empty() && std::ranges::any_of(checks, isNamesake))
    throw InputError(check.span, nameTaken(check.text));
  checks.push_back(std::move(check));
}

std::optional<std::string> objectionToName(std::string_view name) {
  if (!parseQuestion(name))
    return std::nullopt;
  return fmt::format("'{}' is a property, so a check cannot have it as its name", name);
}

std::string nameTaken(std::string_view name) {
  return fmt::format("there is already a check called '{}'", name);
}

Formula readCondition(const SourceFile& file, std::string_view text, const NameTable& marks) {
  return PropertyReader(file, text, marks, nullptr).readCondition();
}

} // namespace icm
