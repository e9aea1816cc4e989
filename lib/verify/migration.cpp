#include "verify/migration.h"

#include "support/files.h"
#include "support/subprocess.h"

#include <fmt/core.h>

namespace icm::proof {

Network firstReleaseNetwork(const Input& input, const Network& today) {
  Network network = input.lowerAgain({.isAsFirstRelease = true}).value_or(today);
  network.pace = Pace::Halting;
  return network;
}

std::vector<Claim> proveAgain(const Input& input, const InputOptions& options,
                              std::optional<uint32_t> capacity, std::vector<std::string> properties,
                              Session& session) {
  std::vector<std::string> command{installationRoot() / "bin" / "icm",
                                   "check",
                                   "--certificate=-",
                                   "--no-vacuity",
                                   fmt::format("--max-states={}", options.maxStates),
                                   fmt::format("--max-memory={}", session.budget.limits().bytes)};
  // What the properties compare shapes the product, so any that the file lacks must all be there.
  if (!options.properties.empty())
    properties = options.properties;
  for (const std::string& property : properties)
    command.push_back("--property=" + property);
  for (const std::string& define : options.defines)
    command.insert(command.end(), {"-D", define});
  if (options.faults)
    command.push_back(fmt::format("--faults={}", spell(*options.faults)));
  if (options.isUnbounded)
    command.emplace_back("--unbounded");
  if (capacity)
    command.push_back(fmt::format("--capacity={}", *capacity));
  std::error_code ignored;
  const bool isOnDisk = options.path != "-" && !options.path.starts_with("/dev/") &&
                        std::filesystem::is_regular_file(options.path, ignored);
  command.insert(command.end(), {"--", isOnDisk ? options.path : "-"});

  constexpr std::array Verdicts{1, 3}; // The statuses for `fails` and `unknown`.
  const std::string output = runFilter(command, input.file().text, session.budget, Verdicts);
  const size_t start = output.rfind(fmt::format("\n{} ", Magic));
  return readCertificate(addText(session.sources, "<the new proof>", output.substr(start + 1)))
      .claims;
}

} // namespace icm::proof
