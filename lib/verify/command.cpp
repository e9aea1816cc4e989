#include "verify/command.h"

#include "frontend/options.h"
#include "support/files.h"
#include "support/text.h"
#include "verify/judge.h"
#include "verify/numbering.h"

#include <fmt/format.h>

#include <algorithm>
#include <ostream>

namespace icm {
namespace {

using proof::Setting;

constexpr int OneIsRejected = 1;

struct VerifyOptions {
  InputOptions input;
  std::string certificate;
  std::optional<uint32_t> capacity;
  bool provesAll = false;
};

/// Whatever the user gives must be just what the certificate was made with. To give nothing is to
/// accept any, unless the certificate has to prove all.
bool meets(const Setting& setting, const VerifyOptions& options) {
  const InputOptions& given = options.input;
  const Setting wanted{given.defines, given.properties, given.faults, options.capacity};
  return (wanted == Setting{} && !options.provesAll) || wanted == setting ||
         wanted == Setting{setting.defines, {}, setting.faults, setting.capacity};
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
        inputOptions_{options.input.path, setting_.defines, setting_.properties, setting_.faults,
                      options.input.maxStates},
        input_(inputOptions_, session), module_(input_.takeModule()),
        properties_(orDefault(std::visit([](const auto& form) { return form.checks; }, module_))),
        judge_(module_, setting_.capacity, input_.guardFor("the product")) {
    properties_.push_back(plainProperty(Question::Assertions));
  }

  int run(std::span<const proof::Claim> claims) {
    if (!setting_.properties.empty())
      session_.out() << "made with:" << spellWithProperties(setting_) << '\n';
    bool areAccepted = true;
    for (const proof::Claim& claim : claims)
      areAccepted = weigh(claim) && areAccepted;
    const bool areProved = listUnclaimed();
    if (areAccepted && options_.provesAll && !areProved)
      session_.out() << "rejected: not every property is proved to hold\n";
    return areAccepted && (areProved || !options_.provesAll) ? Success : OneIsRejected;
  }

private:
  std::optional<Note> objectionOn(const Module& module, const proof::Claim& claim,
                                  const Property& property) {
    session_.budget.beginStage("the check of the certificate");
    return proof::Judge(module, setting_.capacity, input_.guardFor("the product"))
        .objectionTo(claim, property);
  }

  std::optional<Note> objectionTo(const proof::Claim& claim, const Property& property) {
    if (const std::unique_ptr<Input> focused = input_.focusedOn(property))
      return objectionOn(focused->takeModule(), claim, property);
    session_.budget.beginStage("the check of the certificate");
    std::optional<Note> objection = judge_.objectionTo(claim, property);
    if (const auto* network = std::get_if<Network>(&module_); objection && network != nullptr)
      if (std::optional<Network> earlier = proof::earlierNetworkFor(property, input_, *network);
          earlier && !objectionOn(std::move(*earlier), claim, property))
        return std::nullopt;
    return objection;
  }

  /// Whether it is accepted.
  bool weigh(const proof::Claim& claim) {
    const Property* property = findProperty(properties_, claim.property);
    const std::string& text = property != nullptr ? property->text : claim.property;
    const std::optional<Note> objection =
        property != nullptr ? objectionTo(claim, *property)
                            : Note{claim.line.span, "the file has no such property"};
    claimed_.push_back({.text = text});
    if (claim.holds && !objection)
      proved_.push_back({.text = text});
    const std::string scope = spell(setting_);
    session_.out() << fmt::format("{}: {} {}{}{}\n", objection ? "rejected" : "accepted",
                                  printable(text), claim.holds ? "holds" : "fails",
                                  scope.empty() ? "" : " with", scope);
    if (objection)
      session_.out() << fmt::format("  {}: {}\n", session_.sources.describe(objection->span.begin),
                                    objection->message);
    return !objection;
  }

  /// Gives whether every property is proved: the file's, any that were asked, and `assertions`.
  bool listUnclaimed() {
    std::vector<std::string> texts = input_.ownPropertyTexts();
    if (texts.empty())
      texts.emplace_back(spell(Question::Terminates));
    for (const Property& property : properties_)
      texts.push_back(property.text);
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
  Module module_;
  std::vector<Property> properties_; ///< Those that a claim may speak of.
  proof::Judge judge_;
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
    const std::string recorded = spellWithProperties(setting);
    session.out() << "rejected: the certificate was made with other options:"
                  << (recorded.empty() ? " none" : recorded) << '\n';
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
      "A certificate records its -D, --property, --faults and --capacity. If you give any, they "
      "must be the same. With --proves-all, give each -D, --faults and --capacity.\nExit status: 0 "
      "accepted; 1 rejected; 2 unreadable.");
  if (const std::optional<int> status = line.parse(arguments, console))
    return *status;
  Session session(console, limits);
  return session.run([&] { return verify(options, session); });
}

} // namespace icm
