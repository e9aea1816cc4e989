// What libFuzzer runs: a target for each parser, chosen by ICM_FUZZ_TARGET. Any input may be
// refused, but none may crash, hang, trip a sanitizer or end in "this is a bug in icm".
//
// It runs in the folder that seeds.py has filled. A parser that needs a model gets the one that the
// first byte of the input picks from models/.
#include "driver/commands.h"
#include "format/format.h"
#include "frontend/options.h"
#include "lsp/connection.h"
#include "lsp/positions.h"
#include "lsp/server.h"
#include "support/encoding.h"
#include "support/files.h"
#include "verify/command.h"

#include <unistd.h>

#include <fstream>
#include <iostream>
#include <iterator>
#include <sstream>

namespace icm {
namespace {

using lsp::Json;

constexpr uint64_t MaxStates = 300;
constexpr size_t MaxPrintedBytes = 200'000;
constexpr double Seconds = 1;

void require(bool holds, std::string_view complaint) {
  if (holds)
    return;
  std::cerr << "fault: " << complaint << '\n';
  std::abort();
}

/// One command, on streams of its own and on a file that is only in memory.
class Run {
public:
  Run(const std::string& path, const std::string& text, Limits limits = {.seconds = Seconds})
      : in_(text), session_({out_, err_, false, &in_}, limits) {
    session_.sources.standIns[identityOf(path)] = text;
  }

  /// Nothing if the input is refused.
  template <class Options>
  std::optional<std::string> outputOf(int (*command)(const Options&, Session&),
                                      const Options& options) {
    const int status = session_.run([&] { return command(options, session_); });
    require(status != InternalError, err_.str());
    return status != BadInput ? std::optional(out_.str()) : std::nullopt;
  }

private:
  std::istringstream in_;
  std::ostringstream out_;
  std::ostringstream err_;
  Session session_;
};

std::multiset<std::string> wordsOf(const std::string& text) {
  std::istringstream in(text);
  return {std::istream_iterator<std::string>(in), {}};
}

/// What icm prints, it must read back and print again, though perhaps in another order.
void compileTwice(InputOptions input, const std::string& text) {
  input.maxStates = MaxStates;
  const std::optional<std::string> printed = Run(input.path, text).outputOf(opt, {input});
  if (!printed)
    return;
  // With no limit, since running out of time would look like a refusal.
  const std::optional<std::string> again =
      Run("again.flat", *printed, {}).outputOf(opt, {{"again.flat"}});
  require(wordsOf(again.value_or("")) == wordsOf(*printed), *printed);
}

/// Processes print back exactly, and what the verifier accepts survives the passes and unfolding.
void fuzzProcesses(const std::string& text) {
  const InputOptions input{.path = "a.proc", .maxStates = MaxStates};
  const std::optional<std::string> printed = Run(input.path, text).outputOf(opt, {input});
  if (!printed)
    return;
  require(Run(input.path, *printed, {}).outputOf(opt, {input}) == printed, *printed);
  OptOptions options{input};
  for (const Pass& pass : allPasses())
    if (pass.runOnCode != nullptr)
      options.passes.push_back(&pass);
  for (const std::string& processes :
       {text, Run(input.path, text).outputOf(opt, options).value_or("")})
    Run(input.path, processes).outputOf(compile, {{input}});
}

/// What is lowered from it must be valid IR, and each verdict must have its trace.
void fuzzPromela(const std::string& text) {
  constexpr uint32_t Room = 2;
  const InputOptions input{.path = "a.pml", .maxStates = MaxStates, .room = Room};
  const std::optional<std::string> printed =
      Run(input.path, text).outputOf(compile, {{.input = input, .emit = Emit::Processes}});
  if (printed && printed->size() < MaxPrintedBytes)
    require(Run("a.proc", *printed, {}).outputOf(opt, {{"a.proc"}}).has_value(), *printed);
  compileTwice(input, text);
  Run(input.path, text).outputOf(check, {input});
}

std::string modelFor(const std::string& input) {
  static const std::vector<std::string> models = [] {
    std::set<std::string> paths;
    for (const auto& entry : std::filesystem::directory_iterator("models"))
      paths.insert(entry.path());
    return std::vector(paths.begin(), paths.end());
  }();
  return models[static_cast<uint8_t>(input[0]) % models.size()];
}

void fuzzProperty(const std::string& input) {
  const std::string model = modelFor(input);
  compileTwice({model, {}, {input.substr(1)}}, readBytes(model));
}

void fuzzDefine(const std::string& input) {
  compileTwice(
      {"a.icm", {input}},
      "enum E { a, b(0..3) } const N = 1; const B = true; const V = b(1); const W = [1, 2];"
      "chan c : E; process p { if B && W[0] < N { c!V; } }");
}

void fuzzQuery(const std::string& input) {
  Run("", "").outputOf(divergent, {{modelFor(input)}, {input.substr(1)}});
}

void fuzzReplay(const std::string& input) {
  Run("run.json", input.substr(1))
      .outputOf(simulate, {.input = {modelFor(input)}, .replay = "run.json"});
}

void fuzzDialogue(const std::string& input) {
  Run("", input.substr(1)).outputOf(simulate, {.input = {modelFor(input)}, .isInteractive = true});
}

void fuzzCertificate(const std::string& input) {
  const std::string path = fmt::format("certificate-{}", getpid());
  std::ofstream(path) << input.substr(1);
  std::ostringstream said;
  const int status = runIcmVerify(
      {modelFor(input), path, "--timeout", fmt::to_string(Seconds), "--max-states", "10000"},
      {said, said});
  require(status != InternalError, said.str());
}

void fuzzFormat(const std::string& input) {
  Sources sources;
  Diagnostics diagnostics;
  std::string once;
  try {
    once = formatSource("a.icm", input, sources, diagnostics);
  } catch (const ErrorsReported&) {
    return;
  } catch (const InputError&) {
    return;
  }
  require(formatSource("a.icm", once, sources, diagnostics) == once, once);
}

void fuzzEncoding(const std::string& input) {
  const DecodedText decoded = decodeText(input);
  if (decoded.problem.empty()) {
    const std::string typed = "x" + decoded.asTyped(0, decoded.text.size());
    require(decodeText(encodeText(typed, decoded.encoding)).text == "x" + decoded.text, typed);
  }
  const std::string path = lsp::pathOf("file:" + input);
  require(lsp::pathOf(lsp::uriOf(path)) == path, path);
}

void fuzzOptions(const std::string& input) {
  CommandLine line("icm", "");
  InputOptions options;
  Limits limits;
  line.addCommand("check", "").addInput(options, limits);
  Arguments arguments;
  std::istringstream lines(input);
  for (std::string argument; std::getline(lines, argument);)
    arguments.emplace_back(argument.c_str()); // NOLINT(*-redundant-string-cstr): ends at a zero.
  std::ostringstream said;
  if (!line.parse(arguments, {said, said}))
    require(limits.seconds >= 0 && limits.bytes > 0 && options.maxStates <= INT32_MAX, input);
}

std::string framed(const std::string& body) {
  return fmt::format("Content-Length: {}\r\n\r\n{}", body.size(), body);
}

void serve(const std::string& messages) {
  std::istringstream in(
      framed(R"({"id": 0, "method": "initialize", "params": {"capabilities": {"textDocument": {
             "hover": {"contentFormat": ["markdown"]},
             "documentSymbol": {"hierarchicalDocumentSymbolSupport": true}}}}})") +
      messages);
  std::ostringstream out;
  try {
    lsp::serve(in, out);
  } catch (const InputError& badHeader) {
    out << badHeader.what();
  }
  require(out.str().find(R"("message":"this is a bug)") == std::string::npos, out.str());
}

/// Each line is a message, unless the input brings its own headers.
void fuzzMessages(const std::string& input) {
  if (input.find("Folders") != std::string::npos) // The server would search the whole disk.
    return;
  std::string messages;
  std::istringstream lines(input);
  for (std::string line; std::getline(lines, line);)
    messages += framed(line);
  serve(input[0] == 'C' ? input : messages);
}

/// Every request, at a place that depends on the text.
void fuzzDraft(const std::string& input) {
  const lsp::Point at = lsp::endOf(input.substr(0, std::hash<std::string>()(input) % input.size()));
  std::string messages;
  for (const std::string method : {"didOpen", "definition", "hover", "documentHighlight", "rename",
                                   "completion", "documentSymbol"}) {
    Json message{{"method", "textDocument/" + method},
                 {"params",
                  {{"textDocument", {{"uri", "draft:1"}}},
                   {"position", {{"line", at.line}, {"character", at.character}}},
                   {"newName", "renamed"}}}};
    if (method == "didOpen")
      message["params"]["textDocument"]["text"] = input;
    else
      message["id"] = method;
    messages += framed(message.dump(-1, ' ', false, Json::error_handler_t::replace));
  }
  serve(messages);
}

using Target = std::function<void(const std::string&)>;

Target readerOf(const std::string& path) {
  return [path](const std::string& input) { compileTwice({path}, input); };
}

Target chosenTarget() {
  const std::map<std::string, Target> targets{
      {"icm", readerOf("a.icm")},       {"flat", readerOf("a.flat")},
      {"cm", readerOf("a.cm")},         {"scm", readerOf("a.scm")},
      {"kmc", readerOf("a.txt")},       {"property", fuzzProperty},
      {"define", fuzzDefine},           {"query", fuzzQuery},
      {"replay", fuzzReplay},           {"dialogue", fuzzDialogue},
      {"certificate", fuzzCertificate}, {"format", fuzzFormat},
      {"encoding", fuzzEncoding},       {"options", fuzzOptions},
      {"messages", fuzzMessages},       {"draft", fuzzDraft},
      {"proc", fuzzProcesses},          {"pml", fuzzPromela}};
  const char* name = std::getenv("ICM_FUZZ_TARGET");
  require(name != nullptr && targets.contains(name), "ICM_FUZZ_TARGET names no target");
  return targets.at(name);
}

} // namespace
} // namespace icm

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  static const icm::Target target = icm::chosenTarget();
  if (size > 0)
    target({data, data + size});
  return 0;
}
