#include "evidence/report/html_data.h"

#include "evidence/trace/excerpt.h"
#include "evidence/trace/phrases.h"
#include "support/json.h"
#include "support/text.h"

#include <absl/strings/str_replace.h>

#include <algorithm>

namespace icm {
namespace {

constexpr ExcerptSize RowsKept{4000, 1500, 1500};
/// Of a longer file, the page has only the lines near those that a row is on.
constexpr size_t MostLinesKeptWhole = 2000;
constexpr uint32_t LinesOfContext = 8;
constexpr size_t MaxLineBytes = 2000;
/// The page wraps what is long.
constexpr TextLimits LimitsOfPage{MaxLineBytes, MaxLineBytes};

Json linesOf(const SourceFile& file, const std::set<uint32_t>& used) {
  const uint32_t count = file.lineStarts.size();
  Json lines = Json::array();
  for (uint32_t line = 1; line <= count; ++line) {
    const auto near = used.lower_bound(line - std::min(line, LinesOfContext));
    if (count <= MostLinesKeptWhole || (near != used.end() && *near <= line + LinesOfContext))
      lines.push_back(Json::array({line, shortened(file.line(line), MaxLineBytes)}));
  }
  return lines;
}

/// For each channel, the one component that is seen to read it, or null. The chart aims at that
/// what the run does not deliver.
Json readersOf(const Model& model) {
  std::vector<std::set<ComponentId>> readers(model.vocabulary.channels.size());
  for (const Rule& rule :
       model.schedule != nullptr ? std::span(model.schedule->rules) : std::span<const Rule>())
    if (rule.action == Action::Read)
      readers[rule.channel].insert(Model::actorOf(rule.mover.task));
  for (ComponentId id = 0; model.schedule == nullptr && id < model.componentCount(); ++id) {
    for (const Edge& edge : model.automatonOf(id).graph.edges())
      if (edge.label.action == Action::Read)
        readers[edge.label.channel].insert(id);
    if (model.lazy == nullptr)
      continue;
    for (const Instruction& step : model.codeOf(id).instructions)
      if (step.action == Action::Read && step.operands[0].is(Expr::Kind::Constant))
        readers[step.operands[0].value[0]].insert(id);
  }
  Json json = Json::array();
  for (const std::set<ComponentId>& own : readers)
    json.push_back(own.size() == 1 ? Json(*own.begin()) : Json());
  return json;
}

} // namespace

/// Numbers of steps are strings, since they can pass 2^53.
class HtmlData::Reader : public ExcerptReader {
public:
  Reader(HtmlData& data, const Model& drawn, const Model& model, const Focus& focus)
      : data_(data), model_(model), focus_(focus),
        hasDrawnStates_((&model == &drawn || model.map == nullptr) && model.schedule == nullptr) {
    std::map<std::pair<ComponentId, const Variable*>, uint32_t> ids;
    for (const Model::Variable& variable : drawn.variables)
      ids.try_emplace({variable.owner, variable.declared}, ids.size());
    for (const Model::Variable& variable : model.variables)
      drawnIds_.push_back(model.schedule != nullptr
                              ? drawnIds_.size() // Each lowering has the same.
                              : ids.at({variable.owner, variable.declared}));
    for (const uint32_t id : focus.listed())
      listed.push_back(drawnIds_[id]);
  }

  void begin(const Snapshot& start) override { addSnapshot("start", "start", start); }
  void omit(uint64_t steps, const Snapshot& after) override {
    addSnapshot("gap", (steps > 0 ? counted(steps, "step") : "some statements") + " not shown",
                after);
  }
  void beginLoop() override {
    rows.push_back({{"kind", "loop"}, {"text", "the loop starts here, and repeats for ever"}});
  }
  void end(const Snapshot& /*last*/) override {}

  void add(const Row& row) override {
    Json json{{"kind", row.kind == Row::Kind::Loss ? "loss" : "step"},
              {"number", row.number},
              {"text", statementOf(model_, row, LimitsOfPage)},
              {"effects", effectsOf(model_, row, {}, LimitsOfPage)}};
    if (const Json brief = effectsOf(model_, row, focus_, LimitsOfPage); brief != json["effects"])
      json["brief"] = brief;
    if (row.steps > 0 && !row.isProbing)
      json["step"] = withCommas(row.firstStep);
    if (row.process != NoId)
      json["process"] = row.process;
    if (row.edge != nullptr && hasDrawnStates_)
      json["edge"] = {row.actor, row.edge->from, row.edge->to};
    for (const auto& [flag, isSet] : {std::pair("inserted", row.isInserted),
                                      {"fails", row.fails},
                                      {"timeout", row.label == Label{Action::Timeout}},
                                      {"probe", row.isProbing},
                                      {"minor", !focus_.shows(row)}})
      if (isSet)
        json[flag] = true;
    addPlace(json, row.place.begin);
    addMessages(json, row);
    for (const auto& [id, value] : row.variables)
      addValue(json, id, value);
    for (const ChannelView& view : row.channels)
      addQueue(json, view);
    for (const auto& [id, state] : row.states)
      addState(json, id, state);
    rows.push_back(std::move(json));
  }

  Json rows = Json::array();
  std::vector<uint32_t> listed; ///< The variables that the page shows unasked.

private:
  void addPlace(Json& json, Location place) {
    if (place == 0)
      return;
    const uint32_t file = data_.idOf(model_.sources.fileAt(place));
    const uint32_t line = model_.sources.position(place).line;
    data_.files_[file].lines.insert(line);
    json["file"] = file;
    json["line"] = line;
  }

  void addMessages(Json& json, const Row& row) const {
    const std::vector<std::string>& alphabet = model_.vocabulary.alphabet;
    if (row.kind == Row::Kind::Move && (row.label.action == Action::Write || row.isInserted))
      json["message"] = {{"channel", row.label.channel}, {"text", alphabet[row.label.message]}};
    for (const Taken& taken : row.taken)
      json["taken"].push_back({{"channel", taken.channel},
                               {"text", alphabet[taken.message]},
                               {"sentAt", taken.sentAt}});
  }

  void addValue(Json& json, uint32_t id, Cells value) const {
    json["values"].push_back(Json::array(
        {drawnIds_[id], spellValue(*model_.variables[id].declared->type, value, LimitsOfPage)}));
  }

  void addQueue(Json& json, const ChannelView& view) const {
    Json first = Json::array();
    for (const MessageId message : view.first)
      first.push_back(model_.vocabulary.alphabet[message]);
    json["queues"].push_back(
        Json::array({view.channel, {{"length", view.length}, {"first", first}}}));
  }

  void addState(Json& json, ComponentId id, StateId state) {
    if (!hasDrawnStates_)
      return;
    data_.visit(id, state);
    json["states"].push_back(Json::array({id, state}));
  }

  void addSnapshot(std::string_view kind, const std::string& text, const Snapshot& snapshot) {
    Json json{{"kind", kind}, {"text", text}};
    if (!snapshot.isKnown)
      json["unknown"] = true;
    for (uint32_t id = 0; id < snapshot.values.size(); ++id)
      addValue(json, id, snapshot.values[id]);
    for (const ChannelView& view : snapshot.channels)
      addQueue(json, view);
    for (ComponentId id = 0; id < snapshot.states.size(); ++id)
      addState(json, id, snapshot.states[id]);
    rows.push_back(std::move(json));
  }

  HtmlData& data_;
  const Model& model_;
  const Focus& focus_;
  bool hasDrawnStates_;            ///< A program that is lowered again has other states.
  std::vector<uint32_t> drawnIds_; ///< For each variable.
};

uint32_t HtmlData::idOf(const SourceFile& file) {
  const uint32_t id = std::ranges::find(files_, &file, &File::text) - files_.begin();
  if (id == files_.size())
    files_.push_back({&file});
  return id;
}

void HtmlData::visit(ComponentId id, StateId state) {
  visits_.resize(std::max<size_t>(visits_.size(), id + 1));
  if (visited_.emplace(id, state).second)
    visits_[id].push_back(state);
}

void HtmlData::addTrace(const Model& drawn, const Model& model, const Trace& trace,
                        TraceStyle style, size_t verdict) {
  idOf(model.file);
  const Focus focus(model, trace.relevant, Changes::Relevant);
  Reader reader(*this, drawn, model, focus);
  readExcerpt(model, trace, style.calls, {}, RowsKept, reader);
  traces_ += (traces_.empty() ? "" : ",") + dump({{"verdict", verdict},
                                                  {"showsAll", style.changes == Changes::All},
                                                  {"listed", reader.listed},
                                                  {"rows", reader.rows}});
}

std::string HtmlData::json(const Model* model) const {
  Json names{{"files", Json::array()},
             {"components", Json::array()},
             {"variables", Json::array()},
             {"channels", Json::array()}};
  for (const auto& [file, used] : files_)
    names["files"].push_back({{"name", file->name}, {"lines", linesOf(*file, used)}});
  if (model != nullptr && !traces_.empty()) {
    for (ComponentId id = 0; id < model->actorCount(); ++id) {
      Json states = Json::array();
      for (const StateId state : visitsOf(id))
        states.push_back(Json::array({state, model->stateName(id, state)}));
      names["components"].push_back(
          {{"name", model->nameOf(id)}, {"isProcess", model->isProcess(id)}, {"states", states}});
    }
    for (const Model::Variable& variable : model->variables)
      names["variables"].push_back(variable.name);
    for (const Channel& channel : model->vocabulary.channels)
      names["channels"].push_back(channel.name);
    names["readers"] = readersOf(*model);
  }
  return absl::StrReplaceAll(R"({"names":)" + dump(names) + R"(,"traces":[)" + traces_ + "]}",
                             {{"<", "\\u003c"}});
}

} // namespace icm
