// The reference interpreter: docs/semantics.md, read as plainly as possible. It works on the syntax
// tree, takes no code from lib/ but the parser, and merges no steps.
//
// It covers one file with constants, enums, records, arrays, shared variables, procedures, families
// of processes, and machines with `var`, `use`, `proc` and `init`. It has no generics, interfaces,
// aliases, or arrays of channels or instances. The variables of one procedure need different names,
// none of them that of a shared variable, and so do the fields of all records. A property with a
// qualifier may have two conditions.
#pragma once

#include "decide/result.h"

#include <map>
#include <optional>
#include <string>
#include <vector>

namespace icm::reference {

struct Setting {
  std::optional<uint32_t> capacity; ///< `--capacity`
  size_t maxConfigurations = 0;
  bool isUnbounded = false; ///< `--unbounded`
};

/// The rules of the manual that only some runs come to, so that a test can tell that some did.
enum class Rule : uint8_t { Other, Block, Holding, GivingWay, HoldingAgain, EchoOfBlock, Timeout };
using RuleCounts = std::map<Rule, size_t>;

/// The verdict of each check of the program, in order. It is unknown if there are too many
/// configurations, and the first of them do not settle it. Adds 1 to `counts` for each rule that
/// some run comes to.
std::vector<Verdict> verdictsOf(const std::string& source, const Setting& setting,
                                RuleCounts* counts = nullptr);

} // namespace icm::reference
