"""Imports point one way, and heavy libraries load only where they are used."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

import mincds

PACKAGE = Path(mincds.__file__).parent
ABOVE = {
    "algorithms": {"cli", "experiments", "plot", "io", "api", "solver", "methods", "solving", "plans"},
    "io": {"cli", "experiments", "plot"},
    "plot": {"cli", "experiments"},
    "experiments": {"cli"},
}


@pytest.mark.parametrize("layer", ABOVE)
def test_no_layer_imports_one_above_it(layer):
    nodes = [node for path in (PACKAGE / layer).rglob("*.py") for node in ast.walk(ast.parse(path.read_bytes()))]
    modules = {node.module for node in nodes if isinstance(node, ast.ImportFrom)}
    assert not {module.split(".")[1] for module in modules if module.startswith("mincds.")} & ABOVE[layer]


@pytest.mark.parametrize(
    ("code", "unwanted"),
    [
        ("import mincds.cli.app", {"numpy", "numba", "scipy", "networkx"}),
        ("import mincds; mincds.solve([(1, 2)])", {"networkx", "matplotlib", "pyscipopt", "distributed"}),
    ],
)
def test_heavy_imports_wait(code, unwanted):
    loaded = subprocess.check_output([sys.executable, "-c", f"{code}; import sys; print(*sys.modules)"], text=True)
    assert not unwanted & set(loaded.split())
