// Decides `leadsto`, `recurs` or `ltl` without `X` by a search of levels, in the product of the
// configurations with the formula's automaton. That takes a tenth of the memory of a graph, and
// ranks can share it. A graph finds a short run sooner, so it comes first.
#pragma once

#include "decide/search_subject.h"
#include "methods/explicit/search/explicit_search.h"

namespace icm {

class ProductSearch {
public:
  /// Both must outlive it. With a qualifier, that must be `in every run`, and no channel
  /// may be lossy.
  ProductSearch(Inquiry& inquiry, const Property& property)
      : inquiry_(inquiry), property_(property) {}

  /// Takes over from `graph`, if its `aim` is Stuttering and it is to have too many `nodes`.
  /// Nothing if the graph must go on. It goes on where it was cut short.
  std::optional<Finding> takeOver(ExplicitSearch& graph, uint64_t nodes, const Aim& aim,
                                  const SearchSubject& subject);

private:
  Inquiry& inquiry_;
  const Property& property_;
  std::unique_ptr<ExplicitSearch> search_;
  bool hasGivenUp_ = false;
};

} // namespace icm
