#include "decide/stutter_search.h"

#include "decide/explicit_methods.h"
#include "decide/move_judge.h"
#include "decide/product_search.h"
#include "unfold/lazy_network.h"

namespace icm {
namespace {

constexpr uint64_t FirstLookAtStates = 64;

class StutterSearch {
public:
  StutterSearch(Inquiry& inquiry, LazyNetwork& network, const Property& property)
      : inquiry_(inquiry), network_(network), property_(property) {}

  Finding run() {
    inquiry_.engines.hasRun = true;
    const MarkNames marks = property_.marks();
    if (!search_) {
      subject_ = subjectOf(network_, {{marks}}, inquiry_);
      search_ = std::make_unique<ExplicitSearch>(*subject_.subject, aim_, inquiry_.rules,
                                                 inquiry_.engines, inquiry_.budget);
    }
    for (;; size_ *= 4) {
      if (property_.qualifier <= Qualifier::InEveryRun)
        if (std::optional<Finding> finding = product_.takeOver(*search_, size_, aim_, subject_))
          return std::move(*finding);
      StateGraph* space = search_->graphOf(size_);
      if (space == nullptr)
        return Finding::open(std::string(TooWideToSearch));
      const SeenMoves seen{
          *space, search_->layout(), inquiry_.rules, {Act()}, {*space, marks, {{}}}};
      const Ruling ruling = judgeMoves(seen, property_, inquiry_.budget);
      if (ruling.path)
        return findingAlong(*ruling.path, *space);
      if (ruling.isWhole)
        return sawAll(aim_);
    }
  }

private:
  Finding findingAlong(const MovePath& path, StateGraph& space) const {
    std::vector<StateId> nodes;
    for (const std::vector<Leg>* legs : {&path.prefix, &path.loop})
      for (const Leg& leg : *legs)
        nodes.push_back(leg.from);
    nodes.push_back(path.end);
    return findingOf(subject_.mapRun(search_->layout(), space.runAlong(nodes, path.prefix.size())));
  }

  Inquiry& inquiry_;
  LazyNetwork& network_;
  const Property& property_;
  Aim aim_{.kind = Aim::Kind::Stuttering, .reduces = true, .hastens = true, .listsMarks = true};
  SearchSubject subject_;
  std::unique_ptr<ExplicitSearch> search_;
  ProductSearch product_{inquiry_, property_};
  uint64_t size_ = FirstLookAtStates;
};

} // namespace

bool maySearchStuttering(const Inquiry& inquiry, const LazyNetwork& network,
                         const Property& property) {
  return network.system().schedule && inquiry.reduces && property.question == Question::Ltl &&
         std::ranges::all_of(inquiry.rules.faults,
                             [](Faults faults) { return faults == Faults::Perfect; });
}

Resumable searchStuttering(Inquiry& inquiry, LazyNetwork& network, const Property& property) {
  return [search = std::make_shared<StutterSearch>(inquiry, network, property)] {
    return search->run();
  };
}

} // namespace icm
