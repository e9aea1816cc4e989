#include "verify/runs.h"

#include "verify/claims.h"

#include <algorithm>

namespace icm::proof {
namespace {

/// What a loop does on one channel.
struct Use {
  Content written;
  std::set<Label> tests;
  bool hasLoss = false;
};

/// Whether a loop that took a channel from `before` to `after` can go on doing what it did.
bool repeats(Faults faults, bool isBounded, const Use& use, const Content& before,
             const Content& after) {
  if (before == after || (faults == Faults::Lossy && isBelow(before, after)) ||
      (faults == Faults::Insertion && isBelow(after, before)))
    return true;
  const Word period = use.written.word();
  const std::set<MessageId> written(period.begin(), period.end());
  for (const Label& test : use.tests)
    if (std::ranges::any_of(written, [&](MessageId message) { return forbids(test, message); }))
      return false;
  if (isBounded || use.hasLoss)
    return false;
  if (faults == Faults::Insertion) // Nothing that it adds can block it.
    return true;
  // Each round reads what the first did, if what is yet to be read stays the same for ever.
  const auto letterAt = [&](const Content& start, size_t at) {
    return at < start.size() ? start.word()[at] : period[(at - start.size()) % period.size()];
  };
  if (faults == Faults::Lossy || after.size() <= before.size())
    return false;
  for (size_t at = 0; at < after.size() + period.size(); ++at)
    if (letterAt(before, at) != letterAt(after, at))
      return false;
  return true;
}

class Walk {
public:
  /// Follows the run, and requires that any loop repeats for ever.
  Walk(const Run& run, const Graph& graph, const Rules& rules, Budget& budget)
      : states{graph.initial()}, channels(run.initial), graph_(graph), rules_(rules),
        budget_(budget) {
    follow(run.prefix);
    loopStart = states.size() - 1;
    if (run.loop.empty())
      return;
    const std::vector<Content> before = channels;
    uses_.resize(channels.size());
    follow(run.loop);
    const StateId end = states.back();
    states.pop_back();
    require(states.size() > loopStart && end == states[loopStart], "the loop does not close");
    for (ChannelId id = 0; id < channels.size(); ++id)
      require(repeats(rules.faults[id], rules.capacity.has_value(), uses_[id], before[id],
                      channels[id]),
              "the loop may not repeat for ever");
  }

  std::vector<StateId> states;
  size_t loopStart = 0;
  std::vector<Content> channels;

private:
  void follow(const std::vector<Event>& events) {
    for (const Event& event : events) {
      budget_.tick();
      if (event.kind == Event::Kind::Loss)
        lose(event.number, event.position);
      else
        take(event.number, event.kind == Event::Kind::InsertedStep);
    }
  }

  void lose(ChannelId channel, uint32_t position) {
    require(rules_.faults[channel] == Faults::Lossy && position < channels[channel].size(),
            "there is no such message to lose");
    channels[channel].lose(position);
    if (!uses_.empty())
      uses_[channel].hasLoss = true;
  }

  void take(uint32_t choice, bool isInserted) {
    const std::span<const Edge> edges = graph_.edgesFrom(states.back());
    require(choice < edges.size(), "the run takes an edge that is not there");
    states.push_back(edges[choice].to);
    const Label& label = edges[choice].label;
    if (isInserted)
      require(label.action == Action::Read && rules_.faults[label.channel] == Faults::Insertion,
              "this step can take no inserted message");
    else if (label.usesChannel())
      require(step(label, rules_, channels[label.channel]), "a step of the run is blocked");
    if (!uses_.empty() && label.action == Action::Write)
      uses_[label.channel].written.push(label.message);
    if (!uses_.empty() && label.isTest())
      uses_[label.channel].tests.insert(label);
  }

  const Graph& graph_;
  const Rules& rules_;
  Budget& budget_;
  std::vector<Use> uses_; ///< Only in the loop.
};

void requireEmptyStart(const Run& run) {
  for (const Content& content : run.initial)
    require(content.size() == 0, "the run must start with empty channels");
}

} // namespace

void checkRun(const Run& run, const Automaton& control, const Rules& rules,
              const Property& property, Budget& budget) {
  const Question question = property.question;
  if (question != Question::TerminatesStructurally)
    requireEmptyStart(run);
  for (const Content& content : run.initial)
    require(!rules.capacity || content.size() <= *rules.capacity, "a channel starts overfull");
  const Walk walk(run, control.graph, rules, budget);
  const StateId end = walk.states.back();
  const bool isFinite = seeksState(question) || question == Question::DeadlockFree;
  require(run.loop.empty() == isFinite,
          isFinite ? "the run must be finite" : "the run needs a loop");
  if (seeksState(question)) {
    require(control.statesWhere(property.formulas[0])[end], "the run does not end in the goal");
  } else if (question == Question::DeadlockFree) {
    require(!control.finishedStates()[end], "the run has finished");
    for (const Edge& edge : control.graph.edgesFrom(end)) {
      require(edge.label.usesChannel(), "the run can go on");
      const Word content = walk.channels[edge.label.channel].word();
      require(!isEnabled(edge.label, rules.faults[edge.label.channel], content,
                         rules.isFull(content.size())),
              "the run can go on");
    }
  } else if (!property.formulas.empty()) {
    require(holdsOnLasso(soughtBy(property), control, walk.states, walk.loopStart),
            "the run does not settle the property");
  }
}

void checkRun(const Run& run, const Problem& problem, Budget& budget) {
  require(problem.isExact && !problem.seeksDeadlock, "a run here says nothing of the machine");
  require(!run.loop.empty(), "the run needs a loop");
  requireEmptyStart(run);
  const Walk walk(run, problem.graph, problem.rules, budget);
  require(std::ranges::any_of(std::span(walk.states).subspan(walk.loopStart),
                              [&](StateId state) { return problem.isSought[state]; }),
          "the loop visits no sought state");
}

} // namespace icm::proof
