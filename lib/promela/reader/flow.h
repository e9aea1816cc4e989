// The control flow of one proctype: first as its statements are written, and then as an automaton.
//
// A jump is no step, unless it is the first statement of an option. The options of an `if` or a
// `do` are the transitions of one place, however they nest.
#pragma once

#include "promela/program.h"

namespace icm::promela {

class Flow {
public:
  using NodeId = uint32_t;
  struct Node {
    enum class Kind : uint8_t {
      Pass, ///< On to `next`. It stands for no statement.
      Jump, ///< A `goto` or a `break`.
      Step,
      Choice,
      End,
    };
    Kind kind = Kind::Pass;
    Rule::Hold within = Rule::Hold::Nothing; ///< The kind of block that it is in.
    NodeId next = NoId;
    Transition step; ///< Every kind has its span.
    std::vector<NodeId> options;
    std::vector<std::string> labels;
  };

  NodeId add(Rule::Hold within) {
    nodes_.push_back({.within = within});
    return nodes_.size() - 1;
  }
  Node& operator[](NodeId id) { return nodes_[id]; }

  /// Fills the places of `proctype`, and gives those of each label. Throws InputError.
  std::multimap<std::string, PlaceId> finish(NodeId start, Proctype& proctype);

private:
  /// Where control comes to rest after `id`, and the weakest block on the way.
  std::pair<NodeId, Rule::Hold> resolve(NodeId id);
  [[nodiscard]] NodeId firstStatementAt(NodeId id) const;
  void addOptions(NodeId id, std::vector<Transition>& transitions);
  void keepLabelledJumps(bool isClaim);
  void moveLabels();
  PlaceId placeOf(NodeId id);

  std::deque<Node> nodes_;
  std::map<NodeId, PlaceId> places_;
  std::vector<NodeId> order_; ///< By place, from the first after Proctype::Terminated.
  size_t transitions_ = 0;
};

} // namespace icm::promela
