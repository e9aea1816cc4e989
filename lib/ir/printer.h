// Writes the IR as the text that reader.h reads.
#pragma once

#include "ir/machine.h"

#include <iosfwd>

namespace icm {

/// With `origins`, each edge ends in a comment that names the place it came from.
void printModule(std::ostream& out, const Module& module, const Sources* origins = nullptr);

/// The text that readAutomata() reads: it has no `format` line, and keeps the order of the states.
void printAutomata(std::ostream& out, const Network& network, const Sources* origins);

/// The class and the size: `ICMET, 45 states, 56 edges, 2 channels, 2 messages`.
std::string summarize(const Module& module);

/// What follows the word `check`.
std::string spellWithName(const Property& check);

} // namespace icm
