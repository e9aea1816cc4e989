#include "decide/on_the_fly.h"

#include "decide/ctl.h"
#include "decide/explicit_methods.h"
#include "decide/infinite_runs.h"
#include "decide/product_search.h"
#include "ir/probes.h"
#include "ir/timeouts.h"
#include "methods/explicit/network_subject.h"
#include "methods/explicit/schedule_subject.h"
#include "methods/explicit/scheduled_run.h"
#include "methods/explicit/search/explicit_search.h"
#include "passes/contract.h"
#include "support/sorted.h"

#include <deque>

namespace icm {
namespace {

constexpr size_t MaxAutomata = 1000;
constexpr uint64_t FirstSlice = 1 << 15;
constexpr uint64_t FirstGraph = 256;
/// A look for a loop that pumps gets one part in so many of the work.
constexpr uint64_t ShareOfPumping = 4;
constexpr uint64_t WorkPerPumpingStep = 128;
/// For a shorter run than the one that is known: at most a tenth of a second.
constexpr uint64_t WorkOfShortening = 1 << 23;
/// Nobody need study a run that only shows that a goal can be reached.
constexpr uint64_t WorkOfShorteningExample = 1 << 18;
constexpr uint64_t WorkOfShorteningPerState = 1024;
constexpr uint64_t WorkOfPromptExits = 1 << 22;

class NetworkSearch {
public:
  /// One of `network` and `processes` is null.
  NetworkSearch(Inquiry& inquiry, const Network* network, LazyNetwork* processes,
                const Property& property, Patience patience)
      : inquiry_(inquiry), budget_(inquiry.budget), network_(network), processes_(processes),
        property_(property), patience_(patience) {
    if (network != nullptr && probingOf(property, *network) == Probing::Asks)
      probedMark_ = property.formulas[0].mark;
    for (size_t index = 0; network != nullptr && index < property.formulas.size(); ++index)
      property_.formulas[index] = withoutProbeMarks(property.formulas[index], *network);
    if (network != nullptr && probedMark_.empty() && !network->probes.empty()) {
      unprobed_ = *network;
      unprobed_.probes.clear();
      network_ = &unprobed_;
    }
    chooseAim();
  }

  Finding run() {
    inquiry_.engines.hasRun = true;
    if (const std::string_view obstacle = whyNot(); !obstacle.empty())
      return Finding::open(std::string(obstacle));
    for (Finding finding;; slice_ = std::min(2 * slice_, Budget::NoLimit / 2)) {
      if (finding = searchWithPromptExits(); finding.view)
        return finding;
      if (!subject_.subject)
        start();
      for (size_t turns = searches_.size(); turns > 0; --turns) {
        if (!budget_.within(takesTurns() ? slice_ : Budget::NoLimit,
                            [&] { finding = searchOn(*searches_.front()); }))
          searches_.push_back(std::move(searches_.front()));
        else if (finding.kind != Finding::Kind::None || searches_.size() == 1)
          return conclude(std::move(finding));
        searches_.pop_front();
      }
      if (mayPump() &&
          budget_.within(slice_ / ShareOfPumping,
                         [&] { finding = decideAround(nodesForPumping()); }) &&
          finding.kind == Finding::Kind::Found)
        return finding;
    }
  }

private:
  using Kind = Aim::Kind;
  using Outcome = ExplicitSearch::Outcome;

  void chooseAim() {
    const std::vector<Formula>& formulas = property_.formulas;
    aim_.reduces = inquiry_.reduces;
    if (property_.question == Question::Assertions)
      aim_.goal = {Connective::Mark, std::string(FailureMark)};
    else if (seeksState(property_.question))
      aim_.goal = formulas[0];
    else if (property_.question == Question::Ctl && processes_ != nullptr &&
             asksForState(formulas[0]))
      aim_.goal = isNegated() ? Formula{Connective::Not, "", formulas[0].operands}
                              : formulas[0].operands[0];
    else if (formulas.empty())
      aim_.kind = property_.question == Question::DeadlockFree ? Kind::Deadlock : Kind::InfiniteRun;
    else
      aim_.kind = isReducible(property_) ? Kind::Stuttering : Kind::Branching;
    aim_.reduces = aim_.reduces && aim_.kind != Kind::Branching;
    if (property_.measures() && aim_.kind == Kind::Goal)
      aim_.goal = {
          Connective::And,
          "",
          {aim_.goal, {Connective::Not, "", {{Connective::Mark, std::string(AtomicMark)}}}}};
    aim_.lengths = lengthAtomsAmong(viewpoint().marks, inquiry_.vocabulary);
    aim_.hastens = aim_.reduces && !looksAtChannels();
    if (network_ == nullptr || probedMark_.empty())
      return;
    aim_.hurries = false; // A probe sees every step on a channel.
    aim_.probeStarts = {Connective::Or};
    for (const Probe& probe : network_->probes)
      aim_.probeStarts.operands.push_back(probe.condition);
  }

  [[nodiscard]] bool looksAtChannels() const {
    return !probedMark_.empty() || !aim_.lengths.empty();
  }

  static bool asksForState(const Formula& formula) {
    return (formula.connective == Connective::SomeFinally ||
            formula.connective == Connective::AllGlobally) &&
           formula.operands[0].isCondition();
  }

  /// Whether it is `AG P`, which holds if no run reaches the goal.
  [[nodiscard]] bool isNegated() const {
    return aim_.kind == Kind::Goal && property_.question == Question::Ctl &&
           property_.formulas[0].connective == Connective::AllGlobally;
  }

  [[nodiscard]] std::string_view whyNot() const {
    if (property_.question == Question::TerminatesStructurally)
      return "a search on the fly starts only from empty channels";
    if (processes_ == nullptr || aim_.kind != Kind::Branching)
      return "";
    if (property_.formulas[0].countsSteps())
      return "'X' counts the steps of the flat machine";
    return std::ranges::count(inquiry_.rules.faults, Faults::Lossy) > 0
               ? "over lossy channels, a search of the processes decides only 'AG' and 'EF' of a "
                 "condition"
               : "";
  }

  [[nodiscard]] bool mayPump() const {
    return network_ != nullptr && !inquiry_.rules.isBounded &&
           (aim_.kind == Kind::InfiniteRun || aim_.kind == Kind::Stuttering);
  }

  /// The part of the product has each step of a node, and names each target by all the automata.
  [[nodiscard]] uint64_t nodesForPumping() const {
    const uint64_t count = network_->components.size();
    return slice_ / ShareOfPumping / (count * (WorkPerPumpingStep + count));
  }

  [[nodiscard]] bool takesTurns() const { return searches_.size() > 1 || mayPump(); }

  [[nodiscard]] Viewpoint viewpoint() const {
    MarkNames marks = marksSeenBy(property_);
    aim_.goal.addMarksTo(marks);
    aim_.probeStarts.addMarksTo(marks);
    return {marks, aim_.kind == Kind::Goal ? &aim_.goal : nullptr};
  }

  [[nodiscard]] std::unique_ptr<ExplicitSearch> searchFor(const Aim& aim) const {
    return std::make_unique<ExplicitSearch>(*subject_.subject, aim, inquiry_.rules,
                                            inquiry_.engines, budget_);
  }

  /// Each independent part has a space of its own, so their sizes add up where they would multiply.
  void start() {
    std::vector<std::vector<ComponentId>> parts{{}};
    if (network_ != nullptr && aim_.kind == Kind::Goal && aim_.reduces && !looksAtChannels())
      parts = independentParts(*network_, aim_.goal, budget_);
    const SubjectOptions options{viewpoint(), probedMark_, aim_.kind == Kind::Deadlock,
                                 aim_.reduces};
    if (network_ != nullptr && aim_.kind == Kind::Branching)
      subject_.subject = wholeNetwork();
    else
      subject_ = network_ != nullptr ? subjectOf(*network_, options, inquiry_)
                                     : subjectOf(*processes_, options, inquiry_);
    for (const std::vector<ComponentId>& part : parts) {
      Aim aim = aim_;
      std::ranges::transform(part, std::back_inserter(aim.suspects), subject_.processOf);
      sortUnique(aim.suspects);
      searches_.push_back(searchFor(aim));
    }
    isOnePart_ = parts.size() == 1;
  }

  /// Processes that linger after their end multiply the states, and a deep goal is then out of
  /// reach.
  Finding searchWithPromptExits() {
    const Schedule* schedule =
        processes_ != nullptr ? processes_->system().schedule.get() : nullptr;
    if (schedule == nullptr || !schedule->hasPools() || aim_.kind > Kind::Deadlock ||
        !aim_.reduces || hasTriedPromptExits_)
      return {};
    if (!prompt_) {
      promptSubject_ = std::make_unique<ScheduleSubject>(processes_->system(), viewpoint(),
                                                         ScheduleSubject::Exits::Prompt, budget_);
      prompt_ = std::make_unique<ExplicitSearch>(
          *promptSubject_, Aim{.kind = aim_.kind, .goal = aim_.goal, .hastens = true},
          inquiry_.rules, inquiry_.engines, budget_);
    }
    Outcome outcome = Outcome::None;
    budget_.within(WorkOfPromptExits, [&] { outcome = prompt_->run(); });
    hasTriedPromptExits_ = true;
    if (outcome == Outcome::Found)
      return findingOf(mapScheduledRun(prompt_->witness(), *processes_, budget_));
    prompt_->discard();
    return {};
  }

  Finding searchOn(ExplicitSearch& search) {
    if (aim_.kind == Kind::Branching && network_ != nullptr)
      return decideAround(Budget::NoLimit);
    if (aim_.kind == Kind::Stuttering || aim_.kind == Kind::Branching)
      return decideOnGraph(search);
    Outcome outcome = search.run();
    if (outcome == Outcome::ReducesLittle && patience_ == Patience::WhileReducing)
      return Finding::open("too little to leave out");
    // With no capacity, the reduction may be what keeps the space finite.
    if (outcome == Outcome::ReducesLittle && isOnePart_ && inquiry_.rules.isBounded) {
      search.discard();
      isToRestart_ = true;
      return {};
    }
    while (outcome == Outcome::ReducesLittle)
      outcome = search.run();
    if (outcome == Outcome::Found)
      return findingOf(subject_.mapRun(search.layout(), search.witness()));
    return outcome == Outcome::None ? sawAll(aim_) : Finding::open(std::string(TooWideToSearch));
  }

  Finding conclude(Finding finding) {
    if (std::exchange(isToRestart_, false)) {
      aim_.reduces = false;
      searches_.clear();
      if (std::dynamic_pointer_cast<NetworkSubject>(subject_.subject))
        subject_ = {};
      else
        searches_.push_back(searchFor(aim_));
      return run();
    }
    if (finding.kind == Finding::Kind::Found && aim_.kind == Kind::Goal &&
        (aim_.hastens || aim_.postpones()))
      shorten(finding);
    if (isNegated() && finding.kind != Finding::Kind::Open)
      finding.kind =
          finding.kind == Finding::Kind::Found ? Finding::Kind::None : Finding::Kind::Found;
    return finding;
  }

  void shorten(Finding& finding) {
    Aim aim = aim_;
    aim.hurries = aim.hastens = false;
    aim.reduces = true;
    budget_.within(std::min(property_.question == Question::Reachable ? WorkOfShorteningExample
                                                                      : WorkOfShortening,
                            WorkOfShorteningPerState * budget_.progress().states),
                   [&] {
                     const std::unique_ptr<ExplicitSearch> search = searchFor(aim);
                     Outcome outcome = search->run();
                     while (outcome == Outcome::ReducesLittle)
                       outcome = search->run();
                     if (outcome == Outcome::Found)
                       finding = findingOf(subject_.mapRun(search->layout(), search->witness()));
                   });
  }

  Finding decideFlat(const Automaton& control) {
    const auto view = std::make_shared<View>(control.graph);
    return property_.question == Question::Ctl
               ? evaluateCtl(inquiry_, view, control, property_.formulas[0])
               : findSettlingRun(inquiry_, view, control, property_);
  }

  const std::shared_ptr<NetworkSubject>& wholeNetwork() {
    if (!whole_)
      whole_ =
          std::make_shared<NetworkSubject>(*network_, viewpoint(), "", inquiry_.rules, budget_);
    return whole_;
  }

  /// In the part of the product that the first nodes are in, a loop may pump without closing.
  Finding decideAround(uint64_t count) {
    if (!around_) {
      Aim aim = aim_;
      aim.kind =
          aim.kind == Kind::Branching ? Kind::Stuttering : aim.kind; // It needs just the tuples.
      around_ = std::make_unique<ExplicitSearch>(*wholeNetwork(), aim, inquiry_.rules,
                                                 inquiry_.engines, budget_);
    }
    StateGraph* graph = around_->graphOf(count);
    if (graph == nullptr)
      return Finding::open(std::string(TooWideToSearch));
    const auto part = std::make_shared<Product>(whole_->partAround(
        around_->layout(), graph->expanded(),
        [&](size_t node) { return graph->configurationOf(node); }, budget_));
    // `X` counts the steps of the contracted machine.
    if (!isReducible(property_) && network_->pace != Pace::Exact)
      part->imageOfTuple = contract(part->machine);
    const Automaton& control = part->machine.control;
    Finding finding = hasTimeouts(control.graph) ? decideSettled(control) : decideFlat(control);
    finding.part = part;
    return finding;
  }

  /// A run keeps the timeouts that are settled as skips for this.
  Finding decideSettled(const Automaton& control) {
    Automaton settled = control;
    const std::vector<EdgeId> oldIds = settleTimeouts(settled.graph, inquiry_.rules);
    Finding finding = decideFlat(settled);
    if (!finding.view)
      return finding;
    finding.run = finding.view->unfold(finding.run, Budget::NoLimit);
    finding.view = std::make_shared<View>(control.graph);
    for (Segment* segment : {&finding.run.prefix, &finding.run.loop})
      for (EdgeId& edge : segment->edges)
        edge = oldIds[edge];
    return finding;
  }

  /// In a part of the product, the steps that were left out would come back. So the configurations
  /// themselves are the control states here, and their steps are skips.
  Finding decideOnGraph(ExplicitSearch& search) {
    for (;; graphSize_ *= 4) {
      if (std::optional<Finding> finding = product_.takeOver(search, graphSize_, aim_, subject_))
        return std::move(*finding);
      StateGraph* graph =
          search.graphOf(aim_.kind == Kind::Branching ? Budget::NoLimit : graphSize_);
      if (graph == nullptr)
        return Finding::open(std::string(TooWideToSearch));
      const Automaton control = graph->automaton();
      if (control.hasStateWith(AtomicMark))
        return Finding::open("with 'len' and 'atomic', a search of the processes decides only 'AG' "
                             "and 'EF' of a condition");
      const Finding finding = decideFlat(control);
      if (finding.view) {
        const Witness run = finding.view->unfold(finding.run, Budget::NoLimit);
        std::vector<StateId> path{0};
        for (const Segment* segment : {&run.prefix, &run.loop})
          for (const EdgeId edge : segment->edges)
            path.push_back(control.graph.edge(edge).to);
        Finding mapped =
            findingOf(subject_.mapRun(search.layout(), graph->runAlong(path, run.prefix.steps)));
        mapped.kind = finding.kind;
        return mapped;
      }
      if (graph->isComplete())
        return finding.kind == Finding::Kind::Open ? Finding()
                                                   : Finding{finding.kind, sawAll(aim_).note};
    }
  }

  Inquiry& inquiry_;
  Budget& budget_;
  const Network* network_;
  Network unprobed_;
  LazyNetwork* processes_;
  Property property_; ///< Over the marks of the components.
  Patience patience_;
  std::string probedMark_;
  Aim aim_;

  SearchSubject subject_;
  std::deque<std::unique_ptr<ExplicitSearch>> searches_; ///< The first has its turn.
  bool isOnePart_ = true;
  bool isToRestart_ = false;
  uint64_t slice_ = FirstSlice;
  uint64_t graphSize_ = FirstGraph;
  ProductSearch product_{inquiry_, property_};
  std::shared_ptr<NetworkSubject> whole_;
  std::unique_ptr<ExplicitSearch> around_;
  std::unique_ptr<ScheduleSubject> promptSubject_;
  std::unique_ptr<ExplicitSearch> prompt_;
  bool hasTriedPromptExits_ = false;
};

} // namespace

bool isWorthSearching(const Network& network) {
  const std::vector<Component>& parts = network.components;
  return parts.size() <= MaxAutomata && std::ranges::count_if(parts, &Component::isProcess) > 1 &&
         !network.hasComponentWith(ProbeMark);
}

bool isReducible(const Property& property) {
  return property.question != Question::Ctl && !property.seesSteps() &&
         property.question != Question::TerminatesStructurally &&
         (property.question != Question::Ltl || !property.formulas[0].uses(Connective::Next));
}

Resumable searchOnTheFly(Inquiry& inquiry, const Network& network, const Property& property,
                         Patience patience) {
  return [search = std::make_shared<NetworkSearch>(inquiry, &network, nullptr, property,
                                                   patience)] { return search->run(); };
}

Resumable searchOnTheFly(Inquiry& inquiry, LazyNetwork& network, const Property& property) {
  return [search = std::make_shared<NetworkSearch>(inquiry, nullptr, &network, property,
                                                   Patience::Endless)] { return search->run(); };
}

} // namespace icm
