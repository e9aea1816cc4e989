// What a network has forgotten of its program: the variables, and what the code does between two
// steps. Traces and warnings are told from it. Nothing that is decided depends on it.
#pragma once

#include "process/system.h"
#include "support/sequence_table.h"

#include <absl/container/flat_hash_map.h>

#include <memory>

namespace icm {

struct Program;

/// Something that the code did along an edge.
struct Deed {
  Address address = 0;
  uint32_t cell =
      NoId; ///< NoId if it stored nothing, but passed a mark or entered an inlined call.
  int64_t value = 0;
};

/// One component. Many edges do the same, so each has the number of a record.
struct ComponentMap {
  /// An instruction.
  struct Site {
    Instruction::Kind kind;
    Span span;
    Location statement;
    uint32_t inlining; ///< An index into `inlinings`, or NoId.
  };
  /// A variable that has a name and holds data.
  struct Place {
    const Variable* variable;
    uint32_t firstCell;
    Value initial; ///< What it holds at the start of a run.
  };

  explicit ComponentMap(Budget& budget) : records(budget) {}

  /// In order, with only the last store to each cell. Temporaries count: with them, a trace can
  /// compute what the code did.
  void readDeeds(uint32_t record, std::vector<Deed>& deeds) const;
  /// The starts of statements that control came to.
  void readVisits(uint32_t record, std::vector<Address>& visits) const;

  bool isProcess = false;
  std::vector<Site> sites;
  std::vector<Inlining> inlinings;
  std::vector<StatementStart> statements;
  std::vector<std::string> marks;
  std::vector<Place> places; ///< By cell.
  std::vector<Address> addressOfState;
  SequenceTable<uint8_t> records;
  uint32_t openingRecord = 0; ///< The way to the initial state.
  std::vector<uint32_t> recordOfEdge;
};

struct SourceMap {
  std::shared_ptr<const System> system;   ///< The others point into it.
  std::shared_ptr<const Program> program; ///< Null if the input is no source file.
  bool readsOnlyWritten = false;          ///< As in UnfoldOptions.
  std::deque<ComponentMap> components;
  std::vector<const Type*> messageTypes; ///< For each channel.
  /// For such a type and a message of it that the network has met, the number of its value.
  absl::flat_hash_map<std::pair<const Type*, MessageId>, uint64_t> messageNumbers;

  /// The system must have a schedule. The rule that an edge from `state` with this record starts,
  /// or NoId.
  [[nodiscard]] uint32_t ruleOf(uint32_t record, StateId state) const;
  /// Nothing if the channel has no such message.
  [[nodiscard]] std::optional<uint64_t> numberOf(ChannelId channel, MessageId message) const {
    const auto found = messageNumbers.find({messageTypes[channel], message});
    return found != messageNumbers.end() ? std::optional(found->second) : std::nullopt;
  }
};

/// Writes the records, while a Thread runs.
class Journal {
public:
  Journal(const Code& code, ComponentMap& map);

  void visit(Address address) {
    if (roles_[address] != 0)
      visitNotable(address);
  }
  void store(Address address, size_t firstCell, size_t count);
  void noteInitialValue(size_t firstCell, Cells value);
  void clear();
  /// The number of the record of all since clear().
  uint32_t close(Cells memory);

private:
  enum Role : uint8_t { StartsStatement = 1, IsDeed = 2, IsVisited = 4 };
  struct Entry {
    uint64_t time = 0; ///< Zero if nothing has happened.
    Address address = 0;
  };

  void visitNotable(Address address);
  void note(size_t key, Address address);

  ComponentMap& map_;
  std::vector<uint8_t> roles_;
  size_t cells_;
  std::vector<Entry> entries_; ///< For each cell, and then for each instruction.
  std::vector<uint32_t> touched_;
  std::vector<Address> visits_;
  std::vector<uint8_t> record_;
  uint64_t time_ = 0;
};

} // namespace icm
