"""Plays editors that can and cannot watch files, and one that crashes."""

import json
import subprocess
from pathlib import Path


class Editor:
    def __init__(self, can_watch, *options):
        self.server = subprocess.Popen(
            ["icm", "lsp", *options], stdin=subprocess.PIPE, stdout=subprocess.PIPE
        )
        workspace = {"didChangeWatchedFiles": {"dynamicRegistration": can_watch}}
        self.send(id=1, method="initialize", params={"capabilities": {"workspace": workspace}})
        assert self.receive()["id"] == 1
        self.send(method="initialized", params={})

    def send(self, **message):
        body = json.dumps({"jsonrpc": "2.0", **message}).encode()
        self.server.stdin.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
        self.server.stdin.flush()

    def receive(self):
        length = int(self.server.stdout.readline().split()[1])
        self.server.stdout.readline()
        return json.loads(self.server.stdout.read(length))

    def quit(self):
        self.send(id=2, method="shutdown")
        assert self.receive() == {"jsonrpc": "2.0", "id": 2, "result": None}
        self.send(method="exit")
        assert self.server.wait() == 0


Editor(False).quit()

for response in {"result": None}, {"error": {"code": -32601, "message": "no"}}, {}:
    part = Path("part.icm").resolve()
    part.write_text("const OTHER = 1;")
    editor = Editor(True)
    request = editor.receive()
    assert request["method"] == "client/registerCapability"
    [registration] = request["params"]["registrations"]
    assert registration["registerOptions"] == {"watchers": [{"globPattern": "**/*.icm"}]}
    editor.send(id=request["id"], **response)
    text = "import part; const N = PART; process main {}"
    document = {"uri": part.with_name("main.icm").as_uri(), "version": 1, "text": text}
    editor.send(method="textDocument/didOpen", params={"textDocument": document})
    assert editor.receive()["params"]["diagnostics"]
    part.write_text("const PART = 1;")
    changes = [{"uri": part.as_uri(), "type": 2}]
    editor.send(method=registration["method"], params={"changes": changes})
    assert editor.receive()["params"]["diagnostics"] == []
    editor.quit()

owner = subprocess.Popen(["cat"], stdin=subprocess.PIPE)
Editor(False, f"--clientProcessId={owner.pid}").quit()
orphan = Editor(False, "--stdio", "--clientProcessId", str(owner.pid))
owner.communicate()
assert orphan.server.wait(timeout=120) == 1
