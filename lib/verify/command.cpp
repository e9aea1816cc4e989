#include "verify/command.h"

#include "frontend/options.h"
#include "support/files.h"
#include "support/text.h"
#include "verify/judge.h"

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
};

/// Whatever the user gives must be just what the certificate was made with.
bool meets(const Setting& setting, const VerifyOptions& options) {
  const InputOptions& given = options.input;
  const Setting wanted{given.defines, given.properties, given.faults, options.capacity};
  return wanted == Setting{} || wanted == setting ||
         wanted == Setting{setting.defines, {}, setting.faults, setting.capacity};
}

int verify(const VerifyOptions& options, Session& session) {
  const auto [setting, claims] =
      proof::readCertificate(readFile(session.sources, options.certificate));
  if (claims.empty() || !meets(setting, options)) {
    session.out() << (claims.empty() ? "rejected: the certificate makes no claim\n"
                                     : "rejected: the certificate was made with other options\n");
    return OneIsRejected;
  }
  const InputOptions inputOptions{options.input.path, setting.defines, setting.properties,
                                  setting.faults, options.input.maxStates};
  Input input(inputOptions, session);
  const Module module = input.takeModule();
  std::vector<Property> properties =
      orDefault(std::visit([](const auto& form) { return form.checks; }, module));
  const size_t stated = properties.size();
  properties.push_back(plainProperty(Question::Assertions));

  session.budget.beginStage("the check of the certificate");
  proof::Judge judge(module, setting.capacity, input.guardFor("the product"));
  const std::string scope = spell(setting).empty() ? "" : " with" + spell(setting);
  int status = Success;
  std::set<std::string> claimed;
  for (const proof::Claim& claim : claims) {
    const Property* property = findProperty(properties, claim.property);
    const std::string& text = property != nullptr ? property->text : claim.property;
    claimed.insert(text);
    const std::optional<Note> objection =
        property != nullptr ? judge.objectionTo(claim, *property)
                            : Note{claim.line.span, "the file has no such property"};
    session.out() << fmt::format("{}: {} {}{}\n", objection ? "rejected" : "accepted",
                                 printable(text), claim.holds ? "holds" : "fails", scope);
    if (objection) {
      session.out() << fmt::format("  {}: {}\n", session.sources.describe(objection->span.begin),
                                   objection->message);
      status = OneIsRejected;
    }
  }
  for (const Property& property : std::span(properties).first(stated))
    if (!claimed.contains(property.text))
      session.out() << "no claim: " << printable(property.text) << '\n';
  return status;
}

} // namespace

int runIcmVerify(const std::vector<std::string>& arguments, const Console& console) {
  VerifyOptions options;
  Limits limits = defaultLimits();
  CommandLine line("icm-verify", "Checks a certificate from 'icm check --certificate'");
  line.options().addInput(options.input, limits);
  line.options().addArgument("CERTIFICATE", "The certificate", options.certificate);
  line.options().addCount("--capacity", "As for 'icm check'", options.capacity);
  line.options().setFooter(
      "A certificate records its -D, --property, --faults and --capacity. If you give any, they "
      "must be the same.\nExit status: 0 accepted; 1 rejected; 2 unreadable.");
  if (const std::optional<int> status = line.parse(arguments, console))
    return *status;
  Session session(console, limits);
  return session.run([&] { return verify(options, session); });
}

} // namespace icm
