#include "evidence/trace/phrases.h"

#include "support/text.h"

#include <absl/strings/str_replace.h>
#include <fmt/format.h>

#include <filesystem>

namespace icm {
namespace {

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

/// A row that enters a branch with no guard would be just `or`, so it shows the branch's line.
std::string quoteStatement(const Sources& sources, Span place, size_t bytes) {
  std::string text = quote(sources, place, bytes);
  if (text != "choose" && text != "or")
    return text;
  const Position at = sources.position(place.begin);
  const std::string_view rest = at.lineText.substr(at.byteInLine);
  const size_t end = rest.find('}');
  return collapseBlanks(
      shortened(rest.substr(0, end != std::string_view::npos ? end + 1 : rest.find("//")), bytes));
}

} // namespace

std::string quote(const Sources& sources, Span place, size_t bytes) {
  const Position at = sources.position(place.begin);
  std::string_view text = at.lineText.substr(at.byteInLine);
  text = place.length > 0 ? sources.text(place) : text.substr(0, text.find_first_of(";{#"));
  return collapseBlanks(shortened(text, bytes));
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

std::string spellValue(const Type& type, Cells value, TextLimits limits) {
  return shortened(spell(type, value), limits.value);
}

std::string placeOf(const Sources& sources, Location place) {
  if (place == 0)
    return "";
  const Position at = sources.position(place);
  return fmt::format("{}:{}", std::filesystem::path(at.file).filename().string(), at.line);
}

std::string atPlace(const Model& model, Location place) {
  return place != 0 ? " at " + placeOf(model.sources, place) : "";
}

std::string processName(const Model& model, ComponentId id) {
  return std::string(model.network != nullptr ? model.nameOf(id) : "the machine");
}

std::string withoutHiddenNames(const std::string& text) {
  return absl::StrReplaceAll(text, {{std::string(SharedName) + ".", ""}});
}

std::string listOf(std::vector<std::string> items, size_t most) {
  if (items.size() > most) {
    items[most] = fmt::format("{} more", items.size() - most);
    items.resize(most + 1);
  }
  const std::string last = items.back();
  items.pop_back();
  return items.empty() ? last : fmt::format("{} and {}", fmt::join(items, ", "), last);
}

std::string statementOf(const Model& model, const Row& row, TextLimits limits) {
  if (row.kind == Row::Kind::Loss)
    return spellLoss(model, row);
  if (row.kind == Row::Kind::Echo)
    return "echo: shows " +
           (row.shown.empty() ? "no mark" : shortened(withoutHiddenNames(row.shown), limits.value));
  if (row.rule != nullptr && row.rule->role == Rule::Role::End)
    return "is removed";
  if (row.kind == Row::Kind::Return)
    return fmt::format("return from {}", model.nameOf(row.actor));
  if (row.kind != Row::Kind::Call)
    return isQuoted(model, row) ? quoteStatement(model.sources, row.place, limits.statement)
                                : spellEdge(model, row);
  return (row.actor != NoId ? fmt::format("init of {}", model.nameOf(row.actor))
                            : quote(model.sources, row.place, limits.statement)) +
         (row.isResumed ? " goes on" : "") + (row.isCut ? " ..." : "");
}

std::vector<std::string> effectsOf(const Model& model, const Row& row, const Focus& focus,
                                   TextLimits limits) {
  const Vocabulary& vocabulary = model.vocabulary;
  std::vector<std::string> effects;
  if (row.isCut)
    return effects;
  if (row.kind == Row::Kind::Move && row.label.usesChannel() && isQuoted(model, row))
    if (const std::string label = vocabulary.spell(row.label);
        row.isInserted || label != statementOf(model, row, limits))
      effects.push_back(label + (row.isInserted ? " (inserted)" : ""));
  if (row.label == GivingWay)
    effects.emplace_back("(must wait, so the atomic block gives way)");
  if (row.rule != nullptr && row.rule->role == Rule::Role::Limit)
    effects.emplace_back("(needs more than --room)");
  else if (row.rule != nullptr && row.rule->partner.task != NoId && !row.rule->isRendezvous())
    effects.push_back(
        fmt::format("starts {}", model.nameOf(Model::actorOf(row.rule->partner.task))));
  if (!row.output.empty())
    effects.push_back(fmt::format(
        "prints \"{}\"",
        shortened(absl::StrReplaceAll(row.output, {{"\n", "\\n"}, {"\t", "\\t"}}), limits.value)));
  if (row.fails)
    effects.emplace_back("(fails)");
  for (const auto& [id, value] : row.variables)
    if (const Model::Variable& variable = model.variables[id];
        focus.shows(row, id) && (row.kind != Row::Kind::Call || !variable.declared->isLocal))
      effects.push_back(fmt::format("{} = {}", variable.name,
                                    spellValue(*variable.declared->type, value, limits)));
  for (const ChannelView& view : row.channels)
    effects.push_back(spellChannel(vocabulary, view));
  return effects;
}

} // namespace icm
