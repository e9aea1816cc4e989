// The regular expression of a bracket of `bad_states`, as a probe that reads the channels out.
//
//   a.b^*.#.(a|b)^*     0?a, then 0?b any number of times, then 0 empty; channel 1 may hold
//   anything
//
// The probe's steps are as faulty as any others. So over lossy channels it succeeds if losses can
// make the contents match, and with insertion errors if insertions can.
#pragma once

#include "import/scm_syntax.h"

namespace icm::scm {

/// `mark` is on the state where the contents have matched. `written` has every write of the system.
/// Throws InputError.
icm::Automaton readerOfContents(const BadSet& set, const std::string& mark,
                                const Vocabulary& vocabulary, const std::set<Label>& written);

} // namespace icm::scm
