"""cross_check.py ROOT: the manual's links lead somewhere, and it agrees with the files it shows."""

import re
import sys
from pathlib import Path

root = Path(sys.argv[1])


def anchors(page):
    text = re.sub(r"^```.*?^```", "", page.read_text(), flags=re.M | re.S)
    return {re.sub(r"[^\w -]", "", title).lower().replace(" ", "-")
            for title in re.findall(r"^#+ (.*)", text, re.M)}


def follow(link, base, origin):
    name, _, anchor = link.partition("#")
    target = base / name if name else origin
    assert target.exists() and (not anchor or anchor in anchors(target)), f"{origin}: {link}"


for page in [root / "README.md", *root.glob("docs/*.md")]:
    for link in re.findall(r"\]\((?!http)([^) ]+)\)", page.read_text()):
        follow(link, page.parent, page)
for source in [*root.glob("lib/**/*.h"), *root.glob("lib/**/*.cpp")]:
    for link in re.findall(r"docs/[\w-]+\.md[#\w-]*", source.read_text()):
        follow(link, root, source)

assert (root / "tools/neovim/icm.lua").read_text() in (root / "docs/editors.md").read_text()

reference = (root / "docs/stdlib.md").read_text()
for module in root.glob("stdlib/*.icm"):
    names = re.findall(r"(?:^(?:machine|interface|enum|proc)|\bmark) (\w+)(?= *[<({;])",
                       module.read_text(), re.M)
    for name in [f"std.{module.stem}", *names]:
        assert re.search(rf"[`.]{name}\b", reference), f"docs/stdlib.md lacks {name}"
