#include "driver/dialogue.h"

#include "evidence/report/text_report.h"
#include "evidence/trace/phrases.h"
#include "frontend/options.h"
#include "support/text.h"

#include <fmt/core.h>

#include <algorithm>
#include <istream>
#include <ostream>

namespace icm {
namespace {

constexpr std::string_view Help =
    "Type a number, 'r' or 'r N' for random steps, 'u' to undo, 's' for the state, or 'q' to quit.";
constexpr size_t MostRowsShown = 40;
constexpr uint32_t MostRandomSteps = 1'000'000;

struct Rows : Listener {
  void add(const Row& row) override {
    if (last.size() == 2 * MostRowsShown)
      last.erase(last.begin(), last.begin() + MostRowsShown);
    last.push_back(row);
  }
  std::vector<Row> last;
};

class Dialogue {
public:
  Dialogue(const Model& model, std::optional<uint32_t> capacity, Chance chance, Changes changes,
           std::ostream& out, Budget& budget)
      : model_(model), focus_(model, std::nullopt, changes), capacity_(capacity), out_(out),
        budget_(budget), dice_(chance) {
    restart();
    out_ << Help << '\n';
  }

  Showing run(std::istream* in) {
    for (std::string line; ask() && in != nullptr && std::getline(*in, line);)
      if (!obey(collapseBlanks(line)))
        break;
    out_ << '\n';
    return chosenRun(model_, capacity_, std::move(history_));
  }

private:
  void restart() {
    walk_ = std::make_unique<Walk>(model_, capacity_, Calls::Open, rows_, budget_);
    for (const Choice& choice : history_)
      walk_->take(choice);
  }

  /// False if there is nothing to choose, or nobody to see it.
  bool ask() {
    walk_->flush();
    printRows(out_, model_, std::exchange(rows_.last, {}), focus_);
    choices_ = walk_->allChoices();
    if (choices_.empty())
      return false;
    std::vector<Row> menu;
    for (const Choice& choice : choices_) {
      Rows preview;
      walk_->preview(choice, preview);
      const auto own = std::ranges::find_if(preview.last, &Row::steps);
      Row& row = menu.emplace_back();
      if (!preview.last.empty())
        row = own != preview.last.end() ? *own : preview.last.back();
      row.steps = 1;
      row.firstStep = menu.size();
    }
    out_ << "  next:\n";
    printRows(out_, model_, menu, focus_);
    return (out_ << "> " << std::flush).good();
  }

  void take(const Choice& choice) {
    history_.push_back(choice);
    walk_->take(choice);
  }

  void printState() const {
    const World& world = walk_->world();
    for (const Model::Variable& variable : model_.variables)
      out_ << printable(fmt::format("  {} = {}", variable.name,
                                    spellValue(*variable.declared->type, world.valueOf(variable))))
           << '\n';
    for (ChannelId channel = 0; channel < world.queues.size(); ++channel)
      out_ << "  " << printable(spellChannel(model_.vocabulary, world.viewOf(channel))) << '\n';
  }

  bool obey(const std::string& line) {
    out_ << '\n';
    const uint32_t number = parseCount(line).value_or(0);
    uint32_t random = line == "r" ? 1 : 0;
    if (line.starts_with("r "))
      random = parseCount(line.substr(2)).value_or(0);
    if (number >= 1 && number <= choices_.size()) {
      take(choices_[number - 1]);
    } else if (random >= 1 && random <= MostRandomSteps) {
      const uint64_t goal = walk_->steps() + random;
      for (std::optional<Choice> choice; walk_->steps() < goal && (choice = dice_.pick(*walk_));)
        take(*choice);
    } else if (line == "u" && !history_.empty()) {
      history_.pop_back();
      restart();
      walk_->flush();
      rows_.last.clear();
      out_ << "  back after " << counted(walk_->steps(), "step") << '\n';
    } else if (line == "s") {
      printState();
    } else if (line != "q") {
      out_ << (line == "u" ? "There is nothing to undo." : Help) << '\n';
    }
    return line != "q";
  }

  const Model& model_;
  Focus focus_;
  std::optional<uint32_t> capacity_;
  std::ostream& out_;
  Budget& budget_;
  Dice dice_;
  Rows rows_;
  std::unique_ptr<Walk> walk_;
  std::vector<Choice> choices_;
  std::vector<Choice> history_;
};

} // namespace

Showing askForRun(const Model& model, std::optional<uint32_t> capacity, Chance chance,
                  const TraceOptions& traces, Session& session) {
  Budget unwatched; // A progress line would get in the way, and the user's time is not limited.
  return Dialogue(model, capacity, chance, traces.style.changes,
                  traces.isJson ? session.err() : session.out(), unwatched)
      .run(session.in());
}

} // namespace icm
