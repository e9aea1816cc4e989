#include "methods/insertion/fold/stretch_compiler.h"

#include <bit>

namespace icm {
namespace {

/// A hop, or a row of them.
struct Leap {
  Hop hop;
  Copy copy;
};

/// The one leap that stands for all the hops of a shape, if there is one.
std::optional<Leap> blindLeap(ShapeId id, Hops& hops) {
  const Hops::Shape shape = hops.shape(id);
  const Hop first = hops.hop(id, 0);
  if (!first.moves())
    return std::nullopt;
  const auto allBut = [](const Hop& hop) {
    const Change& change = hop.change;
    return std::tuple(hop.kind, hop.to, change.keep, change.machineSteps, change.steps,
                      change.target, change.dropped);
  };
  const uint64_t unit = shape.letterCount > 1 ? hops.hop(id, 1).change.set - first.change.set : 0;
  for (uint32_t letter = 1; letter < shape.letterCount; ++letter) {
    const Hop hop = hops.hop(id, letter);
    if (allBut(hop) != allBut(first) || hop.change.set != first.change.set + (letter * unit))
      return std::nullopt;
  }
  if (unit == 0)
    return Leap{first};
  const Copy copy{shape.look.shift, static_cast<uint32_t>(std::countr_zero(unit)),
                  static_cast<uint32_t>(std::bit_width(shape.look.mask))};
  if (!std::has_single_bit(unit) || (first.change.set & (lowBits(copy.bits) << copy.to)) != 0)
    return std::nullopt;
  return Leap{first, copy};
}

/// Makes `leap` do `next` as well, if one change can.
bool extend(Leap& leap, const Leap& next) {
  Change& change = leap.hop.change;
  const Change& more = next.hop.change;
  const auto canShare = [](uint32_t word, uint32_t other) {
    return word == other || word == Register::Unused || other == Register::Unused;
  };
  const uint32_t source = change.source != Register::Unused ? change.source : more.source;
  const uint32_t target = change.target != Register::Unused ? change.target : more.target;
  const Copy copy{next.copy.from + change.dropped, next.copy.to, next.copy.bits};
  const bool isAdjacent =
      copy.from == leap.copy.from + leap.copy.bits && copy.to == leap.copy.to + leap.copy.bits;
  if (!canShare(change.source, more.source) || !canShare(change.target, more.target) ||
      (source == target && source != Register::Unused) || (~change.keep & ~more.keep) != 0 ||
      (leap.copy.bits > 0 && copy.bits > 0 && !isAdjacent))
    return false;
  if (leap.copy.bits == 0)
    leap.copy = copy;
  else
    leap.copy.bits += copy.bits;
  change = {change.keep & more.keep,
            change.set | more.set,
            change.machineSteps + more.machineSteps,
            change.steps + more.steps,
            source,
            target,
            change.dropped + more.dropped};
  leap.hop.to = next.hop.to;
  leap.hop.kind = next.hop.kind;
  return true;
}

class Compiler {
public:
  Compiler(Hops& hops, uint32_t maxBlocks, std::function<bool(ShapeId)> isCompiled)
      : hops_(hops), maxBlocks_(maxBlocks), isCompiled_(std::move(isCompiled)) {}

  void addEntry(ShapeId shape) {
    if (const std::optional<uint32_t> block = blockFor(shape))
      code_.blocks[*block].isEntry = true;
  }

  StretchCode finish() {
    code_.packedWords = hops_.packedWords();
    for (uint32_t block = 0; block < code_.blocks.size(); ++block)
      fill(block);
    return std::move(code_);
  }

private:
  void fill(uint32_t block) {
    const ShapeId id = code_.blocks[block].shape;
    const Hops::Shape shape = hops_.shape(id);
    std::vector<StretchCode::Branch> branches;
    if (const std::optional<Leap> blind = blindLeap(id, hops_))
      branches.push_back(branchOf(*blind));
    else
      for (uint32_t letter = 0; letter < shape.letterCount; ++letter)
        branches.push_back(branchOf({hops_.hop(id, letter)}));
    code_.blocks[block].letter = {shape.look.word, shape.look.shift, shape.look.mask};
    code_.blocks[block].branches = std::move(branches);
  }

  StretchCode::Branch branchOf(Leap leap) {
    const Hop& hop = leap.hop;
    if (!hop.moves())
      return {.stop = {hop.to, hop.kind == Hop::Kind::End ? Stop::Kind::Ended : Stop::Kind::Left}};
    for (uint32_t merged = 0; hop.kind == Hop::Kind::Plain && merged < 2 * WordBits; ++merged)
      if (const std::optional<Leap> next = blindLeap(hop.to, hops_); !next || !extend(leap, *next))
        break;
    StretchCode::Branch branch{hop.change, leap.copy, {}, blockFor(hop.to), {hop.to}};
    if (hop.kind == Hop::Kind::ToCheckpoint) {
      branch.fingerprint = hops_.shape(hop.to).fingerprint;
      addEntry(hop.to);
    }
    return branch;
  }

  std::optional<uint32_t> blockFor(ShapeId shape) {
    if (const auto known = blockOf_.find(shape); known != blockOf_.end())
      return known->second;
    if (code_.blocks.size() >= maxBlocks_ || isCompiled_(shape))
      return std::nullopt;
    code_.blocks.push_back({shape});
    return blockOf_[shape] = code_.blocks.size() - 1;
  }

  Hops& hops_;
  uint32_t maxBlocks_;
  std::function<bool(ShapeId)> isCompiled_;
  StretchCode code_;
  absl::flat_hash_map<ShapeId, uint32_t> blockOf_;
};

} // namespace

StretchCode codeFrom(ShapeId root, Hops& hops, uint32_t maxBlocks,
                     const std::function<bool(ShapeId)>& isCompiled) {
  Compiler compiler(hops, maxBlocks, isCompiled);
  compiler.addEntry(root);
  return compiler.finish();
}

StretchCode codeOfAllStretches(const FoldPlan& plan, Budget& budget) {
  Hops hops(plan);
  FoldedChannels channels(plan);
  Compiler compiler(hops, NoId, [&](ShapeId) {
    budget.tick();
    return false;
  });
  compiler.addEntry(hops.shapeOf(plan.graph.initial(), channels));
  for (StateId state = 0; state < plan.graph.stateCount(); ++state) {
    if (!plan.mayStartStretch(state) || !plan.thresholds.mayDiverge[state])
      continue;
    for (uint32_t slot = 0; slot < plan.slots.size(); ++slot) {
      const int32_t threshold = plan.slots[slot].facts->threshold[state];
      const bool isBound = plan.slots[slot].facts->isTestedLater[state] && threshold != Unlimited;
      channels.extents[slot] = {isBound ? static_cast<uint32_t>(threshold) : 0};
    }
    if (const ShapeId shape = hops.shapeOf(state, channels); shape != NoId)
      compiler.addEntry(shape);
  }
  return compiler.finish();
}

uint64_t branchCount(const StretchCode& code) {
  uint64_t count = 0;
  for (const StretchCode::Block& block : code.blocks)
    count += block.branches.size();
  return count;
}

} // namespace icm
