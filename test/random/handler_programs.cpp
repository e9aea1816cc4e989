#include "handler_programs.h"

#include <fmt/core.h>

#include <algorithm>

namespace icm::test {
namespace {

using Phrases = std::vector<std::string>;

/// A program with few constructs has each of them often.
struct Constructs {
  bool data;
  bool shared;
  bool blocks;
  bool timeouts;
  bool rests;
  bool lengths;
};

/// The parts with no statement inside. Each draws from the dice in a fixed order.
class Phrasebook {
public:
  Phrasebook(Dice& dice, const Constructs& has) : dice_(dice), has_(has) {}

  std::string pick(const Phrases& phrases) { return phrases[dice_.below(phrases.size())]; }

  /// In 0..2.
  std::string number() {
    if (withShared())
      return pick({"n", "n", "2 - n", "(n + x) % 3"});
    if (withData())
      return pick({"min(x, 1)", "max(x, 1)", "e.term", "max(e.term, x)", "min(x + 1, 2)",
                   "(if x == 0 { 2 } else { 0 })",
                   "(if a[hi] { 0 } else if e.ok { 1 } else { 2 })"});
    return pick({"0", "1", "2", "x", "(x + 1) % 3", "2 - x"});
  }

  std::string condition() {
    if (withShared())
      return withData() ? pick({"last.ok", "last == e", "exists k in 0..1: n == k + x"})
                        : pick({"n == 0", "n != 0", "n < 2", "n == x", "flag", "!flag",
                                "x == 0 && n == 1", "x == 1 || flag"});
    if (withData())
      return pick({"e.ok", "!a[lo]", "e == Entry(1, true)", "exists k in Role: a[k]",
                   "forall k in Role: !a[k]", "!forall k in 0..1: x != k", "a != [false; Role]",
                   "exists k in 0..2: 2 / (2 - k) == x + 1", "a[if e.ok { lo } else { hi }]"});
    return pick({"x == 0", "x != 1", "x < 2", "x > 0", "x != 0"});
  }

  std::string assignment() {
    if (withShared())
      return withData() ? pick({"last = e;", "last.ok = !last.ok;", "e = last;", "n = last.term;"})
                        : pick({"n = 0;", "n = 1;", "n = x;", "n = (n + 1) % 3;", "flag = !flag;",
                                "flag = true;", "flag = x == 0;", "x = n;", "n = 2 - n;"});
    if (withData())
      return pick({"e.term = x % 2;", "e.ok = !e.ok;", "e = Entry(1 - e.term, x == 0);",
                   "a[hi] = !a[lo];", "a = [x > 0; Role];", "a[lo] = true;", "a = [a[hi], e.ok];",
                   "a[if x == 0 { hi } else { lo }] = true;", "e.term += 1 - e.term;"});
    if (has_.data && dice_.oneIn(6))
      return withShared() ? pick({"n += 1;", "n -= min(n, 1);"}) : pick({"x += 1;", "x -= x / 2;"});
    return fmt::format("x = {};", number());
  }

  std::string write() {
    if (withShared())
      return pick({"c!n % 2;", "c!n % 2;", has_.data ? "d!last;" : "d!n / 2;", "c!n;"});
    if (dice_.oneIn(3))
      return has_.data ? pick({"d!e;", "d!Entry(x % 2, true);", "d!Entry(0, a[hi]);"})
                       : pick({"d!0;", "d!x % 2;"});
    return pick({"c!0;", "c!1;", "c!x % 2;"});
  }

  std::string readOrTest() {
    if (withShared())
      return withData() ? pick({"d?last;", "d?Entry(n, flag);", "c?x when x == n;",
                                "c?n when n != x;", "c?_ when flag;", "c?last.term;"})
                        : pick({"c?n;", "c?n;", "c?(n);", "test n notin c;"});
    if (withData())
      return pick({"d?e;", "d?Entry(x, _);", "d?Entry(_, true);", "d?Entry((e.term), a[hi]);",
                   "c?e.term;", "d?e when e.ok;", "c?x when x == 1;", "c?x when x != e.term;",
                   "d?Entry(x, e.ok) when x == 0 || e.ok;", "c?_ when 2 / (2 - x) == 1;"});
    if (dice_.oneIn(6))
      return pick({"test c empty;", "test d empty;", "test 1 notin c;"});
    return pick({"c?_;", "c?_;", "c?x;", "c?x;", "c?1;", "d?_;", "d?_;"});
  }

  /// It has `{}` for a call.
  std::string aroundCall() {
    if (withShared())
      return pick({"n = {};", "x = (n + {}) % 3;", "x = ({} + n) % 3;", "n = (n + {}) % 3;",
                   "if {} == n {{ x = 1; }}", "n -= min(n, {});"});
    if (withData())
      return pick({"x = max(x, {});", "e = Entry({} % 2, x == 0);",
                   "x = if e.ok {{ 0 }} else {{ {} }};", "e.ok = exists k in 0..1: {} == k + 1;",
                   "a = [{} == 1; Role];", "x -= min(x, {});"});
    return pick({"{};", "{};", "x = {};"});
  }

  /// A subject and the pattern of a first arm.
  std::string matchHead() {
    if (withShared())
      return pick({"n { 0", "x { (n)", "n { (x)", "[x, n] { [n, 1]", "[x, 1] { [n, (x)]"});
    return withData() ? pick({"e { Entry(x, true)", "e { Entry(0, a[lo])"}) : "2 - x { 1";
  }

private:
  bool withShared() { return has_.shared && dice_.oneIn(2); }
  bool withData() { return has_.data && dice_.oneIn(3); }

  Dice& dice_;
  Constructs has_;
};

class HandlerWriter {
public:
  explicit HandlerWriter(uint32_t seed)
      : dice_(seed), faults_(seed % 4), has_{dice_.oneIn(2), dice_.oneIn(2), !dice_.oneIn(4),
                                             dice_.oneIn(2), dice_.oneIn(2), dice_.oneIn(2)},
        phrases_(dice_, has_) {}

  CheckedProgram write(bool mayBeUnbounded) {
    CheckedProgram program;
    std::string& code = program.code;
    if (has_.data)
      code += "enum Role { lo, hi }\nrecord Entry { term: 0..1, ok: bool }\n";
    code += channel("c", "0..1", mayBeUnbounded);
    code += channel("d", has_.data ? "Entry" : "0..1", mayBeUnbounded);
    if (has_.shared)
      code += sharedVariables();
    if (dice_.oneIn(4))
      code += procedure("", "help", variables());
    if (dice_.oneIn(2))
      code += machine();
    code += process("p", false);
    code += process("q", dice_.oneIn(6));
    program.properties = properties();
    return program;
  }

private:
  struct Callee {
    std::string name;
    Phrases marks; ///< Those that a call makes known. A bare name belongs to the caller.
    bool usesChannel;
    bool reads;
    bool readsOnlyFirst;
  };
  /// Where a statement stands.
  struct Place {
    uint32_t depth = 0;
    bool isInLoop = false;
    bool isInBlock = false; ///< Or in a procedure that is written for blocks to call.
    bool mayBeFair = false;

    [[nodiscard]] Place inner() const { return {depth + 1, isInLoop, isInBlock, mayBeFair}; }
  };

  std::string pick(const Phrases& phrases) { return phrases_.pick(phrases); }

  // Statements

  /// In a block, only the first channel step may be a read, a test or a timeout.
  [[nodiscard]] bool mayRead(const Place& place) const { return !place.isInBlock || !hasStepped_; }

  std::string channelStep(const Place& place) {
    const bool reads = mayRead(place) && dice_.oneIn(2);
    hasStepped_ = true;
    hasRead_ = hasRead_ || reads;
    if (!reads)
      return phrases_.write();
    const char* rest = has_.rests && dice_.oneIn(3) ? "may halt; " : "";
    return rest + phrases_.readOrTest();
  }

  std::string mark() {
    marks_.push_back(pick({"m", "o"}));
    return fmt::format("mark {};", marks_.back());
  }

  std::string call(const Place& place) {
    if (callees_.empty())
      return phrases_.assignment();
    const Callee& callee = callees_[dice_.below(callees_.size())];
    if (place.isInBlock && callee.reads && (hasStepped_ || !callee.readsOnlyFirst))
      return phrases_.assignment();
    marks_.insert(marks_.end(), callee.marks.begin(), callee.marks.end());
    const std::string text = fmt::format("{}({})", callee.name, phrases_.number());
    std::string shape = phrases_.aroundCall();
    if (callee.reads && shape.find("exists") != std::string::npos) // That would call it twice.
      shape = "{};";
    hasStepped_ = hasStepped_ || callee.usesChannel;
    hasRead_ = hasRead_ || callee.reads;
    return fmt::format(fmt::runtime(shape), text);
  }

  std::string block(Place place) {
    const bool wasBehindStep = hasStepped_;
    hasStepped_ = place.isInBlock && hasStepped_;
    place.isInBlock = true;
    std::string text = "atomic { " + statements(dice_.below(2), place.inner(), true);
    for (uint32_t left = dice_.below(4); left > 0; --left) {
      text += channelStep(place) + " ";
      text += statements(dice_.below(2), place.inner());
    }
    hasStepped_ = hasStepped_ || wasBehindStep;
    return text + "}";
  }

  std::string branch(const Place& place, bool isLast) {
    std::string text;
    const bool isTimeout = isLast && has_.timeouts && mayRead(place) && !dice_.oneIn(3);
    if (isTimeout)
      text += " timeout";
    else if (place.mayBeFair && dice_.oneIn(5))
      text += " fair";
    if (dice_.oneIn(5))
      text += " when " + phrases_.condition();
    hasStepped_ = hasStepped_ || isTimeout;
    hasRead_ = hasRead_ || isTimeout;
    text += " { " + statements(dice_.below(3), place.inner(), true);
    if (has_.blocks && !place.isInBlock && dice_.oneIn(2))
      text += block(place.inner()) + " ";
    else if (!isTimeout && !dice_.oneIn(5))
      text += channelStep(place) + " ";
    return text + statements(dice_.below(2), place.inner()) + "}";
  }

  std::string choice(const Place& place) {
    const bool wasBehindStep = hasStepped_;
    std::string text = "choose" + branch(place, dice_.oneIn(8));
    if (dice_.oneIn(4))
      return text;
    const bool firstSteps = std::exchange(hasStepped_, wasBehindStep);
    text += " or" + branch(place, true);
    hasStepped_ = hasStepped_ || firstSteps;
    return text;
  }

  std::string loop(Place place) {
    place.isInLoop = true;
    place.mayBeFair = place.mayBeFair && !place.isInBlock;
    hasStepped_ = true; // As it may have in an earlier turn.
    const char* rest = has_.rests && dice_.oneIn(3) ? "may halt; " : "";
    const std::string body = statements(1 + dice_.below(2), place.inner());
    const std::string test = phrases_.condition();
    const std::string last = phrases_.number();
    return rest + fmt::format(fmt::runtime(pick({"while {1} {{ {0}}}", "repeat {{ {0}}} until {1};",
                                                 "for i{2} in 1..{3} {{ {0}}}"})),
                              body, test, ++names_, last);
  }

  std::string conditional(const Place& place) {
    const bool isMatch = dice_.oneIn(4);
    const std::string head = isMatch ? phrases_.matchHead() : phrases_.condition();
    const std::string first = statements(1 + dice_.below(2), place.inner());
    const std::string second = statements(dice_.below(2), place.inner());
    if (isMatch)
      return fmt::format("match {} => {{ {}}} _ => {{ {}}} }}", head, first, second);
    if (second.empty())
      return fmt::format("if {} {{ {}}}", head, first);
    return fmt::format("if {} {{ {}}} else if {} {{ {}}}", head, first, phrases_.condition(),
                       second);
  }

  std::string rareStatement(const Place& place) {
    const std::string test = phrases_.condition();
    if (has_.rests && dice_.oneIn(2))
      return fmt::format("if {} {{ may halt; }}", test);
    if (place.isInLoop && dice_.oneIn(2))
      return fmt::format("if {} {{ {} }}", test, pick({"break;", "continue;"}));
    if (isInProcedure_ && dice_.oneIn(2))
      return fmt::format("if {} {{ return {}; }}", test, phrases_.number());
    return fmt::format(fmt::runtime(pick({"assert {}, \"it must\";", "if {} {{ halt; }}"})), test);
  }

  std::string statement(const Place& place, bool isSilent) {
    const uint32_t kinds = place.depth < 2 ? 15 : 9;
    switch (dice_.below(place.depth == 0 ? kinds + 4 : kinds)) {
    case 0:
    case 1: return phrases_.assignment();
    case 2:
    case 3: return mark();
    case 4:
    case 5: return call(place);
    case 6:
    case 7: return isSilent ? phrases_.assignment() : channelStep(place);
    case 8: return dice_.oneIn(2) ? rareStatement(place) : mark();
    case 9: return conditional(place);
    case 10: return dice_.oneIn(2) ? loop(place) : conditional(place);
    case 11:
    case 12:
    case 15:
    case 16: return choice(place);
    default: return has_.blocks ? block(place) : channelStep(place);
    }
  }

  std::string statements(uint32_t count, const Place& place, bool areSilent = false) {
    std::string text;
    for (; count > 0; --count)
      text += statement(place, areSilent) + " ";
    return text;
  }

  // Declarations

  std::string channel(const char* name, const char* type, bool mayBeUnbounded) {
    const std::string faults =
        faults_ < 2 ? "perfect " : pick({"lossy ", faults_ == 2 ? "lossy " : "", "perfect "});
    const std::string capacity =
        pick({" capacity 1", mayBeUnbounded ? "" : " capacity 1", " capacity 2"});
    for (const char* comparison : {"(len({}) == 0)", "(len({}) == 1)", "(len({}) > 1)"})
      if (has_.lengths)
        (faults == "lossy " ? lossyLengths_ : atoms_)
            .push_back(fmt::format(fmt::runtime(comparison), name));
    return fmt::format("{}chan {} : {}{};\n", faults, name, type, capacity);
  }

  std::string sharedVariables() {
    atoms_.insert(atoms_.end(), {"(n == 0)", "(n == 1)", "(n == 2)", "flag", "(n == p.x)"});
    if (has_.data)
      atoms_.emplace_back("last.ok");
    return fmt::format("var n: 0..2{}; var flag: bool;{}\n", pick({"", " = 1"}),
                       has_.data ? " var last: Entry = Entry(1, false);" : "");
  }

  std::string variables() {
    return fmt::format("var x: 0..2{}; {}", pick({"", " = 1"}),
                       has_.data ? "var e: Entry; var a: [Role]bool; " : "");
  }

  void addAtomsOf(const std::string& path) {
    atoms_.push_back(fmt::format("({}.x {})", path, pick({"== 0", "== 1"})));
    atoms_.push_back(fmt::format("({}.x {})", path, pick({"== 2", "> 0"})));
    if (has_.data)
      atoms_.push_back(fmt::format(
          fmt::runtime(pick({"{}.e.ok", "({}.e.term == 1)", "{}.a[hi]",
                             "(exists k in Role: {}.a[k])", "({}.e == Entry(1, true))"})),
          path));
  }

  /// Gives the marks so far their paths.
  Phrases takeMarks(const std::string& path) {
    for (std::string& name : marks_)
      if (name.size() == 1 && !path.empty())
        name.insert(0, path + ".");
    return std::exchange(marks_, {});
  }

  std::string procedure(const std::string& owner, const std::string& name,
                        const std::string& locals = "") {
    const Place place{.depth = 1, .isInBlock = dice_.oneIn(2)};
    hasStepped_ = hasRead_ = false;
    isInProcedure_ = true;
    const std::string first = pick({"", "x = v; "});
    const std::string body = statements(dice_.below(3), place);
    isInProcedure_ = false;
    callees_.push_back({name, takeMarks(owner), hasStepped_, hasRead_, place.isInBlock});
    return fmt::format("proc {}(v: 0..2): 0..2 {{ {}{}{}return {}; }}\n", name, locals, first, body,
                       dice_.oneIn(3) ? phrases_.number() : "x");
  }

  std::string machine() {
    const std::vector<Callee> outer = std::exchange(callees_, {});
    std::string text = "machine M {\n" + variables() + "\n";
    for (const char* name : {"f", "g"})
      text += procedure("s", name);
    if (dice_.oneIn(10)) {
      text += fmt::format("init {{ {}}}\n", statements(1, {.depth = 1}));
      std::ranges::copy(takeMarks("s"), std::back_inserter(knownMarks_));
    }
    for (Callee& callee : callees_)
      callee.name.insert(0, "s.");
    callees_.insert(callees_.end(), outer.begin(), outer.end());
    addAtomsOf("s");
    return text + "}\nuse s = M;\n";
  }

  std::string process(const std::string& name, bool isFamily) {
    const std::vector<Callee> outer = callees_;
    std::string text =
        fmt::format("process {}{} {{\n  {}\n  ", name, isFamily ? "[j in 0..1]" : "", variables());
    if (has_.data && dice_.oneIn(2))
      text += procedure("", "own") + "  ";
    const Place place{.isInLoop = dice_.oneIn(2), .mayBeFair = true};
    if (has_.rests && place.isInLoop && dice_.oneIn(2))
      text += "may halt; ";
    const std::string body = statements((isFamily ? 1 : 2) + dice_.below(2), place);
    const std::string path = isFamily ? name + pick({"[0]", "[1]"}) : name;
    std::ranges::copy(takeMarks(path), std::back_inserter(knownMarks_));
    addAtomsOf(path);
    if (isFamily)
      atoms_.push_back(fmt::format("(forall k in 0..1: {}[k].x == 1)", name));
    callees_ = outer;
    return text + (place.isInLoop ? "loop { " + body + "}" : body) + "\n}\n";
  }

  // Properties

  /// One that no earlier call gave.
  std::string atom() {
    Phrases& left = !knownMarks_.empty() && dice_.oneIn(3) ? knownMarks_ : atoms_;
    std::string text = pick(left);
    std::erase(left, text);
    return text;
  }

  /// Puts these in the places of `$0`, `$1` and `$2`, some of them negated.
  std::string filled(const Phrases& atoms, const Phrases& shapes) {
    std::string text = pick(shapes);
    for (size_t at = 0; (at = text.find('$')) != std::string::npos;)
      text.replace(at, 2, pick({"", "!"}) + atoms.at(text[at + 1] - '0'));
    return text;
  }

  /// They share their atoms, so that together they nearly tell which values go together.
  Phrases properties() {
    Phrases atoms{atom(), atom(), atom()};
    const Phrases temporal = atoms;
    if (!lossyLengths_.empty())
      atoms[2] = pick(lossyLengths_);
    const Phrases steps{pick({"c!1", "c!_", "c?_", "d!_"}), temporal[1]};
    Phrases all{filled(atoms, {"never $0 && $1 && $2"}),
                filled(atoms, {"reachable $0 && $1 && $2"}),
                filled(atoms, {"always $0 || $1 || $2"}),
                filled(atoms, {"safe: never $0 && $1 && $2", "safe: always $0 || $2"}),
                filled(temporal, {"$0 leadsto $1", "recurs $0 && $1", "ltl G F $0 || F G $1"}),
                filled(temporal, {"ltl $0 U $1", "ltl G ($0 -> G $1)", "ltl G ($0 -> $0 U $1)"}),
                filled(temporal, {"ctl AG ($0 -> AF $1)", "ctl AG ($0 -> EF $1)",
                                  "ctl EF ($0 && EG $1)", "ctl E[$0 U $1]"}),
                filled(temporal, {"$0 leadsto $1 in every run", "ltl $0 U $1 in every run",
                                  "$0 leadsto $1 almost surely"}),
                filled(temporal, {"$0 leadsto $1 fairly", "ltl F ($0 && $1) fairly",
                                  "recurs $0 && $1 fairly", "terminates fairly"}),
                "terminates",
                "deadlock_free"};
    if (dice_.oneIn(4))
      all.push_back(filled(steps, {"never $0 && $1", "$0 leadsto $1 fairly"}));
    all.emplace_back("assertions");
    return all;
  }

  Dice dice_;
  uint32_t faults_;
  Constructs has_;
  Phrasebook phrases_;
  std::vector<Callee> callees_;
  bool isInProcedure_ = false;
  bool hasStepped_ = false; ///< A channel step may have come before, in this block or procedure.
  bool hasRead_ = false;    ///< The same for a read, a test or a timeout, in this procedure.
  uint32_t names_ = 0;
  Phrases marks_; ///< Of the body that is being written.
  Phrases knownMarks_;
  Phrases atoms_;
  Phrases lossyLengths_; ///< A loss changes these with no step.
};

} // namespace

CheckedProgram randomHandlerProgram(uint32_t seed, bool mayBeUnbounded) {
  return HandlerWriter(seed).write(mayBeUnbounded);
}

} // namespace icm::test
