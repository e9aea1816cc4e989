#include "methods/explicit/process_subject.h"

#include "methods/explicit/compiled_steps.h"
#include "process/possibilities.h"

namespace icm {
namespace {

constexpr uint64_t WorkPerProcessStep = 8;
/// An interpreted step takes about as long as so many of a fold.
constexpr uint64_t FoldStepsPerStep = 200;
constexpr uint64_t BranchesPerInstruction = 2;
/// A thread forgets what it has unfolded once that has so many parts.
constexpr size_t MostPartsKept = size_t{1} << 16;

} // namespace

class ProcessSubject::Walker final : public MoveStepper {
public:
  /// With no `network`, it has one of its own.
  Walker(ProcessSubject& subject, const Layout& layout, LazyNetwork* network, Budget& budget)
      : MoveStepper(subject, layout, budget), own_(subject), budget_(budget), network_(network) {
    renewNetwork();
    for (ProcessId id = 0; id < subject.size(); ++id) {
      const FrameShape& shape = subject.shapes_[id];
      const FramePacker& packer = packers_.emplace_back(shape, layout.fields[id]);
      compiled_.emplace_back(subject.system_, id, shape, packer,
                             [this, id](const int64_t* a, const int64_t* b) {
                               Marks first;
                               Marks second;
                               look(id, a, first);
                               look(id, b, second);
                               return visibility_.matters(id, first, second);
                             });
      frame_.resize(std::max(frame_.size(), shape.size));
      Marks all;
      addVisible(network_->watcherOf(id).marks(), all);
      if (all.size() > (subject.visible.find(FailureMark) ? 1 : 0))
        seen_.push_back(id);
    }
  }

  Sight enter(const uint64_t* words) override {
    if (network_->parts() > MostPartsKept)
      renewNetwork();
    network_->renewGuard();
    point(words);
    isPlain_ = isPlain(words);
    return isPlain_ ? Sight{seen_.empty() ? 0 : Sight::NoSignature} : MoveStepper::enter(words);
  }

  void addMarks(Marks& marks) override {
    if (!isPlain_) {
      MoveStepper::addMarks(marks);
      return;
    }
    for (const ProcessId id : seen_) {
      packers_[id].unpackWatched(words(), frame_.data());
      look(id, frame_.data(), marks);
    }
  }

  void addSteps(ProcessId first, ProcessId last, Successors& out) override {
    const bool isCompiled =
        !own_.functions_.empty() && layout_.extra.of(words()) == 0 && !namesSteps();
    for (ProcessId id = first; id < last; ++id) {
      const size_t before = out.size();
      if (layout_.extra.of(words()) == 0 && waits(id, out))
        continue;
      if (isCompiled && own_.hasPlainSteps_[id] &&
          compiled_[id].add(own_.functions_[id], words(), out))
        continue;
      out.truncate(before);
      MoveStepper::addSteps(id, id + 1, out);
    }
  }

private:
  void renewNetwork() {
    if (network_ == nullptr || ownNetwork_) {
      ownNetwork_ = std::make_unique<LazyNetwork>(own_.system_, &own_.focus_,
                                                  SizeGuard(own_.maxStates_, budget_), false);
      network_ = ownNetwork_.get();
      network_->readable = [this](ChannelId channel, std::vector<uint64_t>& numbers) {
        addReadable(channel, numbers);
      };
      for (ProcessId id = 0; id < own_.size(); ++id)
        network_->setShortcut(id, [this, id](Thread::Control& control, std::span<int64_t> memory) {
          return !own_.functions_.empty() && settle(id, control, memory);
        });
    }
    use(*network_, network_->pace());
  }

  /// Generated code runs the silent part of a step that the interpreter takes.
  bool settle(ProcessId id, Thread::Control& control, std::span<int64_t> memory) {
    toFrame(control, memory);
    if (own_.functions_[id](frame_.data(), Frame::Settle) == Stepping::Declined)
      return false;
    control.address = frame_[Frame::Place];
    control.mark = frame_[Frame::Mark] - 1;
    control.openChoices = frame_[Frame::OpenChoices];
    std::ranges::copy(variablesIn(id, frame_.data()), memory.begin());
    return true;
  }

  void toFrame(const Thread::Control& control, Cells memory) {
    frame_[Frame::Place] = control.address;
    frame_[Frame::Mark] = control.mark + 1;
    frame_[Frame::OpenChoices] = control.openChoices;
    std::ranges::copy(memory, frame_.data() + Frame::FirstVariable);
  }

  void addReadable(ChannelId channel, std::vector<uint64_t>& numbers) const {
    out_->noteBlockedRead(channel);
    if (out_->inserts(channel))
      network_->addAllMessages(channel, numbers);
    else
      out_->forEachReadable(channel, [&](PackedLetter letter) { numbers.push_back(letter - 1); });
  }

  /// Whether a process can only answer another, which the reduction must then know of.
  [[nodiscard]] bool waits(ProcessId id, const Successors& out) const {
    const Instruction::Kind kind =
        own_.system_.processes[id].code.instructions[packers_[id].addressIn(words())].kind;
    if (kind == Instruction::Kind::Serve && out.menu != nullptr)
      out.menu->partners = network_->callersOf(id);
    if (kind == Instruction::Kind::Await && out.menu != nullptr)
      out.menu->partners.push_back(packers_[id].field(FrameShape::Awaiting).of(words()) - 1);
    return kind == Instruction::Kind::Serve || kind == Instruction::Kind::Await ||
           kind == Instruction::Kind::Stop;
  }

  /// Whether nothing has failed, and each process shows what its fields hold.
  [[nodiscard]] bool isPlain(const uint64_t* words) const {
    const auto hasFailed = [&](const FramePacker& packer) {
      return packer.field(FrameShape::Place).of(words) == 0;
    };
    const auto awaitsStart = [&](ProcessId id) {
      const Process& process = own_.system_.processes[id];
      return !process.isInstance && process.code.instructions[packers_[id].addressIn(words)].kind ==
                                        Instruction::Kind::Serve;
    };
    return layout_.extra.of(words) == 0 && std::ranges::none_of(packers_, hasFailed) &&
           std::ranges::none_of(seen_, awaitsStart);
  }

  [[nodiscard]] Cells variablesIn(ProcessId id, const int64_t* frame) const {
    return Cells(frame, own_.shapes_[id].size).subspan(Frame::FirstVariable);
  }

  void look(ProcessId id, const int64_t* frame, Marks& visible) {
    marks_.clear();
    network_->watcherOf(id).addMarks(frame[Frame::Mark] - 1, false, variablesIn(id, frame), marks_);
    addVisible(marks_, visible);
  }

  // In the fields, one more than an index makes NoId the least number.
  StateId readState(ProcessId id, const uint64_t* words) override {
    const FramePacker& packer = packers_[id];
    packer.unpack(words, frame_.data());
    const auto indexIn = [&](FrameShape::Field field) {
      return static_cast<uint32_t>(packer.field(field).of(words) - 1);
    };
    return network_->stateOf(id,
                             {packer.addressIn(words), indexIn(FrameShape::Mark),
                              static_cast<uint32_t>(frame_[Frame::OpenChoices]),
                              indexIn(FrameShape::Serving), indexIn(FrameShape::Awaiting)},
                             variablesIn(id, frame_.data()));
  }

  bool writeState(ProcessId id, StateId state, uint64_t* words) override {
    const Thread& thread = network_->threadAt(id, state);
    const Thread::Control& control = thread.control;
    const FramePacker& packer = packers_[id];
    const bool rests = own_.shapes_[id].placeOf[control.address] != NoId;
    packer.field(FrameShape::Serving).set(words, rests ? control.serving + 1 : 0);
    packer.field(FrameShape::Awaiting).set(words, rests ? control.awaiting + 1 : 0);
    if (!rests) {
      packer.clear(words);
      return false;
    }
    toFrame(control, thread.memory());
    packer.pack(frame_.data(), words);
    return true;
  }

  void appendKey(ProcessId id, StateId state, std::vector<uint8_t>& bytes) override {
    const std::span<const uint8_t> key = network_->keyOf(id, state);
    appendVarint(bytes, key.size());
    bytes.insert(bytes.end(), key.begin(), key.end());
  }

  StateId takeKey(ProcessId id, std::span<const uint8_t>& bytes) override {
    const size_t size = takeVarint(bytes);
    return network_->stateOf(id, std::exchange(bytes, bytes.subspan(size)).first(size));
  }

  [[nodiscard]] PackedLabel pack(const Label& label) const override {
    const std::optional<uint64_t> number =
        label.usesMessage() ? network_->map().numberOf(label.channel, label.message) : std::nullopt;
    return {label.action, label.channel, number ? *number + 1 : 0};
  }
  [[nodiscard]] uint64_t messageOf(const Label& label) const override { return pack(label).letter; }

  const ProcessSubject& own_;
  Budget& budget_;
  LazyNetwork* network_;
  std::unique_ptr<LazyNetwork> ownNetwork_;
  std::deque<FramePacker> packers_;
  std::vector<CompiledSteps> compiled_;
  std::vector<ProcessId> seen_; ///< Those that may have a visible mark, other than by failing.
  bool isPlain_ = false;
  std::vector<int64_t> frame_;
  std::vector<uint32_t> marks_;
};

ProcessSubject::ProcessSubject(const System& system, const Property& focus,
                               const Viewpoint& viewpoint, SizeGuard guard)
    : Subject(viewpoint), system_(system), focus_(focus), maxStates_(guard.maxStates()) {
  workPerStep = WorkPerProcessStep;
  footprint.hasBlocks = system.hasAtomicBlocks();
  footprint.channels.resize(system.channels.size());
  for (ChannelId id = 0; id < system.channels.size(); ++id)
    footprint.channels[id].lastLetter = valueCount(*system.channels[id].message);
  const MarkNames seen = focus.marks();
  for (const Process& process : system.processes) {
    const ProcessId id = codes_.size();
    const Watches watches = process.code.watchesAmong(seen);
    codes_.push_back({&process.code, variablesOf(watches)});
    footprint.fields.push_back(shapes_.emplace_back(system, codes_.back(), guard).fields);
    branches_ += BranchesPerInstruction * process.code.instructions.size();
    for (const Instruction& step : process.code.instructions)
      if (step.kind == Instruction::Kind::ChannelStep)
        for (const ChannelId channel : channelsOf(step.operands[0], system))
          footprint.addUse(id, step.action, channel);
    const bool timesOut = process.code.has(Instruction::Kind::Timeout);
    footprint.hasTimeouts = footprint.hasTimeouts || timesOut;
    hasPlainSteps_.push_back(!timesOut && !process.code.hasAtomicBlocks() &&
                             !(process.isInstance && footprint.hasBlocks));
    NameTable names;
    const Watcher watcher(process, watches, names);
    for (const std::string& name : names.names())
      if (const std::optional<uint32_t> mark = visible.find(name))
        owners[*mark].push_back(id);
  }
}

std::unique_ptr<Stepper> ProcessSubject::makeStepper(const Layout& layout, Budget& budget) {
  return std::make_unique<Walker>(*this, layout, nullptr, budget);
}

void ProcessSubject::noteSteps(uint64_t steps, Engines& engines, Budget& budget) {
  if (!functions_.empty())
    return;
  interpreted_ += FoldStepsPerStep * steps;
  engines.interpretedSteps += FoldStepsPerStep * steps;
  if ((engines.isEager() && branches_ <= engines.options.mostEagerBranches) ||
      (engines.mayCompile() && interpreted_ >= engines.priceOf(branches_)))
    functions_ = engines.compile(std::span<const ProcessCode>(codes_), branches_, budget);
}

std::string ProcessSubject::spell(ChannelId channel, uint64_t message) const {
  const Type& type = *system_.channels[channel].message;
  return icm::spell(type, valueAt(type, message - 1));
}

MappedRun ProcessSubject::mapRun(const Layout& layout, const PackedRun& run, LazyNetwork& network,
                                 Budget& budget) {
  Walker walker(*this, layout, &network, budget);
  Product part{{}, std::make_unique<TupleTable>(budget)};
  std::vector<Tuple> tuples;
  std::vector<StateId> states;
  for (const PackedConfiguration& words : run.configurations) {
    network.renewGuard();
    walker.point(words.data());
    const auto [state, isNew] = part.tuples->intern(tuples.emplace_back(walker.tuple()));
    states.push_back(state);
    if (isNew)
      part.machine.control.stateNames.push_back(nameOf(tuples.back(), size()));
  }
  std::vector<std::pair<Label, uint32_t>> taken;
  std::map<std::tuple<StateId, StateId, Label>, uint32_t> twins;
  std::vector<Edge> edges;
  for (const PackedStep& step : run.steps) {
    const size_t index = taken.size();
    network.renewGuard();
    network.offerOnly(step.label.action == Action::Read ? step.label.channel : NoId,
                      step.label.letter - 1);
    walker.point(run.configurations[index].data());
    const auto [label, twin] = taken.emplace_back(walker.identify(step, tuples[index + 1]));
    for (uint32_t& count = twins[{states[index], states[index + 1], label}]; count <= twin; ++count)
      edges.push_back({states[index], states[index + 1], label});
  }
  part.machine.vocabulary = {network.vocabulary().channels, network.vocabulary().alphabet};
  part.machine.control.graph = Graph(part.tuples->size(), 0, std::move(edges));
  std::vector<EdgeId> ids;
  ids.reserve(taken.size());
  for (const auto& [label, twin] : taken)
    ids.push_back(part.edgeBetween(tuples[ids.size()], label, tuples[ids.size() + 1], twin));
  return {std::move(part), run.witnessWith(ids)};
}

} // namespace icm
