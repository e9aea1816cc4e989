"""Each text must be refused at the place that `^` marks, with a message that has these words."""

import subprocess
import sys

TOP = ("processes 1; enum E { a, b(0..1) }; enum F { f(0..1) }; channel c : E; "
       "procedure get() : 0..1; procedure put(0..1); ")
CELL = "instance n; var v : 0..1; serve; enter get(); reply v; "


def code(lines):
    return TOP + CELL + "process p; var x : 0..1; var r : [2]bool; " + lines


def instance(lines):
    return TOP + "instance m; var v : 0..1; " + lines


CASES = [
    ("processes ^2", "unknown format '2'"),
    ("^processes 1", "there is no process"),
    ("processes 1; ^chanel c : bool", "did you mean 'channel'"),
    ("processes 1; ^stop", "must follow a 'process'"),
    ("processes 1; process p; stop; ^automaton q", "not both"),
    ("processes 1; process ^p", "has no instructions"),
    ("processes 1; channel ^stop : bool", "write 'stop~2'"),
    ("processes 1; channel c : bool; process ^c~2; stop", "two channels or processes"),
    ("processes 1; channel c ^leaky : bool", "expected 'lossy'"),
    ("processes 1; channel c : ^chan bool", "cannot hold a channel"),
    ("processes 1; channel c : ^3..1", "is empty"),
    ("processes 1; channel c : 0..^9223372036854775808", "does not fit"),
    ("processes 1; channel c : ^[65537]bool", "at most 65,536"),
    ("processes 1; channel c : ^" + "[1]" * 101 + "bool", "at most 100 deep"),
    ("processes 1; enum ^E { a(int) }", "fewer than 2^62"),
    ("processes 1; enum E { a(^E) }", "unknown type 'E'"),
    ("processes 1; enum E { a, ^a~2 }; channel c : E; process p; stop", "two cases"),
    (code("var ^x : bool"), "declared twice"),
    (code("var y : 0..1 = ^2"), "expected a value of '0..1'"),
    (code("watch r[^2] == true"), "from 0 to 1"),
    (code("var $1 : bool; watch ^$1 == true"), "can be watched"),
    (code("var ^x~2 : 0..1; watch x == 0; watch x~2 == 1; stop"), "two variables called 'x'"),
    (code("stop; check never ^p.x=1"), "unknown mark"),
    # Expressions
    (code("x = ^y; stop"), "unknown name 'y'"),
    (code("x = ^true; stop"), "expected '0..1', but this is 'bool'"),
    (code("x = 1 + ^a; stop"), "but this is 'E'"),
    (code("assert x == ^r; stop"), "but this is '[2]bool'"),
    (code("assert 0 < x ^< 1; stop"), "do not chain"),
    (code("x = ^x[0]; stop"), "only an array"),
    (code("r = ^[true]; stop"), "but this is '[1]bool'"),
    (code("r = [true, ^1]; stop"), "expected 'bool'"),
    (code("^1 = x; stop"), "only a variable"),
    (code("declare ^r[0] = true; stop"), "only a whole variable"),
    (code("c!^b(1, 1); stop"), "takes 1 argument"),
    (code("^x!1; stop"), "expected a channel"),
    (code("c?^f(x); stop"), "cannot match a 'E'"),
    (code("c?^b(); stop"), "has 1 field"),
    (code("c?^[x]; stop"), "cannot match"),
    (code("c?^x; stop"), "expected 'E'"),
    (code("x = " + "(" * 2000 + "^" + "(" * 99999), "nests more than 2,000"),
    (code("x = ^" + "x + " * 99999 + "x"), "nests more than 2,000"),
    # Control
    (code("^x = 1"), "runs off the end"),
    (code("goto ^L"), "no label 'L'"),
    (code("^goto L; L:"), "no instruction at this label"),
    (code("L:; ^L: stop"), "declared twice"),
    (code("L: x = 1; ^goto L; stop"), "needs 'spin'"),
    (code("x = 1; ^spin"), "'spin' must directly follow"),
    (code("L: x = 1; ^unless x == 0 goto L; stop"), "only a plain 'goto'"),
    (code("^unless 1 matches x goto L; L: stop"), "must not lead to the next"),
    (code("^choose L; L: stop"), "one '{' deeper"),
    (code("^goto L; {; L: stop; }"), "only 'choose'"),
    (code("x = 1; {; ^stop; }"), "only 'choose'"),
    (code("^{; stop"), "never closed"),
    (code("stop; ^}"), "closes nothing"),
    (code("stop; ^or L; L: stop"), "'or' must follow"),
    # Calls
    (code("^call n get(); stop"), "needs 'await'"),
    (code("call n get(); ^await; stop"), "needs a variable"),
    (code("call n get(); await ^r; stop"), "a variable of type '0..1'"),
    (code("^await; stop"), "must directly follow a 'call'"),
    (code("^goto L; call n get(); L: await x; stop"), "cannot lead to"),
    (code("^call n put(1); await; stop"), "'n' has no procedure 'put'"),
    (code("call n ^set(1); await; stop"), "no 'procedure' line"),
    (code("^call n get~2(); await; stop; procedure get~2()"), "other parameters or another result"),
    (code("call ^c get(); await x; stop"), "expected 'instance'"),
    (code("var i : instance; ^call i get(); await x; stop"), "may not have been assigned"),
    (code("var i : [1]instance; ^i[0] = n; stop"), "assigned whole"),
    (code("var i : instance; i = [n, p][x]; ^call i get(); await x; stop"), "cannot call itself"),
    (code("^reply"), "only an instance"),
    (code("serve; ^enter get(); stop"), "only 'start()'"),
    (code("stop; ^serve"), "must be the first"),
    (code("^call q start(); await; stop; procedure start(); process q; serve; enter start(); stop"),
     "no reply to await"),
    (code("call m use(n); await; stop; procedure use(instance); instance m; var i : instance; "
          "serve; enter use(i); ^call i put(0); await; reply"), "'n' has no procedure 'put'"),
    (instance("^stop"), "must start with 'serve'"),
    (instance("serve; ^stop"), "'enter' must follow"),
    (instance("serve; enter get(); ^reply"), "must reply with"),
    (instance("serve; enter put(v); ^reply v"), "has no result"),
    (instance("serve; ^enter put(); reply"), "for each parameter"),
    (instance("var w : 0..2; serve; enter put(^w); reply"), "a variable of type '0..1'"),
    (instance("serve; enter get(); reply v; ^enter get(); reply v"), "already has a procedure"),
    (instance("serve; enter get(); ^v = 0; enter put(v); reply"), "runs off the end"),
    (instance("serve; enter get(); ^goto L; enter put(v); L: reply"), "in another procedure"),
    ("processes 1; process p; " + "".join(f"var {'^' * (n == 487)}v{n} : [65536]bool; "
                                          for n in range(9999)), "file is too large"),
]

problems = []
for marked, words in CASES:
    before, after = marked.replace("; ", "\n").split("^")
    place = f"<stdin>:{before.count(chr(10)) + 1}:{len(before.split(chr(10))[-1]) + 1}: error: "
    result = subprocess.run(["icm-opt", "-"], input=before + after, capture_output=True, text=True,
                            check=False)
    first = result.stderr.partition("\n")[0]
    if result.returncode != 2 or not first.startswith(place) or words not in first:
        problems.append(f"{marked[-150:]}\n  expected {place}{words}\n  got {first}")
sys.exit("\n".join(problems) or 0)
