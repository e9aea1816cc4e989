#include "evidence/certify/part_text.h"

#include "decide/network_proofs.h"
#include "evidence/certify/draft.h"
#include "methods/explicit/network_subject.h"
#include "methods/explicit/search/explicit_search.h"

#include <fmt/core.h>

namespace icm {
namespace {

/// The search goes on for this many times the configurations that it took to find its last state.
constexpr uint64_t Patience = 8;
constexpr uint64_t LeastConfigurations = 20'000;
/// Where the search is unlikely to end, an over-approximation first gets some seconds.
constexpr uint64_t WorkOfOrder = uint64_t{1} << 28;

void addReached(const Network& network, const Rules& rules, SizeGuard& guard, TupleTable& reached) {
  NetworkSubject subject(network, {}, "", rules, guard.budget());
  Engines engines;
  ExplicitSearch search(subject, {Aim::Kind::Stuttering}, rules, engines, guard.budget());
  uint64_t node = 0;
  for (uint64_t last = LeastConfigurations; node < last;) {
    StateGraph* graph = search.graphOf(last);
    if (graph == nullptr || node == graph->expanded())
      return;
    const auto tupleOf = subject.unpacker(search.layout(), guard.budget());
    for (; node < graph->expanded(); ++node)
      if (const auto [id, isNew] = reached.intern(tupleOf(graph->configurationOf(node))); isNew) {
        guard.addState(reached.bytesOf(id));
        last = LeastConfigurations + (Patience * node);
      }
  }
}

} // namespace

std::vector<proof::Link> findPart(const Network& network, const Rules& rules, SizeGuard guard) {
  TupleTable reached(guard.budget());
  if (!addTuplesWithinOrder(network, rules, WorkOfOrder, guard, reached))
    addReached(network, rules, guard, reached);
  SizeGuard unlimited(guard.budget());
  NetworkMoves moves(network, unlimited);
  TupleTable listed(guard.budget());
  std::vector<proof::Link> links;
  Tuple source;
  for (StateId state = listed.intern(moves.initial()).id; state < listed.size(); ++state) {
    listed.read(state, source);
    moves.forEachStep(source, [&, choice = 0U](const Label&, Location, const Tuple& to) mutable {
      if (reached.find(to) && listed.intern(to).isNew)
        links.emplace_back(state, choice);
      ++choice;
    });
  }
  return links;
}

std::string writePart(std::span<const proof::Link> links) {
  std::string words;
  for (const auto& [state, choice] : links)
    words += fmt::format(" {}.{}", state, choice);
  return links.empty() ? "part\n" : linesOf("part", words);
}

} // namespace icm
