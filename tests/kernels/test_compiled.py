import os
import subprocess
import sys

from mincds.kernels import compiled

COUNT_LATE_COMPILATIONS = """
import gc, numba, networkx, mincds
from mincds.experiments.generators import generate
from mincds.solving.warmup import warm_up

def versions():
    kernels = [one for one in gc.get_objects() if isinstance(one, numba.core.registry.CPUDispatcher)]
    return {(one.py_func.__name__, signature) for one in kernels for signature in one.signatures}

for method in ("exact", "semo", "gsemo"):
    warm_up(method)
before = versions()
for graph in (generate("udg", 6000), generate("er", 200), networkx.gnp_random_graph(60, 0.03, seed=1)):
    mincds.solve(graph, iterations=500_000, workers=2, forbid=[7])
    mincds.solve(graph, "gsemo", iterations=100, start="greedy")
mincds.solve(networkx.grid_2d_graph(5, 5), "exact", cost=[1.5] * 25)
print(sorted(name for name, _ in versions() - before))
"""


def test_nothing_compiles_on_the_clock():
    done = subprocess.run([sys.executable, "-c", COUNT_LATE_COMPILATIONS], capture_output=True, text=True, check=True)
    assert done.stdout.strip() == "[]"


def test_a_change_in_any_kernel_file_moves_the_cache(monkeypatch, write, tmp_path):
    monkeypatch.setattr(compiled, "_PACKAGE", tmp_path)
    write("io/tables/scan.py", "")
    digests = set()
    for source in ("x = 1", "x = 2"):
        write("algorithms/search/callee.py", source)
        digests.add(compiled._source_digest.__wrapped__())
    assert len(digests) == 2


def test_a_damaged_cache_costs_only_a_compilation(cli, tmp_path):
    options = {"stdin": "a b\nb c\n", "env": os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}}
    assert "compiling" in cli("solve", "-", "--method", "greedy", **options).stderr
    for path in tmp_path.rglob("greedy.*.nb?"):
        path.write_bytes(b"torn")
    for path in tmp_path.rglob("traversal.*.nbc"):  # Still a sound pickle, but no longer sound machine code.
        data = path.read_bytes()
        start = data.index(b"\x7fELF") + 64
        path.write_bytes(data[:start] + b"\xcc" * 600 + data[start + 600 :])
    assert cli("solve", "-", "--method", "greedy", **options).stdout.startswith("1 vertex; optimal")
