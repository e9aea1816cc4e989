#include "programs.h"

#include <fmt/core.h>

#include <algorithm>

namespace icm::test {
namespace {

using Texts = std::vector<std::string>;

class ProgramWriter {
public:
  explicit ProgramWriter(uint32_t seed) : dice_(seed), faults_(seed % 4) {}

  CheckedProgram write() {
    CheckedProgram program{"enum Frame { data(0..1), fin }\n"};
    std::string& code = program.code;
    code += fmt::format("{}chan c : 0..1;\n", faults());
    code += fmt::format("{}chan d : Frame;\n", faults());
    if (dice_.oneIn(3))
      code += procedure("", "help", "var x: 0..2; ");
    if (dice_.oneIn(4))
      code += machine("u", false);
    if (!dice_.oneIn(3))
      code += machine("s", !callees_.empty() && callees_.back().name.starts_with("u."));
    code += process("p");
    if (!dice_.oneIn(6))
      code += process("q");
    if (dice_.oneIn(8))
      code += process("r");
    program.properties = properties();
    return program;
  }

private:
  struct Callee {
    std::string name;
    std::string owner; ///< Empty for the file.
    Texts marks;       ///< Those that a call makes known. A bare name belongs to the caller.
  };

  std::string pick(const Texts& texts) { return texts[dice_.below(texts.size())]; }
  std::string faults() {
    return Texts{"", "lossy ", "perfect "}[faults_ < 3 ? faults_ : dice_.below(3)];
  }

  // Expressions. Each piece is drawn in a statement of its own, so that the order is fixed.

  std::string number() { return pick({"0", "1", "2", "x", "x", "(x + 1) % 3", "2 - x"}); }

  std::string condition() {
    return pick({"x == 0", "x != 1", "x < 2", "x > 0", isInProcess_ ? "b" : "x == 2",
                 isInProcess_ ? "!b" : "x != 0"});
  }

  /// Empty if there is nothing to call.
  std::string call() {
    if (callees_.empty())
      return "";
    const Callee& callee = callees_[dice_.below(callees_.size())];
    marks_.insert(marks_.end(), callee.marks.begin(), callee.marks.end());
    const bool isOwn = !owner_.empty() && callee.owner == owner_;
    return fmt::format("{}({})", isOwn ? callee.name.substr(2) : callee.name, number());
  }

  // Statements

  std::string channelStep() {
    if (dice_.oneIn(4))
      return pick({"d!fin;", "d!data(x % 2);", "d?fin;", "d?data(x);", "d?_;", "d?data((x));"});
    if (isInProcess_ && dice_.oneIn(10))
      return "c?zero;"; // It may fail.
    if (dice_.oneIn(5))
      return pick({"test c empty;", "test x notin c;", "test 1 notin c;", "c!x;", "c?(x);"});
    return pick({"c!0;", "c!1;", "c!x % 2;", "c?_;", "c?x;", "c?1;"});
  }

  std::string assignment() {
    if (isInProcess_ && dice_.oneIn(3))
      return pick({"b = !b;", "b = true;", "b = false;", "a[x % 2] = b;"});
    return fmt::format("x = {};", dice_.oneIn(25) ? "x + 1" : number());
  }

  std::string mark() {
    marks_.push_back(pick({"m", "n"}));
    return fmt::format("mark {};", marks_.back());
  }

  std::string callStatement() {
    const std::string text = call();
    if (text.empty())
      return assignment();
    return fmt::format(fmt::runtime(pick({"{};", "{};", "x = {};", "x = (x + {}) % 3;"})), text);
  }

  std::string choice(uint32_t depth) {
    std::string text = "choose";
    for (uint32_t left = 1 + dice_.below(2); left > 0; --left) {
      if (dice_.oneIn(5))
        text += " when " + condition();
      text += " { " + statements(dice_.below(3), depth + 1, true);
      if (!dice_.oneIn(4))
        text += channelStep() + " ";
      text += statements(dice_.below(2), depth + 1);
      text += left > 1 ? "} or" : "}";
    }
    return text;
  }

  std::string loop(uint32_t depth) {
    const bool wasInLoop = std::exchange(isInLoop_, true);
    const std::string body = statements(dice_.below(3), depth + 1);
    isInLoop_ = wasInLoop;
    const std::string test = condition();
    return fmt::format(fmt::runtime(pick({"while {1} {{ {0}}}", "repeat {{ {0}}} until {1};",
                                          "for i{2} in 0..1 {{ {0}}}", "if {1} {{ loop {{ {0}}} }}",
                                          "repeat {{ {0}var done{2} = true; }} until done{2};"})),
                       body, test, ++names_);
  }

  std::string rareStatement() {
    if (isInProcess_ && dice_.oneIn(2)) {
      variables_.push_back(fmt::format("{}.late{}", path_, ++names_));
      return fmt::format("var late{} = {};", names_, pick({"true", "x == 0"}));
    }
    if (dice_.oneIn(4))
      return fmt::format("match {} {{ 0 => {{ }} x => {{ }} }}", pick({"x / 2", "2 - x"}));
    const std::string test = condition();
    if (isInLoop_ && !dice_.oneIn(3))
      return fmt::format("if {} {{ {} }}", test, pick({"break;", "continue;"}));
    return fmt::format(fmt::runtime(pick({"assert {};", "if {} {{ halt; }}"})), test);
  }

  std::string statement(uint32_t depth, bool isSilent) {
    switch (dice_.below(depth < 2 ? 14 : 10)) {
    case 0:
    case 1: return assignment();
    case 2:
    case 3:
    case 4: return mark();
    case 5: return callStatement();
    case 6:
    case 7:
    case 8: return isSilent ? callStatement() : channelStep();
    case 9: return rareStatement();
    case 10: {
      const std::string test = condition();
      return fmt::format("if {} {{ {}}}", test, statements(1 + dice_.below(2), depth + 1));
    }
    case 11: return loop(depth);
    default: return choice(depth);
    }
  }

  std::string statements(uint32_t count, uint32_t depth, bool areSilent = false) {
    std::string text;
    for (; count > 0; --count)
      text += statement(depth, areSilent) + " ";
    return text;
  }

  // Declarations

  /// Gives the marks so far their paths.
  Texts takeMarks(const std::string& path) {
    for (std::string& name : marks_)
      if (name.size() == 1 && !path.empty())
        name.insert(0, path + ".");
    return std::exchange(marks_, {});
  }

  std::string procedure(const std::string& owner, const std::string& name, const char* locals) {
    const std::string first = pick({"", "", "x = v; "});
    const std::string body = statements(dice_.below(3), 1);
    callees_.push_back({owner.empty() ? name : owner + "." + name, owner, takeMarks(owner)});
    return fmt::format("proc {}(v: 0..2): 0..2 {{ {}{}{}return x; }}\n", name, locals, first, body);
  }

  std::string machine(const std::string& name, bool callsOther) {
    const std::vector<Callee> outer = callees_;
    if (!callsOther)
      callees_.clear();
    const size_t first = callees_.size();
    owner_ = name;
    std::string text = fmt::format("machine M{} {{\nvar x: 0..2 = {};\n", name, dice_.below(2));
    for (const char* procedureName : {"f", "g"})
      text += procedure(name, procedureName, "");
    if (dice_.oneIn(5)) {
      text += fmt::format("init {{ {}}}\n", statements(1, 2));
      std::ranges::copy(takeMarks(name), std::back_inserter(knownMarks_));
    }
    owner_.clear();
    callees_.erase(callees_.begin(), callees_.begin() + static_cast<ptrdiff_t>(first));
    callees_.insert(callees_.begin(), outer.begin(), outer.end());
    numbers_.push_back(name + ".x");
    return text + fmt::format("}}\nuse {0} = M{0};\n", name);
  }

  std::string process(const std::string& name) {
    path_ = name;
    isInProcess_ = true;
    isInLoop_ = dice_.oneIn(2);
    const std::string first = pick({"", " = 1"});
    const std::string body = statements(2 + dice_.below(3), 0);
    std::ranges::copy(takeMarks(name), std::back_inserter(knownMarks_));
    numbers_.push_back(name + ".x");
    variables_.push_back(name + (dice_.oneIn(4) ? ".a[1]" : ".b"));
    return fmt::format(
        "process {} {{\n  var x: 0..2{}; var b: bool; var a: [2]bool; var zero: 0..0;\n  {}\n}}\n",
        name, first, isInLoop_ ? "loop { " + body + "}" : body);
  }

  // Properties

  std::string atom() {
    std::string text = pick({"", "", "!"});
    if (!knownMarks_.empty() && !dice_.oneIn(3))
      return text + pick(knownMarks_);
    if (dice_.oneIn(3))
      return text + pick(variables_);
    text += "(" + pick(numbers_);
    return text + pick({" == 0)", " == 1)", " == 2)", " < 2)", " == p.x)"});
  }

  /// Puts an atom in the place of each `_`.
  std::string filled(const Texts& shapes) {
    std::string text;
    for (const char c : pick(shapes))
      text += c == '_' ? atom() : std::string(1, c);
    return text;
  }

  Texts properties() {
    return {filled({"never _ && _"}),
            filled({"reachable _ && _ && _", "never _ && _", "reachable _"}),
            filled({"_ leadsto _", "recurs _ && _", "recurs _"}),
            filled({"ltl G F _", "ltl F G _", "ltl _ U _", "ltl G (_ -> G _)", "ltl _"}),
            filled({"ctl AG (_ -> AF _)", "ctl AG EF _", "ctl EF (_ && EG _)", "ctl A[_ U _]",
                    "ctl AG ((_ && EF _) -> AF _)", "ctl EF (EF _ && EF AG _ && AF _)"}),
            pick({"terminates", "deadlock_free", "deadlock_free"}),
            "assertions"};
  }

  Dice dice_;
  uint32_t faults_;
  std::vector<Callee> callees_;
  std::string owner_; ///< The instance that is being written.
  std::string path_;  ///< The process that is being written.
  bool isInProcess_ = false;
  bool isInLoop_ = false;
  uint32_t names_ = 0;
  Texts marks_; ///< Of the body that is being written.
  Texts knownMarks_;
  Texts numbers_;
  Texts variables_;
};

} // namespace

std::string CheckedProgram::with(std::span<const std::string> checks) const {
  std::string text = code;
  for (const std::string& check : checks)
    text += "check " + check + ";\n";
  return text;
}

CheckedProgram randomCheckedProgram(uint32_t seed) {
  return ProgramWriter(seed).write();
}

} // namespace icm::test
