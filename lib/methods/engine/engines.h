// The choice between interpreting and compiling, which all the work for one property shares.
//
// `auto` interprets first. It compiles a piece of code once the time spent interpreting it would
// have paid for that. A fold that has a thread to spare compiles *aside*, and interprets meanwhile.
// Both engines take the same steps, so the choice never shows in a verdict or a witness.
#pragma once

#include "methods/engine/code_generator.h"
#include "support/budget.h"
#include "support/memory.h"

#include <future>

namespace icm {

class Job;

enum class EngineKind : uint8_t { Auto, Jit, Interpreter };

/// Tests change the numbers to bring the rare cases into small machines. A *branch* of the code
/// takes about as long to compile as `compileAfter` steps take to interpret.
struct EngineOptions {
  EngineKind kind = EngineKind::Auto;
  unsigned threads = 1;
  uint64_t compileAfter = 4'000;
  /// Steps in all that it takes to pay for loading LLVM.
  uint64_t loadAfter = 3'000'000;
  /// The same two for compiling aside, which holds up nothing.
  uint64_t compileAsideAfter = 500;
  uint64_t loadAsideAfter = 200'000;
  /// EngineKind::Jit compiles this many branches before their first step, and then does as Auto
  /// does. Millions of states that each run once would take minutes to compile.
  uint64_t eagerBranches = 2'000;
  /// Nor does it compile the processes of a search at once if they have more than this.
  uint64_t mostEagerBranches = 20'000;

  /// A fold keeps a channel in a single word if it fits in this many bits.
  unsigned packedBits = 63;
  /// Visits to a control state after which a fold works out its hops.
  uint8_t hopAfter = 4;
  uint32_t blocksAtOnce = 512;

  /// How much of each word the explicit search uses.
  unsigned wordBits = WordBits;
  /// It gives fewer configurations than this to a single thread.
  size_t leastToShare = 1024;
  /// If it has seen more than this when it finds a goal, it searches again to find the run.
  size_t keptHistory = size_t{1} << 18;
  /// If not, a network is searched as it stands, and never as tables.
  bool makesTables = true;
  /// It seeks cycles in a graph of up to so many nodes, and level by level among more.
  uint64_t largestGraph = 1 << 15;
  /// With so many configurations for each rank, it may give them other owners (see ownership.h).
  uint64_t leastToReassign = 1 << 17;
  Job* job = nullptr; ///< If set, its ranks share the levels of each search.
};

class Engines {
public:
  explicit Engines(EngineOptions given = {}) : options(given) {}

  /// Whether code is to be compiled before it has run.
  [[nodiscard]] bool isEager() const {
    return options.kind == EngineKind::Jit && compiledBranches_ < options.eagerBranches;
  }
  /// How many steps of a piece of code pay for compiling it.
  [[nodiscard]] uint64_t priceOf(uint64_t branches) const {
    return options.compileAfter * (BranchesPerFunction + branches);
  }
  /// Whether the interpreter has now run for long enough, in all, to go on with compiled code.
  [[nodiscard]] bool mayCompile() const {
    return options.kind != EngineKind::Interpreter && !isBroken_ &&
           (compiledBranches_ > 0 || interpretedSteps >= options.loadAfter);
  }

  /// Null or empty if the JIT cannot be used. If it was asked for, that throws Stopped.
  template <class Code>
  auto compile(const Code& code, uint64_t branches, Budget& budget) {
    decltype((*generator_)->compile(code)) function{};
    withGenerator(branches, budget, [&] { function = (*generator_)->compile(code); });
    return function;
  }

  using Promised = std::shared_future<StretchFunction>;
  [[nodiscard]] bool hasSpareThread() const {
    return options.kind == EngineKind::Auto && options.threads > 1 && !isCramped_;
  }
  [[nodiscard]] uint64_t priceAsideOf(uint64_t branches) const {
    return options.compileAsideAfter * (BranchesPerFunction + branches);
  }
  /// False too while the spare thread is busy.
  [[nodiscard]] bool mayCompileAside() const;
  /// Not valid if there is no memory for it.
  Promised compileAside(StretchCode code, Budget& budget);
  /// Nothing if it is not ready, and null if the JIT failed.
  std::optional<StretchFunction> collect(const Promised& promised);

  /// What really ran: `jit`, `interpreter` or `none`.
  [[nodiscard]] const char* name() const;

  EngineOptions options;
  bool hasRun = false;
  uint64_t interpretedSteps = 0;

private:
  /// What a function costs even if it is empty.
  static constexpr uint64_t BranchesPerFunction = 32;

  void withGenerator(uint64_t branches, Budget& budget, const std::function<void()>& task);

  /// Loaded on first use. The spare thread shares it, and may outlive this object.
  std::shared_ptr<std::unique_ptr<CodeGenerator>> generator_ =
      std::make_shared<std::unique_ptr<CodeGenerator>>();
  Promised aside_;
  uint64_t compiledBranches_ = 0;
  bool isBroken_ = false;
  /// Under `ulimit`, the search could take the memory that a spare thread has counted on.
  bool isCramped_ = mappableBytes().has_value();
};

} // namespace icm
