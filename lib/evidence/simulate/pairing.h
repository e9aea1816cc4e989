// All the ways in which a model can follow a script: a graph whose nodes pair a place in the
// script with a state of the model.
#pragma once

#include "evidence/simulate/script.h"
#include "evidence/trace/step_table.h"

#include <functional>

namespace icm {

class Pairing {
public:
  enum class Fit : uint8_t {
    Named, ///< As the next, and each step leads to the state of its saved name.
    Exact, ///< Each step is on its saved line, and silent ones come only where there is no choice.
    Loose,
  };
  struct Node {
    uint32_t place;
    StateId state;
    EdgeId arrival; ///< The first link to it.
  };
  struct Link {
    uint32_t from;
    uint32_t to;
    uint32_t step;   ///< Among those of the state. NoId if the model stands still.
    bool isScripted; ///< Else it is a silent step of the model's own.
  };

  /// Searches breadth first. If the whole script fits and has a loop, places go round that.
  Pairing(const Model& model, StepTable& table, const SavedRun& saved, const Script& script,
          Fit fit, Budget& budget);

  /// Its states are the nodes, and its edges are the links, as skips.
  [[nodiscard]] Graph graph() const;
  [[nodiscard]] std::vector<EdgeId> pathTo(uint32_t node) const;
  /// A path to the end of the script by way of a wanted node. One that ends there comes first.
  [[nodiscard]] std::optional<std::vector<EdgeId>>
  pathThrough(const std::function<bool(const Node&)>& isWanted) const;

  [[nodiscard]] Fit fit() const { return fit_; }
  [[nodiscard]] bool matches(const Step& step, uint32_t place) const;

  std::vector<Node> nodes;
  std::vector<Link> links; ///< By their sources.
  uint32_t furthest = 0;   ///< The first node at the latest place.

private:
  void expand(uint32_t node);
  /// `place` is that of a timeout.
  bool timesOut(StateId state, uint32_t place);
  void link(uint32_t from, uint32_t place, StateId state, uint32_t step, bool isScripted);

  const Model& model_;
  StepTable& table_;
  const SavedRun& saved_;
  const Script& script_;
  Fit fit_;
  Budget& budget_;
  bool entersProbe_;
  uint32_t keptSkip_ = NoId; ///< A loop of nothing but silent steps must not vanish.
  std::set<std::string_view> processes_;
  absl::flat_hash_map<std::pair<uint32_t, StateId>, uint32_t> ids_;
};

} // namespace icm
