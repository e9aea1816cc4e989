// The steps of one process, by its generated code. They are those that the interpreter gives, in
// the same order, for as long as the process does nothing rare: no call, failure or echo, and no
// `choose` before the first channel step of a branch.
#pragma once

#include "methods/explicit/frame_packer.h"
#include "methods/explicit/successors.h"

#include <absl/functional/function_ref.h>

namespace icm {

class CompiledSteps {
public:
  /// Whether a property can tell two frames of the process apart.
  using Tells = std::function<bool(const int64_t*, const int64_t*)>;

  CompiledSteps(const System& system, ProcessId id, const FrameShape& shape,
                const FramePacker& packer, Tells tells);

  /// False if it declines, and the caller must then take back what it has added.
  bool add(ProcessFunction function, const uint64_t* words, Successors& out);

private:
  [[nodiscard]] const Instruction& instructionOf(const int64_t* frame) const {
    return instructions_[frame[Frame::Place]];
  }
  void copy(const int64_t* from, int64_t* to) const { std::copy_n(from, shape_.size, to); }
  /// Whether the mark or a watched variable differs.
  [[nodiscard]] bool differ(const int64_t* a, const int64_t* b) const;
  void emit(const PackedLabel& label, const int64_t* target);
  bool addBranches();
  /// The branch is open in `opened_`.
  bool tryBranch();
  /// If it `hasChanged` on its way to `frame`, another change would make an echo.
  bool addChannelSteps(int64_t* frame, bool hasChanged);

  const System& system_;
  ProcessId id_;
  const std::vector<Instruction>& instructions_;
  const FrameShape& shape_;
  const FramePacker& packer_;
  Tells tells_;
  std::vector<int64_t> source_;
  std::vector<int64_t> opened_;
  std::vector<int64_t> inside_;
  std::vector<int64_t> target_;
  ProcessFunction function_ = nullptr;
  Successors* out_ = nullptr;
};

} // namespace icm
