#include "evidence/trace/phrases.h"

#include "support/text.h"

#include <fmt/core.h>

#include <filesystem>

namespace icm {
namespace {

constexpr size_t MaxQuotedBytes = 60;
constexpr size_t MaxValueBytes = 120;

std::string spellLoss(const Model& model, const Row& row) {
  std::vector<MessageId> messages;
  messages.reserve(row.taken.size());
  for (const Taken& taken : row.taken)
    messages.push_back(taken.message);
  return fmt::format("lost from {}: {}", model.vocabulary.channels[row.label.channel].name,
                     spellMessages(model.vocabulary, messages, row.lost));
}

std::string spellEdge(const Model& model, const Row& row) {
  std::string label = model.vocabulary.spell(row.label) + (row.isInserted ? " (inserted)" : "");
  if (row.edge == nullptr)
    return label;
  const Automaton& automaton = model.automatonOf(row.actor);
  return fmt::format("{} -> {} : {}", automaton.stateName(row.edge->from),
                     automaton.stateName(row.edge->to), label);
}

/// An imported line is no easier to read than its edge.
bool isQuoted(const Model& model, const Row& row) {
  return model.map != nullptr && row.place.begin != 0;
}

} // namespace

std::string quote(const Sources& sources, Span place) {
  const Position at = sources.position(place.begin);
  std::string_view text = at.lineText.substr(at.byteInLine);
  text = place.length > 0 ? sources.text(place) : text.substr(0, text.find_first_of(";{#"));
  return collapseBlanks(shortened(text, MaxQuotedBytes));
}

std::string spellMessages(const Vocabulary& vocabulary, Word first, uint64_t length) {
  std::string text;
  for (const MessageId message : first)
    text += (text.empty() ? "" : " ") + vocabulary.alphabet[message];
  return length > first.size() ? text + " and " + withCommas(length - first.size()) + " more"
                               : text;
}

std::string spellChannel(const Vocabulary& vocabulary, const ChannelView& view) {
  return fmt::format("{}: [{}]", vocabulary.channels[view.channel].name,
                     spellMessages(vocabulary, view.first, view.length));
}

std::string spellValue(const Model::Variable& variable, Cells value) {
  return shortened(spell(*variable.declared->type, value), MaxValueBytes);
}

std::string placeOf(const Sources& sources, Location place) {
  if (place == 0)
    return "";
  const Position at = sources.position(place);
  return fmt::format("{}:{}", std::filesystem::path(at.file).filename().string(), at.line);
}

std::string statementOf(const Model& model, const Row& row) {
  if (row.kind == Row::Kind::Loss)
    return spellLoss(model, row);
  if (row.kind == Row::Kind::Echo)
    return "echo: shows " + (row.shown.empty() ? "no mark" : shortened(row.shown, MaxValueBytes));
  if (row.kind == Row::Kind::Return)
    return fmt::format("return from {}", model.nameOf(row.actor));
  if (row.kind != Row::Kind::Call)
    return isQuoted(model, row) ? quote(model.sources, row.place) : spellEdge(model, row);
  return (row.actor != NoId ? fmt::format("init of {}", model.nameOf(row.actor))
                            : quote(model.sources, row.place)) +
         (row.isResumed ? " goes on" : "") + (row.isCut ? " ..." : "");
}

std::vector<std::string> effectsOf(const Model& model, const Row& row) {
  const Vocabulary& vocabulary = model.vocabulary;
  std::vector<std::string> effects;
  if (row.isCut)
    return effects;
  if (row.kind == Row::Kind::Move && row.label.usesChannel() && isQuoted(model, row))
    if (const std::string label = vocabulary.spell(row.label);
        row.isInserted || label != statementOf(model, row))
      effects.push_back(label + (row.isInserted ? " (inserted)" : ""));
  if (row.fails)
    effects.emplace_back("(fails)");
  for (const auto& [id, value] : row.variables)
    if (const Model::Variable& variable = model.variables[id];
        row.kind != Row::Kind::Call || !variable.declared->isLocal)
      effects.push_back(fmt::format("{} = {}", variable.name, spellValue(variable, value)));
  for (const ChannelView& view : row.channels)
    effects.push_back(spellChannel(vocabulary, view));
  return effects;
}

} // namespace icm
