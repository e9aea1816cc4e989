// The calls of a driver need no source map: its signals say what they are.
#include "evidence/trace/call_trace.h"
#include "evidence/trace/phrases.h"
#include "support/text.h"

#include <fmt/core.h>

#include <algorithm>

namespace icm {
namespace {

constexpr size_t LeastCallsGathered = 4;
constexpr size_t MostFaultsOfCall = 3;

class MiscountRows {
public:
  MiscountRows(Lap lap, const IdealMachine& machine, const Sources& sources, Calls calls)
      : machine_(machine), names_(machine.vocabulary()), sources_(sources), calls_(calls),
        counter_(names_.channels.back().name),
        modulus_(lap.wraps ? static_cast<int64_t>(lap.incs) : 0), queues_(machine.realChannels()) {}

  /// If it `isEndless`, it lies within one call, and shows all its steps.
  std::vector<CallRow> rowsOf(const Segment& segment, bool isEndless) {
    if (isEndless)
      calls_ = Calls::Open;
    rows_.assign(
        1, {.kind = CallRow::Kind::Call, .statement = "init of " + counter_, .counter = counter_});
    for (uint64_t step = 0; step < segment.steps; ++step) {
      const Edge& edge = machine_.graph().edge(segment.edges[step]);
      for (const Fault& fault : segment.faultsAt(step))
        lose(fault.channel, fault.position);
      if (const std::optional<Signal> signal = machine_.driverSignal(edge.label))
        noteSignal(*signal);
      else
        noteStep(edge);
    }
    if (isEndless)
      return std::move(rows_[0].body);
    for (CallRow& call : rows_)
      shorten(call.body);
    if (rows_[0].body.empty() && rows_.size() > 1)
      rows_.erase(rows_.begin());
    return std::move(rows_);
  }

  /// The last row of `rows` blocks in `state`.
  void noteWait(std::vector<CallRow>& rows, StateId state) const {
    for (const Edge& edge : machine_.graph().edgesFrom(state).first(
             machine_.graph().edgesFrom(state).empty() ? 0 : 1)) {
      std::vector<std::string> effects{"(blocks)"};
      if (machine_.isReal(edge.label))
        effects.push_back(contentOf(edge.label.channel));
      rows.back().body.push_back(rowAt(edge, std::move(effects)));
    }
  }

private:
  void shorten(std::vector<CallRow>& faults) const {
    if (calls_ == Calls::Open || faults.size() <= MostFaultsOfCall + 2)
      return;
    const size_t count = faults.size() - MostFaultsOfCall - 1;
    faults.erase(faults.begin() + MostFaultsOfCall + 1, faults.end() - 1);
    faults[MostFaultsOfCall] = {.statement = "... " + withCommas(count) + " more faults",
                                .effects = {"see --open-calls"}};
  }

  [[nodiscard]] std::string contentOf(ChannelId channel) const {
    const World world{.queues = queues_};
    return spellChannel(names_, world.viewOf(channel));
  }

  [[nodiscard]] CallRow rowAt(const Edge& edge, std::vector<std::string> effects) const {
    return {.place = edge.origin,
            .statement = edge.origin != 0 ? quote(sources_, {edge.origin}) : "",
            .effects = std::move(effects)};
  }

  void noteSignal(Signal signal) {
    if (isBegin(signal)) {
      rows_.push_back({.kind = CallRow::Kind::Call,
                       .statement = fmt::format("{}.{}()", counter_, spell(callOf(signal))),
                       .counter = counter_,
                       .call = callOf(signal)});
      return;
    }
    CallRow& row = rows_.back();
    if (row.call == CounterCall::IsZero) {
      row.answer = signal == Signal::Zero;
      return;
    }
    value_ = signal == Signal::Reset ? 0 : value_ + (signal == Signal::Inc ? 1 : -1);
    value_ = modulus_ > 0 ? (value_ + modulus_) % modulus_ : value_;
    row.values.push_back({counter_, value_});
  }

  void lose(ChannelId channel, size_t position) {
    const MessageId message = queues_[channel].word()[position];
    queues_[channel].lose(position);
    rows_.back().body.push_back(
        {.statement = fmt::format("lost from {}: {}", names_.channels[channel].name,
                                  names_.alphabet[message]),
         .effects = {contentOf(channel)},
         .isFault = true});
  }

  void noteStep(const Edge& edge) {
    const Label& label = edge.label;
    std::vector<std::string> effects;
    bool isInserted = false;
    if (machine_.isReal(label)) {
      Queue& queue = queues_[label.channel];
      const Faults faults = names_.channels[label.channel].faults;
      for (std::optional<size_t> position;
           faults == Faults::Lossy && (position = firstLossOf(label, queue.word()));)
        lose(label.channel, *position);
      isInserted = queue.step(label, faults) == Queue::Outcome::NeededFault;
      queue.dropHistory();
      if (isInserted || calls_ == Calls::Open)
        effects = {names_.spell(label) + (isInserted ? " (inserted)" : ""),
                   contentOf(label.channel)};
    }
    if (machine_.hasFailed(edge.to))
      effects.emplace_back("(fails)");
    if (effects.empty())
      return;
    rows_.back().body.push_back(rowAt(edge, std::move(effects)));
    rows_.back().body.back().isFault = isInserted;
  }

  const IdealMachine& machine_;
  const Vocabulary& names_;
  const Sources& sources_;
  Calls calls_;
  std::string counter_;
  int64_t modulus_;
  int64_t value_ = 0;
  std::vector<Queue> queues_;
  std::vector<CallRow> rows_;
};

/// Makes one loop of each long row of the same call.
std::vector<CallRow> gathered(std::vector<CallRow> rows) {
  std::vector<CallRow> result;
  for (auto first = rows.begin(); first != rows.end();) {
    const auto end = std::find_if(first, rows.end(), [&](const CallRow& row) {
      return row.call != first->call || row.answer || !row.body.empty();
    });
    if (std::cmp_less(end - first, LeastCallsGathered)) {
      result.push_back(std::move(*first++));
      continue;
    }
    result.push_back({.kind = CallRow::Kind::Repeat,
                      .rounds = end - first,
                      .values = std::move(end[-1].values)});
    result.back().body.push_back(std::move(end[-1]));
    first = end;
  }
  return result;
}

} // namespace

CallTrace callsOf(const Miscount& miscount, Lap lap, const IdealMachine& machine,
                  const Sources& sources, Calls calls) {
  const auto& [kind, run] = miscount;
  MiscountRows rows(lap, machine, sources, calls);
  CallTrace trace{gathered(rows.rowsOf(run.prefix, false))};
  if (kind == Miscount::Kind::WrongAnswer)
    trace.prefix.back().isWrong = true;
  if (const std::vector<EdgeId>& edges = run.prefix.edges; kind == Miscount::Kind::Stuck)
    rows.noteWait(trace.prefix, edges.empty() ? machine.graph().initial()
                                              : machine.graph().edge(edges.back()).to);
  if (run.isFinite())
    return trace;
  const bool isEndless = kind == Miscount::Kind::EndlessCall;
  trace.loop = rows.rowsOf(run.loop, isEndless);
  // The first round may still find real messages where the later ones need inserted ones.
  if (isEndless && std::ranges::none_of(*trace.loop, &CallRow::isFault))
    trace.loop = rows.rowsOf(run.loop, isEndless);
  return trace;
}

} // namespace icm
