#include "decide/unfold.h"

namespace icm {
namespace {

/// An edge of the machine after `level` folds, or the prologue of the last of those.
struct Piece {
  size_t level;
  EdgeId edge;
};

class Unfolder {
public:
  explicit Unfolder(std::span<const std::unique_ptr<Fold>> folds)
      : folds_(folds), lengths_(folds.size()) {}

  uint64_t lengthOf(const std::vector<Piece>& pieces) {
    uint64_t length = 0;
    for (const Piece& piece : pieces)
      length = saturatingSum(length, lengthOf(piece));
    return length;
  }

  std::vector<EdgeId> firstEdges(const std::vector<Piece>& pieces, uint64_t count) {
    std::vector<EdgeId> edges;
    for (const Piece& piece : pieces)
      if (!append(piece, count, edges))
        break;
    return edges;
  }

private:
  uint64_t lengthOf(Piece piece) {
    if (piece.level == 0)
      return 1;
    Fold& fold = *folds_[piece.level - 1];
    if (piece.level == 1)
      return fold.lengthOf(piece.edge);
    std::vector<uint64_t>& known = lengths_[piece.level - 1];
    known.resize(fold.result().edges().size() + 1);
    uint64_t& length = piece.edge == Fold::Prologue ? known.back() : known[piece.edge];
    if (length == 0)
      fold.replay(piece.edge, [&](EdgeId inner) {
        length = saturatingSum(length, lengthOf(Piece{piece.level - 1, inner}));
        return true;
      });
    return length;
  }

  bool append(Piece piece, uint64_t count, std::vector<EdgeId>& edges) {
    if (edges.size() == count)
      return false;
    if (piece.level == 0) {
      edges.push_back(piece.edge);
      return true;
    }
    return folds_[piece.level - 1]->replay(
        piece.edge, [&](EdgeId inner) { return append({piece.level - 1, inner}, count, edges); });
  }

  std::span<const std::unique_ptr<Fold>> folds_;
  std::vector<std::vector<uint64_t>> lengths_; ///< For each fold and edge; zero until known.
};

} // namespace

Witness unfold(const Lasso& lasso, std::span<const std::unique_ptr<Fold>> folds,
               uint64_t maxSteps) {
  std::vector<Piece> prefix;
  for (size_t level = 1; level <= folds.size(); ++level)
    prefix.push_back({level, Fold::Prologue});
  for (const EdgeId edge : lasso.prefix)
    prefix.push_back({folds.size(), edge});
  std::vector<Piece> loop;
  loop.reserve(lasso.loop.size());
  for (const EdgeId edge : lasso.loop)
    loop.push_back({folds.size(), edge});

  Unfolder unfolder(folds);
  Witness witness{{{}, unfolder.lengthOf(prefix)}, {{}, unfolder.lengthOf(loop)}};
  const uint64_t count = witness.steps() <= maxSteps ? maxSteps : PreviewSteps;
  witness.prefix.edges = unfolder.firstEdges(prefix, count);
  witness.loop.edges = unfolder.firstEdges(loop, count);
  return witness;
}

} // namespace icm
