#include "verify/numbering.h"

#include "lower/interference.h"
#include "product/product.h"

#include <algorithm>

namespace icm::proof {
namespace {

/// Whether it cannot matter to `property` if silent steps end the marks of `actor`.
bool ignoresLifeOfMarks(const Property& property, const Actor& actor) {
  const MarkNames seen = property.marks();
  const bool compares = !variablesComparedBy(property, actor).empty();
  return std::ranges::all_of(actor.marks, [&](const std::string& own) {
    const std::string mark = actor.name + "." + own;
    return !seen.contains(mark) || (!compares && onlySeeks(property, mark));
  });
}

/// Whether every echo could end before `property` looks.
bool ignoresEchoes(const Property& property, const Network& network, const SizeGuard& guard) {
  const MarkNames seen = property.marks();
  const auto chooses = [](const Component& part) { return std::ranges::max(part.openChoices) > 0; };
  if (seen.empty() || std::ranges::none_of(network.components, chooses))
    return true;
  const bool seeks =
      std::ranges::all_of(seen, [&](std::string_view mark) { return onlySeeks(property, mark); });
  const size_t count = network.components.size();
  const Product whole = product(network, guard);
  Tuple tuple;
  for (StateId state = 0; state < whole.tuples->size(); ++state) {
    whole.tuples->read(state, tuple);
    for (ComponentId id = 0; !isProbeTuple(tuple) && id < count; ++id) {
      const auto isShown = [&](const Mark& mark) {
        return seen.contains(mark.name) &&
               std::ranges::binary_search(mark.states, shownState(tuple, count, id));
      };
      if (holderOf(tuple, count, id) != NoId &&
          (!seeks || std::ranges::any_of(network.components[id].automaton.marks, isShown)))
        return false;
    }
  }
  return true;
}

} // namespace

std::optional<Network> earlierNetworkFor(const Property& property, const Input& input,
                                         const Network& network) {
  if (input.disturbs(property))
    return std::nullopt;
  const LowerOptions options{
      .endsMarksEarly = [&](const Actor& actor) { return ignoresLifeOfMarks(property, actor); }};
  Network earlier = input.lowerAgain(options).value_or(network);
  const SizeGuard guard = input.guardFor("the product");
  try {
    if (!ignoresEchoes(property, network, guard) || !ignoresEchoes(property, earlier, guard))
      return std::nullopt;
  } catch (const InputError&) {
    return std::nullopt;
  }
  earlier.pace = Pace::Halting;
  return earlier;
}

} // namespace icm::proof
