#include "evidence/certify/counter_text.h"

#include "evidence/certify/draft.h"

#include <fmt/format.h>

namespace icm {
namespace {

std::string writeNumerals(const NumeralProof& proof) {
  std::string text = fmt::format("numerals {} {} {}{}\n", proof.base, proof.lag,
                                 proof.lengths.least, proof.lengths.isExact ? "" : "+");
  const auto orDash = [](uint32_t id) { return id == NoId ? "-" : fmt::to_string(id); };
  for (const auto& [state, arcs] : proof.invariants) {
    text += fmt::format("words {}\n", state);
    for (const auto& [from, to, column] : arcs) {
      text += fmt::format("column {} {} {}", from, orDash(column.isLast ? NoId : to), column.digit);
      for (const MessageId message : column.messages)
        text += " " + orDash(message);
      text += '\n';
    }
  }
  return text;
}

std::string writeOdometer(const OdometerProof& proof) {
  std::string text = "odometer";
  for (const auto [counter, direction] : proof.wheels)
    text += counter == NoId ? " s" : fmt::format(" {}{}", direction < 0 ? "-" : "", counter);
  return text + " |" + writeIds(proof.states) + '\n';
}

} // namespace

std::string writeIds(std::span<const uint32_t> ids) {
  return ids.empty() ? "" : fmt::format(" {}", fmt::join(ids, " "));
}

std::string writeLemmas(std::span<const Lemma* const> lemmas) {
  std::string text;
  const NumeralProof* last = nullptr;
  for (const Lemma* lemma : lemmas) {
    text += fmt::format("counter {}{}\n", lemma->counter, writeIds(lemma->inner));
    if (const auto* numerals = std::get_if<std::shared_ptr<const NumeralProof>>(&lemma->proof))
      text += std::exchange(last, numerals->get()) == numerals->get() ? "likewise\n"
                                                                      : writeNumerals(**numerals);
    else if (const auto* odometer = std::get_if<OdometerProof>(&lemma->proof))
      text += writeOdometer(*odometer);
    else if (const auto* variable = std::get_if<RegisterProof>(&lemma->proof))
      text += fmt::format("register {} {} {}\n", variable->cell, variable->low, variable->high);
    else
      text += fmt::format("search {}\n", spell(lemma->modulus));
  }
  return text;
}

std::string writeMiscount(const IdealMachine& machine, const Miscount& miscount, Lap lap) {
  const Graph& graph = machine.graph();
  const auto wordsOf = [&](const Segment& segment) {
    std::string words;
    for (uint64_t step = 0; step < segment.steps; ++step) {
      for (const Fault& fault : segment.faultsAt(step))
        words += fmt::format(" -{}.{}", fault.channel, fault.position);
      const EdgeId edge = segment.edges[step];
      words += fmt::format(" {}", edge - graph.firstEdge(graph.edge(edge).from));
    }
    return words;
  };
  return fmt::format("miscount {} {}{}\nrun\n{}{}", machine.cut().driven, lap.incs,
                     writeIds(machine.cut().ideal), linesOf("prefix", wordsOf(miscount.run.prefix)),
                     linesOf("loop", wordsOf(miscount.run.loop)));
}

} // namespace icm
