#include "evidence/trace/task_waits.h"

#include "evidence/trace/phrases.h"
#include "evidence/trace/readings.h"
#include "process/evaluator.h"

#include <fmt/core.h>

namespace icm {
namespace {

constexpr size_t MostTasksListed = 16;
constexpr size_t MostOptionsListed = 12;

/// The statement, with what it depends on.
std::string obstacleOf(const Model& model, const World& world, TaskId task, PlaceId place,
                       Span statement, VariableSet& variables) {
  Readings readings(model, 0, world.memory[0]);
  std::string channel;
  for (const Rule& rule : model.schedule->rules) {
    if (rule.mover.task != task || rule.mover.from != place || rule.partner.task != NoId ||
        rule.mover.statement.begin != statement.begin || rule.role != Rule::Role::Statement)
      continue;
    readings.add(rule.guard);
    readings.add(rule.accepts);
    if (Label{rule.action}.usesChannel() && Evaluator(world.memory[0]).scalar(rule.guard) != 0) {
      const ChannelView view = world.viewOf(rule.channel);
      channel = ", but " + model.vocabulary.channels[rule.channel].name;
      if (rule.action == Action::Write || view.length == 0)
        channel += rule.action == Action::Write ? " is full" : " is empty";
      else
        channel += " holds " + spellMessages(model.vocabulary, view.first, view.length);
    }
  }
  variables.merge(readings.variables);
  return quote(model.sources, statement) + channel + readings.clause();
}

} // namespace

Waits describeTaskWaits(const Model& model, const World& world) {
  const Schedule& schedule = *model.schedule;
  Waits waits;
  std::vector<std::string> ended;
  size_t waiting = 0;
  for (TaskId id = 0; world.isKnown && id < schedule.tasks.size(); ++id) {
    const Schedule::Task& task = schedule.tasks[id];
    const PlaceId at = world.memory[0][schedule.datumOf(*task.place).firstCell];
    const Schedule::Place& place = task.places[at];
    if (!task.isProcess || at == Absent)
      continue;
    if (place.options.empty()) {
      ended.push_back(task.name);
      continue;
    }
    if (++waiting > MostTasksListed)
      continue;
    const auto describe = [&](Span option) {
      return obstacleOf(model, world, id, at, option, waits.variables);
    };
    const bool isPlain = place.options[0].begin == place.statement.begin;
    waits.sentences.push_back(
        fmt::format("{}{} waits{}: {}", task.name, place.mayHalt ? ", which may end there," : "",
                    atPlace(model, place.statement.begin),
                    isPlain ? describe(place.statement) : quote(model.sources, place.statement)));
    for (size_t index = 0;
         !isPlain && !place.mayHalt && index < std::min(place.options.size(), MostOptionsListed);
         ++index)
      waits.sentences.push_back(fmt::format("  {}: {}",
                                            placeOf(model.sources, place.options[index].begin),
                                            describe(place.options[index])));
  }
  if (waiting > MostTasksListed)
    waits.sentences.push_back(fmt::format("{} more are not listed", waiting - MostTasksListed));
  if (!ended.empty())
    waits.sentences.push_back(
        fmt::format("{} {} finished", listOf(ended), ended.size() == 1 ? "has" : "have"));
  return waits;
}

} // namespace icm
