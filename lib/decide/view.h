// A graph that stands for the machine being checked, and the way back from its runs to the
// machine's. Each view is a fold of another, or has its edges copied from another's.
#pragma once

#include "ir/run.h"
#include "methods/insertion/fold/fold.h"

#include <memory>

namespace icm {

/// How many edges each segment of a witness keeps when the whole is too long to hold.
constexpr uint64_t PreviewSteps = 12;

class View;
using ViewPtr = std::shared_ptr<View>;

class View : public std::enable_shared_from_this<View> {
public:
  /// The machine itself, which must outlive the view.
  explicit View(const Graph& machine) : graph_(&machine) {}
  /// The `origin` of each edge of `graph` is the edge of `source` that it copies, or NoId.
  View(ViewPtr source, Graph graph);
  View(ViewPtr source, std::unique_ptr<Fold> fold);
  View(const View&) = delete;
  View& operator=(const View&) = delete;

  /// A view has one of these two forms from the start, and makes the other when first asked.
  const Graph& graph();
  const LeanGraph& lean();
  [[nodiscard]] const Graph& machine() const { return source_ ? source_->machine() : *graph_; }

  /// How many steps of the machine an edge stands for.
  [[nodiscard]] uint64_t stepsOf(EdgeId edge) const;

  /// `run` as a run of the machine. If it goes through a fold and has more than `maxSteps` in all,
  /// each segment holds only its first PreviewSteps edges, and streams the rest. A fold keeps only
  /// the ends of its stretches, so the steps between are found by running them again.
  Witness unfold(const Witness& run, uint64_t maxSteps);

private:
  /// An edge of a view, or the prologue of its fold.
  using Piece = std::pair<View*, EdgeId>;

  void addPrologues(std::vector<Piece>& pieces);
  /// Visits the edges of the machine that `edge` stands for. False once `visit` says no.
  bool expand(EdgeId edge, absl::FunctionRef<bool(EdgeId)> visit);
  static void stream(const std::vector<Piece>& pieces, uint64_t first, const StepVisitor& visit);

  ViewPtr source_;
  Graph copy_;
  std::unique_ptr<Fold> fold_;
  const Graph* graph_ = nullptr;
  std::optional<LeanGraph> lean_;
  bool isFolded_ = false; ///< Here or in a source.
};

/// The same states, with the label that `labelOf` gives each edge. With none, the edge is left out.
/// `extra` edges stand for no step.
ViewPtr rewritten(const ViewPtr& view,
                  const std::function<std::optional<Label>(const Edge&)>& labelOf,
                  std::vector<Edge> extra = {});

} // namespace icm
