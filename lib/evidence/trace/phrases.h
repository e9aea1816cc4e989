// The words for a row, which the terminal and the report share. They may hold any characters.
#pragma once

#include "evidence/trace/trace.h"

namespace icm {

/// With no length, as far as the end of the statement or of its line.
std::string quote(const Sources& sources, Span place);
/// `count.icm:9`, or nothing.
std::string placeOf(const Sources& sources, Location place);
/// What the user wrote: a statement, a call or an edge. For a loss, what was lost.
std::string statementOf(const Model& model, const Row& row);
/// The step on a channel, if the statement leaves that unsaid, and what has changed.
std::vector<std::string> effectsOf(const Model& model, const Row& row);

/// `a b and 7 more`
std::string spellMessages(const Vocabulary& vocabulary, Word first, uint64_t length);
/// `c: [a b]`
std::string spellChannel(const Vocabulary& vocabulary, const ChannelView& view);
std::string spellValue(const Model::Variable& variable, Cells value);

} // namespace icm
