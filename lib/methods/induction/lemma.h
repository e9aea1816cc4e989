// What is proved of one instance: that it counts, modulo what, and by which argument.
#pragma once

#include "ideal/ideal_machine.h"
#include "support/number/number.h"

#include <variant>

namespace icm {

/// Every configuration was visited (call_search.h).
struct SearchProof {};

/// One variable turns round a range (register_proof.h).
struct RegisterProof {
  size_t cell = 0;
  int64_t low = 0;
  int64_t high = 0;
};

/// Inner counters and the control state are the digits of one number (odometer_proof.h).
struct OdometerProof {
  struct Wheel {
    uint32_t counter; ///< An index into Lemma::inner, or NoId for the control state.
    int direction;
  };
  std::vector<Wheel> wheels;   ///< The least significant first.
  std::vector<StateId> states; ///< Between calls, in the order of their digits.
};

/// The lengths of the words that a proof speaks of.
struct Lengths {
  uint32_t least = 1;
  bool isExact = false;
};

/// One place of a numeral: its digit, and the message there in each channel, or NoId.
struct Column {
  uint32_t digit = 0;
  bool isLast = false;
  std::vector<MessageId> messages;
  auto operator<=>(const Column&) const = default;
};

/// The channels hold a numeral (numeral_proof.h).
struct NumeralProof {
  /// What they may hold in a state between calls, as an automaton that starts in node 0.
  struct Invariant {
    struct Arc {
      uint32_t from;
      uint32_t to;
      Column column;
    };
    StateId state;
    std::vector<Arc> arcs;
  };

  uint32_t base = 2;
  uint32_t lag = 1; ///< How many columns may lie between the first stream and the last.
  Lengths lengths;
  /// Whether a channel is written while it is read. It may then hold `lag` messages more.
  bool rotates = false;
  std::vector<Invariant> invariants;
};

struct Lemma {
  ProcessId counter = NoId;
  Number modulus;
  std::vector<ProcessId> inner; ///< The counters that the proof takes as ideal.
  std::variant<SearchProof, RegisterProof, OdometerProof, std::shared_ptr<const NumeralProof>>
      proof;
  bool hasFailureState = false; ///< No run comes to it.
};

/// Why an argument does not go through. That alone says nothing of the counter.
class Obstacle : public std::runtime_error {
public:
  enum class Kind : uint8_t {
    Other,
    WrongGuess, ///< Another base may do.
    Lag,        ///< A longer lag may do.
  };

  Obstacle(const std::string& what, Location at, Kind of = Kind::Other)
      : std::runtime_error(what), place(at), kind(of) {}

  Location place;
  Kind kind;
};

} // namespace icm
