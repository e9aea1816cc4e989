#include "methods/abstraction/pumping_search.h"

#include "methods/abstraction/exploration.h"
#include "methods/order/components.h"
#include "methods/order/pumping.h"

#include <absl/container/flat_hash_map.h>

#include <algorithm>
#include <bit>
#include <numeric>
#include <utility>

namespace icm {
namespace {

/// How many of the latest visits to a state a configuration is compared with.
constexpr size_t RecentVisits = 8;
constexpr int64_t ClimbsPerNode = 16;
constexpr size_t RoundsOfGrowth = 64;

/// Looks up the tree of a breadth-first search for earlier visits to a node's control state. In a
/// deep tree it passes some nodes over, so that it costs no more than the search.
class Climber {
public:
  using Visit = std::function<bool(Node start, Node end, const Contents& before,
                                   const Segment& loop, const Contents& after)>;

  Climber(const Space& space, Budget& budget) : space_(space), budget_(budget) {}

  /// Tries the nodes that are new since the last call, until `visit` says yes.
  bool findLoop(const Visit& visit) {
    for (; next_ < space_.size(); ++next_) {
      credit_ += ClimbsPerNode;
      if (credit_ > 0 && climbFrom(next_, visit))
        return true;
    }
    return false;
  }

private:
  bool climbFrom(Node end, const Visit& visit) {
    const StateId state = space_.stateOf(end);
    backwards_.clear();
    size_t visits = 0;
    for (Node node = end; node != 0 && visits < RecentVisits;) {
      backwards_.push_back(space_.arrivalAt(node).edge);
      node = space_.arrivalAt(node).from;
      spend(1);
      if (space_.stateOf(node) != state)
        continue;
      if (visits++ == 0)
        space_.read(end, after_);
      space_.read(node, before_);
      spend(ClimbsPerNode + backwards_.size());
      if (visit(node, end, before_, segmentOf({backwards_.rbegin(), backwards_.rend()}), after_))
        return true;
    }
    return false;
  }

  void spend(int64_t work) {
    credit_ -= work;
    budget_.tick(work);
  }

  const Space& space_;
  Budget& budget_;
  Node next_ = 0;
  int64_t credit_ = 1 << 16; // Small spaces are searched in full.
  std::vector<EdgeId> backwards_;
  Contents before_;
  Contents after_;
};

std::optional<Witness> findCycle(Exploration& exploration, const std::vector<bool>& isAccepting) {
  const Graph graph = exploration.graph();
  const Components components = findComponents(graph, [](const Edge&) { return true; });
  const auto isOnCycle = [&](const Edge& edge) {
    return components.ofState[edge.from] == components.ofState[edge.to];
  };
  Space& space = exploration.space;
  for (const Edge& edge : graph.edges())
    if (isOnCycle(edge) && isAccepting[space.stateOf(edge.from)])
      return Witness{space.segmentAlong(space.pathTo(edge.from)),
                     space.segmentAlong(shortestPath(graph, edge.from, isOnCycle, [&](Node node) {
                       return node == edge.from;
                     }))};
  return std::nullopt;
}

class DepthFirstSearch {
public:
  DepthFirstSearch(const Graph& graph, const Rules& rules, const std::vector<bool>& isAccepting,
                   Budget& budget)
      : graph_(graph), rules_(rules), isAccepting_(isAccepting), budget_(budget),
        space_(graph, rules, {}, budget) {}

  DepthFirstResult run() {
    push({});
    while (!path_.empty() && !result_.witness) {
      if (pending_.size() == path_.back().pendingSize) {
        pop();
        continue;
      }
      const Space::Move move = pending_.back();
      pending_.pop_back();
      if (depthOf_[move.to] != Finished && !closesLoop(move))
        push(move);
    }
    return std::move(result_);
  }

private:
  static constexpr uint32_t Unseen = NoId;
  static constexpr uint32_t Finished = NoId - 1;

  struct Frame {
    Node node;
    EdgeId arrival;
    uint32_t acceptingVisits; ///< Before this one.
    size_t pendingSize;
  };

  [[nodiscard]] uint32_t acceptingVisits() const {
    if (path_.empty())
      return 0;
    return path_.back().acceptingVisits + (isAccepting_[space_.stateOf(path_.back().node)] ? 1 : 0);
  }

  void push(const Space::Move& arrival) {
    const uint32_t depth = path_.size();
    budget_.reserveGrowth(path_);
    path_.push_back({arrival.to, arrival.edge, acceptingVisits(), pending_.size()});
    visits_[space_.stateOf(arrival.to)].push_back(depth);
    const std::span<const Space::Move> moves = space_.movesFrom(arrival.to);
    budget_.reserveGrowth(pending_, moves.size());
    pending_.insert(pending_.end(), moves.rbegin(), moves.rend());
    depthOf_.resize(space_.size(), Unseen);
    depthOf_[arrival.to] = depth;
  }

  void pop() {
    depthOf_[path_.back().node] = Finished;
    visits_[space_.stateOf(path_.back().node)].pop_back();
    path_.pop_back();
  }

  bool pumpsFrom(uint32_t start, const Space::Move& last) {
    space_.read(path_[start].node, before_);
    if (!mayRepeat(rules_, before_, after_))
      return false;
    budget_.tick(path_.size() - start);
    Segment loop;
    for (const Frame& frame : std::span(path_).subspan(start + 1))
      loop.edges.push_back(frame.arrival);
    loop.edges.push_back(last.edge);
    return repeatsForever(graph_, rules_, before_, loop, after_);
  }

  /// Besides the latest visits, it tries those whose number is a power of two. In an infinite run
  /// these alone are infinitely many, which is all that Higman's lemma needs.
  bool closesLoop(const Space::Move& last) {
    uint32_t start = depthOf_[last.to];
    if (start == Unseen && !rules_.isBounded) {
      space_.read(last.to, after_);
      const std::vector<uint32_t>& visits = visits_[space_.stateOf(last.to)];
      for (size_t number = visits.size(); number > 0 && !isAcceptingFrom(start);) {
        if (pumpsFrom(visits[number - 1], last))
          start = visits[number - 1];
        --number;
        if (visits.size() - number >= RecentVisits)
          number = std::bit_floor(number);
      }
    }
    if (isAcceptingFrom(start))
      result_.witness = witnessFrom(start, last.to);
    else if (start != Unseen)
      result_.hasSkippedLoop = true;
    return start != Unseen;
  }

  [[nodiscard]] bool isAcceptingFrom(uint32_t start) const {
    return start != Unseen && acceptingVisits() > path_[start].acceptingVisits;
  }

  Witness witnessFrom(uint32_t start, Node end) {
    std::vector<Node> nodes(path_.size() + 1, end);
    std::ranges::transform(path_, nodes.begin(), &Frame::node);
    return {space_.segmentAlong(std::span(nodes).first(start + 1)),
            space_.segmentAlong(std::span(nodes).subspan(start))};
  }

  const Graph& graph_;
  const Rules& rules_;
  const std::vector<bool>& isAccepting_;
  Budget& budget_;
  Space space_;
  std::vector<Frame> path_;
  std::vector<Space::Move> pending_;
  std::vector<uint32_t> depthOf_;                              ///< For each node.
  absl::flat_hash_map<StateId, std::vector<uint32_t>> visits_; ///< Depths, for each control state.
  Contents before_;
  Contents after_;
  DepthFirstResult result_;
};

/// A channel that is longer after each of many more rounds of `loop`.
std::optional<ChannelId> growsIn(const Graph& graph, const Rules& rules, const Segment& loop,
                                 Contents contents) {
  Replay replay(graph, rules, contents, graph.edge(loop.edges[0]).from);
  std::vector<ChannelId> growing(contents.size());
  std::iota(growing.begin(), growing.end(), 0);
  for (size_t round = 0; round < RoundsOfGrowth && !growing.empty(); ++round) {
    if (!replay.follow(loop))
      return std::nullopt;
    const Contents before = std::exchange(contents, replay.contents());
    std::erase_if(growing, [&](ChannelId id) { return contents[id].size() <= before[id].size(); });
  }
  return growing.empty() ? std::nullopt : std::optional(growing[0]);
}

} // namespace

std::optional<Witness> findLoopBreadthFirst(const Graph& graph, const Rules& rules,
                                            const std::vector<bool>& isAccepting, Budget& budget) {
  Exploration exploration(graph, rules, {}, budget);
  Space& space = exploration.space;
  Climber climber(space, budget);
  std::optional<Witness> found;
  const auto pumps = [&](Node start, Node end, const Contents& before, const Segment& loop,
                         const Contents& after) {
    const auto accepts = [&](EdgeId id) { return isAccepting[graph.edge(id).from]; };
    if (std::ranges::none_of(loop.edges, accepts) ||
        !repeatsForever(graph, rules, before, loop, after))
      return false;
    // `loop` lacks the losses that make room in a full channel.
    const std::vector<Node> path = space.pathTo(end);
    found = Witness{space.segmentAlong(space.pathTo(start)),
                    space.segmentAlong(std::span(path).last(loop.steps + 1))};
    return true;
  };
  while (!found && !exploration.isComplete()) {
    exploration.grow();
    climber.findLoop(pumps);
    std::optional<Witness> cycle = findCycle(exploration, isAccepting);
    if (cycle && (!found || cycle->steps() < found->steps()))
      found = std::move(cycle);
  }
  return found;
}

DepthFirstResult findLoopDepthFirst(const Graph& graph, const Rules& rules,
                                    const std::vector<bool>& isAccepting, Budget& budget) {
  return DepthFirstSearch(graph, rules, isAccepting, budget).run();
}

std::optional<ChannelId> findGrowingChannel(const Graph& graph, const Rules& rules,
                                            Branching branching, Budget& budget) {
  Space space(graph, rules, {}, budget);
  Climber climber(space, budget);
  std::optional<ChannelId> growing;
  const auto grows = [&](Node, Node, const Contents& before, Segment loop, const Contents& after) {
    if (!repeatsForever(graph, rules, before, loop, after))
      return false;
    budget.tick(RoundsOfGrowth * loop.steps);
    growing = growsIn(graph, rules, loop, after);
    for (size_t step = 0; step < loop.steps && branching != Branching::Dominant; ++step)
      if (const Label& label = graph.edge(loop.edges[step]).label;
          label.action == Action::Read && rules.faults[label.channel] == Faults::Insertion)
        loop.faults.push_back({step, label.channel, Fault::Insertion});
    if (!growing && !loop.faults.empty())
      growing = growsIn(graph, rules, loop, after);
    return growing.has_value();
  };
  for (Node node = 0; node < space.size() && !climber.findLoop(grows); ++node)
    space.movesFrom(node);
  return growing;
}

} // namespace icm
