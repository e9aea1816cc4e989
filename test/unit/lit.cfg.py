# The GoogleTest binary, built from this directory and ../random.
from pathlib import Path

import lit.formats

config.name = "icm-unit"
config.test_format = lit.formats.GoogleTest(".", "-tests")
config.test_source_root = config.test_exec_root = str(Path(lit_config.params["build"]) / "test")
