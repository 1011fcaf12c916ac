"""Heavy libraries load only where they are used. That imports point one way is held by import-linter."""

import subprocess
import sys

import pytest


@pytest.mark.parametrize(
    ("code", "unwanted"),
    [
        ("import mincds.cli.app", {"numpy", "numba", "scipy", "networkx"}),
        ("import networkx", {"numpy", "numba", "scipy", "pyscipopt"}),
        ("import mincds; mincds.solve([(1, 2)])", {"networkx", "matplotlib", "pyscipopt", "distributed"}),
    ],
)
def test_heavy_imports_wait(code, unwanted):
    loaded = subprocess.check_output([sys.executable, "-c", f"{code}; import sys; print(*sys.modules)"], text=True)
    assert not unwanted & set(loaded.split())
