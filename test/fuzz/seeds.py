"""seeds.py ICM FOLDER: fills FOLDER with models/, seeds/TARGET/ and words/TARGET for targets.cpp.

The seeds are the inputs of the tests and the manual, what the program ICM writes for the models,
and the inputs in found/, each of which once showed a fault.
"""

import json
import re
import shutil
import subprocess
import sys
from collections import defaultdict
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
sys.path.append(str(ROOT / "test" / "promela"))
from programs import Program  # noqa: E402

TARGET_OF = {"icm": "icm", "flat": "flat", "cm": "cm", "scm": "scm", "kmc": "kmc", "txt": "kmc",
             "fsa": "kmc", "proc": "proc", "pml": "pml"}
LARGEST_SEED = 8000


def inputs_in_project():
    """Pairs of an extension and a text."""
    for path in sorted(p for top in ("docs", "stdlib", "test") for p in (ROOT / top).rglob("*.*")):
        if path.suffix == ".md":
            yield from re.findall(r"^```(\w+)\n(.*?)^```$", path.read_text(), re.M | re.S)
        elif path.suffix in (".icm", ".proc", ".flat", ".test"):
            text = re.sub(r"^(//|#) *[A-Z-]+:.*\n", "", path.read_text(), flags=re.M)
            whole, *parts = re.split(r"^(?://|#)--- .*\.(\w+)\n", text, flags=re.M)
            yield from [(path.suffix[1:], whole), *zip(parts[::2], parts[1::2])]


def add_models(icm, folder, seeds):
    def run(*arguments):
        return subprocess.run([icm, *arguments], capture_output=True, text=True, check=False).stdout

    inputs = ROOT / "test" / "verify" / "Inputs"
    (folder / "models").mkdir()
    for number, (source, form) in enumerate([("order.flat", ""), ("protocol.icm", ""),
                                             ("protocol.icm", "network"), ("counter.icm", "flat"),
                                             ("tower.icm", ""), ("progress.icm", "")]):
        model = folder / "models" / f"{number}{'.flat' if form else Path(source).suffix}"
        model.write_text(run("compile", inputs / source, "--emit", form) if form
                         else (inputs / source).read_text())
        pick = chr(number)
        for faults in ("insertion", "lossy", "perfect"):
            options = [model, "--faults", faults, "--capacity=2"][:5 if faults == "perfect" else 3]
            use = "ideal" if source == "tower.icm" else "auto"
            seeds["replay"] += [pick + run("check", *options, "--counters", use, "--json",
                                           "--certificate", folder / "proof"),
                                pick + run("simulate", *options, "--json", "--steps=6")]
            head, *claims = re.split(r"^(?=claim )", (folder / "proof").read_text(), flags=re.M)
            seeds["certificate"] += [pick + head + claim for claim in claims]
        seeds["property"] += [pick + text
                              for text in re.findall(r"^check (.*?);?$", model.read_text(), re.M)]
        seeds["property"] += [pick + "ltl G (true -> X F !false) U true",
                              pick + "ctl A[true U EX true]"]
        seeds["query"] += [pick + state + " c: a b" for state in
                           re.findall(r"^init (\S+)", model.read_text(), re.M)[:1]]
        seeds["dialogue"] += [pick + "1\n2\n1\nu\ns\nr 3\n?\nq\n"]


def editor_messages():
    document = {"uri": "draft:1", "version": 1}
    point = {"line": 0, "character": 9}
    lines = [
        {"method": "textDocument/didOpen",
         "params": {"textDocument": {**document, "text": "process p { mark m; } // \U0001F600"}}},
        {"method": "textDocument/didChange",
         "params": {"textDocument": document,
                    "contentChanges": [{"range": {"start": point, "end": point}, "text": "q"}]}},
        *({"id": 1, "method": f"textDocument/{method}",
           "params": {"textDocument": document, "position": point, "newName": "n"}}
          for method in ("hover", "rename", "references", "formatting")),
        {"id": "s", "method": "workspace/symbol", "params": {"query": "p"}},
        {"method": "textDocument/didClose", "params": {"textDocument": document}},
        {"id": 2, "method": "shutdown"},
    ]
    bodies = list(map(json.dumps, lines))
    return ["\n".join(bodies), *(f"{bodies[0]}\n{body}" for body in bodies),
            "".join(f"Content-Length: {len(body)}\r\n\r\n{body}" for body in bodies)]


def main():
    icm, folder = map(Path, sys.argv[1:])
    for part in ("models", "seeds", "words"):
        shutil.rmtree(folder / part, ignore_errors=True)
    (folder / "words").mkdir(parents=True)
    seeds = defaultdict(list)
    for extension, text in inputs_in_project():
        if extension in TARGET_OF:
            seeds[TARGET_OF[extension]].append(text)
    add_models(icm, folder, seeds)
    seeds["proc"] += [subprocess.run([icm, "compile", path, "--emit=processes"],
                                     capture_output=True, check=True).stdout
                      for path in sorted((ROOT / "docs" / "examples").glob("*.icm"))]
    seeds["pml"] += [Program(seed).text for seed in range(6)]
    seeds["format"] = seeds["draft"] = seeds["icm"]
    seeds["define"] = ["N=2 * (3 - 1) % 7", "B=!true || N < 3", "V=b(2)", "W=[3, -4]"]
    seeds["options"] = ["check\na.icm\n--timeout\n1.5\n--max-memory\n2GiB\n--max-states=7\n-DK=1",
                        "check\n--faults\nlossy\n-", "--generate\nman"]
    seeds["messages"] = editor_messages()
    seeds["encoding"] = ["caf\u00e9\u00a0%20\r\n".encode(encoding)
                         for encoding in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")]
    for target, texts in seeds.items():
        texts = [text if isinstance(text, bytes) else text.encode() for text in texts]
        texts += [path.read_bytes() for path in sorted(ROOT.glob(f"test/fuzz/found/{target}-*"))]
        (folder / "seeds" / target).mkdir(parents=True)
        for number, text in enumerate(texts):
            (folder / "seeds" / target / f"{number:03}").write_bytes(text[:LARGEST_SEED])
        words = set(re.findall(rb"\b[a-z_]{2,14}\b", b" ".join(texts)))
        words |= {b"0", b"-1", b"2147483648", b"4294967295", b"9223372036854775807", b"1e999"}
        (folder / "words" / target).write_bytes(b"".join(b'"%s"\n' % w for w in sorted(words)))


main()
