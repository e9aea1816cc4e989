// The successor function, on one thread: from the key of a configuration to those after it,
// with partial-order reduction, and multiplied by the automaton of the aim.
#pragma once

#include "methods/explicit/key_tree.h"
#include "methods/explicit/length_watch.h"
#include "methods/explicit/mark_condition.h"
#include "methods/explicit/packed_run.h"
#include "methods/explicit/stubborn.h"

#include <absl/container/node_hash_map.h>

namespace icm {

class alignas(64) Expander {
public:
  /// It has a budget of its own, with what is left of the limits of `budget`.
  Expander(Subject& subject, const Aim& aim, const Layout& layout, KeyTree& tree,
           const Budget& budget);

  /// Nothing if there is a shortage.
  std::optional<uint64_t> initialKey();
  /// The other methods are about this configuration.
  void open(uint64_t key) {
    tree_.open(key, opened_);
    sight_ = stepper_->enter(opened_.words.data());
    if (!aim_.lengths.empty())
      sight_.signature = Sight::NoSignature;
    hasStarted_ = false;
  }
  [[nodiscard]] const PackedConfiguration& words() const { return opened_.words; }
  /// For a key that will soon be opened.
  void prefetch(uint64_t key) const { tree_.prefetch(key); }
  Marks marks();
  /// Whether Aim::goal holds, now or after losses.
  bool isGoal() {
    return sight_.probe == Sight::Probe::None ? judge().isGoal
                                              : sight_.probe == Sight::Probe::Matched;
  }
  /// Those losses, each by its channel.
  std::vector<ChannelId> lossesToGoal();
  /// Opens it, and says whether a cycle through it is one that the aim seeks.
  bool accepts(uint64_t key);
  /// Whether the cycle proviso is judged here (see buchi.h).
  [[nodiscard]] bool isScout() const {
    return !hasAutomaton_ || layout_.automaton.of(opened_.words.data()) == Buchi::Scout;
  }
  /// Of the one for which that is so.
  uint64_t keyOfScout();

  /// Valid until the next call. After one with `mayPostpone`, there may be another without.
  Configurations successors(bool mayPostpone);
  /// It is quick for a successor.
  uint64_t keyOf(const uint64_t* words) { return tree_.keyOf(words, opened_); }
  [[nodiscard]] bool isPostponing() const { return isPostponing_; }
  /// How many successors there would be without reduction. It comes after successors().
  size_t countAll();
  /// All of them, with their steps. It comes last.
  Configurations allSuccessors(std::vector<PackedStep>* steps);
  /// Whether it is a deadlock, or can become one by losses. It comes last, after successors().
  bool isStuck(std::vector<ChannelId>* losses = nullptr) {
    return !out_.hasSureStep && mayGetStuck(losses);
  }

  [[nodiscard]] const Shortage& shortage() const { return out_.shortage; }

private:
  /// What follows from the marks alone.
  struct Judgement {
    bool isGoal = false;
    uint32_t letter = 0; ///< Of the automaton.
    std::optional<std::vector<ProcessId>> deciders;
  };

  struct Recent {
    uint64_t signature = 0;
    const Judgement* judgement = nullptr;
  };
  static constexpr size_t RecentCount = 1024;

  [[nodiscard]] bool isRunning() const {
    return !sight_.hasFailed && sight_.probe == Sight::Probe::None;
  }
  const Judgement& judge() {
    const Recent& recent = recent_[sight_.signature % RecentCount];
    return recent.judgement != nullptr && recent.signature == sight_.signature ? *recent.judgement
                                                                               : judgeAnew();
  }
  [[gnu::noinline]] const Judgement& judgeAnew();
  void take(const Successors& found, size_t first, size_t last);
  void takeProbeSteps();
  [[gnu::noinline]] void takeReduced(bool mayPostpone);
  [[gnu::noinline]] void takeTimeouts(std::vector<PackedStep>* steps);
  Configurations taken(std::vector<PackedStep>* steps) {
    return hasAutomaton_ ? multiply(steps) : Configurations(taken_.data(), takenCount_, width_);
  }
  [[nodiscard]] const Buchi::Row& row();
  /// Whether the automaton takes no step from here, whatever the processes could do.
  bool isBlocked() { return hasAutomaton_ && row().next.empty(); }
  [[gnu::noinline]] Configurations multiply(std::vector<PackedStep>* steps);
  /// If so, `afterLosses_` has no step but timeouts.
  bool losesEveryStep(std::vector<ChannelId>* losses);
  [[gnu::noinline]] bool mayGetStuck(std::vector<ChannelId>* losses);

  const Aim& aim_;
  const Layout& layout_;
  ProcessId count_;
  uint32_t width_;
  KeyTree& tree_;
  Budget budget_;
  std::unique_ptr<Stepper> stepper_;
  Successors out_;
  Successors idle_; ///< For `afterLosses_`.
  Stubborn stubborn_;
  LengthWatch lengths_;
  MarkCondition goal_;
  MarkCondition ways_;                    ///< To the goal, or into a probe.
  std::vector<MarkCondition> conditions_; ///< Of the automaton.
  bool hasAutomaton_;
  bool hasProbes_;
  bool mayTimeOut_;

  KeyTree::Opened opened_;
  Sight sight_;
  bool hasStarted_ = false;
  bool isPostponing_ = false;
  std::vector<uint64_t> taken_;
  uint32_t takenCount_ = 0;
  std::vector<uint64_t> product_;
  PackedConfiguration scout_;
  PackedConfiguration afterLosses_;
  absl::node_hash_map<Marks, Judgement> judgements_;
  std::vector<Recent> recent_; ///< By signature.
};

} // namespace icm
