// What some run ought to reach: the statements of the user's file or, if it has none, its marks.
#pragma once

#include "decide/result.h"
#include "evidence/trace/step_table.h"
#include "sema/program.h"
#include "support/diagnostics.h"

namespace icm {

class Targets {
public:
  using Ids = std::vector<uint32_t>;
  enum class Fate : uint8_t {
    Open,
    Reached,
    Cut,     ///< No path of edges leads to it.
    Blocked, ///< The channels keep every run from it.
  };

  /// Those that `answers` show to be reached are so from the start.
  Targets(const Model& model, std::span<const Answer> answers);

  [[nodiscard]] bool isAnyOpen() const { return open_ > 0; }
  /// These give the open ones that the way to a state passes.
  Ids passedAtStart(StepTable& table);
  Ids passedBy(const Step& step, StepTable& table);
  [[nodiscard]] bool isAnyOpen(std::span<const uint32_t> ids) const;

  void settle(std::span<const uint32_t> ids, Fate fate);
  /// All that are open, but for those in `spared`.
  void settleRest(Fate fate, std::span<const uint32_t> spared = {});

  /// One for each stretch of code that no run reaches, unless that is the point of it.
  [[nodiscard]] std::vector<Diagnostic> warnings() const;

private:
  struct Target {
    Span span;
    std::string mark;
    Location previous = 0;
    bool isAlarm = false;
    bool isForbidden = false;   ///< A `never` that holds says that no run reaches it.
    bool isSwitchedOff = false; ///< By a constant, in each of its copies.
    Fate fate = Fate::Open;
  };

  void addStatements();
  void addStatementsOf(ComponentId id, const std::vector<bool>& isOff);
  void addUncalled(const Block& block, Location previous);
  void addMarks();
  void learn(const Answer& answer);
  void addPassed(ComponentId id, uint32_t record, Ids& ids);
  void addMarked(StateId state, StepTable& table, Ids& ids) const;
  [[nodiscard]] bool isUnreached(uint32_t id) const { return targets_[id].fate > Fate::Reached; }

  const Model& model_;
  std::vector<Target> targets_;
  size_t open_ = 0;
  std::map<Location, uint32_t> idOfPlace_;
  std::map<std::string, Ids> idsOfMark_;
  std::vector<absl::flat_hash_map<Address, Ids>> idsAt_; ///< For each component.
  std::vector<Address> visits_;
};

} // namespace icm
