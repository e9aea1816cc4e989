#include "library/checker.h"

#include "evidence/trace/witness_trace.h"
#include "process/possibilities.h"

#include <absl/cleanup/cleanup.h>

namespace icm {
namespace {

/// About as long as the search for warnings takes anyway.
constexpr uint64_t WorkOfWrittenModel = 1 << 17;

/// Whether it can tell that reads of messages that are never written are left out.
bool needsEveryRead(const Property& property) {
  return property.question == Question::TerminatesStructurally ||
         std::ranges::any_of(property.formulas,
                             [](const Formula& formula) { return formula.countsSteps(); });
}

bool asserts(const Process& process) {
  return std::ranges::count(process.code.instructions, Instruction::Kind::Assert,
                            &Instruction::kind) > 0;
}

} // namespace

Checker::Checker(Input& input, DecideOptions options, Naming naming, Budget& budget)
    : input_(input), options_(std::move(options)), naming_(naming), budget_(budget) {
  options_.adjustWitness = [this](const Product* part, Witness& witness) {
    unrollLoop(*model(), machineOf(part), witness);
  };
}

void Checker::load(Unfolding unfolding) {
  auto loaded = std::make_unique<LoadedModel>(input_, unfolding);
  if (const Model& model = loaded->model(); model.network != nullptr && model.lazy == nullptr) {
    try {
      decider_ = std::make_unique<NetworkDecider>(*model.network, input_.isImported(),
                                                  input_.guardFor("the product"));
    } catch (const InputError&) {
      // Without a capacity, insertion errors leave a search of the processes little chance.
      const bool mayEnd =
          model.vocabulary.rules(options_.capacity).isBounded ||
          std::ranges::count(model.vocabulary.channels, Faults::Insertion, &Channel::faults) == 0;
      if (unfolding == Unfolding::Always || !input_.mayStayFolded() || !mayEnd)
        throw;
      loaded = std::make_unique<LoadedModel>(input_, Unfolding::Never);
    }
  }
  loaded_ = std::move(loaded);
}

std::unique_ptr<Checker> Checker::child(std::unique_ptr<Input> input, Unfolding unfolding) const {
  auto checker = std::make_unique<Checker>(*input, options_, naming_, budget_);
  checker->ownInput_ = std::move(input);
  checker->load(unfolding);
  return checker;
}

Checker* Checker::whole(Unfolding unfolding) {
  if ((!whole_ || !whole_->decider_) && unfolding > triedWhole_) {
    triedWhole_ = unfolding;
    try {
      std::ignore =
          budget_.attempt([&] { whole_ = child(input_.copyFor(nullptr, false), unfolding); });
    } catch (const InputError&) {
      return nullptr;
    }
  }
  return whole_ && whole_->decider_ ? whole_.get() : nullptr;
}

Checker* Checker::pruned(const Property& property, uint64_t work) {
  const MarkNames marks = property.marks();
  const std::pair key(std::vector<std::string>(marks.begin(), marks.end()),
                      countsSkips(property, model()->vocabulary));
  if (const auto known = pruned_.find(key); known != pruned_.end())
    return known->second.get();
  std::unique_ptr<Checker> checker;
  bool hasEnded = true;
  const Progress before = budget_.progress();
  try {
    std::ignore = budget_.attempt([&] {
      hasEnded = budget_.within(
          work, [&] { checker = child(input_.copyFor(&property, true), Unfolding::Always); });
    });
  } catch (const InputError&) { // NOLINT(bugprone-empty-catch): it is too large.
  }
  budget_.restoreCounts(before);
  return hasEnded ? pruned_.try_emplace(key, std::move(checker)).first->second.get() : nullptr;
}

const Model& Checker::writtenModel() {
  if (loaded_->lazy() == nullptr)
    return *model();
  if (whole_ && whole_->decider_)
    return *whole_->model();
  for (const auto& [key, checker] : pruned_)
    if (checker)
      return *checker->model();
  const Checker* plain = pruned(plainProperty(Question::Assertions), WorkOfWrittenModel);
  return plain != nullptr ? *plain->model() : *model();
}

bool Checker::canFail() const {
  if (loaded_->lazy() == nullptr)
    return decider_ ? decider_->canFail() : loaded_->flat()->machine.control.canFail();
  if (whole_ && whole_->decider_)
    return whole_->canFail();
  const System& system = loaded_->lazy()->system();
  const auto cannot = [](const auto& entry) { return entry.second && !entry.second->canFail(); };
  return mayFail(system) &&
         (std::ranges::any_of(system.processes, asserts) || std::ranges::none_of(pruned_, cannot));
}

bool Checker::isBounded() const {
  const Vocabulary& vocabulary = model()->vocabulary;
  return vocabulary.channels.empty() || vocabulary.rules(options_.capacity).isBounded;
}

const Product& Checker::machineOf(const Product* part) const {
  if (part != nullptr)
    return *part;
  return decider_ ? decider_->flat() : *loaded_->flat();
}

Checker& Checker::checkerOf(const Property& property) {
  const auto found = deciding_.find(property.text);
  return found != deciding_.end() ? *found->second : *this;
}

Result Checker::decideMeanwhile(const Property& property) {
  const absl::Cleanup forget = [&, before = decider_ ? decider_->whyNotFlat : std::nullopt] {
    if (const Checker& own = checkerOf(property); own.decider_)
      own.decider_->whyNotFlat = &own == this ? before : std::nullopt;
  };
  return decide(property);
}

Result Checker::decide(const Property& property) {
  std::optional<Result> result;
  std::optional<std::string> obstacle;
  try {
    obstacle = budget_.attempt([&] {
      result = loaded_->lazy() != nullptr ? decideFolded(property) : decideUnfolded(property);
    });
  } catch (const InputError&) {
    obstacle = "the machine with just its steps is too large (--max-states)";
  }
  return result ? std::move(*result)
                : Result{property.text, Verdict::Unknown, obstacle.value_or(""), std::nullopt,
                         measure(budget_)};
}

Result Checker::decideOn(Checker& checker, const Property& property) {
  deciding_[property.text] = &checker;
  return checker.decideHere(property);
}

Result Checker::decideUnfolded(const Property& property) {
  if (!focused_.contains(property.text)) {
    std::unique_ptr<Input> input = input_.focusedOn(property);
    if (!input)
      return decideHere(property);
    focused_.try_emplace(property.text, child(std::move(input), Unfolding::Always));
  }
  return decideOn(*focused_.at(property.text), property);
}

Result Checker::decideFolded(const Property& property) {
  const auto decideOnWhole = [&](Checker& checker) {
    Result result = checker.decide(property);
    deciding_[property.text] = &checker.checkerOf(property);
    return result;
  };
  const bool mayPrune = !needsEveryRead(property);
  const bool isSearchBest = input_.isPromela() && isBounded();
  if (Checker* checker = whole(mayPrune ? Unfolding::Never : Unfolding::IfPossible))
    return decideOnWhole(*checker);

  if (!focused_.contains(property.text))
    focused_.try_emplace(property.text, child(input_.copyFor(&property, false), Unfolding::Never));
  Checker& own = *focused_.at(property.text);
  deciding_[property.text] = &own;
  Checker* unfolded = nullptr;
  std::optional<Result> searched =
      decideOnProcesses(*own.loaded_->lazy(), property, own.options_, budget_, [&](uint64_t work) {
        return mayPrune && !isSearchBest && (unfolded = pruned(property, work)) != nullptr;
      });
  Result result = searched ? std::move(*searched) : decideOn(*unfolded, property);
  if (searched && result.verdict == Verdict::Unknown && !isSearchBest)
    result.reason += "; the other methods need the processes unfolded, and they have too many "
                     "states or messages for that (--max-states, or smaller ranges)";
  if (Checker* checker = result.witness && naming_ == Naming::Witnesses && !input_.isPromela()
                             ? whole(Unfolding::IfLikely)
                             : nullptr) {
    Checker* first = deciding_[property.text];
    if (Result named = decideOnWhole(*checker); named.witness)
      return named;
    deciding_[property.text] = first;
  }
  return result;
}

Verdict Checker::decideAside(const Property& property) try {
  if (!input_.system())
    return decideHere(property).verdict;
  return child(input_.copyFor(&property, true), Unfolding::IfLikely)->decideHere(property).verdict;
} catch (const InputError&) {
  return Verdict::Unknown;
}

Result Checker::decideHere(const Property& property) {
  if (LazyNetwork* lazy = loaded_->lazy())
    return decideOnProcesses(*lazy, property, options_, budget_, [](uint64_t) { return false; })
        .value_or(Result());
  return decider_ ? decider_->decide(property, options_, naming_ != Naming::Nothing)
                  : icm::decide(loaded_->flat()->machine, property, options_, budget_);
}

} // namespace icm
