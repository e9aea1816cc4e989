// The network of some processes, unfolded only as far as it is asked about. A run of a thousand
// steps unfolds about a thousand states, however many values the variables have.
//
// It has the runs of the network that `unfold` makes, but keeps a few silent steps that the product
// of that one would merge, and numbers its states as it meets them.
#pragma once

#include "ir/automata.h"
#include "unfold/unfolder.h"
#include "unfold/watcher.h"

namespace icm {

class LazyNetwork final : public Automata {
public:
  /// With a `focus`, it is for that property alone. All must outlive it. With `keepsRecords`, map()
  /// can tell a trace.
  LazyNetwork(const System& system, const Property* focus, SizeGuard guard, bool keepsRecords);

  /// A read into a pattern has edges only for the messages that this adds, by their numbers.
  std::function<void(ChannelId, std::vector<uint64_t>&)> readable;

  /// Makes one message of one channel readable, or none if `channel` is NoId.
  void offerOnly(ChannelId channel, uint64_t number);
  /// For a channel with insertion errors. Throws InputError if they are too many.
  void addAllMessages(ChannelId channel, std::vector<uint64_t>& numbers) const;

  [[nodiscard]] StateId initialOf(ComponentId /*id*/) const override { return 0; }
  [[nodiscard]] std::span<const uint32_t> marksOf(ComponentId id, StateId state) const override;
  [[nodiscard]] bool precedes(ComponentId id, StateId a, StateId b) const override {
    return std::ranges::lexicographical_compare(keyOf(id, a), keyOf(id, b));
  }
  void forEachEdge(ComponentId id, StateId state, EdgeVisitor visit) override;
  const Edge* soleEdge(ComponentId id, StateId state) override;
  void forEachAccept(ComponentId id, StateId state, EventId event, EdgeVisitor visit) override;
  [[nodiscard]] std::span<const ComponentId> acceptersOf(EventId event) const override {
    return {&unfolder_.event(event).to, 1};
  }
  void addPartners(ComponentId id, StateId state, std::vector<ComponentId>& partners) override;

  [[nodiscard]] const System& system() const { return system_; }
  [[nodiscard]] const Property* focus() const { return focus_; }
  [[nodiscard]] const Vocabulary& vocabulary() const { return unfolder_.vocabulary(); }
  [[nodiscard]] Pace pace() const {
    return focus_ != nullptr && focus_->seesSteps() ? Pace::Exact : Pace::Merged;
  }
  [[nodiscard]] SourceMap& map() { return map_; }
  [[nodiscard]] const SourceMap& map() const { return map_; }
  /// The size of all that it has unfolded, in states and edges.
  [[nodiscard]] size_t parts() const { return parts_; }
  [[nodiscard]] uint64_t maxStates() const { return guard_.maxStates(); }
  /// The limits of the guard hold afresh from here.
  void renewGuard() { guard_.renew(); }
  MessageId messageOf(ChannelId channel, uint64_t number) {
    return unfolder_.messageOf(channel, number);
  }
  void meetName(const std::string& message) { unfolder_.internMessage(message); }
  /// `edge` is one of its own.
  static uint32_t recordOf(const Edge& edge) { return static_cast<const Recorded&>(edge).record; }
  [[nodiscard]] const Watcher& watcherOf(ProcessId id) const { return processes_[id].watcher; }

  /// It must keep no records.
  void setShortcut(ProcessId id, Thread::Shortcut shortcut) {
    unfolder_[id].leave(0).shortcut = std::move(shortcut);
  }
  /// The thread of a process, put in `state`.
  const Thread& threadAt(ProcessId id, StateId state) { return unfolder_[id].leave(state); }
  StateId stateOf(ProcessId id, const Thread::Control& control, Cells memory);
  /// A key means the same to every LazyNetwork of the same processes and focus.
  [[nodiscard]] std::span<const uint8_t> keyOf(ProcessId id, StateId state) const {
    return unfolder_[id].keyOf(state);
  }
  StateId stateOf(ProcessId id, std::span<const uint8_t> key);

private:
  struct Recorded : Edge {
    uint32_t record;
  };
  /// Some of `edges_`.
  struct Range {
    uint32_t first = NoId;
    uint32_t count = 0;
    ChannelId reads = NoId; ///< As Unfolder::expand() gives it.
  };
  struct Member {
    Watcher watcher;
    std::vector<Range> edgesOf;
    std::vector<Address> addressOf;
    absl::flat_hash_map<StateId, std::vector<uint32_t>> marksOf; ///< By LocalState::firstLike.
    /// By state, and the number of a message or an event.
    absl::flat_hash_map<std::pair<StateId, uint64_t>, Range> answers;
  };

  void findCallers();
  /// Takes over the edges and the states that the unfolder has added to a process.
  Range collect(ProcessId id);
  void describe(ProcessId id, StateId state);
  Range expand(ProcessId id, StateId state);
  void visitAnswer(ProcessId id, StateId state, uint64_t input, absl::FunctionRef<void()> unfold,
                   EdgeVisitor visit);
  [[nodiscard]] Instruction::Kind kindAt(ProcessId id, StateId state) const;

  const System& system_;
  const Property* focus_;
  SizeGuard guard_;
  SourceMap map_;
  Unfolder unfolder_;
  std::vector<Member> processes_;
  std::deque<Recorded> edges_;
  size_t parts_ = 0;
  std::vector<uint64_t> numbers_;
};

} // namespace icm
