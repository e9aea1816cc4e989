// The configurations of a machine, under any fault models, numbered as they are met.
//
// With `exactLength` the space is finite, and an over-approximation: a channel keeps that many
// messages in order, and of those behind them, its *tail*, only which letters there may be.
#pragma once

#include "ir/length_atoms.h"
#include "ir/run.h"
#include "support/sequence_table.h"

namespace icm {

enum class Branching : uint8_t {
  Dominant,   ///< Enough for properties of runs.
  Insertions, ///< Also the reads that leave a matching head alone. Enough for deadlocks.
  /// Also every loss. A step is losses, an error-free step and more losses; each of these is a move
  /// of its own, and only the nodes between whole steps are *settled*.
  All,
};

/// The longest `exactLength` that is worth trying.
constexpr uint32_t LongestExactPart = 64;

/// What a formula sees of the channels. A loss that changes one of its atoms counts as a step.
struct SeenLengths {
  LengthAtoms atoms;
  std::vector<bool> isAtomic; ///< For each state, whether the atoms keep their values there.
};

struct SpaceOptions {
  Branching branching = Branching::Dominant;
  uint32_t exactLength = NoId;
  const SeenLengths* lengths = nullptr; ///< Only for Branching::All, with no `exactLength`.
};

using Node = uint32_t;

class Space {
public:
  struct Move {
    Node to = 0;
    EdgeId edge = NoId; ///< NoId for a loss, and for the end of a step.
    ChannelId faultyChannel = NoId;
    uint32_t faultPosition = 0; ///< As in Fault.
    /// Whether every configuration that the source stands for has this move.
    bool isCertain = true;
    bool isSeenLoss = false; ///< See SeenLengths.

    void appendTo(Segment& segment) const;
  };
  /// The move by which a node was first met.
  struct Arrival {
    Node from;
    EdgeId edge;
  };

  /// Node 0 is the initial configuration.
  Space(const Graph& graph, const Rules& rules, SpaceOptions options, Budget& budget);

  /// Valid until the next call.
  std::span<const Move> movesFrom(Node node);

  [[nodiscard]] uint32_t size() const { return nodes_.size(); }
  [[nodiscard]] StateId stateOf(Node node) const;
  [[nodiscard]] bool isSettled(Node node) const;
  /// For each node, whether `condition` holds of its marks in `control` and of its SeenLengths.
  /// Nothing if the space has none.
  [[nodiscard]] std::optional<std::vector<bool>> nodesWhere(const Formula& condition,
                                                            const Automaton& control) const;
  void read(Node node, Contents& contents, Contents* tails = nullptr) const;
  [[nodiscard]] Arrival arrivalAt(Node node) const { return arrivals_[node]; }
  /// Whether some channel has outgrown `exactLength`.
  [[nodiscard]] bool isApproximate() const { return isApproximate_; }

  /// The nodes from the initial one to `node`, by their first arrivals.
  [[nodiscard]] std::vector<Node> pathTo(Node node) const;
  Segment segmentAlong(std::span<const Node> path);

private:
  enum class Phase : uint8_t { Settled, BeforeStep, AfterStep };

  [[nodiscard]] Phase phaseOf(Node node) const;
  void add(Move move, StateId state, Phase phase);
  /// The number of what is seen of `contents_`, after a move to `state`.
  uint32_t sightIn(StateId state);
  void addLoss(Move loss, StateId state, Phase phase);
  void addStep(Move move, const Edge& edge);
  void addLosses(StateId state, Phase phase);
  /// With no loss. So a space with timeouts has every run only with Branching::All and no tails.
  [[nodiscard]] bool timesOut(StateId state) const;
  void addWrites(const Edge& edge);
  void addReadsAndTests(const Edge& edge);
  /// Calls `visit` with the content of `channel` less one message, for each distinct result.
  template <class Visit>
  void forEachLoss(ChannelId channel, Visit visit);

  const Graph& graph_;
  const Rules& rules_;
  SpaceOptions options_;
  Budget& budget_;
  std::vector<ChannelId> channels_; ///< Those that the graph uses.
  std::vector<ChannelId> losing_;   ///< Those whose losses are moves.
  SequenceTable<uint8_t> nodes_;
  std::vector<Arrival> arrivals_;
  SequenceTable<uint32_t> sights_;
  std::vector<uint32_t> sightOf_; ///< For each node, if there are SeenLengths.
  bool isApproximate_ = false;

  // The node that is being expanded.
  Node source_ = NoId;
  EdgeId edge_ = NoId;
  Contents contents_;
  Contents tails_;
  std::vector<Move> moves_;
  std::vector<MessageId> savedContent_;
  std::vector<MessageId> savedTail_;
  Queue queue_;
  std::vector<uint8_t> key_;
};

} // namespace icm
