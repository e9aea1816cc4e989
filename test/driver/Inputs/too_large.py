"""Writes programs that pass each limit of size or nesting, and checks how icm refuses them."""

import re
import subprocess
import sys
from pathlib import Path

N = 100_000
MAIN = "process main { }"


def chain(pattern, count):
    return "".join(pattern.format(i, i + 1) + "\n" for i in range(count))


CASES = [
    ("brackets nest deeper than 100", "const A = " + "(" * N + "1" + ")" * N + ";"),
    ("brackets nest deeper than 100", "const A = " + "[" * N),
    ("brackets nest deeper than 100", "process main " + "{" * N),
    ("more than 1,000 operators", "use a = " + "M<" * N + "1" + ">" * N + ";"),
    ("more than 1,000 operators", "const A = " + "!" * N + "true;"),
    ("more than 1,000 operators", "const A = 1" + "+1" * N + ";"),
    ("more than 1,000 operators", "chan c : " + "chan " * N + "bool;"),
    ("more than 1,000 operators", "check ltl " + "G " * N + "true;"),
    ("more than 1,000,000 tokens", ";" * 1_000_001),
    ("may not be larger than", " " * 9_000_000),
    ("instantiation does not end", "machine M<k> { use u = M<k + 1>; } use m = M<0>;"),
    ("instantiation does not end", "machine M { use u = M; }"),
    ("instantiation does not end", "machine M<k: M<1>> {} use m = M<1>;"),
    (
        "instantiation does not end",
        "machine B<T> {} machine M<T> { use u = M<B<T>>; } use m = M<bool>;",
    ),
    (
        "instantiation does not end",
        "machine M<k> { proc f(x: M<k + 1>) { x.g(); } proc g() {} } use m = M<0>;",
    ),
    (
        "more than 10,000 processes and instances",
        "machine M<k> when k > 0 { use a, b = M<k - 1>; } machine M<k> {} use m = M<60>;",
    ),
    ("at most 65,536 elements", "process p[i in 0..9000000000000] { }"),
    ("at most 65,536 elements", "enum E0 { c0 }" + chain("enum E{1} {{ c{1}(E{0}, E{0}) }}", 60)),
    ("nest at most 100 deep", "enum E0 { c0 }" + chain("enum E{1} {{ c{1}(E{0}) }}", 20_000)),
    ("nest at most 100 deep", "machine M<T> { use u = M<[1]T>; } use m = M<bool>;"),
    ("fewer than 2^62 different messages", "chan c : [62]bool;"),
    ("more than 2,000 deep", chain("const A{} = A{};", 5000)),
    ("more than 2,000 deep", chain("const A{} = " + "-" * 500 + "A{};", 50)),
    ("calls nest more than 1,000", chain("proc f{}() {{ f{}(); }}", 5000) + "proc f5000() {}"),
    (
        "nest more than 2,000 deep",
        chain("proc f{}() {{" + "loop {{" * 50 + "f{}();" + "}}" * 51, 100)
        + "proc f100() {} process main { f0(); }",
    ),
    (
        "with its calls inlined",
        chain("proc f{0}() {{ f{1}(); f{1}(); }}", 60) + "proc f60() {} process main { f0(); }",
    ),
    ("'main' is too large", "process main { for i in 0..1000000000000 { } }"),
    ("the product is too large", "chan c : 0..1; process p[i in 0..9000] { c!0; c!1; }"),
]

# `check` searches these without unfolding them, or on ideal counters.
NOT_COMPILED = [
    ("the product is too large", "import std.yardstick; use n = Yardstick<9>;"),
    ("at most 65,536 different messages", "chan c : 0..65536;"),
    ("'main' is too large", "chan c : 0..65535; process main { c?x; c?y; c!x; c!y; }"),
]

# Just at the limits that docs/limits.md states.
LARGEST = [
    "process main {" + "if true {" * 99 + "}" * 100,
    "const A = 1" + "+1" * 1000 + ";",
    "machine M<k> when k < 256 { use u = M<k + 1>; } machine M<k> {} use m = M<1>;",
    "enum E0 { c0 }" + chain("enum E{1} {{ c{1}(E{0}) }}", 100),
    "chan c : 1..65536;",
    "process p[i in 1..10000] { }",
    "chan a[50000], b[50000] : bool;",
    chain("proc f{}() {{ f{}(); }}", 998) + "proc f998() {} process main { f0(); }",
]


def main():
    path = Path(sys.argv[1] + ".icm")
    wrong = []
    for expected, source in CASES + NOT_COMPILED:
        command = "check" if (expected, source) in CASES else "compile"
        path.write_text(source if "process" in source else source + MAIN)
        run = subprocess.run(["icm", command, path], capture_output=True, text=True, check=False)
        pattern = r":\d+:\d+: error: .*" + re.escape(expected)
        if run.returncode != 2 or not re.search(pattern, run.stderr):
            wrong.append(f"{source[:70]}: exit {run.returncode}: {run.stderr[:300]}")
    for source in LARGEST:
        path.write_text(source if "process" in source else source + MAIN)
        for command in (["fmt"], ["compile", "--emit", "network"]):
            run = subprocess.run(["icm", *command, path], capture_output=True, check=False)
            if run.returncode != 0:
                wrong.append(f"{source[:70]}: {run.stderr[:300]}")
    sys.exit("\n".join(wrong) or 0)


main()
