// The front end, lowering and the product against direct evaluation. Each piece of a random program
// is made together with a closure that does what it says; the flat machine must write what the
// closures write, and then end, fail or loop as they do.
#include "commands.h"
#include "machines.h"

#include "support/json.h"

#include <fmt/core.h>
#include <gtest/gtest.h>

#include <array>
#include <functional>

namespace icm::test {
namespace {

constexpr size_t MaxWrites = 30;
constexpr int MaxSilentLaps = 3000;

/// Thrown to end a run, with its last word.
struct Ending {
  std::string word;
};

/// Cells 0 and 1 are the locals x and y, 2 is the field f, and the rest are the field a.
using Frame = std::array<int*, 6>;
enum class Flow : uint8_t { Next, Break, Continue, Return };

template <class Result>
struct Piece {
  std::string text;
  std::function<Result(const Frame&)> run;
};

int inRange(int value, int high) {
  if (value < 0 || value > high)
    throw Ending{"fails"};
  return value;
}

/// A process on top of a chain of instances. Each has procedures that call those before them.
class RandomProgram {
public:
  explicit RandomProgram(uint32_t seed) : dice_(seed) {
    text = "chan out : 0..3;\n";
    for (size_t level = 0; level < fields_.size(); ++level) {
      level_ = level;
      text += fmt::format("machine M{} {{\nvar f: 0..3;\nvar a: [3]0..3;\n", level);
      if (level > 0)
        text += fmt::format("use u = M{};\n", level - 1);
      for (int count = 0; count < 2; ++count)
        addProcedure();
      text += "}\n";
    }
    text += fmt::format("use top = M{}; process main {{ out!top.{}(1); out!top.{}(2); }}\n", level_,
                        procedures_.back().name, procedures_.back().name);
  }

  std::vector<std::string> run() {
    try {
      write(procedures_.back().call(1));
      write(procedures_.back().call(2));
      written_.emplace_back("ends");
    } catch (const Ending& ending) {
      written_.push_back(ending.word);
    }
    return written_;
  }

  /// The field f and then the elements of a.
  [[nodiscard]] std::array<int, 4> fieldsAt(size_t level) const { return fields_.at(level); }

  std::string text;

private:
  struct Procedure {
    std::string name;
    size_t level;
    std::function<int(int)> call;
  };

  void write(int value) {
    if (written_.size() == MaxWrites)
      throw Ending{"goes on"};
    written_.push_back(std::to_string(value));
    laps_ = 0;
  }

  void addProcedure() {
    const std::string name = fmt::format("p{}", procedures_.size());
    const Piece<Flow> body = block(2, false);
    const Piece<int> last = small(1);
    text += fmt::format("proc {}(x: 0..3): 0..3 {{ var y: 0..3; {} return {}; }}\n", name,
                        body.text, last.text);
    procedures_.push_back({name, level_, [=, this, fields = fields_.at(level_).data()](int x) {
                             int y = 0;
                             const Frame frame{&x, &y, fields, fields + 1, fields + 2, fields + 3};
                             return body.run(frame) == Flow::Return ? result_ : last.run(frame);
                           }});
  }

  /// The index of a cell of the frame.
  Piece<int> place(int depth) {
    if (const int cell = static_cast<int>(dice_.below(4)); cell < 3 || depth == 0)
      return {std::string(1, "xyf"[cell % 3]), [=](const Frame&) { return cell % 3; }};
    const Piece<int> index = number(depth - 1);
    return {"a[" + index.text + " % 3]",
            [=](const Frame& frame) { return 3 + (((index.run(frame) % 3) + 3) % 3); }};
  }

  Piece<int> number(int depth) {
    const uint32_t kind = dice_.below(depth > 0 ? 6 : 3);
    if (kind == 0) {
      const int value = static_cast<int>(dice_.below(4));
      return {std::to_string(value), [=](const Frame&) { return value; }};
    }
    if (kind == 3 && !procedures_.empty())
      return call(depth);
    if (kind <= 3) {
      const Piece<int> cell = place(0);
      const bool isElement = dice_.oneIn(3);
      if (isElement)
        return {"a[" + cell.text + " % 3]", [=](const Frame& frame) {
                  return *frame.at(3 + (*frame.at(cell.run(frame)) % 3));
                }};
      return {cell.text, [=](const Frame& frame) { return *frame.at(cell.run(frame)); }};
    }
    const Piece<int> left = number(depth - 1);
    const Piece<int> right = number(depth - 1);
    return {fmt::format("({} {} {})", left.text, kind == 4 ? '+' : '-', right.text),
            [=](const Frame& frame) {
              const int first = left.run(frame);
              return first + ((kind == 4 ? 1 : -1) * right.run(frame));
            }};
  }

  /// Nearly always in range.
  Piece<int> small(int depth) {
    const Piece<int> value = number(depth);
    if (dice_.oneIn(30))
      return {value.text, [=](const Frame& frame) { return inRange(value.run(frame), 3); }};
    return {"(" + value.text + " % 4)", [=](const Frame& frame) { return value.run(frame) & 3; }};
  }

  Piece<int> call(int depth) {
    const size_t first = level_ > 0 ? 2 * (level_ - 1) : 0;
    const Procedure callee = procedures_[first + dice_.below(procedures_.size() - first)];
    const Piece<int> argument = small(depth - 1);
    return {fmt::format("{}{}({})", callee.level == level_ ? "" : "u.", callee.name, argument.text),
            [=](const Frame& frame) { return callee.call(argument.run(frame)); }};
  }

  Piece<bool> condition(int depth) {
    const bool flip = dice_.oneIn(2);
    if (depth == 0 || dice_.oneIn(2)) {
      const Piece<int> left = number(1);
      const Piece<int> right = number(1);
      return {left.text + (flip ? " < " : " != ") + right.text, [=](const Frame& frame) {
                const int first = left.run(frame);
                return flip ? first < right.run(frame) : first != right.run(frame);
              }};
    }
    const Piece<bool> left = condition(depth - 1);
    const Piece<bool> right = condition(depth - 1);
    return {fmt::format("!({} {} {})", left.text, flip ? "&&" : "||", right.text),
            [=](const Frame& f) {
              return !(flip ? left.run(f) && right.run(f) : left.run(f) || right.run(f));
            }};
  }

  Piece<Flow> block(int depth, bool isInLoop) {
    Piece<Flow> all{"", [](const Frame&) { return Flow::Next; }};
    for (uint32_t count = 1 + dice_.below(3); count > 0; --count) {
      const Piece<Flow> next =
          depth > 0 && dice_.oneIn(2) ? compound(depth - 1, isInLoop) : simple(isInLoop);
      all = {all.text + next.text + " ", [first = all.run, next](const Frame& frame) {
               const Flow flow = first(frame);
               return flow == Flow::Next ? next.run(frame) : flow;
             }};
    }
    return all;
  }

  Piece<Flow> simple(bool isInLoop) {
    const uint32_t kind = dice_.below(12);
    if (kind < 2 && isInLoop)
      return {kind == 0 ? "break;" : "continue;",
              [=](const Frame&) { return kind == 0 ? Flow::Break : Flow::Continue; }};
    const Piece<int> value = small(2);
    if (kind == 2)
      return {"return " + value.text + ";", [=, this](const Frame& frame) {
                result_ = value.run(frame);
                return Flow::Return;
              }};
    if (kind < 6)
      return {"out!" + value.text + ";", [=, this](const Frame& frame) {
                write(value.run(frame));
                return Flow::Next;
              }};
    const Piece<int> cell = place(2);
    return {cell.text + " = " + value.text + ";", [=](const Frame& frame) {
              int* target = frame.at(cell.run(frame));
              *target = value.run(frame);
              return Flow::Next;
            }};
  }

  /// Runs `body` for as long as `goesOn`, which is told how many laps are done.
  Flow repeat(const Piece<Flow>& body, const Frame& frame, const std::function<bool(int)>& goesOn) {
    for (int lap = 0; goesOn(lap); ++lap) {
      if (++laps_ > MaxSilentLaps)
        throw Ending{"spins"};
      if (const Flow flow = body.run(frame); flow == Flow::Break || flow == Flow::Return)
        return flow == Flow::Break ? Flow::Next : flow;
    }
    return Flow::Next;
  }

  Piece<Flow> compound(int depth, bool isInLoop) {
    const uint32_t kind = dice_.below(10);
    const Piece<Flow> body = block(depth, isInLoop || kind < 5);
    const Piece<bool> test = condition(1);
    const Piece<int> value = number(1);
    if (kind == 0)
      return {fmt::format("while {} {{ {}}}", test.text, body.text), [=, this](const Frame& f) {
                return repeat(body, f, [&](int) { return test.run(f); });
              }};
    if (kind == 1)
      return {fmt::format("repeat {{ {}}} until {};", body.text, test.text),
              [=, this](const Frame& f) {
                return repeat(body, f, [&](int lap) { return lap == 0 || !test.run(f); });
              }};
    if (kind < 5)
      return {fmt::format("for i in 1..{} {{ {}}}", value.text, body.text),
              [=, this](const Frame& f) {
                return repeat(body, f, [last = value.run(f)](int lap) { return lap < last; });
              }};
    const Piece<Flow> other = block(depth, isInLoop);
    if (kind < 8)
      return {fmt::format("if {} {{ {}}} else {{ {}}}", test.text, body.text, other.text),
              [=](const Frame& f) { return test.run(f) ? body.run(f) : other.run(f); }};
    return {fmt::format("match [{}, {} % 4] {{ [(x), y] => {{ {}}} _ => {{ {}}} }}", value.text,
                        value.text, body.text, other.text),
            [=](const Frame& f) {
              const int first = value.run(f);
              const int second = value.run(f) & 3;
              if (first != *f[0])
                return other.run(f);
              *f[1] = second;
              return body.run(f);
            }};
  }

  Dice dice_;
  std::array<std::array<int, 4>, 2> fields_{};
  std::vector<Procedure> procedures_;
  std::vector<std::string> written_;
  size_t level_ = 0;
  int result_ = 0;
  int laps_ = 0;
};

std::vector<std::string> runOf(const Machine& machine) {
  const Graph& graph = machine.control.graph;
  std::vector<std::string> written;
  const auto ending = [&](const char* word) {
    written.emplace_back(word);
    return written;
  };
  for (StateId state = graph.initial();; state = graph.edgesFrom(state)[0].to) {
    const std::span<const Edge> edges = graph.edgesFrom(state);
    if (edges.empty())
      return ending(machine.control.canFail() ? "fails" : "ends");
    if (edges.size() > 1)
      return ending("branches");
    if (edges[0].label.action == Action::Skip && edges[0].to == state)
      return ending("spins");
    if (edges[0].label.action == Action::Skip)
      continue;
    if (written.size() == MaxWrites)
      return ending("goes on");
    written.push_back(machine.vocabulary.alphabet[edges[0].label.message]);
  }
}

TEST(Lowering, AgreesWithDirectEvaluation) {
  std::map<std::string, int> endings;
  for (uint32_t seed = 0; seed < seedCount(1000); ++seed) {
    RandomProgram program(seed);
    const std::vector<std::string> expected = program.run();
    ASSERT_EQ(runOf(compileSource(program.text)), expected) << program.text;
    ++endings[expected.back()];
  }
  for (const char* word : {"ends", "fails", "spins", "goes on"})
    EXPECT_GE(endings[word], 10) << word;
}

// A trace has these values too, even where they are dead and so in no state.
TEST(Lowering, TracesEndWithTheEvaluatedFields) {
  size_t nonzero = 0;
  for (uint32_t seed = 0; seed < seedCount(400); ++seed) {
    RandomProgram program(seed);
    if (program.run().back() != "ends")
      continue;
    const ScratchFile itf;
    runTool({"simulate", ScratchFile(program.text).path, "--steps=100000", "--itf", itf.path});
    const Json last = Json::parse(itf.text())["states"].back();
    for (const size_t level : {0, 1}) {
      const std::string owner = level == 0 ? "top.u" : "top";
      std::array<int, 4> shown{};
      for (size_t cell = 0; cell < shown.size(); ++cell) {
        const Json::json_pointer path(
            cell == 0 ? fmt::format("/{}.f/#bigint", owner)
                      : fmt::format("/{}.a/#map/{}/1/#bigint", owner, cell - 1));
        shown.at(cell) = std::stoi(last.value(path, "0")); // One that no code uses is left out.
        nonzero += shown.at(cell) != 0 ? 1 : 0;
      }
      ASSERT_EQ(shown, program.fieldsAt(level)) << program.text;
    }
  }
  EXPECT_GT(nonzero, 100);
}

} // namespace
} // namespace icm::test
