#include "evidence/certify/listing.h"

#include "evidence/certify/draft.h"
#include "methods/order/components.h"
#include "methods/order/upward_set.h"
#include "support/sequence_table.h"
#include "support/varint.h"
#include "verify/configurations.h"

#include <fmt/format.h>

#include <queue>

namespace icm {
namespace {

/// The least that a line takes, besides its messages and its covers.
constexpr size_t BytesPerLine = 14;
constexpr size_t BytesPerCover = 4;

class Listing {
public:
  Listing(const proof::Problem& problem, const Thresholds* thresholds, Budget& budget)
      : problem_(problem), thresholds_(thresholds), budget_(budget), seen_(budget),
        finished_(problem.graph.stateCount(), budget), contents_(problem.rules.faults.size()) {}

  /// False if it meets a sought run.
  bool search() {
    const proof::Configuration start{problem_.graph.initial(),
                                     std::vector<proof::Content>(contents_.size())};
    if (!isDoomed(problem_, start))
      offer(start);
    while (!stack_.empty() || !smallest_.empty()) {
      if (stack_.empty()) {
        stack_.emplace_back(smallest_.top().second, false);
        smallest_.pop();
      }
      const auto [id, isLeaving] = stack_.back();
      stack_.pop_back();
      if (isLeaving)
        finished_.insert(read(id), contents_, indexOf_[id]);
      else if (indexOf_[id] == NoId && !take(id))
        return false;
    }
    return true;
  }

  std::optional<std::string> write() {
    if (kept_.empty())
      return "configurations\n";
    for (Edge& edge : edges_)
      edge.to = indexOf_[edge.to];
    const Graph graph(kept_.size(), 0, std::move(edges_));
    const std::optional<std::vector<uint32_t>> ranks = rank(graph);
    if (!ranks)
      return std::nullopt;
    std::string text = "configurations\n";
    for (uint32_t index = 0; index < kept_.size(); ++index) {
      fmt::format_to(std::back_inserter(text), "at {} rank {}", read(kept_[index]),
                     (*ranks)[index]);
      appendContents(text, contents_);
      text += " >";
      for (const Edge& edge : graph.edgesFrom(index))
        fmt::format_to(std::back_inserter(text), " {}", edge.to);
      text += '\n';
      requireRoom(text.size());
    }
    return text;
  }

private:
  /// Leaves its contents in `contents_`.
  StateId read(uint32_t id) {
    std::span<const uint8_t> key = seen_[id];
    const StateId state = takeVarint(key);
    for (std::vector<MessageId>& word : contents_)
      takeVarints(key, word);
    return state;
  }

  [[nodiscard]] bool matters(ChannelId channel, StateId state) const {
    if (thresholds_ == nullptr)
      return true;
    const uint32_t index = thresholds_->channelOf(Label{Action::Empty, channel});
    return index != NoId && thresholds_->channels[index].isTestedLater[state];
  }

  uint32_t offer(const proof::Configuration& configuration) {
    key_.clear();
    appendVarint(key_, configuration.state);
    for (ChannelId channel = 0; channel < contents_.size(); ++channel)
      appendVarints(key_, matters(channel, configuration.state)
                              ? configuration.channels[channel].word()
                              : Word());
    budget_.tick(16 + (key_.size() / 2));
    const auto [id, isNew] = seen_.intern(key_);
    if (isNew)
      indexOf_.push_back(NoId);
    if (mustFall(configuration.state) && indexOf_[id] == NoId)
      stack_.emplace_back(id, false);
    else if (isNew)
      smallest_.emplace(key_.size(), id);
    return id;
  }

  [[nodiscard]] bool mustFall(StateId state) const {
    return problem_.isSought[state] && !problem_.seeksDeadlock;
  }

  bool take(uint32_t id) {
    proof::Configuration source{read(id), std::vector<proof::Content>(contents_.size())};
    if (thresholds_ != nullptr)
      indexOf_[id] = finished_.find(source.state, contents_);
    if (indexOf_[id] != NoId)
      return true;
    const uint32_t index = indexOf_[id] = kept_.size();
    kept_.push_back(id);
    if (thresholds_ != nullptr && mustFall(source.state))
      stack_.emplace_back(id, true);
    else if (thresholds_ != nullptr)
      finished_.insert(source.state, contents_, index);
    for (ChannelId channel = 0; channel < contents_.size(); ++channel)
      for (const MessageId message : contents_[channel]) {
        source.channels[channel].push(message);
        leastBytes_ += 2;
      }
    bool loops = false;
    forEachSuccessor(problem_, source, [&](const proof::Configuration& next) {
      budget_.reserveId(edges_, "edges");
      edges_.push_back({index, offer(next)});
      loops = loops || edges_.back().to == id;
    });
    requireRoom((leastBytes_ += BytesPerLine) + (BytesPerCover * edges_.size()));
    return !(loops && mustFall(source.state)) && !mayBeStuck(problem_, source);
  }

  /// The most sought states that a path can leave. Nothing if one is on a cycle.
  std::optional<std::vector<uint32_t>> rank(const Graph& graph) {
    const Components components = findComponents(graph, [](const Edge&) { return true; });
    std::vector<uint32_t> ofComponent(graph.stateCount());
    for (const uint32_t index : std::views::reverse(components.inOrder)) {
      const uint32_t own = components.ofState[index];
      const uint32_t fall = mustFall(read(kept_[index])) ? 1 : 0;
      for (const Edge& edge : graph.edgesFrom(index)) {
        if (fall == 1 && components.ofState[edge.to] == own)
          return std::nullopt;
        ofComponent[own] =
            std::max(ofComponent[own], ofComponent[components.ofState[edge.to]] + fall);
      }
    }
    std::vector<uint32_t> ranks = components.ofState;
    for (uint32_t& entry : ranks)
      entry = ofComponent[entry];
    return ranks;
  }

  using Candidate = std::pair<size_t, uint32_t>;

  const proof::Problem& problem_;
  const Thresholds* thresholds_;
  Budget& budget_;
  SequenceTable<uint8_t> seen_;
  std::vector<uint32_t> indexOf_; ///< For each one seen: its own place in `kept_`, or its cover's.
  std::vector<uint32_t> kept_;
  std::vector<Edge> edges_; ///< From one that is kept to one that was seen.
  UpwardSet finished_;
  std::vector<std::pair<uint32_t, bool>> stack_;
  std::priority_queue<Candidate, std::vector<Candidate>, std::greater<>> smallest_;
  Contents contents_;
  std::vector<uint8_t> key_;
  size_t leastBytes_ = 0;
};

} // namespace

std::optional<std::string> listConfigurations(const proof::Problem& problem,
                                              const Thresholds* thresholds, Budget& budget) {
  Listing listing(problem, thresholds, budget);
  return listing.search() ? listing.write() : std::nullopt;
}

} // namespace icm
