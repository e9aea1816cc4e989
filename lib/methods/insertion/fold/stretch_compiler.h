// Turns the hops that a shape leads to into blocks for the JIT.
//
// Where every letter leads to the same shape, and is passed on unchanged or not at all, there is
// no need to look at it. A row of such hops becomes one shift and one mask, however long it is.
#pragma once

#include "methods/insertion/fold/hops.h"

namespace icm {

/// It starts at `root`, and leaves off at shapes that `isCompiled` or after about `maxBlocks`.
StretchCode codeFrom(ShapeId root, Hops& hops, uint32_t maxBlocks,
                     const std::function<bool(ShapeId)>& isCompiled);

/// For reading: the blocks of each state of `plan`, with its channels as long as they may be there.
/// Those are the shapes in which reads leave no choice.
StretchCode codeOfAllStretches(const FoldPlan& plan, Budget& budget);

uint64_t branchCount(const StretchCode& code);

} // namespace icm
