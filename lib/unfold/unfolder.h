// The edges of a process's automaton, from one state at a time. unfold.h asks for all of them, and
// lazy_network.h for those that a run needs. A call and its reply are handshakes:
//
//   main:  q0 -> q1 : offer main>n.get()       n:  q0 -> q1 : accept main>n.get()
//          q1 -> q2 : accept main<n.get(0)         q1 -> q0 : offer main<n.get(0)
//
// With the caller in its name, each handshake has just two parties, which lets the product take it
// at once.
#pragma once

#include "support/name_table.h"
#include "unfold/automaton_builder.h"

#include <absl/container/flat_hash_map.h>

namespace icm {

/// Of one channel, if every message is to be listed.
constexpr uint64_t MaxListedMessages = uint64_t{1} << 16;

struct UnfoldOptions {
  /// If given, the network is for this property alone.
  const Property* focus = nullptr;
  /// With the faults of that release, only for verify/migration.h.
  bool isAsFirstRelease = false;
  /// Leaves out the reads of messages that nothing writes or inserts. No run from empty channels
  /// takes those, but the states are then numbered otherwise than `icm compile` prints them.
  bool readsOnlyWritten = false;
};

class Unfolder {
public:
  struct Event {
    ProcessId from;
    ProcessId to;
    Address entry; ///< For a call, the callee's Enter. For a reply, NoId.
    std::string_view procedure;
    std::vector<Value> values;
  };

  /// The source of `map` is left to the caller. With no `keepsRecords`, its components stay empty.
  Unfolder(const System& system, const UnfoldOptions& options, SizeGuard& guard, SourceMap& map,
           bool keepsRecords);

  AutomatonBuilder& operator[](ProcessId id) const { return *builders_[id]; }
  /// It grows as messages and events are met.
  [[nodiscard]] const Vocabulary& vocabulary() const { return vocabulary_; }
  [[nodiscard]] const Event& event(EventId id) const { return events_[id]; }
  [[nodiscard]] bool servesBranches(const Process& process) const {
    return branchesCall_ && process.isInstance;
  }

  /// How many messages a channel has. Throws InputError if they are too many to list.
  [[nodiscard]] uint64_t countToList(ChannelId channel) const;
  MessageId internMessage(const std::string& name);
  /// For the value with this number, of the channel's type.
  MessageId messageOf(ChannelId channel, uint64_t number);
  [[nodiscard]] uint64_t numberOfMessage(ChannelId channel, MessageId message) const {
    return map_.messageNumbers.at({map_.messageTypes[channel], message});
  }
  /// Adds the edges of a state, but for those that accept a handshake. If it reads into a pattern,
  /// it adds none, and gives the channel. Else NoId.
  ChannelId expand(ProcessId id, StateId state);
  /// For such a state: adds the edge for one message, if that matches.
  void read(ProcessId id, StateId state, ChannelId channel, uint64_t number);
  /// The state must be waiting for an event of this kind.
  void accept(StateId state, EventId id);

private:
  /// The guards of so many adjacent branches are false unless this cell has this value. A schedule
  /// has thousands of branches.
  struct FirstTest {
    uint32_t cell = NoId;
    uint32_t branches = 0;
    int64_t value = 0;
  };
  const std::vector<FirstTest>& firstTestsOf(const Instruction& choice);

  bool failsInstead(AutomatonBuilder& builder, Thread& thread, const Evaluator& values,
                    Location origin);
  void choose(AutomatonBuilder& builder, StateId state, const Instruction& instruction);
  ChannelId useChannel(AutomatonBuilder& builder, Thread& thread);
  Label testThatPasses(const AutomatonBuilder& builder, const Thread& thread, ChannelId channel,
                       Cells value);
  [[nodiscard]] std::string spellArgument(const Type& type, Cells value) const;
  EventId internEvent(Event event, const std::string& values);
  void call(ProcessId id, Thread& thread);
  void reply(ProcessId id, Thread& thread);

  const System& system_;
  bool isAsFirstRelease_;
  SizeGuard& guard_;
  SourceMap& map_;
  std::vector<std::unique_ptr<AutomatonBuilder>> builders_;
  bool branchesCall_ = false;
  Vocabulary vocabulary_;
  NameTable alphabet_;
  absl::flat_hash_map<std::pair<const Type*, uint64_t>, MessageId> messageIds_;
  NameTable eventNames_;
  std::deque<Event> events_;
  absl::flat_hash_map<const Instruction*, std::vector<FirstTest>> firstTests_;
  std::vector<int64_t> memory_; ///< Of the state whose branches are being opened.
};

} // namespace icm
