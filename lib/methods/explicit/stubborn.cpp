#include "methods/explicit/stubborn.h"

#include "methods/order/stuck.h"
#include "support/sorted.h"

#include <algorithm>
#include <numeric>

namespace icm {
namespace {

/// A writer that never stops would otherwise put off the others for ever, with no cycle to show it.
constexpr size_t LongestPostponingWrite = 64;

void append(std::vector<ComponentId>& to, const std::vector<ComponentId>& more) {
  for (const ComponentId id : more)
    if (to.empty() || to.back() != id)
      to.push_back(id);
}

} // namespace

Stubborn::Stubborn(const Network& network, NetworkMoves& moves, const Rules& rules, const Aim& aim,
                   Budget& budget)
    : moves_(moves), steps_(network, moves), rules_(rules), budget_(budget),
      kind_(aim.reduces ? aim.kind : Aim::Kind::Everything), hurries_(aim.hurries),
      goal_(aim.goal, network, moves), suspects_(aim.suspects),
      everyone_(network.components.size()), users_(rules.faults.size()), menus_(everyone_.size()),
      isMember_(everyone_.size()) {
  std::iota(everyone_.begin(), everyone_.end(), 0);
  findUsers(network);
  findColours(network, aim.visible);
  if (kind_ == Aim::Kind::Deadlock)
    findTirelessStates(network);
}

void Stubborn::findUsers(const Network& network) {
  for (const ComponentId id : everyone_)
    for (const Edge& edge : network.components[id].automaton.graph.edges()) {
      const Label& label = edge.label;
      if (label.usesChannel() && label.action != Action::Write)
        users_[label.channel].readers.push_back(id);
      if (label.usesChannel() && label.action != Action::Read)
        users_[label.channel].writers.push_back(id);
    }
  for (Users& users : users_) {
    sortUnique(users.readers);
    sortUnique(users.writers);
  }
}

void Stubborn::findColours(const Network& network, const MarkNames& visible) {
  for (const Component& component : network.components) {
    const Automaton& automaton = component.automaton;
    Automaton seen{Graph(automaton.graph.stateCount(), 0, {})};
    for (const Mark& mark : automaton.marks)
      if (visible.contains(mark.name))
        seen.marks.push_back(mark);
    std::vector<uint32_t>& colours = colours_.emplace_back(MarkSets(seen).ofState);
    const std::vector<bool> isFailed = automaton.statesWith(FailureMark);
    for (StateId state = 0; state < colours.size(); ++state)
      if (isFailed[state])
        colours[state] = NoId;
  }
}

void Stubborn::findTirelessStates(const Network& network) {
  for (const Component& component : network.components) {
    const Graph& graph = component.automaton.graph;
    std::vector<bool> mayWait(graph.stateCount(), true);
    for (const Edge& edge : graph.edges())
      if (!edge.label.isHandshake() && !blockagesOf({&edge, 1}, rules_) &&
          component.openChoices[edge.to] <= component.openChoices[edge.from])
        mayWait[edge.from] = false;
    std::vector<bool>& isTireless = isTireless_.emplace_back();
    for (const uint32_t distance : distancesTo(graph, mayWait))
      isTireless.push_back(distance == NoId);
  }
}

bool Stubborn::hasTirelessMember() const {
  return std::ranges::any_of(everyone_,
                             [&](ComponentId id) { return isTireless_[id][(*tuple_)[id]]; });
}

void Stubborn::visit(const Tuple& tuple, const Contents& contents) {
  tuple_ = &tuple;
  contents_ = &contents;
  budget_.tick(1 + (menus_.size() / 8));
  for (Menu& menu : menus_)
    menu.isKnown = false;
}

bool Stubborn::noteChannelStep(Menu& menu, const Label& label) {
  const Users& users = users_[label.channel];
  const Faults faults = rules_.faults[label.channel];
  const Word content = (*contents_)[label.channel];
  if (label.action == Action::Write) {
    const bool isFull = rules_.isFull(content.size());
    append(menu.needs, users.writers);
    if (isFull)
      append(menu.needs, users.readers);
    const bool isEnabled = !isFull || (faults == Faults::Lossy && !content.empty());
    menu.hasSureStep = menu.hasSureStep || !isFull;
    menu.growth = std::max(menu.growth, isEnabled ? content.size() + 1 : 0);
    return isEnabled;
  }
  budget_.tick(content.size() / 16);
  queue_.assign(content);
  const Queue::Outcome outcome = queue_.step(label, faults);
  const bool isEnabled = outcome != Queue::Outcome::Blocked;
  const bool isLossy = faults == Faults::Lossy;
  append(menu.needs, users.readers);
  if (label.isTest() || (isLossy ? !isEnabled : content.empty()))
    append(menu.needs, users.writers);
  menu.hasSureStep =
      menu.hasSureStep || (isLossy ? label.isTest() && outcome == Queue::Outcome::Done : isEnabled);
  return isEnabled;
}

void Stubborn::noteMarks(Menu& menu, ComponentId mover, const NetworkStep& step) {
  const Tuple& source = *tuple_;
  const Tuple& target = step.target;
  const auto note = [&](ComponentId id, StateId state) {
    const uint32_t colour = colours_[id][state];
    menu.isVisible = menu.isVisible || colour != colours_[id][moves_.shownBy(source, id)];
    menu.endsRun = menu.endsRun || colour == NoId;
  };
  if (target.empty()) {
    note(mover, step.ownTarget);
    return;
  }
  for (const ComponentId id : everyone_) {
    note(id, moves_.shownBy(target, id));
    menu.endsRun = menu.endsRun || colours_[id][target[id]] == NoId;
  }
}

Stubborn::Menu& Stubborn::menuOf(ComponentId id) {
  Menu& menu = menus_[id];
  if (menu.isKnown)
    return menu;
  menu = {true, std::move(menu.steps), std::move(menu.needs)};
  menu.steps.clear();
  const ComponentSteps::List& list = steps_.of(*tuple_, id);
  menu.needs = list.partners;
  budget_.tick(1 + (list.steps.size() / 2));
  for (const NetworkStep& step : list.steps) {
    menu.hasSureStep = menu.hasSureStep || !step.label.usesChannel();
    if (step.label.usesChannel() && !noteChannelStep(menu, step.label))
      continue;
    noteMarks(menu, id, step);
    menu.steps.push_back(&step);
  }
  return menu;
}

bool Stubborn::close(std::vector<ComponentId>& set,
                     const std::function<bool(const Menu&)>& accepts) {
  for (const ComponentId id : set)
    isMember_[id] = true;
  bool isAccepted = true;
  for (size_t next = 0; next < set.size() && isAccepted; ++next) {
    const Menu& menu = menuOf(set[next]);
    budget_.tick(1 + (menu.needs.size() / 16));
    isAccepted = accepts(menu);
    for (const ComponentId needed : menu.needs)
      if (!isMember_[needed]) {
        isMember_[needed] = true;
        set.push_back(needed);
      }
  }
  for (const ComponentId id : set)
    isMember_[id] = false;
  return isAccepted;
}

bool Stubborn::hasSureStep(const std::vector<ComponentId>& components) {
  return std::ranges::any_of(components, [&](ComponentId id) { return menuOf(id).hasSureStep; });
}

std::vector<ComponentId> Stubborn::cheapestSet(const std::vector<ComponentId>& candidates) {
  const bool seeksDeadlock = kind_ == Aim::Kind::Deadlock;
  const bool postpones = kind_ == Aim::Kind::Goal || kind_ == Aim::Kind::Stuttering;
  std::vector<ComponentId> best;
  // Reading before writing, and writing to short channels first, makes many spaces finite.
  Cost least{postpones ? LongestPostponingWrite : NoId, NoId};
  for (const ComponentId seed : candidates) {
    if (seeksDeadlock ? !menuOf(seed).hasSureStep : menuOf(seed).steps.empty())
      continue;
    Cost cost{0, 0};
    const auto accepts = [&](const Menu& menu) {
      cost = {std::max(cost.first, menu.growth), cost.second + menu.steps.size()};
      return cost < least && (seeksDeadlock || (!menu.isVisible && !menu.endsRun));
    };
    if (std::vector<ComponentId> set{seed}; close(set, accepts)) {
      best = std::move(set);
      least = cost;
    }
    if (least == Cost{0, 1})
      break;
  }
  return best;
}

std::vector<ComponentId> Stubborn::setForGoal() {
  std::vector<ComponentId> set;
  budget_.tick(goal_.size());
  const std::span<const uint32_t> marks = moves_.marksOf(*tuple_);
  if (goal_.holds(marks))
    return everyone_;
  goal_.addDeciders(marks, set);
  sortUnique(set);
  if (!suspects_.empty())
    std::erase_if(set, [&](ComponentId id) { return indexIn(suspects_, id) == NoId; });
  return close(set, [](const Menu& menu) { return !menu.endsRun; }) ? set : everyone_;
}

std::vector<ComponentId> Stubborn::choose(bool mayPostpone) {
  using enum Aim::Kind;
  isPostponing_ = false;
  if (kind_ == Deadlock && hasTirelessMember())
    return {};
  std::vector<ComponentId> enough = kind_ == Goal ? setForGoal() : everyone_;
  const bool postpones = kind_ == Goal || kind_ == Stuttering;
  if (kind_ == Everything || (postpones && !(mayPostpone && hurries_)))
    return enough;
  std::vector<ComponentId> cheapest = cheapestSet(enough);
  isPostponing_ = postpones && !cheapest.empty();
  return std::move(cheapest.empty() ? enough : cheapest);
}

} // namespace icm
