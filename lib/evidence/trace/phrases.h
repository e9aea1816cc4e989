// The words for a row, which the terminal and the report share. They may hold any characters.
#pragma once

#include "evidence/trace/focus.h"

namespace icm {

/// Of a statement or a value, before it is cut short.
struct TextLimits {
  size_t statement = 60;
  size_t value = 120;
};

/// With no length, as far as the end of the statement or of its line.
std::string quote(const Sources& sources, Span place, size_t bytes = TextLimits().statement);
/// `count.icm:9`, or nothing.
std::string placeOf(const Sources& sources, Location place);
/// ` at count.icm:9`, or nothing.
std::string atPlace(const Model& model, Location place);
std::string processName(const Model& model, ComponentId id);
/// With `@shared.x` as `x`.
std::string withoutHiddenNames(const std::string& text);
/// `a, b and c`. There must be one.
std::string listOf(std::vector<std::string> items, size_t most = 8);
/// What the user wrote: a statement, a call or an edge. For a loss, what was lost.
std::string statementOf(const Model& model, const Row& row, TextLimits limits = {});
/// The step on a channel, if the statement leaves that unsaid, and what has changed.
std::vector<std::string> effectsOf(const Model& model, const Row& row, const Focus& focus = {},
                                   TextLimits limits = {});

/// `a b and 7 more`
std::string spellMessages(const Vocabulary& vocabulary, Word first, uint64_t length);
/// `c: [a b]`
std::string spellChannel(const Vocabulary& vocabulary, const ChannelView& view);
std::string spellValue(const Type& type, Cells value, TextLimits limits = {});

} // namespace icm
