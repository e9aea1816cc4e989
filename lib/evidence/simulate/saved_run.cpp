#include "evidence/simulate/saved_run.h"

#include "support/diagnostics.h"
#include "support/text.h"

#include <absl/strings/str_split.h>
#include <fmt/core.h>
#include <nlohmann/json.hpp>

namespace icm {
namespace {

using Json = nlohmann::json;
using Event = Json::parse_event_t;

constexpr int MaxDepth = 32;

/// Counts how far the parser has read, which it does not say itself.
struct Cursor {
  using iterator_category = std::input_iterator_tag; // NOLINT(readability-identifier-naming)
  using value_type = char;                           // NOLINT(readability-identifier-naming)
  using difference_type = ptrdiff_t;                 // NOLINT(readability-identifier-naming)
  using pointer = const char*;                       // NOLINT(readability-identifier-naming)
  using reference = const char&;                     // NOLINT(readability-identifier-naming)

  reference operator*() const { return *at; }
  Cursor& operator++() {
    *furthest = ++at;
    return *this;
  }
  bool operator==(const Cursor& other) const { return at == other.at; }

  const char* at;
  const char** furthest;
};

/// It turns each object into its own form as soon as that is parsed, and knows where it started.
class Reader {
public:
  explicit Reader(const SourceFile& file) : file_(file), furthest_(file.text.data()) {}

  std::vector<SavedRun> read() {
    const char* text = file_.text.data();
    try {
      const Json rest =
          Json::parse(Cursor{text, &furthest_}, Cursor{text + file_.text.size(), &furthest_},
                      [&](int depth, Event event, Json& json) { return see(depth, event, json); });
    } catch (const Json::exception& error) {
      const std::string_view message = error.what();
      const size_t detail = message.find(" - ");
      throw InputError(here(), "this is not JSON" +
                                   (detail == std::string_view::npos
                                        ? ""
                                        : ": " + shortened(message.substr(detail + 3), 100)));
    }
    return std::move(runs_);
  }

private:
  struct Level {
    Span start;
    std::string key;
  };

  [[nodiscard]] Span here() const {
    const auto offset = static_cast<uint32_t>(furthest_ - file_.text.data());
    return {file_.base + (offset > 0 ? offset - 1 : 0), 1};
  }

  [[noreturn]] void fail(const std::string& message) const {
    throw InputError(levels_.back().start, message);
  }

  /// Whether the parser is to keep it.
  bool see(int depth, Event event, const Json& json) {
    if (depth > MaxDepth)
      throw InputError(here(), fmt::format("this nests more than {} deep", MaxDepth));
    if (event == Event::object_start)
      levels_.push_back({here()});
    else if (event == Event::key)
      levels_.back().key = json.get<std::string>();
    if (event != Event::object_end)
      return true;
    const bool keeps = take(json, levels_.size() > 1 ? levels_[levels_.size() - 2].key : "");
    levels_.pop_back();
    return keeps;
  }

  bool take(const Json& json, const std::string& key) {
    const bool isOuter = levels_.size() == 1;
    if (key == "prefix" || key == "loop") {
      (key == "prefix" ? prefix_ : loop_).push_back(stepOf(json));
      return false;
    }
    if (const Json format = isOuter ? json.value("format", Json(1)) : Json(1); format != 1)
      fail(fmt::format("this icm reads format 1, not {}", shortened(format.dump(), 20)));
    if (key == "witness" || (isOuter && json.contains("prefix")))
      addRun(json);
    if ((key == "results" || isOuter) && json.contains("witness")) {
      expect(json["witness"].is_object(), "witness", "an object");
      SavedRun& run = runs_.back();
      run.property = textOf(json, "property");
      run.verdict = textOf(json, "verdict");
      run.capacity = countOf(json, "capacity");
    }
    return true;
  }

  void expect(bool isSo, std::string_view key, std::string_view what) const {
    if (!isSo)
      fail(fmt::format("'{}' must be {}", key, what));
  }

  std::string textOf(const Json& json, const char* key, bool isNeeded = false) const {
    const Json value = json.value(key, isNeeded ? Json() : Json(""));
    expect(value.is_string(), key, "a string");
    return value;
  }

  bool flagOf(const Json& json, const char* key) const {
    const Json value = json.value(key, Json(false));
    expect(value.is_boolean(), key, "true or false");
    return value;
  }

  std::optional<uint32_t> countOf(const Json& json, const char* key) const {
    if (!json.contains(key))
      return std::nullopt;
    expect(json[key].is_number_unsigned() && json[key] <= INT32_MAX, key, "a whole number");
    return json[key].get<uint32_t>();
  }

  std::vector<SavedLoss> lossesOf(const Json& step, const char* key) const {
    const Json list = step.value(key, Json::array());
    std::vector<SavedLoss> losses;
    for (const Json& loss : list) {
      expect(list.is_array() && loss.is_object(), key, "a list of losses");
      losses.push_back({textOf(loss, "channel", true), textOf(loss, "message", true),
                        countOf(loss, "position")});
    }
    return losses;
  }

  [[nodiscard]] SavedLabel labelOf(const std::string& text) const {
    const std::vector<std::string> words = absl::StrSplit(text, ' ');
    if (const size_t sign = text.find_first_of("!?"); sign != std::string::npos)
      return {text, text[sign] == '!' ? Action::Write : Action::Read, text.substr(0, sign),
              text.substr(sign + 1)};
    if (words.size() == 2 && words[1] == "empty")
      return {text, Action::Empty, words[0]};
    if (words.size() == 3 && words[1] == "notin")
      return {text, Action::NotIn, words[2], words[0]};
    if (text == "timeout" || text == "yield")
      return {text, Action::Timeout};
    expect(text == "skip" || (words.size() == 2 && words[0] == "fair"), "label",
           "like 'c!a', 'c?a', 'c empty', 'a notin c' or 'skip'");
    return {text};
  }

  [[nodiscard]] SavedStep stepOf(const Json& json) const {
    return {labelOf(textOf(json, "label", true)),
            textOf(json, "to"),
            textOf(json, "process"),
            countOf(json.value("source", Json()), "line").value_or(0),
            flagOf(json, "inserted"),
            flagOf(json, "probe"),
            lossesOf(json, "lost"),
            lossesOf(json, "then_lost")};
  }

  void addRun(const Json& witness) {
    if (flagOf(witness, "of_calls"))
      fail("this witness lists calls to ideal counters, and no steps; save one with --counters "
           "search");
    if (!witness.contains("prefix") || flagOf(witness, "incomplete"))
      fail("this witness does not list its steps; save it with a larger --witness-steps");
    for (const char* key : {"prefix", "loop"}) // Its objects have been taken out.
      expect(witness.value(key, Json::array()) == Json::array(), key, "a list of steps");
    SavedRun& run = runs_.emplace_back();
    run.steps = std::exchange(prefix_, {});
    run.loopStart = run.steps.size();
    std::ranges::move(std::exchange(loop_, {}), std::back_inserter(run.steps));
    try {
      witness.value("initial", Json::object()).get_to(run.initial);
    } catch (const Json::type_error&) {
      fail("'initial' must give a list of messages for each channel");
    }
  }

  const SourceFile& file_;
  const char* furthest_;
  std::vector<Level> levels_; ///< The objects that are open.
  std::vector<SavedStep> prefix_;
  std::vector<SavedStep> loop_;
  std::vector<SavedRun> runs_;
};

} // namespace

std::vector<SavedRun> readSavedRuns(const SourceFile& file) {
  return Reader(file).read();
}

} // namespace icm
