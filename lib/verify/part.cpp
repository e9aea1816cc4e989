#include "verify/part.h"

#include "product/product.h"

namespace icm::proof {
namespace {

class Part {
public:
  Part(const Network& network, Budget& budget)
      : network_(network), guard_(budget), moves_(network, guard_), listed_(budget) {
    listed_.intern(moves_.initial());
  }

  /// Lists where it leads. NoId if there is no such edge.
  StateId follow(Link link) {
    const auto [entry, isNew] = taken_.try_emplace(link, NoId);
    if (isNew && link.first < listed_.size()) {
      Tuple source;
      listed_.read(link.first, source);
      moves_.forEachStep(source, [&, &to = entry->second, choice = 0U](
                                     const Label&, Location, const Tuple& target) mutable {
        if (choice++ == link.second)
          to = listed_.intern(target).id;
      });
    }
    return entry->second;
  }

  Automaton control(Agents* agents = nullptr) {
    Product part = partOfProduct(network_, listed_, guard_.budget(), agents);
    Mark& rim = part.machine.control.marks.emplace_back(std::string(RimMark));
    Tuple tuple;
    for (StateId state = 0; state < part.tuples->size(); ++state)
      if (part.tuples->read(state, tuple); !isProbeTuple(tuple) && !listed_.find(tuple))
        rim.states.push_back(state);
    return std::move(part.machine.control);
  }

private:
  const Network& network_;
  SizeGuard guard_;
  NetworkMoves moves_;
  TupleTable listed_;
  std::map<Link, StateId> taken_;
};

} // namespace

Automaton productWithin(std::span<const Link> links, const Network& network, Budget& budget) {
  Part part(network, budget);
  for (const Link& link : links)
    require(part.follow(link) != NoId, "the part takes an edge that is not there");
  return part.control();
}

Automaton productAlong(const Run& run, const Network& network, Agents& agents, Budget& budget) {
  Part part(network, budget);
  StateId state = 0;
  for (const std::vector<Event>* events : {&run.prefix, &run.loop})
    for (const Event& event : *events)
      if (event.kind != Event::Kind::Loss) // NoId is a probe, whose edges are always there.
        state = part.follow({state, event.number});
  return part.control(&agents);
}

} // namespace icm::proof
