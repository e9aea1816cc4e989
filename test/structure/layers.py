"""layers.py ROOT: a folder of lib/ includes only what it links, and links only what is above it.

So there is no cycle between folders. The same must hold once subfolders count as their parents,
and docs/architecture.md must list the folders in that order.
"""

import re
import sys
from graphlib import TopologicalSorter
from pathlib import Path

root = Path(sys.argv[1])
lib = root / "lib"
reach = {}
targets = (lib / "CMakeLists.txt").read_text()
for folder, links in re.findall(r"^icm_library\((\S+)([^)]*)\)", targets, re.M):
    above = {Path(known).name: known for known in reach}
    linked = [above[name] for name in re.findall(r"icm_(\w+)", links) if name != "grammar"]
    reach[folder] = {folder}.union(*(reach[other] for other in linked))
reach["api"] = {"api"} | reach["library"]
reach["jit"] = {"jit"} | reach["methods/engine"]
reach["mpi"] = {"mpi"} | reach["ranks"]

uses = {}
for path in [*lib.rglob("*.h"), *lib.rglob("*.cpp")]:
    folder = str(path.parent.relative_to(lib))
    for other in re.findall(r'^#include "(.*)/\w+\.h"', path.read_text(), re.M):
        assert other in reach[folder], f"{path} includes from {other}, which it does not link"
        user, used = folder.split("/")[0], other.split("/")[0]
        uses.setdefault(user, set()).update({used} - {user})
TopologicalSorter(uses).prepare()

assert not any(name.startswith(("passes", "methods", "decide")) for name in reach["verify"])
listed = re.findall(r"^\| `([a-z/]+)/` \|", (root / "docs" / "architecture.md").read_text(), re.M)
assert listed == list(reach), f"docs/architecture.md should list {list(reach)}"
