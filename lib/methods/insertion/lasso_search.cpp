#include "methods/insertion/lasso_search.h"

#include "methods/insertion/terminating_set.h"
#include "support/sequence_table.h"
#include "support/varint.h"

#include <algorithm>
#include <utility>

namespace icm {
namespace {

/// A place on the current path: step d leads to the configuration at depth d. Zero is "never".
using Depth = uint32_t;

struct ChannelOnPath {
  const ChannelFacts* facts;
  Queue queue;
  std::vector<Depth> lastWrite; ///< For each letter.
  std::vector<Depth> lastTest;
  Depth lastWriteOfAny = 0;
  Depth lastTestOfAll = 0;
  /// A loop that starts at a lesser depth than this writes a letter that it tests.
  Depth conflict = 0;
};

} // namespace

class LassoSearch::Search {
public:
  Search(const Graph& graph, const Thresholds& thresholds, Budget& budget)
      : graph_(graph), thresholds_(thresholds), budget_(budget),
        lastVisit_(graph.stateCount(), NoId), branchPoints_(budget) {
    for (const ChannelFacts& facts : thresholds.channels) {
      const std::vector<Depth> never(facts.letters.size());
      channels_.push_back({&facts, {}, never, never});
    }
    // Writes last: a smaller configuration is likelier to run forever, and covers more if not.
    for (StateId state = 0; state < graph.stateCount(); ++state)
      for (const bool writes : {false, true})
        for (const Edge& edge : graph.edgesFrom(state))
          if ((edge.label.action == Action::Write) == writes)
            order_.push_back(graph.idOf(edge));
  }

  std::optional<Lasso> from(StateId state, const Contents& contents) {
    undoTo(0);
    for (size_t index = 0; index < channels_.size(); ++index)
      channels_[index].queue.assign(contents.empty() ? Word() : contents[index]);
    push(state);
    while (!path_.empty()) {
      Frame& frame = path_.back();
      if (frame.next == graph_.firstEdge(frame.state + 1)) {
        pop();
        continue;
      }
      const Edge& edge = graph_.edge(order_[frame.next++]);
      if (!step(edge))
        continue;
      for (Depth start = lastVisit_[edge.to]; start != NoId; start = path_[start].earlierVisit)
        if (pumpsFrom(start))
          return lassoFrom(start);
      if (isNew(edge.to))
        push(edge.to);
    }
    return std::nullopt;
  }

private:
  struct Frame {
    StateId state;
    EdgeId next; ///< In `order_`: one past the edge that the path takes from here.
    Depth earlierVisit;
    size_t undoSize;
  };

  void undoTo(size_t size) {
    for (; undo_.size() > size; undo_.pop_back())
      *undo_.back().first = undo_.back().second;
  }

  [[nodiscard]] Queue::Extent extentAt(Depth depth, size_t channel) const {
    return extents_[(depth * channels_.size()) + channel];
  }

  void push(StateId state) {
    budget_.reserveGrowth(path_);
    budget_.reserveGrowth(extents_, channels_.size());
    budget_.reserveGrowth(undo_, 4);
    path_.push_back({state, graph_.firstEdge(state), lastVisit_[state], undo_.size()});
    lastVisit_[state] = path_.size() - 1;
    for (const ChannelOnPath& channel : channels_)
      extents_.push_back(channel.queue.extent());
  }

  [[nodiscard]] bool branches(StateId state) const { return graph_.edgesFrom(state).size() > 1; }

  void pop() {
    if (branches(path_.back().state)) {
      words_.clear();
      for (size_t index = 0; index < channels_.size(); ++index)
        words_.push_back(channels_[index].queue.wordAt(extentAt(path_.size() - 1, index)));
      finished_.add(path_.back().state, words_);
    }
    lastVisit_[path_.back().state] = path_.back().earlierVisit;
    path_.pop_back();
    extents_.resize(path_.size() * channels_.size());
  }

  void raise(Depth& depth, Depth to) {
    if (to > depth)
      undo_.emplace_back(&depth, std::exchange(depth, to));
  }

  void recordUse(ChannelOnPath& channel, const Label& label) {
    const Depth now = path_.size();
    if (label.action == Action::Empty) {
      raise(channel.conflict, channel.lastWriteOfAny);
      raise(channel.lastTestOfAll, now);
      return;
    }
    const uint32_t letter = channel.facts->letterOf(label.message);
    if (label.action == Action::NotIn) {
      raise(channel.conflict, channel.lastWrite[letter]);
      raise(channel.lastTest[letter], now);
    } else if (label.action == Action::Write) {
      raise(channel.conflict, std::max(channel.lastTest[letter], channel.lastTestOfAll));
      raise(channel.lastWrite[letter], now);
      raise(channel.lastWriteOfAny, now);
    }
  }

  /// Takes `edge` from the end of the path. False if it is blocked or doomed.
  bool step(const Edge& edge) {
    budget_.tick(1 + (channels_.size() / 4));
    budget_.countSteps(1);
    if (!thresholds_.mayDiverge[edge.to])
      return false;
    undoTo(path_.back().undoSize);
    for (size_t index = 0; index < channels_.size(); ++index)
      channels_[index].queue.goBackTo(extentAt(path_.size() - 1, index));

    if (const uint32_t index = thresholds_.channelOf(edge); index != NoId) {
      budget_.tick(channels_[index].queue.word().size() / 64);
      if (channels_[index].queue.step(edge.label, Faults::Insertion) == Queue::Outcome::Blocked)
        return false;
      recordUse(channels_[index], edge.label);
    }
    return std::ranges::all_of(channels_, [&](ChannelOnPath& channel) {
      return channel.facts->enter(edge.to, channel.queue);
    });
  }

  bool pumpsFrom(Depth start) {
    for (size_t index = 0; index < channels_.size(); ++index) {
      const ChannelOnPath& channel = channels_[index];
      const Word before = channel.queue.wordAt(extentAt(start, index));
      budget_.tick(1 + (before.size() / 16));
      if (channel.conflict > start && !isSubword(channel.queue.word(), before))
        return false;
    }
    return true;
  }

  /// Configurations are remembered only where the search branches. One that is met again is not on
  /// the path, or it would have pumped, so all its runs are known to be finite; and so are those of
  /// one that a finished configuration covers.
  bool isNew(StateId state) {
    if (!branches(state))
      return true;
    words_.clear();
    for (const ChannelOnPath& channel : channels_)
      words_.push_back(channel.queue.word());
    const bool isCovered = finished_.covers(state, words_);
    budget_.tick(finished_.takeWork());
    if (isCovered)
      return false;
    key_.clear();
    appendVarint(key_, state);
    for (const Word word : words_)
      appendVarints(key_, word);
    budget_.tick(key_.size() / 16);
    const bool isFirst = branchPoints_.intern(key_).isNew;
    if (isFirst)
      budget_.countStates();
    return isFirst;
  }

  [[nodiscard]] Lasso lassoFrom(Depth start) const {
    Lasso lasso;
    for (Depth depth = 0; depth < path_.size(); ++depth)
      (depth < start ? lasso.prefix : lasso.loop).push_back(order_[path_[depth].next - 1]);
    return lasso;
  }

  const Graph& graph_;
  const Thresholds& thresholds_;
  Budget& budget_;
  std::vector<ChannelOnPath> channels_;
  std::vector<EdgeId> order_; ///< The edges, with those of each state in the order to try them.
  std::vector<Frame> path_;
  std::vector<Queue::Extent> extents_; ///< For each frame, one for each channel.
  std::vector<std::pair<Depth*, Depth>> undo_;
  std::vector<Depth> lastVisit_; ///< For each state, where it last stands on the path, or NoId.
  SequenceTable<uint8_t> branchPoints_;
  Finished finished_;
  std::vector<uint8_t> key_;
  std::vector<Word> words_;
};

LassoSearch::LassoSearch(const Graph& graph, const Thresholds& thresholds, Budget& budget)
    : search_(std::make_unique<Search>(graph, thresholds, budget)) {}

LassoSearch::~LassoSearch() = default;

std::optional<Lasso> LassoSearch::from(StateId state, const Contents& contents) {
  return search_->from(state, contents);
}

} // namespace icm
