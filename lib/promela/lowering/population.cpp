#include "promela/lowering/population.h"

#include "promela/lowering/run_counts.h"
#include "support/diagnostics.h"
#include "support/text.h"

#include <fmt/core.h>

namespace icm::promela {
namespace {

constexpr size_t MostChannels = 4096;
constexpr size_t MostElements = 1'000'000;

class Census {
public:
  Census(const Program& program, uint32_t room)
      : program_(program), room_(room), writers_(program.variables.size()),
        starts_(program.proctypes.size()), isStarted_(starts_.size()) {
    for (ProctypeId id = 0; id < starts_.size(); ++id)
      for (const Place& place : program.proctypes[id].places)
        for (const Transition& transition : place.transitions) {
          forEachStore(transition, [&](const Term& stored) { writers_[stored.id].insert(id); });
          if (transition.kind == Transition::Kind::Run) {
            starts_[id].insert(transition.started);
            isStarted_[transition.started] = true;
          }
        }
  }

  Population take() {
    for (VariableId id = 0; id < program_.variables.size(); ++id)
      if (program_.variables[id].owner == NoId)
        initialise(id, NoId);
    for (ProctypeId id = 0; id < program_.proctypes.size(); ++id)
      for (uint32_t copy = 0; copy < program_.proctypes[id].active; ++copy)
        addTask({id, program_.proctypes[id].priority, NoId, std::ssize(result_.tasks)}, {});
    for (TaskId task = 0; task < result_.tasks.size(); ++task)
      addChildren(task);
    result_.tracksExits = !pools_.empty() || seesNumbers();
    for (ProctypeId id = 0; id < program_.proctypes.size(); ++id)
      if (program_.proctypes[id].isClaim)
        addTask({id, 1, NoId, 0}, {});
    nameTasks();
    return std::move(result_);
  }

private:
  [[nodiscard]] bool runsFromStart(TaskId task) const {
    return task == NoId || result_.tasks[task].pid.has_value();
  }

  /// What it is when `task` starts, and stays unless `isStart`.
  [[nodiscard]] Values leafOf(const Term& leaf, TaskId task, bool isStart, Leaves indices) const {
    if (leaf.is(Term::Kind::Pid) && runsFromStart(task))
      return Values(result_.tasks[task].pid.value_or(0));
    if (leaf.is(Term::Kind::Length) && isStart && runsFromStart(task))
      return Values(0);
    if (!leaf.is(Term::Kind::Variable))
      return Values::any();
    const auto known = result_.initial.find(instanceOf(program_, leaf.id, task));
    const std::optional<size_t> element = elementOf(program_, leaf, indices);
    const bool isFresh =
        isStart && (runsFromStart(task) || program_.variables[leaf.id].owner != NoId);
    if (known == result_.initial.end() || !element || (!isFresh && !writers_[leaf.id].empty()))
      return Values::any();
    const std::optional<int64_t> value = known->second[*element];
    return value ? Values(*value) : Values::any();
  }

  [[nodiscard]] Values firstValueOf(const Term& leaf, TaskId task) const {
    return leafOf(leaf, task, true, [&](const Term& index) { return firstValueOf(index, task); });
  }

  void initialise(VariableId id, TaskId task) {
    const Declared& declared = program_.variables[id];
    if (elements_ += declared.size(); elements_ > MostElements)
      throw InputError(declared.span, "the variables of all processes have more than " +
                                          counted(MostElements, "element"));
    std::vector<std::optional<int64_t>> values(declared.size(), 0);
    for (uint32_t element = 0; element < values.size(); ++element) {
      if (declared.creates) {
        if (result_.channels.size() == MostChannels)
          throw InputError(declared.span,
                           "there are more than " + counted(MostChannels, "channel"));
        result_.channels.push_back({id, task, element});
        values[element] = std::ssize(result_.channels);
      } else if (!declared.initial.empty()) {
        const Term& term = declared.initial[element % declared.initial.size()];
        values[element] = valuesOf(term, [&](const Term& leaf) { return firstValueOf(leaf, task); })
                              .wrappedTo(declared.type)
                              .only();
        if (!values[element] && runsFromStart(task))
          throw InputError(term.span, "this has no value when the model starts");
      }
    }
    result_.initial[{id, task}] = std::move(values);
  }

  TaskId addTask(const Population::Task& task, std::span<const Values> arguments) {
    const Proctype& proctype = program_.proctypes[task.proctype];
    if (result_.tasks.size() == MaxProcesses && !proctype.isClaim)
      throw InputError(proctype.span,
                       fmt::format("the model may have more than {} processes{}", MaxProcesses,
                                   task.isPooled() ? "; give a smaller --room" : ""));
    const TaskId id = result_.tasks.size();
    result_.tasks.push_back(task);
    for (size_t index = 0; index < proctype.variables.size(); ++index) {
      const VariableId variable = proctype.variables[index];
      initialise(variable, id);
      if (index < proctype.parameters && !task.pid)
        result_.initial[{variable, id}] = {
            task.isPooled() ? std::nullopt
                            : arguments[index].wrappedTo(program_.variables[variable].type).only()};
    }
    return id;
  }

  [[nodiscard]] bool isRecursive(ProctypeId proctype) const {
    std::set<ProctypeId> found = starts_[proctype];
    for (std::vector<ProctypeId> pending(found.begin(), found.end()); !pending.empty();) {
      const ProctypeId next = pending.back();
      pending.pop_back();
      for (const ProctypeId child : starts_[next])
        if (found.insert(child).second)
          pending.push_back(child);
    }
    return found.contains(proctype);
  }

  void addChildren(TaskId task) {
    const ProctypeId id = result_.tasks[task].proctype;
    const Proctype& proctype = program_.proctypes[id];
    if (starts_[id].empty())
      return;
    const auto others = [&](const Term& leaf, Leaves indices) {
      return leafOf(leaf, task, false, indices);
    };
    Creator creator{proctype, {}, others};
    const bool isAlone = proctype.active == 1 && !isStarted_[id];
    for (VariableId variable = 0; variable < writers_.size(); ++variable)
      if (const Declared& declared = program_.variables[variable];
          declared.dimensions.empty() && writers_[variable] == std::set{id} &&
          (isAlone || declared.owner == id))
        creator.own[variable] = result_.initial.at(instanceOf(program_, variable, task))[0];
    for (const auto& [number, site] : countRuns(program_, creator)) {
      const Transition& run = *site.run;
      auto& [children, pool] = result_.sites[{task, number}];
      if (!site.isCounted || result_.tasks[task].isPooled() || isRecursive(run.started)) {
        pool = poolOf(run);
        const bool isOwn = pool == result_.tasks[task].pool;
        std::ranges::copy_if(result_.pools[pool], std::back_inserter(children),
                             [&](TaskId child) { return !isOwn || child > task; });
      } else {
        for (const std::vector<Values>& arguments : site.executions)
          children.push_back(addTask({run.started, run.priority}, arguments));
      }
    }
  }

  uint32_t poolOf(const Transition& run) {
    const auto [entry, isNew] = pools_.try_emplace({run.started, run.priority}, pools_.size());
    if (isNew)
      for (std::vector<TaskId>& pool = result_.pools.emplace_back(); pool.size() < room_;)
        pool.push_back(addTask({run.started, run.priority, entry->second}, {}));
    return entry->second;
  }

  /// Whether anything depends on the count of processes, or on a number that `run` gives.
  [[nodiscard]] bool seesNumbers() const {
    bool sees = false;
    const auto look = [&](const Term& term, bool isStarted) {
      const size_t plain = term.is(Term::Kind::Remote) ? 1 : 0;
      if (term.is(Term::Kind::Remote) || term.is(Term::Kind::AtLabel))
        sees = sees || (isStarted_[plain == 1 ? term.id : program_.labels[term.id].proctype] &&
                        term.operands.size() > plain);
      sees = sees || term.is(Term::Kind::ProcessCount) || (isStarted && term.is(Term::Kind::Pid));
    };
    for (ProctypeId id = 0; id < starts_.size(); ++id) {
      forEachTerm(program_, program_.proctypes[id],
                  [&](const Term& term) { look(term, isStarted_[id]); });
      for (const Place& place : program_.proctypes[id].places)
        for (const Transition& run : place.transitions)
          sees =
              sees || (run.kind == Transition::Kind::Run && !run.terms[0].is(Term::Kind::Discard));
    }
    for (const Term& proposition : program_.propositions)
      proposition.forEach([&](const Term& term) { look(term, false); });
    return sees;
  }

  void nameTasks() {
    std::vector<uint32_t> named(starts_.size());
    for (Population::Task& task : result_.tasks) {
      task.name = program_.proctypes[task.proctype].name;
      if (std::ranges::count(result_.tasks, task.proctype, &Population::Task::proctype) > 1)
        task.name += fmt::format("[{}]", named[task.proctype]++);
    }
  }

  const Program& program_;
  uint32_t room_;
  std::vector<std::set<ProctypeId>> writers_; ///< For each variable.
  std::vector<std::set<ProctypeId>> starts_;  ///< For each proctype.
  std::vector<bool> isStarted_;
  std::map<std::pair<ProctypeId, uint32_t>, uint32_t> pools_; ///< With a priority.
  size_t elements_ = 0;
  Population result_;
};

} // namespace

Population populationOf(const Program& program, uint32_t room) {
  return Census(program, room).take();
}

Population::Instance instanceOf(const Program& program, VariableId variable, TaskId task) {
  return {variable, program.variables[variable].owner != NoId ? task : NoId};
}

std::optional<size_t> elementOf(const Program& program, const Term& variable, Leaves leaves) {
  size_t element = 0;
  for (size_t at = 0; const uint32_t length : program.variables[variable.id].dimensions) {
    const std::optional<int64_t> index = valuesOf(variable.operands[at++], leaves).only();
    if (!index || *index < 0 || std::cmp_greater_equal(*index, length))
      return std::nullopt;
    element = (element * length) + *index;
  }
  return element;
}

void forEachTerm(const Program& program, const Proctype& proctype,
                 absl::FunctionRef<void(const Term&)> visit) {
  if (proctype.provided)
    proctype.provided->forEach(visit);
  for (const VariableId id : proctype.variables)
    for (const Term& term : program.variables[id].initial)
      term.forEach(visit);
  for (const Place& place : proctype.places)
    for (const Transition& transition : place.transitions)
      for (const Term& term : transition.terms)
        term.forEach(visit);
}

void forEachStore(const Transition& transition, absl::FunctionRef<void(const Term&)> visit) {
  using enum Transition::Kind;
  for (size_t at = 0; at < transition.terms.size(); ++at)
    if (transition.terms[at].is(Term::Kind::Variable) &&
        ((transition.kind == Assign && at % 2 == 0) || (transition.kind == Receive && at > 0) ||
         (transition.kind == Run && at == 0)))
      visit(transition.terms[at]);
}

} // namespace icm::promela
