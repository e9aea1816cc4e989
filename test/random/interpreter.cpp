#include "interpreter.h"

#include "interpreter_space.h"
#include "naive_logic.h"

#include "syntax/parser.h"

#include <algorithm>

namespace icm::reference {
namespace {

namespace moves = naive_liveness;

bool isLength(const ast::Expr& expr) {
  return expr.kind == ast::Expr::Kind::Call && expr.operands[0].name.text == "len";
}

/// One check, on the configurations that the program has for it.
class Examination {
public:
  Examination(const Declarations& program, const ast::Check& check)
      : program_(program), view_{Compared(program.actors.size() + 1)},
        property_{.question = check.question, .qualifier = check.qualifier} {
    for (const ast::Formula& formula : check.formulas)
      property_.formulas.push_back(withMarksForAtoms(formula, {}));
  }

  [[nodiscard]] const View& view() const { return view_; }

  Verdict decide(const Space& space) {
    for (size_t atom = 0; atom < atoms_.size(); ++atom)
      for (StateId node = 0; node < space.size(); ++node)
        if (holdsAt(atoms_[atom], space, node))
          machine_.control.marks[atom].states.push_back(node);
    machine_.control.graph = Graph(space.size(), 0, {});
    const std::optional<bool> holds =
        property_.qualifier == Qualifier::None ? decidePlain(space) : decideQualified(space);
    if (!holds)
      return Verdict::Unknown;
    return *holds ? Verdict::Holds : Verdict::Fails;
  }

private:
  struct Atom {
    const ast::Formula* syntax;
    Variables bound;
  };

  /// The actor whose mark or variable it is, if it names one.
  [[nodiscard]] std::optional<size_t> ownerOf(const ast::Expr& expr, const Variables& bound) const {
    if (expr.kind == ast::Expr::Kind::Name && program_.usesShared(expr))
      return program_.actors.size();
    for (size_t id = 0; id < program_.actors.size(); ++id)
      if (expr.kind == ast::Expr::Kind::Member &&
          program_.actors[id].path == program_.pathOf(expr.operands[0], bound))
        return id;
    return std::nullopt;
  }

  void noteCompared(const ast::Expr& expr, const Variables& bound) {
    view_.seesLengths = view_.seesLengths || isLength(expr);
    const std::optional<size_t> owner = ownerOf(expr, bound);
    if (!owner)
      for (const ast::Expr& operand : expr.operands)
        noteCompared(operand, bound);
    else if (*owner == program_.actors.size() ||
             program_.actors[*owner].types.contains(expr.name.text))
      view_.compared[*owner].insert(expr.name.text);
  }

  Formula withMarksForAtoms(const ast::Formula& syntax, Variables bound) {
    Formula formula{syntax.connective};
    if (syntax.atom) {
      noteCompared(*syntax.atom, bound);
      view_.seesSteps = view_.seesSteps || syntax.pattern;
      formula.mark = std::to_string(atoms_.size());
      atoms_.push_back({&syntax, bound});
      machine_.control.marks.push_back({formula.mark});
    }
    for (const Value& index :
         syntax.family ? program_.valuesOf(&syntax.family->range) : std::vector<Value>(1)) {
      if (syntax.family)
        bound[syntax.family->index.text] = index;
      for (const ast::Formula& operand : syntax.operands)
        formula.operands.push_back(withMarksForAtoms(operand, bound));
    }
    return formula;
  }

  [[nodiscard]] bool holdsAt(const Atom& atom, const Space& space, size_t node) const {
    const ast::Expr& condition = present(atom.syntax->atom);
    if (atom.syntax->pattern) {
      const auto& [action, channel, message] = space.at(node).lastMessage;
      Bindings none;
      return action == atom.syntax->action && channel == program_.channelOf(condition) &&
             program_.matches(*atom.syntax->pattern, message, {}, none);
    }
    const auto lookUp = [&](const ast::Expr& expr, const Scope&) -> std::optional<Value> {
      if (isLength(expr))
        return Value{
            static_cast<int64_t>(space.at(node).lengths.at(program_.channelOf(expr.operands[1])))};
      const std::optional<size_t> owner = ownerOf(expr, atom.bound);
      if (!owner)
        return std::nullopt;
      const Look& look = space.shownAt(node)[*owner];
      const auto variable = look.compared.find(expr.name.text);
      return variable != look.compared.end() ? variable->second
                                             : Value{look.mark == expr.name.text ? 1 : 0};
    };
    return program_.evaluate(condition, {lookUp, atom.bound}).number != 0;
  }

  [[nodiscard]] std::optional<bool> decidePlain(const Space& space) const {
    const Question question = property_.question;
    bool isFound = false;
    if (question == Question::Assertions)
      isFound = space.hasFailure();
    else if (question == Question::DeadlockFree)
      isFound = space.hasDeadlock();
    else if (question == Question::Reachable || question == Question::Never)
      isFound = std::ranges::count(naive::statesWhere(machine_, property_.formulas[0]), true) > 0;
    else if (space.isWhole())
      isFound = naive::hasSettlingRun(machine_, space.withSteps(), property_);
    if (!isFound && !space.isWhole())
      return std::nullopt;
    return isFound == (question == Question::Reachable || question == Question::Recurs ||
                       question == Question::Ctl);
  }

  /// Its conditions become `p` and `q`.
  moves::Formula withLetters(const Formula& formula, std::vector<naive::States>& conditions) const {
    using enum moves::Operator;
    if (formula.isCondition()) {
      conditions.push_back(naive::statesWhere(machine_, formula));
      return {std::array{P, Q}.at(conditions.size() - 1)};
    }
    static const std::map<Connective, moves::Operator> Operators{
        {Connective::Not, Not},         {Connective::Implies, Implies},
        {Connective::Until, Until},     {Connective::Globally, Globally},
        {Connective::Finally, Finally}, {Connective::Next, Next}};
    moves::Formula result{Operators.at(formula.connective)};
    for (const Formula& operand : formula.operands)
      result.operands.push_back(withLetters(operand, conditions));
    return result;
  }

  [[nodiscard]] std::optional<bool> decideQualified(const Space& space) const {
    static const std::map<Question, moves::Kind> Kinds{
        {Question::Terminates, moves::Kind::Terminates},
        {Question::LeadsTo, moves::Kind::Leadsto},
        {Question::Recurs, moves::Kind::Recurs},
        {Question::Ltl, moves::Kind::Ltl}};
    static const std::map<Qualifier, moves::Qualifier> Qualifiers{
        {Qualifier::InEveryRun, moves::Qualifier::EveryRun},
        {Qualifier::Fairly, moves::Qualifier::Fairly},
        {Qualifier::AlmostSurely, moves::Qualifier::AlmostSurely}};
    if (!space.isWhole())
      return std::nullopt;
    moves::Question question{Kinds.at(property_.question), Qualifiers.at(property_.qualifier)};
    std::vector<naive::States> conditions;
    for (size_t i = 0; i < property_.formulas.size(); ++i)
      (i == 0 ? question.first : question.second) = withLetters(property_.formulas[i], conditions);
    conditions.resize(2, naive::States(space.size()));
    std::vector<moves::Letter> letters;
    letters.reserve(space.size());
    for (size_t node = 0; node < space.size(); ++node)
      letters.push_back({conditions[0][node], conditions[1][node]});
    return moves::decide(space.withMoves(letters), question);
  }

  const Declarations& program_;
  View view_;
  Property property_;
  std::vector<Atom> atoms_;
  Machine machine_; ///< It has a control state for each configuration, and a mark for each atom.
};

} // namespace

std::vector<Verdict> verdictsOf(const std::string& source, const Setting& setting,
                                RuleCounts* counts) {
  Sources sources;
  Diagnostics diagnostics;
  const std::optional<ast::File> parsed =
      parseFile(sources.add("reference.icm", source), diagnostics);
  const ast::File& file = present(parsed);
  const Declarations program(file);
  std::map<View, Space> spaces;
  std::set<Rule> rules;
  std::vector<Verdict> verdicts;
  verdicts.reserve(file.checks.size());
  for (const ast::Check& check : file.checks) {
    Examination examination(program, check);
    const View& view = examination.view();
    const Space& space = spaces.try_emplace(view, program, view, setting).first->second;
    verdicts.push_back(examination.decide(space));
    rules.insert(space.rules().begin(), space.rules().end());
  }
  for (const Rule rule : rules)
    if (counts != nullptr)
      ++(*counts)[rule];
  return verdicts;
}

} // namespace icm::reference
