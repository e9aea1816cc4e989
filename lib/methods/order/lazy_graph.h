// The control graph as a forward analysis sees it. The edges of a state are asked for when the
// analysis comes to it, and a target gets its number when an edge to it is first taken. So the
// graph may be a product that is far too large to write down.
//
// Edges that differ only in their message are one *arc*, which an analysis can take at once:
//
//   q0 -> q1 : c?a, q0 -> q1 : c?b     q0 -> q1 : c?{a, b}
#pragma once

#include "methods/order/goal.h"
#include "support/sequence_table.h"

namespace icm {

class LazyGraph {
public:
  using ArcId = uint32_t;

  /// A channel that some edge uses, and whose reads get only what was written.
  struct Track {
    ChannelId channel = 0;
    std::vector<MessageId> messages; ///< Those written, ascending. An index here is a *letter*.
    uint32_t firstLetter = 0;        ///< How many the tracks before it have.
  };
  /// The labels of an arc. It is valid until the next call of arcsFrom() or goalAt().
  struct Labels {
    Action action;
    ChannelId channel;
    uint32_t track; ///< NoId if the step neither depends on a track nor changes one.
    Word messages;
    std::span<const uint32_t> letters; ///< For each message. NoId if it is never written.
  };

  LazyGraph(const LazyGraph&) = delete;
  LazyGraph& operator=(const LazyGraph&) = delete;
  virtual ~LazyGraph() = default;

  [[nodiscard]] const std::vector<Track>& tracks() const { return tracks_; }
  /// NoId for a channel that is none.
  [[nodiscard]] uint32_t trackOf(ChannelId channel) const;
  [[nodiscard]] uint32_t letterCount() const { return letterCount_; }

  [[nodiscard]] virtual StateId initial() const = 0;
  /// Nothing unless `state` is a goal, and then what its channels must hold.
  virtual std::optional<std::vector<Blockage>> goalAt(StateId state) = 0;

  std::ranges::iota_view<ArcId, ArcId> arcsFrom(StateId state);
  [[nodiscard]] Labels labelsOf(ArcId arc) const {
    const std::span<const uint32_t> key = labels_[arcs_[arc].labels];
    const size_t count = (key.size() - 3) / 2;
    return {static_cast<Action>(key[0]), key[1], key[2], key.subspan(3, count), key.last(count)};
  }
  [[nodiscard]] bool isLoop(StateId from, ArcId arc) const { return arcs_[arc].to == from; }
  StateId targetOf(StateId from, ArcId arc) {
    if (arcs_[arc].to >= Deferred)
      arcs_[arc].to = resolve(from, arcs_[arc].to - Deferred);
    return arcs_[arc].to;
  }

protected:
  /// A target from here on is no state yet, but this plus a token for resolve().
  static constexpr uint32_t Deferred = 1U << 31;
  struct StoredArc {
    uint32_t labels;
    StateId to;
  };

  /// `graphs` have all the labels. With no `rules`, every channel is a track.
  LazyGraph(std::span<const Graph* const> graphs, const Rules* rules, Budget& budget);

  /// Appends to `arcs` those that `edges` make, and reorders `edges`.
  void bundle(std::vector<Edge>& edges, std::vector<StoredArc>& arcs);

private:
  virtual void expand(StateId state, std::vector<StoredArc>& arcs) = 0;
  virtual StateId resolve(StateId /*from*/, uint32_t token) { return token; }

  Budget& budget_;
  std::vector<Track> tracks_;
  uint32_t letterCount_ = 0;
  SequenceTable<uint32_t> labels_;
  std::vector<StoredArc> arcs_;
  std::vector<std::pair<ArcId, ArcId>> arcsOf_;
  std::vector<uint32_t> key_;
  std::vector<StoredArc> fresh_;
};

/// A graph that is written down already.
class WrittenGraph final : public LazyGraph {
public:
  WrittenGraph(const Graph& graph, const Rules* rules, const Goal* goal, Budget& budget)
      : LazyGraph(std::array{&graph}, rules, budget), graph_(graph), goal_(goal) {}

  [[nodiscard]] StateId initial() const override { return graph_.initial(); }
  std::optional<std::vector<Blockage>> goalAt(StateId state) override;

private:
  void expand(StateId state, std::vector<StoredArc>& arcs) override;

  const Graph& graph_;
  const Goal* goal_;
  std::vector<Edge> edges_;
};

/// Grows an over-approximation of the reachable configurations, a state at a time. One that the
/// budget has stopped cannot go on, and nor can its graph.
class ForwardAnalysis {
public:
  ForwardAnalysis() = default;
  ForwardAnalysis(const ForwardAnalysis&) = delete;
  ForwardAnalysis& operator=(const ForwardAnalysis&) = delete;
  virtual ~ForwardAnalysis() = default;

  /// False once the approximation is closed under steps.
  virtual bool advance() = 0;
  [[nodiscard]] virtual bool meetsGoal() const = 0;

  /// Goes on until it knows.
  bool rulesOutGoal() {
    while (!meetsGoal() && advance()) {
    }
    return !meetsGoal();
  }
};

} // namespace icm
