# Tests that run the programs and match their output with FileCheck. tools/test runs them.
import os
import shutil
import subprocess
from pathlib import Path

import lit.formats

tests = Path(__file__).resolve().parent
build = Path(lit_config.params["build"])
shared = tests.parent.parent / "shared"

config.name = "icm"
config.test_format = lit.formats.ShTest(execute_external=True)
config.suffixes = [".icm", ".proc", ".flat", ".test"]
config.excludes = ["Inputs", "unit", "mpi"]  # tools/test names the last two itself.
config.test_source_root = str(tests)
config.test_exec_root = str(build / "test" / "lit")
config.environment["PATH"] = os.pathsep.join(
    [str(build / "bin"), str(tests / "tools"), lit_config.params["llvm_bin"], os.environ["PATH"]]
)
# Open MPI stays on shared memory and the loopback interface, also with no launcher.
config.environment.update(
    OMPI_ALLOW_RUN_AS_ROOT="1", OMPI_ALLOW_RUN_AS_ROOT_CONFIRM="1",
    OMPI_MCA_rmaps_base_oversubscribe="1", OMPI_MCA_plm="isolated",
    OMPI_MCA_ess_singleton_isolated="1", OMPI_MCA_oob_tcp_if_include="lo", OMPI_MCA_pml="ob1",
    OMPI_MCA_btl="self,vader",
)
config.substitutions += [
    ("%shared", str(shared)),
    ("%root", str(tests.parent)),
    ("%build", str(build)),
    ("%examples", str(tests.parent / "docs" / "examples")),
]
if (shared / "yardsticks").is_dir():
    config.available_features.add("shared")
if (build / "vscode" / "icm.vsix").is_file():
    config.available_features.add("vscode-libraries")
if shutil.which("nvim") and not subprocess.call(
    ["nvim", "--clean", "--headless", "+execute has('nvim-0.10') ? 'quit' : 'cquit'"],
    stdin=subprocess.DEVNULL,
):
    config.available_features.add("neovim")
for feature, name in (("mpi", "openmpi"), ("mpich", "mpich")):
    if (build / "lib" / "icm" / f"libicm-{name}.so").is_file() and shutil.which(f"mpirun.{name}"):
        config.available_features.add(feature)
if shutil.which("dpkg-shlibdeps"):
    config.available_features.add("dpkg")
