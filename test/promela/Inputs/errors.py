"""errors.py STEM: checks the error for each bad model. It must point at the `§` in the text."""

import subprocess
import sys
from pathlib import Path


def init(body, before=""):
    return f"{before}\ninit {{ {body} }}\n"


DOUBLING = "#define M0 x++;\n" + "".join(f"#define M{n + 1} M{n} M{n}\n" for n in range(60))
INLINES = "inline f0() { skip }\n" + "".join(
    f"inline f{n + 1}() {{ f{n}(); f{n}() }}\n" for n in range(40))
CASES = [
    *((f"'{word}' is not supported: icm runs no C", init(f'§{word} {{ system("false"); }}'))
      for word in ("c_code", "c_expr", "c_decl", "c_state", "c_track")),
    ("'unless' is not supported", init("{ skip } §unless { skip }")),
    ("'trace' is not supported", init("skip", "§trace { skip }")),
    ("'notrace' is not supported", init("skip", "§notrace { skip }")),
    ("'enabled' is not supported", init("§enabled(0)")),
    ("'c_code' is not supported", init("skip; §HIDDEN { }", "#define HIDDEN c_ ## code")),
    ("'timeout' is supported only inside a process", init("skip", "ltl { [] §timeout }")),
    ("claim that changes the model", init("skip", "byte x; never { §x++ }")),
    ("'run' is supported only as", init("assert(§run p())", "proctype p() { skip }")),
    ("no process runs", "§proctype p() { skip }"),
    # Syntax
    ("unexpected 'fi'", init("do :: skip §fi")),
    ("unexpected '}'; expected an expression", init("byte x = 1 + §}")),
    ("expected ';' before it", init("byte x; x = 1 §x = 2")),
    ("unexpected '$'", init("skip; §$")),
    ("ends too soon", "init { §skip"),
    ("there is no inline or macro 'missing'", init("§missing(1)")),
    ("'break' is in no loop", init("§break")),
    ("there is no label 'away'", init("§goto away")),
    ("already a label 'a'", init("a: skip; §a: skip")),
    ("'[]' cannot stand inside an expression", init("skip", "byte x; ltl { (§[] x) + 1 }")),
    # Names and types
    ("unknown name 'cuont'; did you mean 'count'?", init("byte count; §cuont++")),
    ("'x' is already declared", init("byte x, §x")),
    ("'x' is no array", init("byte x; §x[0] = 1")),
    ("'s' has no field 'b'", init("T s; s.§b = 1", "typedef T { byte a }")),
    ("'s' is a structure", init("T s; §s > 0", "typedef T { byte a }")),
    ("'T' must be defined before", init("skip", "typedef T { §T inner }")),
    ("expected a channel", init("byte x; §x!1")),
    ("expected a variable", init("§1 = 2")),
    ("'p' takes 1 value, and this gives it 0", init("§run p()", "proctype p(byte b) { skip }")),
    ("expected the name of a proctype", init("run §nobody()")),
    ("'init' has no label 'there'", init("skip", "ltl { <> §init@there }")),
    ("already a property 'a'", init("skip", "ltl a { true } §ltl a { true }")),
    ("does not fit in 32 bits", init("§4294967296")),
    ("expected a constant from 1 to", init("byte n; byte a[§n]")),
    ("no value when the model starts", init("skip", "byte x = §1 / 0;")),
    # The preprocessor keeps lines and columns.
    ("unknown name 'y'",
     init("byte x;\n/* a\n b */ x = TWO(1,\n 2) + §y", "#define TWO(a, b) a + \\\n b")),
    ("unknown name 'y'", init("byte x; x = ONE + §Y + ONE", "#define ONE (1)\n#define Y y")),
    ("#error no way", init("skip", "#if 1\n§#error no way\n#endif")),
    ("unterminated #if", init("skip", "§#if 1")),
    ("'#import' is not supported", init("skip", '§#import "other"')),
    ("cannot include", init("skip", '§#include "nowhere.h"')),
    ("cannot include", init("skip", '§%: include "/dev/zero"')),
    ("expected the name of a file", init("skip", "§#include NAME")),
    ("never closed", init("skip §/* ")),
    # Limits
    ("includes itself", init("skip", '§#include "SELF"')),
    ("expand to too much text", init("byte x; M60", "§" + DOUBLING)),
    ("'f' calls itself", init("f()", "inline f() { §f() }")),
    ("the inlines expand to more than", init("f40()", INLINES)),
    ("nests deeper than 200", init("(" * 199 + "§" + "(" * 100_000)),
    ("more than 2,000 operators", init("byte x = 1" + " + 1" * 2000 + " §+ 1" * 100_000)),
    ("at most 100,000 elements", init("skip", "typedef T { byte §a[1000] } T t[1000]")),
    ("more than 255 processes",
     "active [200] proctype p() { skip } active [200] proctype §q() { skip }"),
    ("more than 4,096 channels", init("chan §c[5000] = [1] of { bit }")),
    ("too involved", init("int x; x++; x = " + " / ".join(["x"] * 40))),
]


def problem_with(path, expected, marked):
    marked = marked.replace("SELF", path.name)
    path.write_text(marked.replace("§", ""))
    done = subprocess.run(["icm", "check", path], capture_output=True, text=True, timeout=120,
                          check=False)
    before = marked.split("§")[0].split("\n")
    place = f"{path}:{len(before)}:{len(before[-1]) + 1}: error: " if "§" in marked else f"{path}:"
    first = done.stderr.split("\n")[0]
    if done.returncode != 2 or not first.startswith(place) or expected not in first:
        return f"expected {place}...{expected}\n     got {first[:300]} (status {done.returncode})"
    return None


problems = (problem_with(Path(f"{sys.argv[1]}.pml"), *case) for case in CASES)
sys.exit("\n".join(filter(None, problems)) or 0)
