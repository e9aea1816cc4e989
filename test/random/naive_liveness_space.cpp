// The moves of a network, and what each does for the four rules of fairness.
#include "naive_liveness.h"

#include <array>
#include <map>
#include <string>

namespace icm::naive_liveness {
namespace {

constexpr size_t MostConfigurations = 3000;

// Rule 1: always asked. A step of the process grants it, and so does a moment when it has none.
uint64_t processBit(size_t process) {
  return uint64_t{1} << process;
}

// Rule 2: a write asks, and a read grants. Only so many copies can stay in a finite space for ever,
// so infinitely many are never lost just if infinitely many are read.
uint64_t messageBit(const Label& label) {
  return uint64_t{1} << (4 + (4 * label.channel) + label.message);
}

// Rule 3: asked where the head can be read, and granted by reading it.
uint64_t headBit(const Label& label) {
  return uint64_t{1} << (12 + label.channel);
}

// Rule 4: asked where the branch can be taken, and granted by taking it.
uint64_t branchBit(size_t process, const Edge& edge) {
  return edge.fair == 0 ? 0 : uint64_t{1} << (15 + (8 * process) + edge.fair);
}

struct Configuration {
  std::array<uint32_t, 3> states{};
  std::array<std::string, 2> channels;
  Label last;
  bool hasEnded = false;
  auto operator<=>(const Configuration&) const = default;
};

struct Successor {
  Configuration configuration;
  /// Whether it took the head of a channel, and not an inserted message.
  bool tookHead = false;
};

class Explorer {
public:
  Explorer(const Network& network, std::optional<uint32_t> capacity, uint32_t horizon)
      : network_(network), capacity_(capacity), horizon_(horizon) {}

  Space run() {
    space_.letters.emplace_back();
    found_.emplace_back();
    number(Configuration());
    for (uint32_t from = Space::Start; from < found_.size(); ++from)
      expand(from);
    return std::move(space_);
  }

private:
  [[nodiscard]] bool isMarked(const Configuration& at, std::set<uint32_t> Automaton::* mark) const {
    for (size_t process = 0; process < network_.automata.size(); ++process)
      if ((network_.automata[process].*mark).contains(at.states[process]))
        return true;
    return false;
  }

  uint32_t number(const Configuration& at) {
    if (const auto known = numbers_.find(at); known != numbers_.end())
      return known->second;
    if (found_.size() > MostConfigurations || at.channels[0].size() > horizon_ ||
        at.channels[1].size() > horizon_) {
      space_.isComplete = false;
      return Space::Beyond;
    }
    space_.letters.push_back({isMarked(at, &Automaton::p), isMarked(at, &Automaton::q), at.last});
    found_.push_back(at);
    return numbers_[at] = found_.size() - 1;
  }

  [[nodiscard]] std::vector<Successor> take(Configuration at, size_t process,
                                            const Edge& edge) const {
    const Label& label = edge.label;
    const char message = static_cast<char>(label.message);
    std::string& contents = at.channels[label.channel];
    at.states[process] = edge.to;
    at.last = label.action == Action::Write || label.action == Action::Read ? label : Label();
    std::vector<Successor> successors;
    switch (label.action) {
    case Action::Skip: successors.push_back({at}); break;
    case Action::Write:
      contents.push_back(message);
      if (!capacity_ || contents.size() <= *capacity_)
        successors.push_back({at});
      break;
    case Action::Read:
      if (network_.channels[label.channel] == Fault::Insertion)
        successors.push_back({at});
      if (contents.starts_with(message)) {
        contents.erase(0, 1);
        successors.push_back({at, true});
      }
      break;
    case Action::Empty:
      if (contents.empty())
        successors.push_back({at});
      break;
    case Action::Absent:
      if (contents.find(message) == std::string::npos)
        successors.push_back({at});
      break;
    }
    return successors;
  }

  /// Adds the steps of one process. Returns what the configuration asks because they are enabled.
  uint64_t addSteps(uint32_t from, const Configuration& at, size_t process) {
    uint64_t asks = 0;
    for (const Edge& edge : network_.automata[process].edges) {
      if (edge.from != at.states[process])
        continue;
      const Label& label = edge.label;
      for (const auto& [next, tookHead] : take(at, process, edge)) {
        Move move{MoveKind::Step, from, number(next)};
        asks |= branchBit(process, edge) | (tookHead ? headBit(label) : 0);
        move.grants = processBit(process) | branchBit(process, edge);
        if (tookHead)
          move.grants |= headBit(label) | messageBit(label);
        if (label.action == Action::Write && network_.channels[label.channel] == Fault::Lossy)
          move.asks = messageBit(label);
        space_.moves.push_back(move);
      }
    }
    return asks;
  }

  void addLosses(uint32_t from, const Configuration& at) {
    for (size_t channel = 0; channel < network_.channels.size(); ++channel) {
      if (network_.channels[channel] != Fault::Lossy)
        continue;
      for (size_t position = 0; position < at.channels[channel].size(); ++position) {
        Configuration next = at;
        next.channels[channel].erase(position, 1);
        space_.moves.push_back({MoveKind::Loss, from, number(next)});
      }
    }
  }

  void expand(uint32_t from) {
    const Configuration at = found_[from];
    const size_t first = space_.moves.size();
    const bool isOver = at.hasEnded || isMarked(at, &Automaton::failed);
    uint64_t asks = 0;
    uint64_t grants = 0;
    for (size_t process = 0; process < network_.automata.size() && !isOver; ++process) {
      const size_t before = space_.moves.size();
      asks |= addSteps(from, at, process) | processBit(process);
      if (space_.moves.size() == before)
        grants |= processBit(process);
    }
    if (space_.moves.size() == first)
      space_.moves.push_back({MoveKind::End, from, number({at.states, {}, at.last, true})});
    if (!isOver)
      addLosses(from, at);
    // The configurations between losses count, so a loss carries these bits too.
    for (size_t index = first; index < space_.moves.size(); ++index) {
      space_.moves[index].asks |= asks;
      space_.moves[index].grants |= grants;
    }
  }

  const Network& network_;
  std::optional<uint32_t> capacity_;
  uint32_t horizon_;
  std::map<Configuration, uint32_t> numbers_;
  std::vector<Configuration> found_;
  Space space_;
};

} // namespace

Space explore(const Network& network, std::optional<uint32_t> capacity, uint32_t horizon) {
  return Explorer(network, capacity, horizon).run();
}

} // namespace icm::naive_liveness
