#include "lsp/server.h"

#include "lsp/editor_watch.h"
#include "lsp/replies.h"
#include "support/files.h"

#include <atomic>
#include <cstdlib>

namespace icm::lsp {
namespace {

constexpr const char* FilesChanged = "workspace/didChangeWatchedFiles";
/// The id of the one request that the server makes.
constexpr const char* WatchRequest = "icm/watch";

enum class ErrorCode : int32_t {
  ParseError = -32700,
  InvalidRequest = -32600,
  MethodNotFound = -32601,
  InvalidParams = -32602,
  InternalError = -32603,
  ServerNotInitialized = -32002,
  RequestFailed = -32803,
};

Json failure(ErrorCode code, const std::string& message) {
  return {{"error", {{"code", code}, {"message", message}}}};
}

/// Null if it is not there. Editors send null, or an empty list, for what they leave out.
const Json& field(const Json& json, std::initializer_list<const char*> path) {
  static const Json absent;
  const Json* value = &json;
  for (const char* name : path)
    value = value->contains(name) ? &value->at(name) : &absent;
  return *value;
}

class Server {
public:
  Server(std::istream& in, std::ostream& out) : connection_(in, out) {}

  bool run() {
    while (const std::optional<Json> message = connection_.receive()) {
      const Json& method = field(*message, {"method"});
      if (method == "exit")
        break;
      // Edits that have piled up are checked together.
      if (method != "textDocument/didChange")
        publishDiagnostics();
      handle(*message);
      if (!connection_.hasBacklog())
        publishDiagnostics();
    }
    return isShutDown();
  }

  [[nodiscard]] bool isShutDown() const { return phase_ == Phase::ShutDown; }

private:
  enum class Phase : uint8_t { New, Running, ShutDown };

  void handle(const Json& message) {
    const Json& method = field(message, {"method"});
    const Json& parameters = field(message, {"params"});
    if (method.is_string() && !message.contains("id")) {
      if (phase_ == Phase::Running)
        logFailure([&] { notice(method, parameters); });
      return;
    }
    if (message.contains("result") || message.contains("error") ||
        (method.is_null() && field(message, {"id"}) == WatchRequest))
      return; // A response. If the editor will not watch files, there is nothing else to try.
    Json response;
    if (method.is_string())
      response = attempt([&] { return answer(method, parameters); });
    else if (message.is_discarded())
      response = failure(ErrorCode::ParseError, "the message is not JSON, or nests too deep");
    else
      response = failure(ErrorCode::InvalidRequest, "the message has no method");
    response["id"] = field(message, {"id"});
    connection_.send(std::move(response));
  }

  /// No failure ends the server.
  static Json attempt(const std::function<Json()>& task) {
    try {
      return task();
    } catch (const Json::exception& error) {
      return failure(ErrorCode::InvalidParams, error.what());
    } catch (const Refusal& refusal) {
      return failure(ErrorCode::RequestFailed, refusal.what());
    } catch (const InputError& error) {
      return failure(ErrorCode::RequestFailed, error.what());
    } catch (const std::exception& bug) {
      return failure(ErrorCode::InternalError, std::string("this is a bug in icm: ") + bug.what());
    }
  }

  void logFailure(const std::function<void()>& task) {
    const Json outcome = attempt([&] {
      task();
      return Json();
    });
    if (!outcome.is_null())
      notify("window/logMessage", {{"type", 1}, {"message", outcome["error"]["message"]}});
  }

  Json answer(const std::string& method, const Json& parameters) {
    if (phase_ == Phase::New && method == "initialize")
      return {{"result", initialize(parameters)}};
    if (phase_ == Phase::New)
      return failure(ErrorCode::ServerNotInitialized, "'initialize' must come first");
    if (phase_ == Phase::ShutDown || method == "initialize")
      return failure(ErrorCode::InvalidRequest, "it is too late for '" + method + "'");
    if (method == "shutdown") {
      phase_ = Phase::ShutDown;
      return {{"result", nullptr}};
    }
    if (std::optional<Json> result = reply(method, parameters, workspace_, abilities_))
      return {{"result", std::move(*result)}};
    return failure(ErrorCode::MethodNotFound, "icm does not answer '" + method + "'");
  }

  Json initialize(const Json& parameters) {
    const Json& client = field(parameters, {"capabilities", "textDocument"});
    const Json& formats = field(client, {"hover", "contentFormat"});
    abilities_.markdown =
        std::ranges::any_of(formats, [](const Json& format) { return format == "markdown"; });
    abilities_.nestedSymbols =
        field(client, {"documentSymbol", "hierarchicalDocumentSymbolSupport"}) == true;
    canWatch_ = field(parameters, {"capabilities", "workspace", "didChangeWatchedFiles",
                                   "dynamicRegistration"}) == true;
    addFolders(field(parameters, {"workspaceFolders"}));
    if (const Json& root = field(parameters, {"rootUri"});
        root.is_string() && workspace_.folders.empty())
      workspace_.folders.insert(pathOf(root.get<std::string>()));
    phase_ = Phase::Running;
    return {{"capabilities", capabilities()},
            {"serverInfo", {{"name", "icm"}, {"version", ICM_VERSION}}}};
  }

  void addFolders(const Json& folders) {
    for (const Json& folder : folders)
      workspace_.folders.insert(pathOf(folder.at("uri").get<std::string>()));
  }

  /// An import that is not open can change too.
  void askToWatchFiles() {
    const Json watcher{{"globPattern", "**/*.icm"}};
    const Json registration{{"id", WatchRequest},
                            {"method", FilesChanged},
                            {"registerOptions", {{"watchers", Json::array({watcher})}}}};
    connection_.send({{"id", WatchRequest},
                      {"method", "client/registerCapability"},
                      {"params", {{"registrations", Json::array({registration})}}}});
  }

  void notice(const std::string& method, const Json& parameters) {
    if (method == "initialized" && std::exchange(canWatch_, false))
      askToWatchFiles();
    if (method == "workspace/didChangeWorkspaceFolders") {
      for (const Json& folder : field(parameters, {"event", "removed"}))
        workspace_.folders.erase(pathOf(folder.at("uri").get<std::string>()));
      addFolders(field(parameters, {"event", "added"}));
      return;
    }
    if (!method.starts_with("textDocument/did") && method != FilesChanged)
      return;
    workspace_.forgetAnalyses();
    isStale_ = true;
    if (method == "textDocument/didOpen" || method == "textDocument/didChange")
      update(parameters.at("textDocument"), field(parameters, {"contentChanges"}));
    if (method == "textDocument/didClose") {
      const std::string uri = parameters.at("textDocument").at("uri");
      workspace_.documents.erase(uri);
      published_.erase(uri);
      notify("textDocument/publishDiagnostics", {{"uri", uri}, {"diagnostics", Json::array()}});
    }
  }

  void update(const Json& item, const Json& changes) {
    const std::string uri = item.at("uri");
    if (item.contains("text"))
      workspace_.documents[uri] = {item.at("text"), identityOf(pathOf(uri))};
    if (!workspace_.documents.contains(uri))
      throw Refusal("'" + uri + "' is not open");
    Document& document = workspace_.documents[uri];
    if (const Json& version = field(item, {"version"}); version.is_number_integer())
      document.version = version.get<int64_t>();
    for (const Json& change : changes) {
      const Json& range = field(change, {"range"});
      const size_t begin =
          range.is_null() ? 0 : offsetOf(document.text, readPoint(range.at("start")));
      const size_t end = range.is_null() ? document.text.size()
                                         : offsetOf(document.text, readPoint(range.at("end")));
      document.text.replace(begin, std::max(begin, end) - begin,
                            change.at("text").get<std::string>());
    }
    published_.erase(uri);
  }

  /// For the documents that were edited, and for any other whose diagnostics have changed.
  void publishDiagnostics() {
    if (!std::exchange(isStale_, false))
      return;
    for (const auto& [uri, document] : workspace_.documents)
      logFailure([&] {
        Json parameters{{"uri", uri}, {"diagnostics", diagnosticsOf(uri, workspace_)}};
        if (document.version)
          parameters["version"] = *document.version;
        if (std::exchange(published_[uri], parameters) != parameters)
          notify("textDocument/publishDiagnostics", parameters);
      });
  }

  void notify(const char* method, const Json& parameters) {
    connection_.send({{"method", method}, {"params", parameters}});
  }

  Connection connection_;
  Workspace workspace_;
  Abilities abilities_;
  std::atomic<Phase> phase_ = Phase::New; ///< The watch on the editor reads it too.
  bool canWatch_ = false;
  std::map<std::string, Json> published_;
  bool isStale_ = false;
};

} // namespace

bool serve(std::istream& in, std::ostream& out, std::optional<int> editor) {
  Server server(in, out);
  std::jthread watch;
  if (editor) // The server may be stuck in a read, so it cannot be asked to return.
    watch = watchEditor(*editor, [&] { std::quick_exit(server.isShutDown() ? 0 : 1); });
  return server.run();
}

} // namespace icm::lsp
