"""Seeded random programs in Promela. They are small, so that SPIN sees all their states."""

import random
import sys

MTYPES = ["red", "green", "blue"]


class Program:
    """`text` is the program, and `properties` are the names that icm and SPIN have for them.

    If it is `plain`, it has only sends and receives on its channels, and no atomic blocks.
    """

    def __init__(self, seed, plain=False):
        self.random = random.Random(seed)
        self.plain = plain
        self.has_priorities = not plain and self.chance(0.08)
        self.capacities = {name: self.pick([1, 1, 2]) for name in ("a", "b")}
        if not self.has_priorities and self.chance(0.6):  # SPIN refuses the two together.
            self.capacities["r"] = 0
        self.inspects = not plain and self.chance(0.5)
        self.fields = {name: self.pick([1, 2]) for name in self.capacities}
        self.fields["b"] = self.fields["a"]
        self.labels = []
        self.remote_labels = []
        self.properties = ["assertions", "deadlock_free"]
        self.locals = []
        self.owner = None
        self.text = "\n".join([*self.declarations(), *self.processes(), *self.claims()]) + "\n"

    def chance(self, probability):
        return self.random.random() < probability

    def pick(self, items):
        return self.random.choice(items)

    def number(self):
        return str(self.random.randrange(3))

    def declarations(self):
        yield "#define NEXT(v) (((v) + 1) % 3)"
        yield f"mtype = {{ {', '.join(MTYPES)} }}"
        yield "typedef pair { byte low = 1; bit high }"
        yield f"byte x = {self.number()}, y; bit f; short s; unsigned u : 2; byte t[3]; pair g[2]"
        for name, capacity in self.capacities.items():
            fields = ["byte", "mtype, byte"][self.fields[name] - 1]
            yield f"chan {name} = [{capacity}] of {{ {fields} }}"
        yield "inline turn(v) {\n  v = NEXT(v)\n}"

    def place(self):
        if self.chance(0.75):
            return self.pick(["x", "y", "f", *self.locals, *self.locals])
        index = self.pick([self.number(), "f", "x % 3"] + ["y"] * self.chance(0.1))
        return self.pick([f"t[{index}]", "g[f].low", "g[1].high", "u"])

    def buffered(self):
        return self.pick(["a", "b"])

    def value(self, depth=1):
        if depth == 0 or self.chance(0.5):
            if self.owner and self.chance(0.06):
                return self.pick(["_pid", "_nr_pr"])
            if self.inspects and self.chance(0.1):
                return f"len({self.buffered()})"
            return self.number() if self.chance(0.4) else self.place()
        left, right = self.value(depth - 1), self.value(depth - 1)
        return self.pick([f"({left} + {right}) % 3", f"({left} & {right})",
                          f"({left} ^ {right}) % 4", f"({self.condition(0)} -> {left} : {right})",
                          f"({left} >> 1)"])

    def wide_value(self, depth=2):
        if depth == 0:
            return self.pick([self.place(), self.number(), "(-7)", "200", "40000", "s"])
        left, right = self.wide_value(depth - 1), self.wide_value(depth - 1)
        divisor = self.pick(["3", "(-2)", f"({self.place()} + 1)"])
        return self.pick([f"({left} {self.pick('+-&|^')} {right})", f"({left} % 100 * 300)",
                          f"({left} {self.pick('/%')} {divisor})", f"(~{left})", f"(-{left})",
                          f"(({left} & 255) << {self.number()})", f"({left} >> {self.number()})"])

    def condition(self, depth=1):
        if depth > 0 and self.chance(0.3):
            left, right = self.condition(depth - 1), self.condition(depth - 1)
            return f"({left} {self.pick(['&&', '||'])} {right})"
        if self.inspects and self.chance(0.15):
            channel = self.buffered()
            return f"{channel}{self.pick(['?', '??'])}[{self.wanted(channel, stores=False)}]"
        return f"({self.value(depth)} {self.pick(['==', '==', '!=', '<', '>='])} {self.value(0)})"

    def wanted(self, channel, stores=True):
        fields = [self.pick([*MTYPES[:2], "_"])][:self.fields[channel] - 1]
        choices = [self.number(), "_", f"eval({self.place()})"]
        return ",".join([*fields, self.pick(choices + [self.place()] * 4 * stores)])

    def transfer(self, may_meet):
        channel = self.pick([name for name, size in self.capacities.items() if size or may_meet])
        is_fancy = self.inspects and self.capacities[channel] and self.chance(0.25)
        name = "c" if channel != "r" and "p" in self.locals and self.chance(0.5) else channel
        if self.chance(0.5):
            fields = [self.pick(MTYPES[:2])][:self.fields[channel] - 1]
            return f"{name}{'!!' if is_fancy else '!'}{','.join([*fields, self.value()])}"
        wanted = self.wanted(channel)
        if is_fancy:
            return self.pick([f"{name}??{wanted}", f"{name}?<{wanted}>", f"{name}??<{wanted}>"])
        return f"{name}?{wanted}"

    def action(self):
        """One that never blocks."""
        place = self.place()
        if self.chance(0.05):
            return f"assert({self.condition()} || {self.condition()} || {self.condition()})"
        return self.pick([f"{place} = {self.value()}"] * 4 + [
            f"turn({place})", "skip", f'printf("%d\\n", {self.value()})', "f++",
            f"{place} = ({self.wide_value()} & 1023) % 3"])

    def guard(self, within):
        if self.chance(0.45):
            return self.transfer(within != "d_step")
        if self.inspects and self.chance(0.2):
            return f"{self.pick(['empty', 'nempty', 'full', 'nfull'])}({self.buffered()})"
        return self.pick([self.condition(), self.condition(), self.action()])

    def choice(self, depth, within):
        is_loop = within != "d_step" and self.chance(0.4)
        options = [[self.guard(within), *self.statements(depth - 1, within)]
                   for _ in range(self.random.randint(1, 3))]
        if within == "d_step" or (self.chance(0.35) and not self.plain):
            options.insert(self.random.randint(0, len(options)), ["else", self.action()])
        elif self.chance(0.25):
            options.append(["timeout", self.action()])
        if is_loop and self.chance(0.8):
            self.pick(options).append("break")
        if is_loop and self.chance(0.1):
            options.append(["break"])
        if depth > 1 and not within and not self.plain and self.chance(0.2):
            options.append([self.block(depth - 1, within)])
        if is_loop and not within and not self.plain and self.chance(0.2):
            options.append([f"atomic {{ {self.guard('atomic')}; {self.action()}; break }}"])
        lines = "".join(f"\n:: {' -> '.join(option)}" for option in options)
        return f"do{lines}\nod" if is_loop else f"if{lines}\nfi"

    def block(self, depth, within):
        kind = "atomic" if self.chance(0.7) else "d_step"
        inner = [self.guard(kind), *self.statements(depth - 1, kind), self.action()]
        if kind == "atomic" and self.chance(0.3):
            inner.append("if :: jumps < 2 -> jumps++; goto LABEL :: else fi")
        return f"{kind} {{ {'; '.join(inner)} }}"

    def statement(self, depth, within):
        roll = self.random.random()
        if depth > 0 and roll < 0.25:
            return self.choice(depth, within)
        if depth > 0 and roll < 0.4 and not within and not self.plain:
            return self.block(depth, within)
        if within == "d_step":
            return self.guard(within) if roll > 0.97 else self.action()
        if roll < 0.44:
            return self.pick([f"select({self.pick(['x', 'y'])} : 0 .. {self.pick(['2', 'f'])})",
                              f"for (k : 1 .. 2) {{ {self.action()} }}",
                              f"for (k in g) {{ g[k].high = {self.value()} }}"])
        if roll < 0.7:
            return self.transfer(True)
        return self.condition() if roll < 0.74 else self.action()

    def statements(self, depth, within=None):
        return [self.statement(depth, within) for _ in range(self.random.randint(0, 2))]

    def body(self):
        lines = [self.statement(2, None) for _ in range(self.random.randint(1, 4))]
        labels = []
        for index, line in enumerate(lines):
            if self.chance(0.4) and not line.startswith(("turn", "for", "select")):
                kind = self.pick(["end"] * 3 + ["here", "progress"] + ["accept"] * self.chance(0.3))
                labels.append(f"{kind}{index}")
                lines[index] = f"{labels[-1]}: {line}"
        self.labels += labels
        if labels and self.chance(0.3):
            lines.append(f"if :: {self.condition()} -> goto {self.pick(labels)} :: skip fi")
        text = self.pick([";\n", "\n"]).join(lines)
        return labels, text.replace("goto LABEL", f"goto {self.pick(labels)}" if labels else "skip")

    def processes(self):
        starts = []
        for name in ("P", "Q", "R")[:self.random.randint(2, 3)]:
            self.owner, is_active = name, self.chance(0.6)
            self.locals = ["v", "w"] if is_active else ["v", "p"]
            copies = 2 if self.chance(0.15) else 1
            priority = f" priority {self.pick([1, 2, 3])}" if self.has_priorities else ""
            provided = " provided (x != 2 || y != 1)" if self.chance(0.06) else ""
            labels, body = self.body()
            if copies == 1:
                self.remote_labels += [f"{name}@{label}" for label in labels if is_active]
            if is_active:
                yield f"active [{copies}] proctype {name}(){priority}{provided} {{"
                yield f"byte v, w = {self.number()}, k, jumps\n{body}\n}}"
                continue
            yield f"proctype {name}(chan c; byte p){provided} {{\nbyte v = p, k, jumps\n{body}\n}}"
            arguments = f"{self.buffered()}, {self.pick(['k', 'x', '1'])}"
            run = f"{self.pick(['', '', '', 'y = '])}run {name}({arguments}){priority}"
            starts.append(run if copies == 1 else f"for (k : 0 .. 1) {{ {run} }}")
        self.owner, self.locals = None, []
        if starts:
            runs = "; ".join(starts)
            if self.chance(0.3):
                runs += f"; _nr_pr <= 2; {self.action()}; {starts[0]}"
            if self.chance(0.5) and not self.plain:
                runs = f"atomic {{ {runs} }}"
            yield f"init {{ byte k; {runs} }}"

    def proposition(self):
        if self.remote_labels and self.chance(0.2):
            return self.pick(self.remote_labels)
        if self.inspects and self.chance(0.15):
            return f"(len({self.buffered()}) == {self.number()})"
        place = self.pick(["x", "y", "f", "u", "t[0]", "t[1]", "g[0].low", "g[1].high"])
        return f"({place} == {self.number()})"

    def formula(self, depth):
        if depth == 0:
            return self.pick(["", "!"]) + self.proposition()
        left, right = self.formula(depth - 1), self.formula(self.random.randrange(depth))
        operator = self.pick(["U", "W", "V", "->", "&&", "||", "<->"])
        return self.pick([f"([] {left})", f"(<> {left})", f"([]<> {right})", f"(<>[] {right})",
                          f"({left} {operator} {right})"])

    def claims(self):
        for index in range(3):
            self.properties += [f"safe{index}", f"live{index}"]
            yield f"ltl safe{index} {{ [] !({self.proposition()} && {self.proposition()}) }}"
            yield f"ltl live{index} {{ {self.formula(self.pick([1, 2]))} }}"
        self.properties.append("claim")
        first, second = self.proposition(), self.proposition()
        yield "never claim { do :: true :: " + self.pick([
            f"{first} -> break od; {second} }}",
            f"{first} -> break od; accept: do :: !{second} od }}",
            f"atomic {{ {first} -> assert(!{second}) }} od }}"])
        for prefix, name in (("progress", "progress"), ("accept", "acceptance")):
            if any(label.startswith(prefix) for label in self.labels):
                self.properties.append(name)


if __name__ == "__main__":
    print(Program(int(sys.argv[1])).text, end="")
