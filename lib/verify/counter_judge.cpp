#include "verify/counter_judge.h"

#include "process/possibilities.h"
#include "verify/judge.h"
#include "verify/unroll.h"

#include <algorithm>

namespace icm::proof {

CounterJudge::CounterJudge(std::shared_ptr<const System> system, std::optional<uint32_t> capacity,
                           SizeGuard guard)
    : system_(std::move(system)), capacity_(capacity), guard_(guard),
      sharing_(*system_, capacity.has_value()) {}

ProcessId CounterJudge::takeCandidate(Line& line) const {
  const ProcessId counter = line.numberBelow(system_->processes.size());
  require(mayBeCounter(system_->processes[counter]) && !sharing_.whyNotAlone(counter),
          "this is no instance with 'inc' and 'is_zero'");
  return counter;
}

Cut CounterJudge::takeCut(Line line, const std::function<Cut(const Sharing::Filter&)>& cut) const {
  const std::vector<ProcessId> listed = line.numbersBelow(system_->processes.size());
  Cut made = cut(
      [&](ProcessId id) { return moduli_.contains(id) && std::ranges::binary_search(listed, id); });
  require(made.ideal == listed, "a counter is not proved, or cannot be ideal here");
  return made;
}

std::vector<Number> CounterJudge::moduliOf(const Cut& cut) const {
  std::vector<Number> moduli;
  moduli.reserve(cut.ideal.size());
  for (const ProcessId id : cut.ideal)
    moduli.push_back(moduli_.at(id));
  return moduli;
}

void CounterJudge::checkLemma(Lines& lines) {
  Line head = lines[0];
  at_ = head.span;
  const ProcessId counter = takeCandidate(head);
  const Cut cut =
      takeCut(head, [&](const auto& isListed) { return sharing_.cutBelow(counter, isListed); });
  require(lines.size() > 1, "the counter has no proof");
  const auto end = std::ranges::find_if(lines.subspan(2), [](const Line& line) {
    return line.keyword != "words" && line.keyword != "column";
  });
  const Lines proof(lines.begin() + 1, end);
  lines = {end, lines.end()};
  at_ = proof[0].span;
  const std::string_view kind = proof[0].keyword;
  if (kind != "numerals" && proof.size() > 1)
    throw InputError(proof[1].span, "this line must follow 'numerals'");
  Number modulus;
  if (kind == "register") {
    modulus = checkRegister(sharing_, counter, proof[0], guard_.budget());
  } else {
    const IdealMachine machine(sharing_, cut, plainProperty(Question::Assertions), guard_);
    const Driven driven{machine, moduliOf(cut), capacity_, guard_.budget()};
    if (kind == "numerals")
      lastNumerals_ = proof;
    if (kind == "search")
      modulus = checkBySearch(driven, proof[0]);
    else if (kind == "odometer")
      modulus = checkOdometer(driven, proof[0]);
    else if ((kind == "numerals" || (kind == "likewise" && !proof[0].hasMore())) &&
             !lastNumerals_.empty())
      modulus = checkNumerals(driven, lastNumerals_);
    else
      throw InputError(
          at_, "expected 'search', 'register', 'odometer' or 'numerals', or after that 'likewise'");
  }
  moduli_.insert_or_assign(counter, std::move(modulus));
  everProved_.insert(counter);
}

void CounterJudge::checkMiscountOf(ProcessId counter, Lines lines) {
  require(lines.size() > 1 && lines[0].keyword == "miscount" && lines[1].keyword == "run",
          "the claim has no run that miscounts");
  Line head = lines[0];
  at_ = head.span;
  require(takeCandidate(head) == counter, "the run is of another counter");
  const uint32_t laps = head.number();
  const Cut cut =
      takeCut(head, [&](const auto& isListed) { return sharing_.cutBelow(counter, isListed); });
  const IdealMachine machine(sharing_, cut, plainProperty(Question::Assertions), guard_);
  const Run run = readRun(lines.subspan(1), machine.vocabulary());
  checkMiscount({machine, moduliOf(cut), capacity_, guard_.budget()}, laps, run);
}

void CounterJudge::checkClient(const Claim& claim, const Property& property, Lines lines) {
  const std::optional<Property> form = idealFormOf(property);
  if (!form)
    throw Rejected("ideal counters do not keep this property");
  require(lines.size() > 1 && lines[0].keyword == "ideal",
          "the claim does not say which counters are ideal");
  at_ = lines[0].span;
  const IdealMachine ideal(
      sharing_,
      takeCut(lines[0], [&](const auto& isListed) { return sharing_.cutFor(property, isListed); }),
      property, guard_);
  const bool claimsRun = claim.holds == isProvedByRun(*form);
  Line rule = lines[1];
  at_ = rule.span;
  Machine machine;
  if (rule.keyword == "forget") {
    require(!claimsRun, "a machine that forgets its counters has more runs");
    machine = ideal.withoutCounters();
  } else if (rule.keyword == "unroll") {
    const uint32_t states = rule.number();
    machine = unroll(ideal, moduliOf(ideal.cut()), *form, states, rule.number(), !claimsRun,
                     guard_.budget());
  } else {
    throw InputError(at_, "expected 'unroll' or 'forget'");
  }
  rule.expectEnd();
  const Module module = std::move(machine);
  const Claim rest{claim.line, claim.holds, claim.property, {lines.begin() + 2, lines.end()}};
  if (const std::optional<Note> objection =
          Judge(module, capacity_, guard_).objectionTo(rest, *form)) {
    at_ = objection->span;
    throw Rejected(objection->message);
  }
}

void CounterJudge::check(const Claim& claim, const Property& property) {
  Lines lines = claim.argument;
  moduli_.clear();
  lastNumerals_ = {};
  while (!lines.empty() && lines[0].keyword == "counter")
    checkLemma(lines);
  at_ = lines.empty() ? claim.line.span : lines[0].span;
  if (property.question != Question::Counts) {
    checkClient(claim, property, lines);
    return;
  }
  const std::vector<Process>& all = system_->processes;
  const ProcessId counter = std::ranges::find(all, property.instance, &Process::name) - all.begin();
  if (claim.holds)
    require(lines.empty() && moduli_.contains(counter),
            "the claim does not end with the proof of its counter");
  else
    checkMiscountOf(counter, lines);
}

std::optional<Note> CounterJudge::objectionTo(const Claim& claim, const Property& property) {
  try {
    check(claim, property);
    return std::nullopt;
  } catch (const Rejected& rejected) {
    return Note{at_, rejected.what()};
  } catch (const Incalculable& cause) {
    return Note{at_, cause.what()};
  }
}

bool CounterJudge::mayFail() {
  if (!icm::mayFail(*system_))
    return false;
  const Property assertions = plainProperty(Question::Assertions);
  try {
    const Cut cut =
        sharing_.cutFor(assertions, [&](ProcessId id) { return everProved_.contains(id); });
    return IdealMachine(sharing_, cut, assertions, guard_).control().canFail();
  } catch (const InputError&) {
    return true;
  }
}

} // namespace icm::proof
