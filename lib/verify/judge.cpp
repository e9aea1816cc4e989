#include "verify/judge.h"

#include "ir/timeouts.h"
#include "product/product.h"
#include "support/text.h"
#include "verify/claims.h"
#include "verify/configurations.h"
#include "verify/hope.h"
#include "verify/invariant.h"
#include "verify/part.h"

#include <fmt/core.h>

namespace icm::proof {
namespace {

using Lines = std::span<const Line>;

/// False if the line is no rule.
bool applyRule(Line line, Problem& problem, const Vocabulary& vocabulary, Budget& budget) {
  const size_t channels = vocabulary.channels.size();
  const size_t states = problem.graph.stateCount();
  budget.tick(1 + line.span.length);
  if (line.keyword == "keep") {
    problem.keep(line.numbersBelow(channels));
  } else if (line.keyword == "relax") {
    problem.relax();
  } else if (line.keyword == "dead") {
    problem.limit({}, -1, line.numbersBelow(states));
  } else if (line.keyword == "threshold") {
    const ChannelId channel = line.numberBelow(channels);
    const int64_t threshold = line.skip("-1") ? -1 : int64_t{line.number()};
    problem.limit({channel}, threshold, line.numbersBelow(states));
  } else if (line.keyword == "absent") {
    const Measure measure{line.numberBelow(channels), line.numberBelow(vocabulary.alphabet.size())};
    problem.limit(measure, 0, line.numbersBelow(states));
  } else if (line.keyword == "empty") {
    const ChannelId channel = line.numberBelow(channels);
    problem.limitToEmpty(channel, line.numbersBelow(states));
  } else if (line.keyword == "fold") {
    std::vector<Bound> bounds;
    while (line.hasMore()) {
      const ChannelId channel = line.numberBelow(channels);
      line.expect(":");
      bounds.push_back({channel, line.number()});
    }
    problem.fold(bounds, budget);
  } else {
    return false;
  }
  line.expectEnd();
  return true;
}

/// Takes the first lines, and leaves one at least.
std::vector<Link> takePart(Lines& lines) {
  std::vector<Link> links;
  for (; lines.size() > 1 && lines[0].keyword == "part"; lines = lines.subspan(1))
    for (Line line = lines[0]; line.hasMore();) {
      const StateId state = line.number();
      line.expect(".");
      links.emplace_back(state, line.number());
    }
  return links;
}

Event readEvent(Line& line, size_t channels) {
  if (line.skip("+"))
    return {Event::Kind::InsertedStep, line.number()};
  if (!line.skip("-"))
    return {Event::Kind::Step, line.number()};
  const ChannelId channel = line.numberBelow(channels);
  line.expect(".");
  return {Event::Kind::Loss, channel, line.number()};
}

Listed readListed(Line line, const Problem& problem, const Vocabulary& vocabulary) {
  if (line.keyword != "at")
    throw InputError(line.span, "expected 'at'");
  Listed listed{{line.numberBelow(problem.graph.stateCount())}};
  line.expect("rank");
  listed.rank = line.number();
  listed.configuration.channels = line.contents(vocabulary);
  line.expect(">");
  listed.covers = line.numbersBelow(NoId);
  return listed;
}

/// `lines` start with that of `invariant`.
Invariant readInvariant(Lines lines, const Vocabulary& vocabulary) {
  Invariant invariant;
  const size_t count = lines.size() - 1;
  for (Line line = lines[0]; line.hasMore();)
    invariant.nodeOfState.push_back(line.skip("-") ? NoId : line.numberBelow(count));
  for (Line line : lines.subspan(1)) {
    if (line.keyword != "node")
      throw InputError(line.span, "expected 'node'");
    auto& arcs = invariant.nodes.emplace_back();
    while (line.hasMore()) {
      const MessageId letter =
          line.skip("|") ? Invariant::Separator : line.numberBelow(vocabulary.alphabet.size());
      line.expect(":");
      arcs[letter] = line.numberBelow(count);
    }
  }
  return invariant;
}

} // namespace

Run readRun(std::span<const Line> lines, const Vocabulary& vocabulary) {
  Line first = lines[0];
  Run run{first.contents(vocabulary)};
  first.expectEnd();
  for (Line line : lines.subspan(1)) {
    const bool isPrefix = line.keyword == "prefix" && run.loop.empty();
    if (!isPrefix && line.keyword != "loop")
      throw InputError(line.span, "expected 'prefix' and then 'loop'");
    while (line.hasMore())
      (isPrefix ? run.prefix : run.loop).push_back(readEvent(line, vocabulary.channels.size()));
  }
  return run;
}

Judge::Judge(const Module& module, std::optional<uint32_t> capacity, SizeGuard guard)
    : module_(module),
      vocabulary_(std::visit([](const auto& form) -> const Vocabulary& { return form.vocabulary; },
                             module)),
      rules_(vocabulary_.rules(capacity)), guard_(guard) {}

Automaton Judge::wholeControl() {
  if (const auto* machine = std::get_if<Machine>(&module_)) {
    Automaton control = machine->control;
    agents_ = assignAgents(control.graph);
    return control;
  }
  if (!product_)
    product_ = product(std::get<Network>(module_), guard_, &agents_).machine.control;
  return *product_;
}

bool Judge::mayFail() {
  if (const auto* network = std::get_if<Network>(&module_);
      network != nullptr && !network->canFail())
    return false;
  try {
    return wholeControl().canFail();
  } catch (const InputError&) {
    return true;
  }
}

void Judge::check(const Claim& claim, const Property& property) {
  Budget& budget = guard_.budget();
  const auto* network = std::get_if<Network>(&module_);
  const std::optional<Property> plain = plainFormOf(property, network != nullptr);
  if (!plain)
    throw Rejected("no certificate can speak of this property");
  const bool claimsRun = claim.holds == isProvedByRun(*plain);
  Lines lines = claim.argument;
  require(!lines.empty(), "the claim has no argument");
  if (lines[0].keyword == "run") {
    require(claimsRun, "a run shows the opposite verdict");
    checkWitness(lines, *plain, property);
    return;
  }
  if (plain->qualifier == Qualifier::AlmostSurely) {
    require(!claimsRun, "the argument is for the opposite verdict");
    checkAlmostSure(lines, *plain);
    return;
  }

  const bool isOfPart = lines[0].keyword == "part";
  if (isOfPart && (network == nullptr || claimsRun))
    throw Rejected("a part is of no use here");
  Automaton control = isOfPart ? productWithin(takePart(lines), *network, budget) : wholeControl();
  settleMarks(control, vocabulary_, property, budget);
  settleTimeouts(control.graph, rules_);
  requireNoTimeouts(control.graph);
  checkArgument(lines, problemOf(control, vocabulary_, rules_, *plain, budget), claimsRun);
}

void Judge::checkWitness(Lines lines, const Property& plain, const Property& property) {
  Budget& budget = guard_.budget();
  const auto* network = std::get_if<Network>(&module_);
  const bool isHopeless = plain.qualifier == Qualifier::AlmostSurely;
  const size_t count = isHopeless
                           ? std::ranges::find(lines, "hopeless", &Line::keyword) - lines.begin()
                           : lines.size();
  at_ = lines[0].span;
  const Run run = readRun(lines.first(count), vocabulary_);
  Automaton control = network != nullptr && !network->hasComponentWith(ProbeMark) && !isHopeless
                          ? productAlong(run, *network, agents_, budget)
                          : wholeControl();
  settleMarks(control, vocabulary_, property, budget);
  const Configuration end = checkRun(run, control, agents_, rules_, plain, budget,
                                     lengthAtomsAmong(plain.marks(), vocabulary_));
  if (!isHopeless)
    return;
  requireNoTimeouts(control.graph);
  require(count + 1 < lines.size(), "nothing shows that there is no hope after the run");
  lines[count].expectEnd();
  checkArgument(lines.subspan(count + 1),
                Waiting(control, rules_, plain, budget).answeringFrom(end), false);
}

void Judge::checkAlmostSure(Lines lines, const Property& plain) {
  Automaton control = wholeControl();
  settleMarks(control, vocabulary_, plain, guard_.budget());
  requireNoTimeouts(control.graph);
  Waiting waiting(control, rules_, plain, guard_.budget());
  if (Line line = lines[0]; line.keyword == "explore") {
    at_ = line.span;
    const uint32_t limit = line.number();
    line.expectEnd();
    require(lines.size() == 1, "the argument goes on after its conclusion");
    std::ignore = waiting.explore(limit);
    return;
  }
  for (; lines[0].keyword == "hope"; lines = lines.subspan(1)) {
    Line line = lines[0];
    at_ = line.span;
    require(lines.size() > 1, "the argument has no conclusion");
    Configuration hope{line.numberBelow(control.graph.stateCount()), line.contents(vocabulary_)};
    line.expectEnd();
    waiting.addHope(std::move(hope));
  }
  checkArgument(lines, waiting.withoutHope(), false);
}

void Judge::checkArgument(Lines lines, Problem problem, bool claimsRun) {
  Budget& budget = guard_.budget();
  for (; at_ = lines[0].span, applyRule(lines[0], problem, vocabulary_, budget);
       lines = lines.subspan(1))
    require(lines.size() > 1, "the argument has no conclusion");
  const std::string_view conclusion = lines[0].keyword;
  if (conclusion != "run" && conclusion != "configurations" && conclusion != "invariant")
    throw InputError(at_, fmt::format("unknown line '{}'", shortened(conclusion, 20)));
  require(claimsRun == (conclusion == "run"), "the argument is for the opposite verdict");
  if (conclusion == "run") {
    checkRun(readRun(lines, vocabulary_), problem, budget);
  } else if (conclusion == "invariant") {
    checkInvariant(problem, readInvariant(lines, vocabulary_), budget);
  } else {
    lines[0].expectEnd();
    const auto listed = [&](size_t index) {
      at_ = lines[index + 1].span;
      return readListed(lines[index + 1], problem, vocabulary_);
    };
    checkConfigurations(problem, lines.size() - 1, listed, budget);
  }
}

std::optional<Note> Judge::objectionTo(const Claim& claim, const Property& property) {
  at_ = claim.line.span;
  try {
    check(claim, property);
    return std::nullopt;
  } catch (const Rejected& rejected) {
    return Note{at_, rejected.what()};
  }
}

} // namespace icm::proof
