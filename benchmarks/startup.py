"""How long the program takes to show its help, to compile, and to solve a small graph afterwards."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import common

PROGRAM = Path(sys.executable).with_name("mincds")
SMALL_SOLVE = ["solve", Path(__file__).parent.parent / "examples" / "sensors.csv", "--radius", "34"]

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as cache:

        def seconds(arguments, repeats):
            options = {"env": os.environ | {"NUMBA_CACHE_DIR": cache}, "capture_output": True, "check": True}
            return common.timed(lambda: subprocess.run([PROGRAM, *arguments], **options), repeats)[1]

        work = (("--help", ["--help"], 5), ("first solve", SMALL_SOLVE, 1), ("small solve", SMALL_SOLVE, 5))
        common.report([{"work": name, "seconds": seconds(arguments, repeats)} for name, arguments, repeats in work])
