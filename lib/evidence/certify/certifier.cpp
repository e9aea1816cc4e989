#include "evidence/certify/certifier.h"

#include "evidence/certify/arguments.h"
#include "evidence/certify/counter_text.h"
#include "evidence/certify/draft.h"
#include "evidence/certify/hope_text.h"
#include "evidence/certify/part_text.h"
#include "evidence/certify/run_text.h"
#include "ir/probes.h"
#include "ir/timeouts.h"
#include "support/files.h"
#include "support/text.h"
#include "verify/claims.h"
#include "verify/unroll.h"

#include <fmt/core.h>

namespace icm {
namespace {

/// The verifier may find its laps later than the decider did.
constexpr uint64_t SlackOfUnrolling = 4;

/// One line of ASCII, with no blank at either end.
std::string encoded(std::string_view text) {
  std::string line;
  for (size_t at = 0; at < text.size(); ++at) {
    const auto byte = static_cast<uint8_t>(text[at]);
    const bool isOuterBlank = byte == ' ' && (at == 0 || at + 1 == text.size());
    line += byte < ' ' || byte > '~' || byte == '%' || isOuterBlank ? fmt::format("%{:02X}", byte)
                                                                    : std::string(1, text[at]);
  }
  return line;
}

} // namespace

Certifier::Certifier(const proof::Setting& setting, double effort, SizeGuard guard)
    : capacity_(setting.capacity), effort_(effort), guard_(guard) {
  for (const std::string& define : setting.defines)
    text_ += fmt::format("define {}\n", encoded(define));
  for (const std::string& property : setting.properties)
    text_ += fmt::format("property {}\n", encoded(property));
  if (setting.faults)
    text_ += fmt::format("faults {}\n", spell(*setting.faults));
  if (setting.isUnbounded)
    text_ += "unbounded\n";
  if (setting.capacity)
    text_ += fmt::format("capacity {}\n", *setting.capacity);
}

std::string Certifier::text() const {
  return fmt::format("{} {}\n{}end\n", proof::Magic, version_, text_);
}

const Certifier::Subject& Certifier::subjectOf(const Network& network) {
  try {
    if (!subjects_.contains(&network))
      subjects_.emplace(&network, multiply(network));
  } catch (const InputError&) {
    subjects_[&network].tooManyStates = std::current_exception();
  }
  const Subject& subject = subjects_.at(&network);
  if (subject.tooManyStates)
    std::rethrow_exception(subject.tooManyStates);
  return subject;
}

Certifier::Subject Certifier::multiply(const Network& network) {
  try {
    return {product(network, guard_).machine.control};
  } catch (const InputError&) {
    const std::vector<proof::Link> links =
        findPart(network, network.vocabulary.rules(capacity_), guard_);
    return {proof::productWithin(links, network, guard_.budget()), writePart(links)};
  }
}

std::optional<std::string> Certifier::argue(const Model& model, const Property& property,
                                            const Property& plain, const Result& result,
                                            const Product& told) {
  Budget& budget = guard_.budget();
  const bool isOfHope = plain.qualifier == Qualifier::AlmostSurely;
  std::optional<proof::Run> run;
  if (result.witness && result.witness->isWhole())
    run = runOf(model, told, *result.witness,
                probingOf(property, told.machine.control) == Probing::Asks, budget);
  if (run && !isOfHope)
    return writeRun(*run);
  const bool claimsRun = (result.verdict == Verdict::Holds) == isProvedByRun(plain);
  const Subject* subject = model.network != nullptr ? &subjectOf(*model.network) : nullptr;
  const std::string part = subject != nullptr ? subject->part : "";
  if ((!part.empty() && (claimsRun || isOfHope)) || (isOfHope && claimsRun && !run))
    return std::nullopt;
  Automaton control = subject != nullptr ? subject->control : model.automatonOf(0);
  proof::settleMarks(control, model.vocabulary, property, budget);
  const Rules rules = model.vocabulary.rules(capacity_);
  if (!isOfHope)
    settleTimeouts(control.graph, rules);
  proof::requireNoTimeouts(control.graph);
  if (isOfHope)
    return run ? argueForNoHope(*run, control, rules, plain, effort_, budget)
               : argueForHope(control, rules, plain, effort_, budget);
  proof::Problem problem = proof::problemOf(control, model.vocabulary, rules, plain, budget);
  const std::optional<std::string> argument =
      claimsRun ? argueForRun(std::move(problem), budget)
                : argueForNoRun(std::move(problem), effort_, budget);
  return argument ? std::optional(part + *argument) : std::nullopt;
}

std::optional<std::string> Certifier::add(const Model& model, const Property& property,
                                          const Result& result, const Product& told) {
  if (model.lazy != nullptr || (model.map != nullptr && model.map->readsOnlyWritten))
    return "the format speaks of the unfolded network, which is too large (--max-states)";
  const std::optional<Property> plain = proof::plainFormOf(property, model.network != nullptr);
  if (property.measures() && (!plain || (!seeksState(plain->question) && !result.witness)))
    return "for a temporal property with 'len', the format has only runs, and not for 'ctl' or "
           "'almost surely'";
  if (!plain)
    return property.question == Question::Ctl
               ? "of 'ctl', the format covers only AG, EF and AG EF of a condition"
               : "the format covers 'X' only in a flat machine; compile the file first";
  const Qualifier qualifier = plain->qualifier;
  if ((qualifier == Qualifier::InEveryRun || qualifier == Qualifier::Fairly) && !result.witness)
    return fmt::format("for '{}', the format has only runs, and no proof that there is none",
                       spell(qualifier));
  return addClaim(result, plain->seesSteps() ? proof::LivenessVersion : proof::PlainVersion,
                  [&] { return argue(model, property, *plain, result, told); });
}

// The verifier unrolls by itself, and need not number its states as the decider did. So the
// argument is found again, on what the verifier makes.
std::optional<std::string> Certifier::argueOnIdealCounters(const IdealGround& ground,
                                                           const Result& result,
                                                           const Sources& sources,
                                                           const SourceFile& file) {
  const Property& property = ground.property;
  const bool claimsRun = (result.verdict == Verdict::Holds) == isProvedByRun(property);
  Product plain;
  std::string rule = "forget";
  if (const std::optional<Unrolling::Size> size = ground.decision.size) {
    const uint64_t steps = std::min<uint64_t>(size->steps * SlackOfUnrolling, INT32_MAX);
    rule = fmt::format("unroll {} {}", size->states, steps);
    plain.machine = proof::unroll(*ground.machine, ground.moduli, property, size->states, steps,
                                  !claimsRun, guard_.budget());
  } else {
    plain.machine = ground.machine->withoutCounters();
  }
  const Result again =
      claimsRun ? decide(plain.machine, property, {{}, capacity_, effort_}, guard_.budget())
                : result;
  const std::optional<std::string> argument =
      again.verdict == result.verdict
          ? argue({plain.machine, sources, file}, property,
                  proof::plainFormOf(property, false).value_or(property), again, plain)
          : std::nullopt;
  if (!argument)
    return std::nullopt;
  return fmt::format("ideal{}\n{}\n{}", writeIds(ground.machine->cut().ideal), rule, *argument);
}

std::optional<std::string> Certifier::add(const IdealGround& ground, const Result& result,
                                          const Sources& sources, const SourceFile& file) {
  return addClaim(result, proof::CounterVersion, [&] {
    std::optional<std::string> rest = "";
    if (const Examination* broken = ground.broken; broken != nullptr && broken->miscount)
      rest = writeMiscount(*ground.machine, *broken->miscount, broken->lap);
    else if (ground.machine)
      rest = argueOnIdealCounters(ground, result, sources, file);
    return rest ? std::optional(writeLemmas(ground.lemmas) + *rest) : std::nullopt;
  });
}

std::optional<std::string>
Certifier::addClaim(const Result& result, std::string_view version,
                    const std::function<std::optional<std::string>()>& argue) {
  std::optional<std::string> argument;
  try {
    guard_.budget().beginStage("the certificate");
    if (auto cause = guard_.budget().attempt([&] { argument = argue(); }))
      return cause;
    if (!argument)
      return "the method that decided it leaves no proof, and no other method found one";
    const std::string head =
        fmt::format("claim {} {}\n", spell(result.verdict), encoded(result.property));
    requireRoom(text_.size() + head.size() + argument->size() + sizeof "icm-certificate 1\nend\n");
    text_ += head + *argument;
    version_ = std::max(version_, version);
    return std::nullopt;
  } catch (const TooLarge&) {
    return "no proof was found that takes less than " + describeBytes(MaxFileBytes);
  } catch (const InputError&) {
    return "its runs visit too many states of the product (--max-states)";
  } catch (const proof::Rejected& refusal) {
    return refusal.what();
  } catch (const Incalculable& cause) {
    return cause.what();
  }
}

} // namespace icm
