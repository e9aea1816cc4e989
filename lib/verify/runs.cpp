#include "verify/runs.h"

#include "verify/claims.h"
#include "verify/fairness.h"
#include "verify/length_trail.h"

#include <algorithm>

namespace icm::proof {
namespace {

/// What a loop does on one channel.
struct Use {
  Content written;
  std::set<Label> tests;
  bool hasLoss = false;
  bool decidesTimeout = false;
};

/// Whether a loop that took a channel from `before` to `after` can go on doing what it did.
bool repeats(Faults faults, bool isBounded, const Use& use, const Content& before,
             const Content& after) {
  // Only what piles up behind a head enables nothing in place of a timeout.
  if (use.decidesTimeout && before != after &&
      (before.size() == 0 || after.size() != before.size() + use.written.size()))
    return false;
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
  /// Follows the run, and requires that any loop repeats for ever. With `agents`, it must be fair.
  Walk(const Run& run, const Graph& graph, const Rules& rules, Budget& budget,
       const Agents* agents = nullptr, LengthTrail* trail = nullptr)
      : states{graph.initial()}, channels(run.initial), graph_(graph), rules_(rules),
        budget_(budget), trail_(trail) {
    follow(run.prefix);
    loopStart = states.size() - 1;
    if (run.loop.empty())
      return;
    const std::vector<Content> before = channels;
    uses_.resize(channels.size());
    if (trail_ != nullptr)
      trail_->beginLoop();
    if (agents != nullptr)
      fair_.emplace(graph, *agents, rules);
    follow(run.loop);
    const StateId end = states.back();
    states.pop_back();
    require(states.size() > loopStart && end == states[loopStart], "the loop does not close");
    for (ChannelId id = 0; id < channels.size(); ++id)
      require(repeats(rules.faults[id], rules.hasCapacity(id), uses_[id], before[id], channels[id]),
              "the loop may not repeat for ever");
    for (ChannelId id = 0; id < channels.size() && trail_ != nullptr; ++id)
      require(before[id] == channels[id] || !trail_->measures(id) ||
                  (trail_->staysLong(id) && repeats(Faults::Perfect, rules.hasCapacity(id),
                                                    uses_[id], before[id], channels[id])),
              "the rounds of the loop may not all show the same lengths");
    if (fair_)
      fair_->requireFair(growingSince(before, *fair_));
  }

  std::vector<StateId> states;
  size_t loopStart = 0;
  std::vector<Content> channels;

private:
  /// Each round must show the same heads as this one, or fairness might ask more of it.
  [[nodiscard]] std::set<ChannelId> growingSince(const std::vector<Content>& before,
                                                 const FairLoop& fair) const {
    std::set<ChannelId> growing;
    for (ChannelId id = 0; id < channels.size(); ++id) {
      if (before[id] == channels[id])
        continue;
      require(!fair.hasSeenEmpty(id) && repeats(Faults::Perfect, rules_.hasCapacity(id), uses_[id],
                                                before[id], channels[id]),
              "the rounds of the loop may not all be alike");
      growing.insert(id);
    }
    return growing;
  }

  void visit() {
    if (fair_)
      fair_->visit(states.back(), channels);
  }

  /// The losses that a step needs, one at a time.
  void loseFor(const Label& label) {
    const Content& content = channels[label.channel];
    for (uint32_t position = 0; position < content.size();) {
      const MessageId message = content.word()[position];
      if (label.action == Action::Read ? position > 0 || message == label.message
                                       : !forbids(label, message)) {
        ++position;
        continue;
      }
      lose(label.channel, position);
      visit();
    }
  }

  void follow(const std::vector<Event>& events) {
    for (const Event& event : events) {
      budget_.tick();
      visit();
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
    if (trail_ != nullptr)
      trail_->addLoss(channels);
    if (!uses_.empty())
      uses_[channel].hasLoss = true;
  }

  void timeOut(std::span<const Edge> edges) {
    require(timesOut(edges, rules_, channels), "a timeout comes while another step is enabled");
    for (const Edge& edge : edges)
      if (!uses_.empty() && edge.label.usesChannel())
        uses_[edge.label.channel].decidesTimeout = true;
  }

  void take(uint32_t choice, bool isInserted) {
    const std::span<const Edge> edges = graph_.edgesFrom(states.back());
    require(choice < edges.size(), "the run takes an edge that is not there");
    const Label& label = edges[choice].label;
    if (label.action == Action::Timeout)
      timeOut(edges);
    if ((fair_ || trail_ != nullptr) && label.usesChannel() &&
        rules_.faults[label.channel] == Faults::Lossy)
      loseFor(label);
    if (fair_)
      fair_->take(edges[choice], label.action == Action::Read && !isInserted &&
                                     channels[label.channel].startsWith(label.message));
    states.push_back(edges[choice].to);
    if (isInserted)
      require(label.action == Action::Read && rules_.faults[label.channel] == Faults::Insertion,
              "this step can take no inserted message");
    else if (label.usesChannel())
      require(step(label, rules_, channels[label.channel]), "a step of the run is blocked");
    if (trail_ != nullptr)
      trail_->addStep(states.back(), channels);
    if (!uses_.empty() && label.action == Action::Write)
      uses_[label.channel].written.push(label.message);
    if (!uses_.empty() && label.isTest())
      uses_[label.channel].tests.insert(label);
  }

  const Graph& graph_;
  const Rules& rules_;
  Budget& budget_;
  LengthTrail* trail_;
  std::vector<Use> uses_;        ///< Only in the loop.
  std::optional<FairLoop> fair_; ///< The same.
};

void requireEmptyStart(const Run& run) {
  for (const Content& content : run.initial)
    require(content.size() == 0, "the run must start with empty channels");
}

} // namespace

Configuration checkRun(Run run, const Automaton& control, const Agents& agents, const Rules& rules,
                       const Property& property, Budget& budget, const LengthAtoms& lengths) {
  const Question question = property.question;
  const Qualifier qualifier = property.qualifier;
  if (question != Question::TerminatesStructurally)
    requireEmptyStart(run);
  for (ChannelId id = 0; id < run.initial.size(); ++id)
    require(run.initial[id].size() <= rules.capacityOf(id), "a channel starts overfull");
  if (property.seesSteps()) // The first round starts with the prefix's atoms, and may find no head.
    run.prefix.insert(run.prefix.end(), run.loop.begin(), run.loop.end());
  require(lengths.empty() != property.measures(), "this argument cannot speak of 'len'");
  LengthTrail trail(control, lengths);
  const Walk walk(run, control.graph, rules, budget,
                  qualifier == Qualifier::Fairly ? &agents : nullptr,
                  lengths.empty() ? nullptr : &trail);
  const StateId end = walk.states.back();
  const bool isHopeless = qualifier == Qualifier::AlmostSurely;
  const bool isFinite = seeksState(question) || question == Question::DeadlockFree || isHopeless;
  const bool mayEnd = qualifier != Qualifier::None && question != Question::Terminates;
  require(run.loop.empty() || !isFinite, "the run must be finite");
  require(!run.loop.empty() || isFinite || mayEnd, "the run needs a loop");
  require(question != Question::DeadlockFree || !control.finishedStates()[end],
          "the run has finished");
  if (run.loop.empty() && !seeksState(question) && !isHopeless)
    for (const Edge& edge : control.graph.edgesFrom(end))
      require(!isEnabled(edge.label, rules, walk.channels), "the run can go on");
  if (!lengths.empty())
    require(trail.settles(property), "the run does not settle the property");
  else if (seeksState(question))
    require(control.statesWhere(property.formulas[0])[end], "the run does not end in the goal");
  else if (!property.formulas.empty())
    require(holdsOnLasso(soughtBy(property), control, walk.states, walk.loopStart),
            "the run does not settle the property");
  return {end, walk.channels};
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
