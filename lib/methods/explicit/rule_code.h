// Runs the guards and the stores of a Schedule's rules directly on packed words. A rule touches a
// few fields of a wide configuration, so nothing is unpacked.
#pragma once

#include "methods/explicit/layout.h"

namespace icm {

class RuleCode {
public:
  /// Where a cell of the schedule's memory lies. Its field holds its distance from `low`.
  struct Cell {
    BitField field;
    int64_t low = 0;
  };

  RuleCode(const Schedule& schedule, std::vector<Cell> cells);

  [[nodiscard]] const Cell& cellOf(const Variable& variable, size_t element = 0) const {
    return cells_[schedule_.datumOf(variable).firstCell + element];
  }

  bool guardHolds(uint32_t rule, const uint64_t* words) {
    return evaluate(compiled(rule).guard, words) != 0;
  }
  /// The letter that a write sends. The guard must hold.
  PackedLetter letterOf(uint32_t rule, const uint64_t* words) {
    const Compiled& own = rules_[rule];
    return evaluate(own.channelPart, words) - own.leastMessage + 1;
  }
  /// Whether a read takes this letter, which its stores then see. The guard must hold.
  bool accepts(uint32_t rule, PackedLetter letter, const uint64_t* words) {
    const Compiled& own = rules_[rule];
    scratch_[own.messageCell] = static_cast<int64_t>(letter - 1) + own.leastMessage;
    return evaluate(own.channelPart, words) != 0;
  }
  void store(uint32_t rule, uint64_t* words);

private:
  using NodeId = uint32_t;
  enum class Code : uint8_t {
    Constant,
    Field,
    FieldEquals,
    Scratch,
    Element, ///< Cell `value`, plus the offset `a`, which is less than `b`.
    Entry,   ///< The same in `tables_`.
    Operation,
    Conditional,
    Minimum,
    Maximum,
  };
  struct Node {
    Code code = Code::Constant;
    Operator op = Operator::Or;
    NodeId a = 0;
    NodeId b = 0;
    NodeId c = 0;
    int64_t value = 0;
    BitField field;
  };
  struct Compiled {
    NodeId guard = NoId;
    NodeId channelPart = 0;
    uint32_t messageCell = 0;
    int64_t leastMessage = 0;
    std::vector<std::pair<NodeId, NodeId>> stores;
  };

  /// Most rules of a large model are never tried.
  const Compiled& compiled(uint32_t rule) {
    return rules_[rule].guard != NoId ? rules_[rule] : compileRule(rule);
  }
  [[gnu::noinline]] const Compiled& compileRule(uint32_t id);
  NodeId compile(const Expr& expr);
  NodeId compileOperation(const Expr& expr);
  NodeId compilePart(const Expr& expr);
  NodeId add(Node node);
  NodeId operation(Operator op, NodeId left, int64_t right);

  int64_t evaluate(NodeId id, const uint64_t* words) const {
    const Node& node = nodes_[id];
    if (node.code == Code::Constant)
      return node.value;
    if (node.code == Code::Field)
      return static_cast<int64_t>(node.field.of(words)) + node.value;
    return node.code == Code::FieldEquals
               ? static_cast<int64_t>(node.field.of(words) == static_cast<uint64_t>(node.value))
               : evaluateCompound(node, words);
  }
  int64_t evaluateCompound(const Node& node, const uint64_t* words) const;
  int64_t operate(const Node& node, const uint64_t* words) const;
  size_t indexOf(const Node& node, const uint64_t* words) const;

  const Schedule& schedule_;
  std::vector<Cell> cells_;
  std::vector<int64_t> scratch_; ///< By cell.
  std::vector<int64_t> tables_;
  std::vector<Node> nodes_;
  std::vector<Compiled> rules_;
};

} // namespace icm
