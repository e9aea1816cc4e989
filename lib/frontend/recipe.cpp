#include "frontend/recipe.h"

#include "support/files.h"

#include <sstream>

namespace icm {
namespace {

struct NamedText {
  std::string path;
  std::string text;
};

/// All that a system may point into.
struct Reading {
  explicit Reading(Limits limits) : session({messages, messages}, limits) {}

  std::ostringstream messages; ///< Rank 0 has printed the same.
  Session session;
  InputOptions options;
  std::unique_ptr<Input> whole;
  std::unique_ptr<Input> focused;
  std::shared_ptr<const System> system;
};

} // namespace

std::function<void(Parcel&)> recipeOf(const InputOptions& options, const Sources& sources,
                                      promela::Setting setting, std::optional<Property> focus) {
  return [&options, &sources, setting, focus = std::move(focus)](Parcel& recipe) {
    std::vector<NamedText> texts;
    for (const SourceFile& file : sources.files())
      texts.push_back({file.name == nameOfInput("-") ? "-" : file.name, file.text});
    recipe.put(options, texts, setting, focus.has_value(), focus.value_or(Property()));
  };
}

std::shared_ptr<const System> followRecipe(Parcel& recipe, Limits limits) {
  const auto reading = std::make_shared<Reading>(limits);
  std::vector<NamedText> texts;
  promela::Setting setting;
  bool hasFocus = false;
  Property focus;
  recipe.take(reading->options, texts, setting, hasFocus, focus);
  for (auto& [path, text] : texts)
    reading->session.sources.standIns.try_emplace(identityOf(path), std::move(text));
  const int status = reading->session.run([&] {
    reading->whole = std::make_unique<Input>(reading->options, reading->session);
    reading->whole->change(setting);
    if (hasFocus)
      reading->focused = reading->whole->copyFor(&focus, false);
    reading->system = (hasFocus ? reading->focused : reading->whole)->system();
    return Success;
  });
  if (status != Success)
    throw Stopped("the model cannot be lowered (" + reading->session.printed().back().message +
                  ")");
  return {reading, reading->system.get()};
}

} // namespace icm
