"""The lit configuration for users' own tests (docs/testing.md).

icm-test loads it. So can a lit.cfg.py of your own:

    lit_config.load_config(config, "PREFIX/share/icm/lit/lit.cfg.py")
"""
import os
import shutil
from pathlib import Path
from typing import Any

import lit.formats

config: Any  # lit provides these two.
lit_config: Any

programs = Path(__file__).resolve().parents[3] / "bin"
# Debian keeps FileCheck off the PATH.
llvm = [path.parent for path in sorted(Path("/usr/lib").glob("llvm-*/bin/FileCheck"))[-1:]]
search_path = os.pathsep.join(map(str, [programs, *llvm, config.environment["PATH"]]))
if not shutil.which("FileCheck", path=search_path):
    lit_config.fatal("cannot find FileCheck; on Debian it is in the package llvm-19-tools")

if config.name == "<unnamed>":
    config.name = "icm"
config.test_format = lit.formats.ShTest()
config.suffixes = [".icm", ".proc", ".flat", ".cm"]
config.excludes = ["Inputs"]
config.environment["PATH"] = search_path
# A path stays one word even if it has blanks. If the quotes after it pair up, it is not in any.
config.substitutions.append((r"""(%[sStT])\b(?=(?:[^"']|"[^"]*"|'[^']*')*$)""", r'"\1"'))
