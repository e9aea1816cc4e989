#include "evidence/report/call_report.h"

#include "evidence/report/text_table.h"
#include "evidence/trace/phrases.h"
#include "support/json.h"
#include "support/text.h"

#include <fmt/format.h>

#include <ostream>

namespace icm {
namespace {

struct NestedRow {
  const CallRow* row;
  size_t depth;
};

void flatten(const std::vector<CallRow>& rows, size_t depth, std::vector<NestedRow>& lines) {
  for (const CallRow& row : rows) {
    lines.push_back({&row, depth});
    flatten(row.body, depth + 1, lines);
  }
}

std::vector<NestedRow> linesOf(const std::vector<CallRow>& rows) {
  std::vector<NestedRow> lines;
  flatten(rows, 0, lines);
  return lines;
}

std::string effectsOf(const CallRow& row) {
  std::vector<std::string> effects = row.effects;
  if (row.answer)
    effects.push_back(fmt::format("{}{}", *row.answer, row.isWrong ? " (wrong)" : ""));
  if (row.answer && row.flipsAtEnd)
    effects.push_back(fmt::format("and {} the last time", !*row.answer));
  for (const auto& [counter, value, modulus] : row.values)
    effects.push_back(fmt::format("{} = {}", counter, spell(value, modulus)));
  return fmt::to_string(fmt::join(effects, ", "));
}

void addRows(TextTable& table, const Sources& sources, const std::vector<CallRow>& rows,
             ExcerptSize size) {
  const std::vector<NestedRow> lines = linesOf(rows);
  for (size_t index = 0; index < lines.size(); ++index) {
    if (lines.size() > size.whole && index == size.first) {
      index = lines.size() - size.last - 1;
      table.addLine(fmt::format("    ... {} not shown; see --witness-steps",
                                counted(index + 1 - size.first, "row")));
      continue;
    }
    const auto [row, depth] = lines[index];
    const std::string statement =
        row->kind == CallRow::Kind::Repeat
            ? fmt::format("repeats {} times:", spell(row->rounds, row->unit))
            : row->statement;
    const bool isAfter = row->kind == CallRow::Kind::Repeat && !row->values.empty();
    table.add({"", row->process, placeOf(sources, row->place),
               std::string(2 * depth, ' ') + statement,
               (isAfter ? "then " : "") + effectsOf(*row)});
  }
}

Json jsonOf(const CallRow& row, const Sources& sources) {
  Json json = Json::object();
  if (row.kind == CallRow::Kind::Repeat)
    json["repeats"] = spell(row.rounds, row.unit);
  else
    json["statement"] = row.statement;
  if (row.kind == CallRow::Kind::Call) {
    json["counter"] = row.counter;
    json["call"] = row.call ? spell(*row.call) : "init";
  }
  if (row.answer)
    json["answer"] = *row.answer;
  if (row.answer && row.flipsAtEnd)
    json["last_answer"] = !*row.answer;
  if (row.isWrong)
    json["wrong"] = true;
  if (row.isFault)
    json["fault"] = true;
  if (!row.effects.empty())
    json["effects"] = row.effects;
  addSource(json, row.place, sources);
  if (!row.process.empty())
    json["process"] = row.process;
  for (const auto& [counter, value, modulus] : row.values)
    json["values"][counter] = spell(value, modulus);
  for (const CallRow& inner : row.body)
    json["body"].push_back(jsonOf(inner, sources));
  return json;
}

} // namespace

void printCalls(std::ostream& out, const Sources& sources, const CallTrace& trace,
                TraceStyle style) {
  const ExcerptSize size = style.rows ? ExcerptSize::atMost(*style.rows) : Screenful;
  TextTable table(out);
  if (!trace.prefix.empty())
    table.addLine(trace.loop ? "  prefix:" : "  run:");
  addRows(table, sources, trace.prefix, size);
  if (trace.loop) {
    table.addLine(trace.loop->empty() ? "  loop: it makes no call and uses no channel" : "  loop:");
    addRows(table, sources, *trace.loop, size);
  }
  table.flush();
}

void printJsonCalls(std::ostream& out, const Sources& sources, const CallTrace& trace,
                    uint64_t rowsListed) {
  const auto printList = [&](std::string_view key, const std::vector<CallRow>& rows) {
    out << ",\n    \"" << key << "\": [";
    for (const CallRow& row : rows)
      out << (&row == rows.data() ? "\n     " : ",\n     ") << dump(jsonOf(row, sources));
    out << ']';
  };
  out << R"({"of_calls": true, "steps": null, "has_loop": )" << (trace.loop ? "true" : "false");
  if (linesOf(trace.prefix).size() + (trace.loop ? linesOf(*trace.loop).size() : 0) <= rowsListed) {
    printList("prefix_calls", trace.prefix);
    if (trace.loop)
      printList("loop_calls", *trace.loop);
  }
  out << '}';
}

} // namespace icm
