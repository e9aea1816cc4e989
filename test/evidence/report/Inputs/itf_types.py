"""itf_types.py FILE...: every value in the traces has the type that `varTypes` declares."""

import json
import re
import sys

KEYWORDS = {"Bool", "Int", "Real", "Rec", "Seq", "Set", "Str", "Variant"}
UNINTERPRETED = re.compile(r"\w+_OF_([A-Z_][A-Z0-9_]*)", re.ASCII)


class Parser:
    """Turns a type into a function that says whether a value has it."""

    def __init__(self, text):
        assert text.isascii(), text
        self.tokens = re.findall(r"\w+|->|<<|>>|\S", text)

    def accept(self, token):
        return self.tokens[:1] == [token] and self.tokens.pop(0)

    def closed(self, end):
        inner = self.type()
        assert self.accept(end), self.tokens
        return inner

    def listed(self, item, end):
        items = [item()]
        while self.accept(","):
            items.append(item())
        assert self.accept(end), self.tokens
        return items

    def field(self):
        name = self.tokens.pop(0)
        assert self.accept(":")
        return name, self.type()

    def variant(self):
        cases = {}
        while not cases or self.accept("|"):
            tag = self.tokens.pop(0)
            assert tag not in KEYWORDS and tag not in cases and self.accept("("), tag
            cases[tag] = self.closed(")")
        return lambda value: set(value) == {"tag", "value"} and cases[value["tag"]](value["value"])

    def type(self):
        if self.accept("Bool"):
            return lambda value: isinstance(value, bool)
        if self.accept("Int"):
            return lambda value: re.fullmatch(r"-?\d+", value["#bigint"])
        if self.accept("Str"):
            return lambda value: not UNINTERPRETED.fullmatch(value)
        if self.accept("UNIT"):
            return lambda value: UNINTERPRETED.fullmatch(value)[1] == "UNIT"
        if self.accept("Seq") and self.accept("("):
            item = self.closed(")")
            return lambda value: isinstance(value, list) and all(map(item, value))
        if self.accept("("):
            key, image = self.closed("->"), self.closed(")")
            return lambda value: all(key(a) and image(b) for a, b in value["#map"])
        if self.accept("<<"):
            items = self.listed(self.type, ">>")
            return lambda value: all(has(v) for has, v in zip(items, value["#tup"], strict=True))
        if self.accept("["):
            fields = dict(self.listed(self.field, "]"))
            return lambda value: set(value) == set(fields) and all(
                fields[name](value[name]) for name in value
            )
        return self.variant()


for path in sys.argv[1:]:
    with open(path, encoding="utf-8") as file:
        trace = json.load(file)
    types = trace["#meta"]["varTypes"]
    assert list(types) == trace["vars"], path
    for name, text in types.items():
        has_type = Parser(text + ";").closed(";")
        for state in trace["states"]:
            assert has_type(state[name]), (path, name, state[name])
