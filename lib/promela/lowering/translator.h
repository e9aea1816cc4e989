// From the terms of one task to the IR's expressions. Those cannot fail: what would, such as an
// index out of range, is noted as a Hazard, and gets a rule of its own.
#pragma once

#include "promela/lowering/channels.h"

namespace icm::promela {

struct Hazard {
  Expr condition; ///< It may be evaluated only if none of those before it holds.
  std::string failure;
  Expr culprit;
};
using Hazards = std::vector<Hazard>;

/// Whether none of them holds.
Expr isSafe(const Hazards& hazards);

class Translator {
public:
  /// With no task, it is for a property.
  Translator(const Memory& memory, const Channels& channels, TaskId task)
      : memory_(memory), channels_(channels), task_(task) {}

  Expr number(const Term& term) { return make::asNumber(translate(term)); }
  Expr condition(const Term& term) { return make::asCondition(translate(term)); }
  /// False where it would fail.
  Expr safeCondition(const Term& term);

  /// Later stores and hazards see it.
  void store(const Term& place, const Expr& value, std::vector<Effect>& effects);
  /// The same for a variable of the IR.
  void keep(Expr place, Expr value, std::vector<Effect>& effects);
  /// The same for the term `value`.
  void assign(const Term& place, const Term& value, std::vector<Effect>& effects);

  /// The channels that a use with so many fields may succeed on, each with its condition. A poll
  /// may have fewer fields than a message, and `fields` is then the least.
  std::vector<std::pair<ChannelId, Expr>> channelsOf(const Term& channel, size_t fields,
                                                     bool isExact);
  /// Whether a message has the constants among the arguments of a receive.
  Expr matches(std::span<const Term> arguments, std::span<const Expr> message);
  /// Whether a window has such a message, among its first `count`, and the position of the first.
  std::pair<Expr, Expr> find(const Window& window, std::span<const Term> arguments, int64_t count);

  Hazards takeHazards() { return std::exchange(hazards_, {}); }

  bool timesOut = false;
  std::optional<Expr> pid; ///< In place of the task's, which is not stored yet.

private:
  Expr translate(const Term& term);
  Expr placeOf(const Term& variable, TaskId owner);
  Expr operation(const Term& term);
  Expr divide(const Term& term, Expr left, Expr right);
  Expr under(const Expr& assumption, const Term& term);
  Expr query(const Term& term);
  Expr remote(const Term& term);
  [[nodiscard]] Expr isAtLabel(const Term& term) const;
  void addHazard(Expr condition, std::string failure, Expr culprit, Span span);
  [[nodiscard]] Expr beforeStores(Expr expr) const;

  const Memory& memory_;
  const Channels& channels_;
  TaskId task_;
  Hazards hazards_;
  std::vector<Expr> assumptions_; ///< Under which the current term is evaluated at all.
  /// What scalars have been given so far, in terms of the state before the rule.
  std::map<const Variable*, Expr> stored_;
};

} // namespace icm::promela
