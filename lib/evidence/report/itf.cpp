#include "evidence/report/itf.h"

#include "support/json.h"

#include <absl/strings/ascii.h>
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <ostream>

namespace icm {
namespace {

// No name of the user's has a colon.
constexpr const char* StatesName = "icm::states";
constexpr const char* StepName = "icm::step";
// Apalache's reader of traces takes a record type in brackets, and not one in braces.
constexpr const char* StepType = "[process: Str, label: Str, line: Int, inserted: Bool, lost: "
                                 "Seq([channel: Str, message: Str])]";
constexpr const char* UnitValue = "u_OF_UNIT";
constexpr auto TypeKeywords =
    std::to_array<std::string_view>({"Bool", "Int", "Real", "Rec", "Seq", "Set", "Str", "Variant"});

/// Apalache takes a string such as `END_OF_FILE` for a value of the type `FILE`, and not of `Str`.
std::string asStr(std::string_view name) {
  const size_t split = name.rfind("_OF_");
  const auto isWord = [](char c) { return absl::ascii_isalnum(c) || c == '_'; };
  const bool isTyped = split != std::string_view::npos && std::ranges::all_of(name, isWord) &&
                       std::ranges::none_of(name.substr(split), absl::ascii_islower);
  return fmt::format("{}{}", name, isTyped ? "'" : "");
}

/// In a type, a tag must be ASCII and no keyword.
std::string tagOf(const Type::Case& one) {
  std::string tag;
  for (const char c : one.name)
    tag += absl::ascii_isascii(c) ? std::string(1, c)
                                  : fmt::format("_{:02X}", static_cast<uint8_t>(c));
  // `Set_` gets another `_` too, so that it still differs from `Set`.
  const std::string stem = tag.substr(0, tag.find_last_not_of('_') + 1);
  return std::ranges::count(TypeKeywords, stem) > 0 ? tag + '_' : tag;
}

Json integer(int64_t value) {
  return {{"#bigint", std::to_string(value)}};
}

bool hasFields(const Type& type) {
  return std::ranges::any_of(type.cases, [](const Type::Case& one) { return !one.fields.empty(); });
}

Json valueOf(const Type& type, Cells cells) {
  Json parts = Json::array();
  if (type.is(Type::Kind::Array)) {
    const size_t size = type.element->cells;
    for (size_t index = 0; index < type.length(); ++index)
      parts.push_back(Json::array({integer(type.low + static_cast<int64_t>(index)),
                                   valueOf(*type.element, cells.subspan(index * size, size))}));
    return {{"#map", parts}};
  }
  if (!type.is(Type::Kind::Enum))
    return type.is(Type::Kind::Bool) ? Json(cells[0] != 0) : integer(cells[0]);
  const Type::Case& chosen = type.cases[caseOf(type, cells[0])];
  if (!hasFields(type))
    return asStr(chosen.name);
  for (const Value& field : fieldsOf(chosen, cells[0]))
    parts.push_back(valueOf(*chosen.fields[parts.size()], field));
  return {{"tag", tagOf(chosen)},
          {"value", parts.empty() ? Json(UnitValue) : Json{{"#tup", parts}}}};
}

/// As Apalache writes types.
std::string nameOf(const Type& type) {
  if (type.is(Type::Kind::Array))
    return fmt::format("(Int -> {})", nameOf(*type.element));
  if (!type.is(Type::Kind::Enum))
    return type.is(Type::Kind::Bool) ? "Bool" : "Int";
  std::vector<std::string> cases;
  for (const Type::Case& one : type.cases) {
    std::vector<std::string> fields;
    fields.reserve(one.fields.size());
    for (const Type* field : one.fields)
      fields.push_back(nameOf(*field));
    cases.push_back(fields.empty()
                        ? tagOf(one) + "(UNIT)"
                        : fmt::format("{}(<<{}>>)", tagOf(one), fmt::join(fields, ", ")));
  }
  return hasFields(type) ? fmt::to_string(fmt::join(cases, " | ")) : "Str";
}

class States : public Listener {
public:
  States(std::ostream& out, const Model& model) : out_(out), model_(model) {}

  void begin(const World& world) override { world_ = &world; }
  void start() override { hold(stepOf(NoId, "", 0, false)); }

  void lose(ChannelId channel, uint32_t position, const World& world) override {
    lost_.push_back(
        {{"channel", asStr(model_.vocabulary.channels[channel].name)},
         {"message", asStr(model_.vocabulary.alphabet[world.queues[channel].word()[position]])}});
  }

  void endStep(const StepFacts& step) override {
    printHeld();
    hold(stepOf(step.process, model_.vocabulary.spell(step.label), step.origin, step.isInserted));
  }

  void skip(uint64_t /*steps*/) override { throw Stopped("a limit stopped it"); }

  void beginLoop() override {
    addLastLosses();
    loop = count_;
  }

  void end(const World& /*world*/) override {
    addLastLosses();
    printHeld();
  }

  std::optional<uint64_t> loop;

private:
  Json stepOf(ComponentId process, const std::string& label, Location origin, bool isInserted) {
    return {{"process", asStr(model_.nameOf(process))},
            {"label", label},
            {"line", integer(origin != 0 ? model_.sources.position(origin).line : 0)},
            {"inserted", isInserted},
            {"lost", std::exchange(lost_, Json::array())}};
  }

  /// Those that follow a step with no other after it count as its own.
  void addLastLosses() {
    Json step = held_.back().second;
    for (Json& loss : std::exchange(lost_, Json::array()))
      step["lost"].push_back(std::move(loss));
    hold(std::move(step));
  }

  const Json& messageOf(ChannelId channel, MessageId message) {
    const Type* type = model_.map != nullptr ? model_.map->messageTypes[channel] : nullptr;
    Json& json = messages_[{type, message}];
    if (json.is_null() && type != nullptr) {
      json = valueOf(*type, valueAt(*type, model_.map->numberOf(channel, message).value_or(0)));
    } else if (json.is_null()) {
      json = asStr(model_.vocabulary.alphabet[message]);
    }
    return json;
  }

  void hold(Json step) {
    held_.clear();
    for (const Model::Variable& variable : model_.variables)
      held_.emplace_back(variable.name,
                         valueOf(*variable.declared->type, world_->valueOf(variable)));
    for (ChannelId channel = 0; channel < world_->queues.size(); ++channel) {
      held_.emplace_back(model_.vocabulary.channels[channel].name, Json::array());
      for (const MessageId message : world_->queues[channel].word())
        held_.back().second.push_back(messageOf(channel, message));
    }
    Json states = Json::array();
    for (ComponentId id = 0; id < model_.componentCount(); ++id)
      states.push_back(
          Json::array({asStr(model_.nameOf(id)), asStr(model_.stateName(id, world_->states[id]))}));
    held_.emplace_back(StatesName,
                       model_.network != nullptr ? Json{{"#map", states}} : states[0][1]);
    held_.emplace_back(StepName, std::move(step));
  }

  void printHeld() {
    out_ << (count_ > 0 ? ",\n" : "\n") << R"(  {"#meta":{"index":)" << count_ << '}';
    ++count_;
    for (const auto& [name, value] : held_)
      out_ << ',' << dump(name) << ':' << dump(value);
    out_ << '}';
  }

  std::ostream& out_;
  const Model& model_;
  const World* world_ = nullptr;
  std::map<std::pair<const Type*, MessageId>, Json> messages_;
  std::vector<std::pair<std::string, Json>> held_; ///< The last state; its step comes last.
  Json lost_ = Json::array();
  uint64_t count_ = 0;
};

} // namespace

void printItf(std::ostream& out, const Model& model, const Trace& trace,
              std::string_view description) {
  Json types = Json::object();
  for (const Model::Variable& variable : model.variables)
    types[variable.name] = nameOf(*variable.declared->type);
  for (ChannelId id = 0; id < model.vocabulary.channels.size(); ++id)
    types[model.vocabulary.channels[id].name] =
        fmt::format("Seq({})", model.map != nullptr ? nameOf(*model.map->messageTypes[id]) : "Str");
  types[StatesName] = model.network != nullptr ? "(Str -> Str)" : "Str";
  types[StepName] = StepType;
  Json names = Json::array();
  for (const auto& entry : types.items())
    names.push_back(entry.key());

  out << R"({"#meta": )"
      << dump({{"format", "ITF"},
               {"source", model.file.name},
               {"description", description},
               {"varTypes", types}})
      << ",\n \"vars\": " << dump(names) << ",\n \"states\": [";
  States states(out, model);
  trace.play(states, Calls::Open);
  out << ']';
  if (states.loop)
    out << ",\n \"loop\": " << *states.loop;
  out << "}\n";
}

} // namespace icm
