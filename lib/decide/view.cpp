#include "decide/view.h"

#include <algorithm>
#include <array>

namespace icm {

View::View(ViewPtr source, Graph graph)
    : source_(std::move(source)), copy_(std::move(graph)), graph_(&copy_),
      isFolded_(source_->isFolded_) {}

View::View(ViewPtr source, std::unique_ptr<Fold> fold)
    : source_(std::move(source)), fold_(std::move(fold)), isFolded_(true) {}

const Graph& View::graph() {
  if (graph_ == nullptr) {
    copy_ = fold_->expandResult();
    graph_ = &copy_;
  }
  return *graph_;
}

const LeanGraph& View::lean() {
  if (fold_)
    return fold_->result();
  if (!lean_)
    lean_.emplace(*graph_, [&](EdgeId edge) { return stepsOf(edge); });
  return *lean_;
}

uint64_t View::stepsOf(EdgeId edge) const {
  if (!source_)
    return 1;
  if (fold_)
    return fold_->stepsOf(edge);
  const EdgeId original = copy_.edge(edge).origin;
  return original == NoId ? 0 : source_->stepsOf(original);
}

bool View::expand(EdgeId edge, absl::FunctionRef<bool(EdgeId)> visit) {
  if (fold_)
    return fold_->replay(edge, [&](EdgeId part) { return source_->expand(part, visit); });
  return source_ ? source_->expand(copy_.edge(edge).origin, visit) : visit(edge);
}

void View::stream(const std::vector<Piece>& pieces, uint64_t first, const StepVisitor& visit) {
  uint64_t step = 0;
  for (const auto& [view, edge] : pieces)
    if (step < first)
      step = saturatingSum(step, view->stepsOf(edge));
    else if (!view->expand(edge, [&](EdgeId part) { return visit(step++, part); }))
      return;
}

void View::addPrologues(std::vector<Piece>& pieces) {
  if (source_)
    source_->addPrologues(pieces);
  if (fold_)
    pieces.emplace_back(this, Fold::Prologue);
}

Witness View::unfold(const Witness& run, uint64_t maxSteps) {
  Witness witness{{.faults = run.prefix.faults}, {.faults = run.loop.faults}};
  std::array parts{std::pair(&witness.prefix, std::vector<Piece>()),
                   std::pair(&witness.loop, std::vector<Piece>())};
  addPrologues(parts[0].second);
  for (const EdgeId edge : run.prefix.edges)
    parts[0].second.emplace_back(this, edge);
  for (const EdgeId edge : run.loop.edges)
    parts[1].second.emplace_back(this, edge);

  for (const auto& [segment, pieces] : parts)
    for (const auto& [view, edge] : pieces)
      segment->steps = saturatingSum(segment->steps, view->stepsOf(edge));
  const uint64_t count = !isFolded_ || witness.steps() <= maxSteps ? witness.steps() : PreviewSteps;
  for (const auto& [segment, pieces] : parts) {
    std::vector<EdgeId>& edges = segment->edges;
    stream(pieces, 0, [&](uint64_t, EdgeId edge) {
      edges.push_back(edge);
      return edges.size() < count;
    });
    if (!segment->isWhole())
      segment->stream = [owner = shared_from_this(), all = pieces](uint64_t first,
                                                                   const StepVisitor& visit) {
        stream(all, first, visit);
      };
  }
  return witness;
}

ViewPtr rewritten(const ViewPtr& view,
                  const std::function<std::optional<Label>(const Edge&)>& labelOf,
                  std::vector<Edge> extra) {
  const Graph& graph = view->graph();
  const auto isKept = [&](const Edge& edge) { return labelOf(edge) == edge.label; };
  if (extra.empty() && std::ranges::all_of(graph.edges(), isKept))
    return view;
  for (Edge& edge : extra)
    edge.origin = NoId;
  for (const Edge& edge : graph.edges())
    if (const std::optional<Label> label = labelOf(edge))
      extra.push_back({edge.from, edge.to, *label, graph.idOf(edge)});
  return std::make_shared<View>(view, Graph(graph.stateCount(), graph.initial(), std::move(extra)));
}

} // namespace icm
