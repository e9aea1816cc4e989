#include "verify/command.h"

#include "frontend/options.h"
#include "support/files.h"
#include "support/text.h"
#include "verify/counter_judge.h"
#include "verify/judge.h"
#include "verify/migration.h"

#include <fmt/format.h>

#include <algorithm>
#include <ostream>

namespace icm {
namespace {

using proof::Setting;

constexpr int OneIsRejected = 1;
constexpr uint64_t WorkOfListing = 1 << 24; // About a third of a second.

struct VerifyOptions {
  InputOptions input;
  std::string certificate;
  std::optional<uint32_t> capacity;
  bool provesAll = false;
};

/// The order of options matters only among those that define one name.
Setting sorted(Setting setting) {
  std::ranges::stable_sort(setting.defines, {},
                           [](const std::string& text) { return text.substr(0, text.find('=')); });
  std::ranges::sort(setting.properties);
  return setting;
}

Setting settingOf(const VerifyOptions& options) {
  const InputOptions& given = options.input;
  return {given.defines, given.properties, given.faults, options.capacity, given.isUnbounded};
}

/// Whatever the user gives must be just what the certificate was made with. To give nothing is to
/// accept any, unless the certificate has to prove all.
bool meets(Setting setting, const VerifyOptions& options) {
  const Setting wanted = settingOf(options);
  if (wanted.properties.empty())
    setting.properties.clear();
  return (wanted == Setting{} && !options.provesAll) || sorted(wanted) == sorted(setting);
}

/// The options of a certificate as it records them, with a blank before each.
std::string spellWithProperties(const Setting& setting) {
  std::string text = spell(setting);
  for (const std::string& property : setting.properties)
    text += fmt::format(" --property '{}'", printable(property));
  return text;
}

class Verification {
public:
  Verification(const VerifyOptions& options, Setting setting, Session& session)
      : options_(options), setting_(std::move(setting)), session_(session),
        inputOptions_{options.input.path, setting_.defines,        setting_.properties,
                      setting_.faults,    options.input.maxStates, setting_.isUnbounded,
                      setting_.capacity},
        input_(inputOptions_, session) {
    const std::shared_ptr<const System> system = input_.system();
    properties_ =
        orDefault(system ? system->checks
                         : std::visit([](const auto& form) { return form.checks; }, module()));
    properties_.push_back(plainProperty(Question::Assertions));
  }

  int run(std::span<const proof::Claim> claims) {
    if (!setting_.properties.empty())
      session_.out() << "made with:" << spellWithProperties(setting_) << '\n';
    std::vector<Ruling> rulings;
    rulings.reserve(claims.size());
    for (const proof::Claim& claim : claims)
      rulings.push_back(ruleOn(claim));
    migrate(rulings);
    bool areAccepted = true;
    for (const Ruling& ruling : rulings) {
      announce(ruling);
      areAccepted = areAccepted && !ruling.objection;
    }
    const bool areProved = listUnclaimed();
    if (areAccepted && options_.provesAll && !areProved)
      session_.out() << "rejected: not every property is proved to hold\n";
    return areAccepted && (areProved || !options_.provesAll) ? Success : OneIsRejected;
  }

private:
  struct Ruling {
    const proof::Claim* claim;
    const Property* property; ///< Null if there is none such.
    std::optional<Note> objection;
  };

  [[nodiscard]] proof::Judge judgeOf(const Module& module) const {
    return {module, setting_.capacity, input_.guardFor("the product")};
  }

  /// Claims about counters do without it, so it is made on first use.
  const Module& module() {
    if (!module_)
      module_ = input_.takeModule();
    return *module_;
  }

  proof::Judge& judge() { return judge_ ? *judge_ : judge_.emplace(judgeOf(module())); }

  Ruling ruleOnCounters(const proof::Claim& claim, const Property& property) {
    if (!counterJudge_) {
      std::shared_ptr<const System> system = input_.systemForProofs();
      if (!system)
        return {&claim, &property, Note{claim.line.span, "the file has no counters"}};
      counterJudge_.emplace(std::move(system), setting_.capacity, input_.guardFor("the product"));
    }
    session_.budget.beginStage("the check of the certificate");
    return {&claim, &property, counterJudge_->objectionTo(claim, property)};
  }

  static bool isOfCounters(const proof::Claim& claim, const Property& property) {
    return (!claim.argument.empty() && isAboutCounters(claim.argument[0])) ||
           property.question == Question::Counts;
  }

  Ruling ruleOn(const proof::Claim& claim) {
    const Property* property = findProperty(properties_, claim.property);
    if (property == nullptr)
      return {&claim, nullptr, Note{claim.line.span, "the file has no such property"}};
    if (input_.isPromela() && (input_.system()->schedule->hasGaps() ||
                               std::ranges::any_of(property->formulas, &Formula::countsSteps)))
      return {&claim, nullptr,
              Note{claim.line.span, "the machine of this model may lack some of its runs"}};
    if (isOfCounters(claim, *property))
      return ruleOnCounters(claim, *property);
    proof::Judge& whole = judge();
    const std::unique_ptr<Input> focused = input_.focusedOn(*property);
    const Module own = focused ? focused->takeModule() : Module();
    session_.budget.beginStage("the check of the certificate");
    return {&claim, property,
            focused ? judgeOf(own).objectionTo(claim, *property)
                    : whole.objectionTo(claim, *property)};
  }

  /// Those that are rejected, but right about the product that the first release made.
  std::vector<Ruling*> outdatedAmong(std::vector<Ruling>& rulings) {
    std::vector<Ruling*> outdated;
    for (Ruling& ruling : rulings)
      if (ruling.objection && ruling.property != nullptr && !ruling.property->seesSteps() &&
          !ruling.property->measures() && !isOfCounters(*ruling.claim, *ruling.property) &&
          std::holds_alternative<Network>(module()))
        outdated.push_back(&ruling);
    if (outdated.empty())
      return {};
    const Module earlier = proof::firstReleaseNetwork(input_, std::get<Network>(module()));
    proof::Judge first = judgeOf(earlier);
    std::erase_if(outdated, [&](const Ruling* ruling) {
      return first.objectionTo(*ruling->claim, *ruling->property).has_value();
    });
    return outdated;
  }

  void migrate(std::vector<Ruling>& rulings) {
    const std::vector<Ruling*> outdated = outdatedAmong(rulings);
    if (outdated.empty())
      return;
    session_.warn({},
                  "an earlier icm wrote this certificate, for other steps than the program has; "
                  "some claims are proved again, so write it anew to save that time");
    std::vector<std::string> texts;
    texts.reserve(outdated.size());
    for (const Ruling* ruling : outdated)
      texts.push_back(ruling->property->text);
    const std::vector<proof::Claim> fresh =
        proof::proveAgain(input_, inputOptions_, setting_.capacity, std::move(texts), session_);
    for (Ruling* ruling : outdated) {
      const auto same = std::ranges::find_if(fresh, [&](const proof::Claim& claim) {
        return findProperty(properties_, claim.property) == ruling->property;
      });
      const bool isProved = same != fresh.end() && !ruleOn(*same).objection;
      ruling->objection.reset();
      if (!isProved || same->holds != ruling->claim->holds)
        ruling->objection = {ruling->claim->line.span,
                             isProved ? "the icm that wrote this gave the wrong verdict"
                                      : "this needs a new proof, and icm found none"};
    }
  }

  void announce(const Ruling& ruling) {
    const auto& [claim, property, objection] = ruling;
    const std::string& text = property != nullptr ? property->text : claim->property;
    claimed_.push_back({.text = text});
    if (claim->holds && !objection)
      proved_.push_back({.text = text});
    const std::string scope = spell(setting_);
    session_.out() << fmt::format("{}: {} {}{}{}\n", objection ? "rejected" : "accepted",
                                  printable(text), claim->holds ? "holds" : "fails",
                                  scope.empty() ? "" : " with", scope);
    if (objection)
      session_.out() << fmt::format("  {}: {}\n", session_.sources.describe(objection->span.begin),
                                    objection->message);
  }

  /// If nothing can, `icm check` does not ask `assertions`. A mere list is worth little work.
  bool mayFail() {
    bool may = true;
    session_.budget.within(options_.provesAll ? Budget::NoLimit : WorkOfListing, [&] {
      try {
        may = (!counterJudge_ || counterJudge_->mayFail()) && judge().mayFail();
      } catch (const InputError&) { // NOLINT(bugprone-empty-catch): it is too large to tell.
      }
    });
    return may;
  }

  /// Gives whether every property is proved: the file's, any that were asked, and `assertions`.
  bool listUnclaimed() {
    std::vector<std::string> texts = input_.ownPropertyTexts();
    if (texts.empty() && options_.input.properties.empty())
      texts.emplace_back(spell(Question::Terminates));
    for (const Property& property : std::span(properties_).first(properties_.size() - 1))
      texts.push_back(property.text);
    if (const std::string& assertions = properties_.back().text;
        findProperty(claimed_, assertions) != nullptr || mayFail())
      texts.push_back(assertions);
    bool areProved = true;
    for (const std::string& text : texts) {
      areProved = areProved && findProperty(proved_, text) != nullptr;
      if (findProperty(claimed_, text) != nullptr)
        continue;
      session_.out() << "no claim: " << printable(text) << '\n';
      claimed_.push_back({.text = text});
    }
    return areProved;
  }

  const VerifyOptions& options_;
  Setting setting_;
  Session& session_;
  InputOptions inputOptions_;
  Input input_;
  std::optional<Module> module_;
  std::vector<Property> properties_; ///< Those that a claim may speak of. The last is `assertions`.
  std::optional<proof::Judge> judge_;
  std::optional<proof::CounterJudge> counterJudge_;
  // Of these, only the texts count.
  std::vector<Property> claimed_;
  std::vector<Property> proved_;
};

int verify(const VerifyOptions& options, Session& session) {
  auto [setting, claims] = proof::readCertificate(readFile(session.sources, options.certificate));
  if (claims.empty()) {
    session.out() << "rejected: the certificate makes no claim\n";
    return OneIsRejected;
  }
  if (!meets(setting, options)) {
    const auto named = [](const Setting& some) {
      return some == Setting{} ? " no options" : spellWithProperties(some);
    };
    session.out() << fmt::format(
        "rejected: the certificate was made with other options: it has{}, and you gave{}\n",
        named(setting), named(settingOf(options)));
    return OneIsRejected;
  }
  return Verification(options, std::move(setting), session).run(claims);
}

} // namespace

int runIcmVerify(const std::vector<std::string>& arguments, const Console& console) {
  VerifyOptions options;
  Limits limits = defaultLimits();
  CommandLine line("icm-verify", "Checks a certificate from 'icm check --certificate'");
  line.options().addInput(options.input, limits);
  line.options().addArgument("CERTIFICATE", "The certificate", options.certificate);
  line.options().addCount("--capacity", "As for 'icm check'", options.capacity);
  line.options().addFlag("--proves-all",
                         "Accept only a proof that every property and every assertion holds",
                         options.provesAll);
  line.options().setFooter(
      "A certificate records its -D, --property, --faults, --unbounded and --capacity. If you give "
      "any, they "
      "must be the same. With --proves-all, give all but --property.\nExit status: 0 "
      "accepted; 1 rejected; 2 unreadable.");
  if (const std::optional<int> status = line.parse(arguments, console))
    return *status;
  Session session(console, limits);
  return session.run([&] { return verify(options, session); });
}

} // namespace icm
