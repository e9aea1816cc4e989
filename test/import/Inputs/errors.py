"""errors.py STEM: checks the error for each bad model. It must point at the `@` in the text."""

import subprocess
import sys
from pathlib import Path

N = 100_000
HEAD = "scm s : nb_channels = 2 ; parameters : real a ; real b ; "


def automaton(transition, variables=""):
    return f"{HEAD}automaton p : {variables} initial : 0 state 0 : to 0 : when {transition} ; "


def bad(text):
    return f"{automaton('true')} bad_states : ({text})"


COUNTER = "int x = 0 ;"
SCM = [
    ("depends on 'x', which cannot", automaton("@x >= 0 with x = x + 1", COUNTER)),
    ("depends on 'x', which cannot", automaton("@x >= 0 with x = 2 * x + 1", COUNTER)),
    (
        "depends on 'y', which cannot",
        automaton("@x < 5 with x = y % 2, y = y + 1", COUNTER + " int y = 0 ;"),
    ),
    ("it has no initial value", automaton("@x > 0", "int x ;")),
    ("number that message 'a' carries", automaton("@a > 0, 0 ? a")),
    ("number that message 'b' carries", automaton("x < 3, 0 ? b with x = @b", COUNTER)),
    ("in turn or at once", automaton("y < 9 with x = 1 - x, @y = x", COUNTER + " int y = 0 ;")),
    ("1 /_i 2 cannot be represented: it may be 0 or 1", automaton("1 @/_i 2 > 0")),
    ("it may be -1 or 0", automaton("-1 @/_i,? 3 > 0")),
    ("it may be 2 or 3", automaton("@cast_i,n 2.5 > 0")),
    ("does not round to floating point", automaton("1 @/_d,n 3 > 0")),
    ("does not round to floating point", automaton("16777216 @+_f 1 > 0")),
    ("divides by zero", automaton("1 @/ x > 0", COUNTER)),
    ("divides by zero", automaton("1 @% x > 0", COUNTER)),
    ("does not define '%'", automaton("-3 @% 2 > 0")),
    ("(5/2) % 2 cannot", automaton("2.5 @% 2 > 0")),
    ("if this operator rounds", automaton("@-_i,0 0.5 < 0")),
    ("sqrt 2 cannot be represented: it is irrational", automaton("@sqrt 2 > 1")),
    ("it is irrational", automaton("t < 9 with t = u, u = @sqrt(2)", "real t = 0, u = 0 ;")),
    ("has no root", automaton("@sqrt(-4) > 1")),
    ("is an int, and cannot hold 1/2", automaton("x < 1 with @x = 1 / 2", COUNTER)),
    ("is an int, and cannot hold 3/2", automaton("x < 1", "int @x = 1.5 ;")),
    ("depends on 't', which cannot", automaton("@t > 0 with t = t / 2", "real t = 1 ;")),
    ("write it as 1/10", automaton("0.5 * @0.1 * 20 == 1")),
    ("write it as 1/10", bad("automaton p : in 0 : @0.1 + 0.2 == 0.3")),
    ("write it as 1/10000", automaton("@0.0001 > 0")),
    ("too large, or too precise", automaton("@1.0e999999999 > 0")),
    ("too large, or too precise", automaton("@1.0e-30 > 0")),
    ("too large, or too precise", automaton("@9223372036854775808 > 0")),
    ("outgrows 64 bits", automaton("(-9223372036854775807 - 1) @/ -1 > 0")),
    ("undeclared variable 'z'", automaton("true") + "threshold : @z < 1"),
    ("expected ',' or 'bad_states'", automaton("true") + "threshold : 0 < 1 @automaton"),
    ("nests more than 1,000", automaton("sqrt " * 1001 + "@" + "sqrt " * N)),
    ("undeclared variable 'z'", automaton("@z > 0")),
    ("undeclared message 'c'", automaton("true, 0 ! @c")),
    ("there is no channel 2", automaton("true, @2 ! a")),
    ("too large", automaton("true, @" + "9" * 30 + " ! a")),
    ("expected '!' or '?'", automaton("true, 0 @a")),
    ("declared twice", automaton("true") + "automaton @p : initial : 0"),
    ("'p' has no state 7", bad("automaton p : in @7 : true")),
    ("names 'p' twice", bad("automaton p : in 0 : true automaton @p : in 0 : false")),
    (
        "names 'p' twice",
        automaton("true") + "automaton q : initial : 0 state 0 : bad_states : ("
        "automaton p : in 0 : true automaton q : in 0 : true automaton @p : in 0 : true)",
    ),
    ("undeclared automaton 'q'", bad("automaton @q : in 0 : true")),
    ("each word needs 1 '#'", bad("with @a.b")),
    ("each word needs 65534 '#'", bad("with @a^*").replace("= 2 ;", "= 65535 ;")),
    ("expected '*' or '+'", bad("with a^@.#")),
    ("too large to be made an automaton", bad("with @(a|b)^*.a" + ".(a|b)" * 40 + ".#")),
    ("nests more than 1,000", bad("with " + "(" * 1001 + "@" + "(" * N)),
    ("nests more than 1,000", automaton("(" * 1001 + "@" + "(" * N)),
    ("nests more than 1,000", automaton("1" + "+1" * 1000 + "+@1" + "+1" * N)),
    ("at most 100,000 channels", "scm s : nb_channels = @4000000000 ;"),
    ("this comment is never closed", HEAD + "@/* "),
    ("this comment is never closed", HEAD + "@/* /* */"),
    ("this comment is never closed", "@" + "/*" * N),
    ("but the file ends", "@"),
]
IDLE = ".state graph .marking q .end"
KMC = [
    ("there is no peer 'C'", "A: @C!a; end B: end"),
    ("there is no peer '1'", ".outputs .state graph q @1 ! a q .marking q .end"),
    ("the file has 1 peer", ".outputs A .state graph q @4294967296 ! a q .marking q .end"),
    ("did you mean 'Till'", ".outputs Till .state graph q @Til ! a q .marking q .end"),
    ("peer 'A' is declared twice", f".outputs A {IDLE} .outputs @A {IDLE}"),
    ("peer '1' is declared twice", f".outputs 1 {IDLE} @.outputs {IDLE}"),
    (
        "name of one peer and the number of another",
        f".outputs 1 .state graph q @1 ! a q .marking q .end .outputs 2 {IDLE}",
    ),
    ("starts a comment in KMC", ".outputs A .state graph q 0 ! a q@--1"),
    ("expected '.state'", f".outputs A @B {IDLE}"),
    ("expected '!' or '?'", ".outputs A .state graph q*r 0 @a q .marking q .end"),
    ("expected the target state", ".outputs A .state graph q 0 ! <a,b> @.marking q .end"),
    ("expected '.marking'", ".outputs .state graph q 0 ! a < int > q @.end"),
    ("this comment is never closed", ".outputs A .state graph q 0 ! a q@/*r"),
    ("no edge has the state 'r'", ".outputs .state graph q 0 ! a q .marking @r .end"),
    ("expected '.marking'", ".outputs .state graph q 0 ! a q @.end"),
    ("declared twice", "A: end @A: end"),
    ("no 'rec' around this binds 'y'", "A: rec x . A!a; @y"),
    ("with no message between", "A: rec x . rec y . @x"),
    ("a message to start this branch", "A: { A!a; end, @end }"),
    ("expected ';'", "A: A!a @end"),
    ("this comment is never closed", "A: end @/* /* */"),
    ("nests more than 1,000", "A: " + "{" * 1001 + "@" + "{" * N),
]


def main():
    wrong = []
    for suffix, cases in ((".scm", SCM), (".txt", KMC)):
        path = Path(sys.argv[1] + suffix)
        for expected, text in cases:
            path.write_text(text.replace("@", ""))
            command = ["icm", "check", path]
            run = subprocess.run(command, capture_output=True, text=True, check=False)
            first = run.stderr.partition("\n")[0]
            place = f":1:{text.index('@') + 1}: error: "
            if run.returncode != 2 or place not in first or expected not in first:
                wrong.append(f"{text[:150]}: exit {run.returncode}, wanted {place}: {first}")
    sys.exit("\n".join(wrong) or 0)


main()
