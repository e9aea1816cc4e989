#include "promela/reader/statements.h"

#include "promela/reader/basic_statements.h"
#include "promela/reader/flow.h"
#include "promela/reader/terms.h"
#include "support/diagnostics.h"

#include <fmt/core.h>

namespace icm::promela {
namespace {

/// SPIN writes a `select` of fewer values as one choice.
constexpr int64_t MostSelectedAtOnce = 33;

/// Each statement fills the node that control comes to it by, and gives the one after it.
class BodyReader {
public:
  explicit BodyReader(Scope& scope) : scope_(scope) {}

  std::multimap<std::string, PlaceId> read(Syntax::BlockContext* body) {
    const NodeId start = fresh();
    flow_[sequence(body->sequence(), start)].kind = Kind::End;
    for (const auto& [node, label] : gotos_)
      flow_[node].next = targetOf(label);
    Proctype& proctype = scope_.program.proctypes[scope_.owner()];
    proctype.end = scope_.spanOf(body->getStop());
    return flow_.finish(start, proctype);
  }

private:
  using NodeId = Flow::NodeId;
  using Kind = Flow::Node::Kind;
  using Hold = Rule::Hold;
  /// An inline may be used twice, so a label belongs to its block.
  struct Label {
    std::string name;
    Span span;
    std::vector<uint32_t> blocks;
  };

  NodeId fresh() { return flow_.add(within_); }

  NodeId step(NodeId at, Transition transition) {
    hasBegun_ = true;
    transition.site = at;
    flow_[at].kind = Kind::Step;
    flow_[at].step = std::move(transition);
    return flow_[at].next = fresh();
  }

  NodeId condition(NodeId at, Term term, Span span) {
    return step(at, {Transition::Kind::Condition, span, {std::move(term)}});
  }

  NodeId assignment(NodeId at, Term place, Term value, Span span) {
    return step(at, {Transition::Kind::Assign, span, {std::move(place), std::move(value)}});
  }

  void beginChoice(NodeId at, Span span) {
    hasBegun_ = true;
    flow_[at].kind = Kind::Choice;
    flow_[at].step.span = span;
  }

  NodeId addOption(NodeId choice) { return flow_[choice].options.emplace_back(fresh()); }

  /// Each option must have a first statement.
  NodeId nonEmpty(NodeId first, NodeId last, Span span) {
    for (; first != last; first = flow_[first].next)
      if (flow_[first].kind != Kind::Pass)
        return last;
    return condition(last, constantTerm(1), span);
  }

  [[nodiscard]] NodeId targetOf(const Label& wanted) const {
    const auto [first, last] = labels_.equal_range(wanted.name);
    if (first == last)
      throw InputError(wanted.span, fmt::format("there is no label '{}'", wanted.name));
    const auto nearness = [&](const auto& entry) {
      const std::vector<uint32_t>& blocks = entry.second.first.blocks;
      const auto own = std::ranges::mismatch(blocks, wanted.blocks).in1;
      return std::pair(own - blocks.begin(), own - blocks.end());
    };
    return std::ranges::max_element(first, last, {}, nearness)->second.second;
  }

  NodeId sequence(Syntax::SequenceContext* syntax, NodeId at) {
    for (Syntax::StatementContext* one : syntax->statement())
      at = statement(one, at);
    return at;
  }

  NodeId block(Syntax::BlockContext* syntax, NodeId at) {
    hasBegun_ = true;
    scope_.openBlock();
    blocks_.push_back(at);
    at = sequence(syntax->sequence(), at);
    blocks_.pop_back();
    scope_.closeBlock();
    return at;
  }

  NodeId statement(Syntax::StatementContext* syntax, NodeId at) {
    if (auto* own = dynamic_cast<Syntax::LabelledContext*>(syntax))
      return labelled(own, at);
    if (auto* own = dynamic_cast<Syntax::DeclareContext*>(syntax))
      return declaration(own->declaration(), at);
    if (auto* own = dynamic_cast<Syntax::ChoiceContext*>(syntax))
      return choice(own, at);
    if (auto* own = dynamic_cast<Syntax::GroupedContext*>(syntax))
      return grouped(own, at);
    if (auto* own = dynamic_cast<Syntax::ForLoopContext*>(syntax))
      return forLoop(own, at);
    if (auto* own = dynamic_cast<Syntax::SelectionContext*>(syntax))
      return selection(own, at);
    if (auto* own = dynamic_cast<Syntax::JumpContext*>(syntax))
      return jump(own, at);
    if (auto* own = dynamic_cast<Syntax::ExclusiveContext*>(syntax)) {
      for (Syntax::ReferenceContext* channel : own->reference())
        channelOf(scope_, termOf(scope_, channel));
      return at;
    }
    return step(at, transitionOf(scope_, syntax));
  }

  NodeId labelled(Syntax::LabelledContext* syntax, NodeId at) {
    const Label label{syntax->NAME()->getText(), scope_.spanOf(syntax->getStart()), blocks_};
    for (auto [other, last] = labels_.equal_range(label.name); other != last; ++other)
      if (other->second.first.blocks == blocks_)
        throw InputError(label.span, fmt::format("there is already a label '{}'", label.name));
    labels_.emplace(label.name, std::pair(label, at));
    flow_[at].labels.push_back(label.name);
    hasBegun_ = true;
    return nonEmpty(at, syntax->statement() != nullptr ? statement(syntax->statement(), at) : at,
                    label.span);
  }

  /// After the first statement, a declaration is an assignment.
  NodeId declaration(Syntax::DeclarationContext* syntax, NodeId at) {
    Transition assignment{Transition::Kind::Assign, scope_.spanOf(syntax)};
    for (const VariableId id : scope_.declare(syntax))
      if (Declared& declared = scope_.program.variables[id]; hasBegun_ && !declared.creates) {
        addInitialisation(id, declared, assignment.terms);
        declared.initial.clear();
      }
    return assignment.terms.empty() ? at : step(at, std::move(assignment));
  }

  NodeId choice(Syntax::ChoiceContext* syntax, NodeId at) {
    const Span span = scope_.spanOf(syntax->getStart());
    const NodeId after = fresh();
    beginChoice(at, span);
    if (syntax->loop != nullptr)
      breaks_.push_back(after);
    for (Syntax::SequenceContext* option : syntax->sequence()) {
      if (option->statement().empty())
        throw InputError(scope_.spanOf(option->getStart()), "expected a statement before this");
      const NodeId first = addOption(at);
      flow_[nonEmpty(first, sequence(option, first), span)].next =
          syntax->loop != nullptr ? at : after;
    }
    if (syntax->loop != nullptr)
      breaks_.pop_back();
    return after;
  }

  NodeId grouped(Syntax::GroupedContext* syntax, NodeId at) {
    const Hold outside = within_;
    if (syntax->word != nullptr)
      within_ =
          std::max(within_, syntax->word->getText() == "atomic" ? Hold::Atomic : Hold::Indivisible);
    // Its label lies outside it, and so does `exit`: whatever passes one of them ends the hold.
    const NodeId first = flow_[at].next = fresh();
    const NodeId last = block(syntax->block(), first);
    within_ = outside;
    const NodeId exit = flow_[last].next = fresh();
    return flow_[exit].next = fresh();
  }

  NodeId jump(Syntax::JumpContext* syntax, NodeId at) {
    const Span span = scope_.spanOf(syntax);
    const NodeId after = condition(at, constantTerm(1), span);
    flow_[at].kind = Kind::Jump;
    if (syntax->NAME() != nullptr)
      gotos_.emplace_back(at, Label{syntax->NAME()->getText(), span, blocks_});
    else if (breaks_.empty())
      throw InputError(span, "this 'break' is in no loop");
    else
      flow_[at].next = breaks_.back();
    return after;
  }

  NodeId forLoop(Syntax::ForLoopContext* syntax, NodeId at) {
    const ForHead head = headOf(scope_, syntax);
    const Span span = head.span;
    const NodeId loop = assignment(at, head.counter, head.first, span);
    const NodeId after = fresh();
    beginChoice(loop, span);
    NodeId inner = condition(addOption(loop),
                             operationTerm(Infix::LessEqual, head.counter, head.last, span), span);
    for (const Transition& turn : head.eachTurn)
      inner = step(inner, turn);
    breaks_.push_back(after);
    inner = block(syntax->block(), inner);
    breaks_.pop_back();
    flow_[assignment(inner, head.counter, successorOf(head.counter), span)].next = loop;
    flow_[step(addOption(loop), {Transition::Kind::Else, span})].next = after;
    return after;
  }

  NodeId selection(Syntax::SelectionContext* syntax, NodeId at) {
    const Span span = scope_.spanOf(syntax);
    const Term place = placeOf(termOf(scope_, syntax->reference()));
    const Term first = termOf(scope_, syntax->expr(0));
    const Term last = termOf(scope_, syntax->expr(1));
    const NodeId after = fresh();
    if (first.is(Term::Kind::Constant) && last.is(Term::Kind::Constant) &&
        first.value <= last.value && last.value - first.value < MostSelectedAtOnce) {
      beginChoice(at, span);
      for (int64_t value = first.value; value <= last.value; ++value)
        flow_[assignment(addOption(at), place, constantTerm(value), span)].next = after;
      return after;
    }
    const NodeId loop = assignment(at, place, first, span);
    beginChoice(loop, span);
    const NodeId more =
        condition(addOption(loop), operationTerm(Infix::Less, place, last, span), span);
    flow_[assignment(more, place, successorOf(place), span)].next = loop;
    flow_[condition(addOption(loop), constantTerm(1), span)].next = after;
    return after;
  }

  static Term successorOf(const Term& term) {
    return operationTerm(Infix::Add, term, constantTerm(1), term.span);
  }

  Scope& scope_;
  Flow flow_;
  Hold within_ = Hold::Nothing;
  bool hasBegun_ = false;
  std::vector<NodeId> breaks_;
  std::vector<uint32_t> blocks_;
  std::multimap<std::string, std::pair<Label, NodeId>> labels_;
  std::vector<std::pair<NodeId, Label>> gotos_;
};

} // namespace

std::multimap<std::string, PlaceId> readBody(Scope& scope, Syntax::BlockContext* body) {
  return BodyReader(scope).read(body);
}

} // namespace icm::promela
