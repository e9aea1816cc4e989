// A network as it stands, with its handshakes and its probes. It is the subject where the groups of
// grouped_network.h are too large, or would hide the processes from the reduction.
#pragma once

#include "methods/explicit/letters.h"
#include "methods/explicit/move_stepper.h"
#include "methods/explicit/packed_run.h"
#include "product/written_automata.h"

namespace icm {

class NetworkSubject final : public Subject {
public:
  /// It enters the probes only if a `probedMark` is sought. The network must outlive it.
  NetworkSubject(const Network& network, const Viewpoint& viewpoint, const std::string& probedMark,
                 const Rules& rules, Budget& budget);

  std::unique_ptr<Stepper> makeStepper(const Layout& layout, Budget& budget) override;
  [[nodiscard]] std::string spell(ChannelId /*channel*/, uint64_t message) const override {
    return network_.vocabulary.alphabet[message];
  }

  /// Gives the tuple of a configuration, which is valid until the next call.
  std::function<const Tuple&(const PackedConfiguration&)> unpacker(const Layout& layout,
                                                                   Budget& budget);
  /// The part of the product in which the tuples of `count` configurations have their edges.
  Product partAround(const Layout& layout, size_t count,
                     absl::FunctionRef<PackedConfiguration(size_t)> configurationAt,
                     Budget& budget);
  MappedRun mapRun(const Layout& layout, const PackedRun& run, Budget& budget);

private:
  friend class SubjectCopy;
  class Walker;

  const Network& network_;
  std::string probedMark_;
  Rules rules_;
  WrittenAutomata automata_;
  Letters letters_;
  std::vector<std::vector<bool>> isTireless_;
  std::vector<std::vector<bool>> isProbed_; ///< For each probe that is entered, and each state.
};

} // namespace icm
