#include "evidence/simulate/replay.h"

#include "decide/decide.h"
#include "evidence/simulate/route.h"
#include "ir/channel_atoms.h"
#include "ir/length_atoms.h"
#include "support/text.h"

#include <fmt/format.h>

#include <algorithm>

namespace icm {
namespace {

using Fit = Pairing::Fit;

constexpr size_t MostLabelsNamed = 8;
/// Marks the end of the loop. No mark of the user's has a blank.
constexpr const char* RoundMark = "a round";

/// The alphabet of a model that is not unfolded has only the messages that it has met.
void meetMessages(const SavedRun& saved, LazyNetwork& network) {
  const std::vector<TypedChannel>& channels = network.system().channels;
  const auto meet = [&](const std::string& name, const std::string& message) {
    const ChannelId id = std::ranges::find(channels, name, &TypedChannel::name) - channels.begin();
    network.renewGuard();
    if (const std::optional<Value> value =
            id < channels.size() ? valueSpelt(*channels[id].message, message) : std::nullopt)
      network.messageOf(id, numberOf(*channels[id].message, *value));
  };
  for (const auto& [name, messages] : saved.initial)
    for (const std::string& message : messages)
      meet(name, message);
  for (const SavedStep& step : saved.steps) {
    meet(step.label.channel, step.label.message);
    if (step.label.action == Action::NotIn) // It may test for what is no message of the channel.
      network.meetName(step.label.message);
  }
}

class Replayer {
public:
  Replayer(const Model& model, const SavedRun& saved, const Property* property, Budget& budget)
      : model_(model), saved_(saved), property_(property), budget_(budget), table_(model, budget),
        script_(std::make_shared<Script>(saved, model.vocabulary)) {}

  Showing run() {
    const bool channelsAllow =
        script_->misfit.empty() && (!saved_.hasLoop() || script_->repeats(budget_));
    for (const Fit fit : {Fit::Named, Fit::Exact, Fit::Loose}) {
      if (fit == Fit::Named && (qualifier() != Qualifier::Fairly || model_.lazy != nullptr))
        continue;
      pairing_ = std::make_unique<Pairing>(model_, table_, saved_, *script_, fit, budget_);
      if (const std::optional<ReplayRoute> route = channelsAllow ? findRoute(true) : std::nullopt)
        return showingOfWhole(*route);
    }
    const ReplayRoute route{legsOf(pairing_->pathTo(pairing_->furthest))};
    const auto [place, state, arrival] = pairing_->nodes[pairing_->furthest];
    if (place < saved_.steps.size())
      return showing(route, true,
                     fmt::format("it stops fitting at step {} of {}, '{}': {}", place + 1,
                                 saved_.steps.size(), saved_.steps[place].label.text,
                                 misfitAt(place)));
    std::string why = script_->misfit;
    if (why.empty() && !saved_.hasLoop() && qualifier() != Qualifier::None &&
        qualifier() != Qualifier::AlmostSurely && !isStuck(state))
      why = "the run no longer ends there";
    if (why.empty())
      why = channelsAllow && findRoute(false) ? "the run no longer shows the verdict"
                                              : "the loop no longer repeats for ever";
    return showing(route, true,
                   fmt::format("it stops fitting after its last step, step {}: {}", place, why));
  }

private:
  [[nodiscard]] Qualifier qualifier() const {
    return property_ != nullptr ? property_->qualifier : Qualifier::None;
  }

  Showing showingOfWhole(const ReplayRoute& route) {
    const size_t steps = std::ranges::count(saved_.steps, false, &SavedStep::isProbing);
    std::string reason =
        fmt::format("the model takes {} {}", steps > 1 ? "all" : "its", counted(steps, "step"));
    if (qualifier() == Qualifier::AlmostSurely)
      reason += "; whether there is still no hope after that is for 'icm check' to say";
    else if (property_ != nullptr && property_->followsLengths())
      reason += "; whether its lengths still show the verdict is for 'icm check' to say";
    const std::optional<std::string> debt =
        qualifier() == Qualifier::Fairly && saved_.hasLoop()
            ? whyUnfair(model_, table_, *script_, *pairing_, route)
            : std::nullopt;
    return showing(route, debt.has_value(),
                   debt ? reason + ", but the loop is no longer fair: " + *debt : reason);
  }

  Showing showing(const ReplayRoute& route, bool isBad, std::string reason) {
    const auto count = [](const std::vector<ReplayRoute::Leg>& legs) -> uint64_t {
      return std::ranges::count_if(
          legs, [](const ReplayRoute::Leg& leg) { return leg.place != NoId && leg.step != NoId; });
    };
    return {saved_.property.empty() ? "witness" : saved_.property,
            isBad ? "does not fit" : "fits",
            std::move(reason),
            saved_.capacity,
            isBad,
            {count(route.prefix), count(route.loop), !script_->witness.initial.empty(),
             [&model = model_, script = script_, route](Listener& listener, Calls calls) {
               play(model, *script, route, listener, calls);
             }},
            &model_};
  }

  std::string misfitAt(uint32_t place) {
    if (place == script_->labels.size())
      return script_->misfit;
    const Label& wanted = script_->labels[place];
    table_.expect(wanted);
    std::set<std::string> alike; // If there are any with another message, only they are named.
    std::set<std::string> others;
    for (const Pairing::Node& node : pairing_->nodes)
      for (const Step& step :
           node.place == place ? table_.stepsFrom(node.state) : std::span<const Step>()) {
        const Label& label = step.label;
        if (wanted.action == Action::Timeout && pairing_->matches(step, place))
          return "another step is possible there";
        auto& named =
            label.action == wanted.action && label.channel == wanted.channel ? alike : others;
        if (!step.isProbing && named.size() < MostLabelsNamed && label != wanted &&
            (label.usesChannel() || model_.network == nullptr))
          named.insert("'" + model_.vocabulary.spell(label) + "'");
      }
    const std::set<std::string>& labels = alike.empty() ? others : alike;
    const std::string& process = saved_.steps[place].process;
    return fmt::format("{} has no such step there{}{}",
                       process.empty() ? "the model" : "'" + process + "'",
                       labels.empty() ? "" : "; the model offers ", fmt::join(labels, ", "));
  }

  [[nodiscard]] std::vector<ReplayRoute::Leg> legsOf(const std::vector<EdgeId>& path) const {
    std::vector<ReplayRoute::Leg> legs;
    for (const EdgeId id : path)
      if (const Pairing::Link& link = pairing_->links[id]; link.isScripted || link.step != NoId)
        legs.push_back({link.step, link.isScripted ? pairing_->nodes[link.from].place : NoId,
                        script_->labelAt(pairing_->nodes[link.from].place)});
    return legs;
  }

  std::optional<ReplayRoute> findRoute(bool mustSettle) {
    const Property* property = mustSettle ? property_ : nullptr;
    if (saved_.hasLoop() || (mustSettle && qualifier() != Qualifier::None))
      return findLasso(property);
    const bool mustFail = mustSettle && property == nullptr && saved_.property == "simulation" &&
                          saved_.verdict == "fails";
    const bool mayComeEarly =
        property != nullptr && seeksState(property->question) && !property->measures();
    const auto path = pairing_->pathThrough([&](const Pairing::Node& node) {
      return (mayComeEarly || node.place == saved_.steps.size()) &&
             (property != nullptr ? settles(*property, node)
                                  : !mustFail || table_.hasMark(node.state, FailureMark));
    });
    return path ? std::optional(ReplayRoute{legsOf(*path)}) : std::nullopt;
  }

  /// The last step before a place.
  [[nodiscard]] Label labelBefore(uint32_t place) const {
    return place > 0 ? script_->labels[place - 1] : Label();
  }

  /// At the end of the script.
  bool isStuck(StateId state) {
    table_.expect(script_->atEnd);
    return std::ranges::none_of(table_.stepsFrom(state), [&](const Step& step) {
      const Label& label = step.label;
      return !step.isProbing && (needsNoFault(label, script_->atEnd, script_->rules) ||
                                 (label.action == Action::Read &&
                                  script_->rules.faults[label.channel] == Faults::Insertion));
    });
  }

  /// Lengths are those at the end of the script.
  bool meets(const Property& property, const Pairing::Node& node) {
    Formula condition = property.formulas[0];
    // Inside a block a property sees earlier lengths, so only an atom of steps can be new there.
    if (property.measures() && table_.hasMark(node.state, AtomicMark)) {
      if (!property.hasChannelAtoms())
        return false;
      condition = assumingLengths(condition, [](std::string_view, bool) { return true; });
    }
    MarkNames atoms = atomsAfter(labelBefore(node.place), model_.vocabulary, property.marks());
    const LengthAtoms lengths = lengthAtomsAmong(property.marks(), model_.vocabulary);
    for (const LengthAtom& atom : lengths) // `atoms` only views their names.
      if (script_->atEnd[atom.channel].word().size() > atom.bound)
        atoms.insert(atom.name);
    return condition.holdsWith([&](std::string_view mark) {
      return atoms.contains(mark) || table_.hasMark(node.state, mark);
    });
  }

  bool settles(const Property& property, const Pairing::Node& node) {
    switch (property.question) {
    case Question::Reachable:
    case Question::Never: return meets(property, node);
    case Question::Assertions: return table_.hasMark(node.state, FailureMark);
    case Question::DeadlockFree: return !table_.hasFinished(node.state) && isStuck(node.state);
    default: return true;
    }
  }

  /// Its states are the nodes. The origin of an edge is its link, or NoId for a loop that stands
  /// for the end of a run. Where the model stands still, the last label comes again, and so its
  /// atoms.
  Automaton controlOfPairing(const MarkNames& marks) {
    const std::vector<Pairing::Node>& nodes = pairing_->nodes;
    std::vector<Edge> edges;
    for (const Pairing::Link& link : pairing_->links) {
      const uint32_t place = nodes[link.from].place;
      const Label label = link.isScripted ? script_->labels[place] : labelBefore(place);
      edges.push_back({link.from, link.to, link.isScripted || link.step == NoId ? label : Label(),
                       static_cast<EdgeId>(edges.size())});
    }
    for (uint32_t id = 0; id < nodes.size() && !saved_.hasLoop(); ++id)
      if (nodes[id].place == saved_.steps.size() &&
          (qualifier() == Qualifier::AlmostSurely || isStuck(nodes[id].state)))
        edges.push_back({id, id, labelBefore(nodes[id].place), NoId});
    Automaton control{Graph(nodes.size(), 0, std::move(edges))};
    for (const std::string_view name : marks) {
      if (isChannelAtom(name))
        continue;
      std::vector<StateId>& marked = control.marks.emplace_back(std::string(name)).states;
      for (uint32_t id = 0; id < nodes.size(); ++id)
        if (name == RoundMark ? nodes[id].place == saved_.steps.size()
                              : table_.hasMark(nodes[id].state, name))
          marked.push_back(id);
    }
    return control;
  }

  /// The deciders look for it, in a machine that has the links as silent edges.
  std::optional<ReplayRoute> findLasso(const Property* property) {
    using enum Connective;
    std::vector<Formula> demands{{Globally, "", {{Finally, "", {{Mark, RoundMark}}}}}};
    if (property != nullptr && !property->formulas.empty() &&
        property->question >= Question::LeadsTo && property->question <= Question::Ltl &&
        !property->formulas[0].uses(Next) && !property->measures())
      demands.push_back(soughtBy(*property));
    const Property noRun{Question::Ltl, {{Not, "", {combine(And, std::move(demands))}}}};
    Machine machine{
        {},
        splitByLastStep(controlOfPairing(noRun.marks()), model_.vocabulary, noRun.marks(), budget_)
            .automaton};
    Graph& graph = machine.control.graph;
    std::vector<Edge> edges = graph.edges();
    for (Edge& edge : edges)
      edge.label = {};
    graph = Graph(graph.stateCount(), 0, std::move(edges));
    const Result result = decide(machine, noRun, {{EngineKind::Interpreter}}, budget_);
    if (result.verdict == Verdict::Holds)
      return std::nullopt;
    if (!result.witness)
      throw Stopped(result.reason);
    const auto legsAlong = [&](const Segment& segment) {
      std::vector<EdgeId> links;
      segment.forEachStep(0, [&](uint64_t, EdgeId edge) {
        if (graph.edge(edge).origin != NoId)
          links.push_back(graph.edge(edge).origin);
        return true;
      });
      return legsOf(links);
    };
    ReplayRoute route{legsAlong(result.witness->prefix), legsAlong(result.witness->loop)};
    if (!saved_.hasLoop())
      route.loop.clear();
    return route;
  }

  const Model& model_;
  const SavedRun& saved_;
  const Property* property_;
  Budget& budget_;
  StepTable table_;
  std::shared_ptr<const Script> script_;
  std::unique_ptr<Pairing> pairing_;
};

} // namespace

Showing replay(const Model& model, const SavedRun& saved, const Property* property,
               Budget& budget) {
  if (model.lazy != nullptr)
    meetMessages(saved, *model.lazy);
  return Replayer(model, saved, property, budget).run();
}

} // namespace icm
