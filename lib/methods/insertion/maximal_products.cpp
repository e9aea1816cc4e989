#include "methods/insertion/maximal_products.h"

#include <algorithm>

namespace icm {
namespace {

bool includes(const IdealProduct& large, const IdealProduct& small) {
  return std::ranges::equal(large, small, &Ideal::includes);
}

bool mayInclude(const IdealProduct& large, const IdealProduct& small) {
  return std::ranges::equal(large, small, &Ideal::outlineMayInclude);
}

} // namespace

void MaximalProducts::add(IdealProduct product) {
  budget_.tick((4 * product.size()) + groups_.size());
  Group* own = nullptr;
  std::vector<Group*> below;
  for (Group& group : groups_) {
    const bool mayBeAbove = mayInclude(*group.begin(), product);
    const bool mayBeBelow = mayInclude(product, *group.begin());
    if (mayBeAbove && mayBeBelow) {
      own = &group;
    } else if (mayBeBelow) {
      below.push_back(&group);
    } else if (mayBeAbove) {
      budget_.tick(group.size());
      if (std::ranges::any_of(group, [&](const auto& known) { return includes(known, product); }))
        return;
    }
  }
  for (Group* group : below) {
    budget_.tick(group->size());
    std::erase_if(*group, [&](const auto& known) { return includes(product, known); });
  }
  (own != nullptr ? *own : groups_.emplace_back()).insert(std::move(product));
  std::erase_if(groups_, [](const Group& group) { return group.empty(); });
}

std::vector<IdealProduct> MaximalProducts::take() && {
  std::vector<IdealProduct> products;
  for (Group& group : groups_)
    while (!group.empty())
      products.push_back(std::move(group.extract(group.begin()).value()));
  if (groups_.size() > 1)
    std::ranges::sort(products);
  return products;
}

} // namespace icm
