// The flat machine of a system in which some counters are ideal.
//
// Each of those is replaced by a stub that only gives a *signal* for each call, and may answer
// `is_zero` either way:
//
//   proc inc() { test inc notin n; }
//   proc is_zero(): bool { choose { test zero notin n; return true; } or { ... return false; } }
//
// Nothing writes the channel `n`, so the tests always pass. Unfolding and the product treat them as
// any others, and a method that knows the value of `n` then follows just the right answers.
#pragma once

#include "ideal/sharing.h"
#include "product/product.h"
#include "unfold/source_map.h"

namespace icm {

constexpr std::string_view NoIdealBlocks =
    "the proofs about counters do not cover 'atomic', 'timeout' and shared variables";

/// A driver gives one of the first five when a call has returned, and Reset after the `init`s. It
/// gives one of the others before a call.
enum class Signal : uint8_t {
  Inc,
  Dec,
  Reset,
  Zero,
  NonZero,
  BeginInc,
  BeginDec,
  BeginReset,
  BeginIsZero,
};

inline bool isBegin(Signal signal) {
  return signal >= Signal::BeginInc;
}
inline Signal beginOf(CounterCall call) {
  return static_cast<Signal>(static_cast<uint8_t>(Signal::BeginInc) + static_cast<uint8_t>(call));
}
CounterCall callOf(Signal signal);

/// Its parts point at each other, so it stays where it was made.
class IdealMachine {
public:
  struct Use {
    uint32_t counter; ///< An index into Cut::ideal, or one past them for the driven instance.
    Signal signal;
  };

  /// It has the marks of `focus`. Throws InputError if it is too large for `guard`.
  IdealMachine(const Sharing& sharing, Cut cut, const Property& focus, SizeGuard guard);
  IdealMachine(const IdealMachine&) = delete;
  IdealMachine& operator=(const IdealMachine&) = delete;

  [[nodiscard]] const Cut& cut() const { return cut_; }
  [[nodiscard]] const Network& network() const { return network_; }
  [[nodiscard]] const SourceMap& map() const { return map_; }
  [[nodiscard]] const Product& product() const { return product_; }
  [[nodiscard]] const Automaton& control() const { return product_.machine.control; }
  [[nodiscard]] const Graph& graph() const { return control().graph; }
  [[nodiscard]] const Vocabulary& vocabulary() const { return product_.machine.vocabulary; }

  /// The real channels come first, and then one for each counter.
  [[nodiscard]] ChannelId realChannels() const { return realChannels_; }
  [[nodiscard]] bool isReal(const Label& label) const {
    return label.usesChannel() && label.channel < realChannels_;
  }
  [[nodiscard]] std::optional<Use> useOf(const Label& label) const {
    if (!label.usesChannel() || label.channel < realChannels_)
      return std::nullopt;
    return Use{label.channel - realChannels_, signals_[label.message]};
  }
  /// The signal, if it is the driver's.
  [[nodiscard]] std::optional<Signal> driverSignal(const Label& label) const {
    const std::optional<Use> use = useOf(label);
    return use && use->counter == cut_.ideal.size() ? std::optional(use->signal) : std::nullopt;
  }
  [[nodiscard]] bool hasFailed(StateId state) const { return isFailed_[state]; }

  /// With only the real channels, the marks of this one, and no states yet.
  [[nodiscard]] Machine outline() const;
  /// With a skip for each signal. It has every run of this one, and more.
  [[nodiscard]] Machine withoutCounters() const;

private:
  Cut cut_;
  ChannelId realChannels_ = 0;
  SourceMap map_;
  Network network_;
  Product product_;
  std::vector<Signal> signals_; ///< For each message.
  std::vector<bool> isFailed_;
};

/// The same question in a form that one run settles. Nothing unless ideal counters keep its
/// verdict: it must be about the marks along a run, and not about where runs end or how many steps
/// they take.
std::optional<Property> idealFormOf(const Property& property);

} // namespace icm
