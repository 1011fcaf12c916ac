"""How long the program takes to show its help, and to run the README's examples with and without compiled code."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import common

PROGRAM, EXAMPLES = Path(sys.executable).with_name("mincds"), Path(__file__).parent.parent / "examples"
MESH = ["--where", "node:is_online=true", "--where", "link:type!=vpn", "--where", "gateway:uplink=yes"]
WORK = {
    "--help": ["--help"],
    "sensors": ["solve", EXAMPLES / "sensors.csv", "--radius", "34", "--plot", "plan.png"],
    "mesh": ["solve", EXAMPLES / "meshviewer.json", *MESH, "--skip-unreachable", "--plot", "plan.html"],
}
# A large amount of work makes a process compile all that it runs.
COMPILING = [
    sys.executable,
    "-c",
    "import mincds.kernels.compiled as c, mincds.__main__ as m; c.expect_work(1e9); m.main()",
]


def measure(name):
    with tempfile.TemporaryDirectory() as cache:

        def seconds(program, repeats=1):
            options = {"env": os.environ | {"NUMBA_CACHE_DIR": cache}, "capture_output": True, "check": True}
            return common.timed(lambda: subprocess.run([*program, *WORK[name]], cwd=cache, **options), repeats)[1]

        return {
            "work": name,
            "empty cache": seconds([PROGRAM]),
            "compiling": seconds(COMPILING),
            "warm": seconds([PROGRAM], 3),
        }


if __name__ == "__main__":
    common.report(list(map(measure, WORK)))
