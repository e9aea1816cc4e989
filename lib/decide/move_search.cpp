#include "decide/move_search.h"

#include "decide/explicit_methods.h"
#include "decide/move_judge.h"
#include "decide/search_subject.h"
#include "ir/channel_atoms.h"
#include "ir/probes.h"
#include "methods/explicit/network_subject.h"
#include "methods/explicit/search/explicit_search.h"
#include "methods/explicit/tables.h"

namespace icm {
namespace {

// In configurations. Past the second, a search with too little room gets more; that grows too.
constexpr uint64_t FirstLookAtMoves = 64;
constexpr uint64_t FirstSizeOfRoom = 1 << 18;
/// A run with more moves than this may be shorter with more room, which gets a brief try.
constexpr size_t ShortEnough = 8;
constexpr uint64_t WorkOfSecondTry = 1 << 20;

struct MoveSubject {
  std::shared_ptr<Subject> subject;
  std::function<Act(const PackedStep&)> actOf;
  std::function<std::string(const Act&)> spellMessage;
  /// The faults of the finding are ignored.
  std::function<Finding(const Layout&, const PackedRun&)> mapRun;
};

MoveSubject subjectOfMachine(const StepMachine& machine, const Property& property,
                             Inquiry& inquiry) {
  // Under another name, FailureMark ends no run, as it must not in a flat machine.
  std::vector<Mark> marks;
  for (const std::string_view name : marksSeenBy(property)) {
    const auto found = std::ranges::find(machine.control.marks, name, &Mark::name);
    marks.push_back({" " + std::string(name), found != machine.control.marks.end()
                                                  ? found->states
                                                  : std::vector<StateId>()});
  }
  Viewpoint viewpoint;
  for (const Mark& mark : marks)
    viewpoint.marks.insert(mark.name);
  const Graph& graph = machine.control.graph;
  const Tables::Input input{&graph, marks};
  return {std::make_shared<Tables>(std::span(&input, 1), viewpoint, inquiry.rules, inquiry.budget),
          [&graph, agents = machine.agents](const PackedStep& step) {
            const Edge& edge = graph.edge(step.edge);
            return actOf(agents != nullptr ? agents->of(edge) : Agent(), edge.label);
          },
          [&inquiry](const Act& act) { return inquiry.vocabulary.alphabet[act.message]; },
          [view = machine.view](const Layout&, const PackedRun& run) {
            std::vector<EdgeId> edges;
            edges.reserve(run.steps.size());
            for (const PackedStep& step : run.steps)
              edges.push_back(step.edge);
            return Finding::found(view, run.witnessWith(edges));
          }};
}

MoveSubject subjectOfProcesses(const std::shared_ptr<Subject>& subject,
                               std::function<MappedRun(const Layout&, const PackedRun&)> mapRun) {
  return {subject,
          [](const PackedStep& step) {
            return Act{{step.mover, step.branches, step.holdsRun},
                       step.label.action,
                       step.label.channel,
                       step.message};
          },
          [subject](const Act& act) { return subject->spell(act.channel, act.message); },
          [mapRun = std::move(mapRun)](const Layout& layout, const PackedRun& run) {
            return findingOf(mapRun(layout, run));
          }};
}

class MoveSearch {
public:
  MoveSearch(Inquiry& inquiry, Property property, std::function<MoveSubject()> makeSubject)
      : inquiry_(inquiry), rules_(inquiry.rules), property_(std::move(property)),
        makeSubject_(std::move(makeSubject)) {}

  Finding run() {
    if (property_.question == Question::Ctl)
      return Finding::open("a search on the fly does not decide 'ctl' with atoms of steps");
    if (!subject_.subject)
      start();
    while (!finding_)
      look();
    if (std::exchange(mayBeShorter_, false))
      inquiry_.budget.within(WorkOfSecondTry, [&] {
        widen();
        look();
      });
    return finding_.value_or(Finding());
  }

private:
  void start() {
    subject_ = makeSubject_();
    // What nothing reads need not be stored, unless it can fill the channel.
    const std::vector<Footprint::Channel>& channels = subject_.subject->footprint.channels;
    for (ChannelId id = 0; id < channels.size(); ++id)
      aim_.cells.push_back(std::min<uint32_t>(
          rules_.hasCapacity(id) ? rules_.capacityOf(id) : channels[id].readers.size(), 1));
    aim_.lengths = lengthAtomsAmong(marksSeenBy(property_), inquiry_.vocabulary);
    for (const LengthAtom& atom : aim_.lengths)
      aim_.cells[atom.channel] = std::min(rules_.capacityOf(atom.channel), 1U);
  }

  void widen() {
    for (const ChannelId channel : std::exchange(tooShort_, {}))
      aim_.cells[channel] = std::min(2 * aim_.cells[channel], rules_.capacityOf(channel));
    search_.reset();
    sizeOfRoom_ = std::min(4 * sizeOfRoom_, Budget::NoLimit / 4);
  }

  void look() {
    if (!search_)
      search_ = std::make_unique<ExplicitSearch>(*subject_.subject, aim_, rules_, inquiry_.engines,
                                                 inquiry_.budget);
    StateGraph* space = search_->graphOf(size_);
    if (space == nullptr) {
      finding_ = finding_.value_or(Finding::open(std::string(TooWideToSearch)));
      return;
    }
    const SeenMoves seen = describe(*space);
    const auto [path, isWhole, tooShort] = judgeMoves(seen, property_, inquiry_.budget);
    tooShort_ = tooShort;
    if (path && path->size() < moves_) {
      Finding finding = findingOf(*path, seen, *space);
      mayBeShorter_ = !finding_ && !tooShort_.empty() && path->size() > ShortEnough;
      finding_ = std::move(finding);
      moves_ = path->size();
    } else if (finding_) {
      return;
    } else if (tooShort_.empty() && isWhole) {
      finding_ = Finding::none(std::string(AllStatesSeen));
    } else if (!tooShort_.empty() && (isWhole || size_ >= sizeOfRoom_)) {
      widen();
    } else {
      size_ *= 4;
    }
  }

  [[nodiscard]] SeenMoves describe(const StateGraph& space) const {
    const MarkNames marks = marksSeenBy(property_);
    const bool hasAtoms = property_.hasChannelAtoms();
    std::vector<Act> acts;
    std::vector<MarkNames> atoms;
    for (const PackedStep& move : space.moves()) {
      Act& act = acts.emplace_back(move.isLoss ? Act{.channel = move.label.channel}
                                               : subject_.actOf(move));
      act.isInserted = move.fault == Fault::Insertion;
      atoms.emplace_back();
      if (hasAtoms && (act.action == Action::Write || act.action == Action::Read))
        atoms.back() = atomsAfter(inquiry_.vocabulary.channels[act.channel].name, act.action,
                                  subject_.spellMessage(act), marks);
    }
    return {space, search_->layout(), rules_, std::move(acts), {space, marks, atoms}};
  }

  /// A message that overflows is lost at once, unless nothing will ever disturb its channel again.
  static std::vector<Fault> faultsAlong(std::span<const Leg> legs, bool isLoop,
                                        const SeenMoves& seen) {
    std::set<ChannelId> stirred;
    for (const Leg& leg : legs)
      if (const PackedStep& move = seen.space.moves()[leg.kind];
          move.isLoss ||
          (Label{move.label.action}.usesChannel() && move.label.action != Action::Write))
        stirred.insert(move.label.channel);
    std::vector<Fault> faults;
    uint64_t steps = 0;
    for (const Leg& leg : legs) {
      const PackedStep& move = seen.space.moves()[leg.kind];
      const ChannelId channel = move.label.channel;
      if (move.fault)
        faults.push_back({steps, channel, *move.fault});
      steps += move.isLoss ? 0 : 1;
      if (seen.lacksRoom(leg.kind) &&
          (!isLoop || seen.rules.hasCapacity(channel) || stirred.contains(channel)))
        faults.push_back({steps, channel, seen.layout.channels[channel].cells});
    }
    return faults;
  }

  Finding findingOf(const MovePath& path, const SeenMoves& seen, StateGraph& space) const {
    PackedRun run;
    for (const std::vector<Leg>* legs : {&path.prefix, &path.loop}) {
      run.loopStart = run.steps.size();
      for (const auto& [from, kind] : *legs)
        if (const PackedStep& move = space.moves()[kind]; !move.isLoss) {
          run.configurations.push_back(space.configurationOf(from));
          run.steps.push_back(move);
        }
    }
    run.configurations.push_back(space.configurationOf(path.end));
    Finding finding = subject_.mapRun(seen.layout, run);
    finding.run.prefix.faults = faultsAlong(path.prefix, false, seen);
    finding.run.loop.faults = faultsAlong(path.loop, true, seen);
    return finding;
  }

  Inquiry& inquiry_;
  const Rules& rules_;
  Property property_;
  std::function<MoveSubject()> makeSubject_;
  MoveSubject subject_;
  Aim aim_{Aim::Kind::Moves};
  std::unique_ptr<ExplicitSearch> search_;
  uint64_t size_ = FirstLookAtMoves;
  uint64_t sizeOfRoom_ = FirstSizeOfRoom;
  std::set<ChannelId> tooShort_;
  std::optional<Finding> finding_;
  size_t moves_ = std::numeric_limits<size_t>::max(); ///< Of its run.
  bool mayBeShorter_ = false;
};

Resumable searchMovesOf(Inquiry& inquiry, const Property& property,
                        std::function<MoveSubject()> makeSubject) {
  return [search = std::make_shared<MoveSearch>(inquiry, property, std::move(makeSubject))] {
    return search->run();
  };
}

} // namespace

Resumable searchMoves(Inquiry& inquiry, const StepMachine& machine, const Property& property) {
  return searchMovesOf(inquiry, property,
                       [&, machine] { return subjectOfMachine(machine, property, inquiry); });
}

Resumable searchMoves(Inquiry& inquiry, const Network& network, const Property& property) {
  Property own = property;
  for (Formula& formula : own.formulas)
    formula = withoutProbeMarks(formula, network);
  return searchMovesOf(inquiry, own, [&, own] {
    const auto subject = std::make_shared<NetworkSubject>(network, Viewpoint{marksSeenBy(own)}, "",
                                                          inquiry.rules, inquiry.budget);
    return subjectOfProcesses(subject, [&, subject](const Layout& layout, const PackedRun& run) {
      return subject->mapRun(layout, run, inquiry.budget);
    });
  });
}

Resumable searchMoves(Inquiry& inquiry, LazyNetwork& network, const Property& property) {
  return searchMovesOf(inquiry, property, [&] {
    auto [subject, mapRun, processOf] = subjectOf(network, {{marksSeenBy(property)}}, inquiry);
    return subjectOfProcesses(subject, std::move(mapRun));
  });
}

} // namespace icm
