#include "promela/lowering/value_analysis.h"

namespace icm::promela {

ValueAnalysis::ValueAnalysis(const Program& program, const Population& population,
                             const Setting& setting, Budget& budget)
    : program_(program), population_(population), inserts_(setting.faults == Faults::Insertion) {
  for (const auto& [instance, values] : population.initial) {
    Holding& holding = holdings_[instance];
    const Scalar type = narrowed(program.variables[instance.first].type);
    for (const std::optional<int64_t>& value : values)
      holding.all.add(holding.initial.emplace_back(value ? Values(wrap(*value, type)) : Values()));
  }
  for (ChannelId channel = 0; channel < population.channels.size(); ++channel) {
    std::vector<Values>& fields = fields_.emplace_back(typeOf(channel).fields.size());
    for (size_t at = 0; inserts_ && typeOf(channel).capacity > 0 && at < fields.size(); ++at)
      if (const Scalar type = narrowed(typeOf(channel).fields[at]);
          type.kind == Scalar::Kind::Mtype)
        fields[at] = Values::between(1, std::ssize(program.mtypes[type.mtypes]) - 1);
      else if (type.kind == Scalar::Kind::Channel)
        fields[at] = Values::between(1, std::ssize(population.channels));
      else
        fields[at] = Values::between(type.low, type.high);
  }
  while (std::exchange(hasGrown_, false))
    for (TaskId task = 0; task < population.tasks.size(); ++task)
      for (const Place& place : program.proctypes[population.tasks[task].proctype].places)
        for (const Transition& transition : place.transitions) {
          budget.tick(1 + transition.terms.size());
          follow(transition, task);
        }
}

const ChannelType& ValueAnalysis::typeOf(ChannelId channel) const {
  // NOLINTNEXTLINE(bugprone-unchecked-optional-access): it has created this one.
  return *program_.variables[population_.channels[channel].creator].creates;
}

Scalar ValueAnalysis::narrowed(Scalar type) const {
  if (type.kind == Scalar::Kind::Channel)
    type.high = std::max(Scalar().high, std::ssize(population_.channels));
  return type;
}

Values ValueAnalysis::ofLeaf(const Term& leaf, TaskId task) const {
  switch (leaf.kind) {
  case Term::Kind::Variable: {
    const Holding& holding = holdingOf(leaf.id, task);
    const std::optional<size_t> element =
        elementOf(program_, leaf, [&](const Term& index) { return ofLeaf(index, task); });
    if (!element)
      return holding.all;
    Values values = holding.stored;
    values.add(holding.initial[*element]);
    return values;
  }
  case Term::Kind::Pid:
    if (const std::optional<int64_t> pid = population_.tasks[task].pid)
      return Values(*pid);
    [[fallthrough]];
  case Term::Kind::ProcessCount: return Values::between(0, std::ssize(population_.tasks) + 1);
  case Term::Kind::Length:
  case Term::Kind::Remote: return Values::any();
  default: return Values::between(0, 1);
  }
}

Values ValueAnalysis::of(const Term& term, TaskId task) const {
  return valuesOf(term, [&](const Term& leaf) { return ofLeaf(leaf, task); });
}

std::vector<ChannelId> ValueAnalysis::channelsOf(const Term& term, TaskId task) const {
  const Values values = of(term, task);
  std::vector<ChannelId> channels;
  for (ChannelId channel = 0; values.isAny() && channel < fields_.size(); ++channel)
    channels.push_back(channel);
  for (const int64_t value : values.members())
    if (value > 0 && value <= std::ssize(fields_))
      channels.push_back(value - 1);
  return channels;
}

void ValueAnalysis::store(const Term& place, TaskId task, const Values& values) {
  if (!place.is(Term::Kind::Variable))
    return;
  Holding& holding = holdings_.at(instanceOf(program_, place.id, task));
  hasGrown_ |= holding.stored.add(values.wrappedTo(narrowed(program_.variables[place.id].type)));
  holding.all.add(holding.stored);
}

void ValueAnalysis::transfer(const Transition& use, TaskId task) {
  for (const ChannelId channel : channelsOf(use.terms[0], task)) {
    std::vector<Values>& fields = fields_[channel];
    for (size_t at = 0; fields.size() + 1 == use.terms.size() && at < fields.size(); ++at) {
      Values& field = fields[at];
      if (use.kind == Transition::Kind::Receive)
        store(use.terms[at + 1], task, field);
      else
        hasGrown_ |=
            field.add(of(use.terms[at + 1], task).wrappedTo(narrowed(typeOf(channel).fields[at])));
      if (inserts_ && !field.members().empty()) // Any value of its type may be inserted.
        hasGrown_ |= field.add(Values::between(field.members().front(), field.members().back()));
    }
  }
}

void ValueAnalysis::start(const Transition& run, TaskId creator, TaskId child) {
  const Proctype& proctype = program_.proctypes[run.started];
  for (size_t index = 0; index < proctype.variables.size(); ++index) {
    const Population::Instance instance(proctype.variables[index], child);
    const Declared& declared = program_.variables[instance.first];
    Holding& holding = holdings_.at(instance);
    for (size_t element = 0;
         const std::optional<int64_t>& known : population_.initial.at(instance)) {
      if (!known) {
        const Values values = index < proctype.parameters
                                  ? of(run.terms[index + 1], creator)
                                  : of(declared.initial[element % declared.initial.size()], child);
        hasGrown_ |= holding.initial[element].add(values.wrappedTo(narrowed(declared.type)));
        holding.all.add(holding.initial[element]);
      }
      ++element;
    }
  }
}

void ValueAnalysis::follow(const Transition& transition, TaskId task) {
  const std::vector<Term>& terms = transition.terms;
  switch (transition.kind) {
  case Transition::Kind::Assign:
    for (size_t at = 0; at < terms.size(); at += 2)
      store(terms[at], task, of(terms[at + 1], task));
    break;
  case Transition::Kind::Send:
  case Transition::Kind::Receive: transfer(transition, task); break;
  case Transition::Kind::Run:
    store(terms[0], task, of({Term::Kind::ProcessCount}, task));
    for (const TaskId child : population_.sites.at({task, transition.site}).children)
      start(transition, task, child);
    break;
  default: break;
  }
}

} // namespace icm::promela
