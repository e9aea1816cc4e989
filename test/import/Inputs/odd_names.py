"""odd_names.py FOLDER: takes a model whose names hold every symbol through each output."""

import html.parser
import json
import os
import re
import string
import subprocess
import sys
from pathlib import Path
from urllib.parse import unquote

NAMES = [f"a{symbol}" for symbol in string.punctuation] + [
    "->", "a->b", "&&", "||", "(", "]", "@boot", "@failed", "init", "skip", "empty", "notin", "%3A",
    "*/", "\\N", '"', "&lt;", "</script><odd>", "{{file}}", "$&", "é",
]


def run(*command, status=0):
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert done.returncode == status, done
    return done.stdout


def model(names):
    """One peer sends each name to the other, and then waits for ever."""
    def automaton(name, partner, direction, last):
        edges = [f"{a} {partner} {direction} {a} {b}" for a, b in zip(names, [*names[1:], "last"])]
        return "\n".join([f".outputs {name}", ".state graph", *edges, last, f".marking {names[0]}",
                          ".end\n"])

    first, second = "".join(names[::2]), "".join(names[1::2])
    return (automaton(first, 1, "!", "last 1 ? nothing never")
            + automaton(second, 0, "?", ""))


class Tags(html.parser.HTMLParser):
    def handle_starttag(self, tag, attrs):
        assert tag != "odd"


def check(names):
    Path("odd.fsa").write_text(model(names), encoding="utf-8")
    network = run("icm", "compile", "odd.fsa", "--emit", "network")
    messages = re.search("^alphabet (.*) nothing$", network, re.M)[1].split()
    assert list(map(unquote, messages)) == names
    peer = re.search("^automaton (.*)", network, re.M)[1]
    states = re.findall(r"^(\S+) -> \S+ : \S+!", network, re.M)
    assert list(map(unquote, states)) == names
    asked = [word for state in states for word in ("--property", f"reachable {peer}.{state}")]
    asked += ["--property", f"never {peer}.never"]
    for form in ("flat", "network"):
        run("icm", "compile", "odd.fsa", *asked, "--emit", form, "-o", "odd.flat")
        assert run("icm", "check", "odd.flat").count(": holds\n") == len(names) + 1

    run("icm", "check", "odd.fsa", *asked, "--certificate", "proof")
    run("icm-verify", "odd.fsa", "proof", *asked)
    answer = run("icm", "check", "odd.fsa", "--json", "--report", "odd.html", "--itf", "odd.itf",
                 status=1)
    json.loads(answer)
    json.loads(Path("odd.itf").read_text(encoding="utf-8"))
    Path("odd.json").write_text(answer, encoding="utf-8")
    run("icm", "simulate", "odd.fsa", "--replay", "odd.json")
    Tags().feed(Path("odd.html").read_text(encoding="utf-8"))
    run("icm", "compile", "odd.fsa", "--emit", "dot", "-o", "odd.dot")
    run("dot", "-Tsvg", "odd.dot")
    run("icm", "compile", "odd.fsa", "--emit", "promela", "--capacity", "1", "-o", "odd.pml")
    run("spin", "-a", "odd.pml")


os.chdir(sys.argv[1])
for start in range(0, len(NAMES), 9):
    check(NAMES[start:start + 9])
