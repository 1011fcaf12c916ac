import os
import subprocess
import sys

from mincds.kernels import compiled

COUNT_LATE_COMPILATIONS = """
import gc, numba, networkx, mincds
from mincds.experiments.generators import generate
from mincds.io.objects import as_graph
from mincds.model.terms.request import terms_of
from mincds.solving.warmup import warm_up

def versions():
    kernels = [one for one in gc.get_objects() if isinstance(one, numba.core.registry.CPUDispatcher)]
    return {(one.py_func.__name__, signature) for one in kernels for signature in one.signatures}

late = set()

def solve_after_its_warm_up(graph, method="auto", terms={}, **options):
    warm_up(method, terms_of(as_graph(graph), terms))
    before = versions()
    mincds.solve(graph, method, **terms, **options)
    late.update(name for name, _ in versions() - before)

for graph in (generate("udg", 6000), generate("er", 200), networkx.gnp_random_graph(60, 0.03, seed=1)):
    solve_after_its_warm_up(graph, iterations=500_000, workers=2, forbid=[7])
    solve_after_its_warm_up(graph, time_limit=0.3)
    solve_after_its_warm_up(graph, "gsemo", iterations=100, start="greedy")
solve_after_its_warm_up(networkx.grid_2d_graph(5, 5), "exact", cost=[1.5] * 25)
MIXES = [{"failures": 2}, {"cover": 2, "gateways": [0]}, {"max_hops": 9}]
MIXES += [{"max_hops": 6, "gateways": [0]}, {"failures": 1, "max_hops": 9, "gateways": [0, 5]}]
MIXES += [mix | {"optional": range(10, 30)} for mix in [{}, *MIXES]]
grid = networkx.convert_node_labels_to_integers(networkx.triangular_lattice_graph(5, 10))
for terms in MIXES:
    terms |= {"forbid": [14], "skip_unreachable": True}
    solve_after_its_warm_up(grid, "exact", terms, iterations=2000, time_limit=0.3)
print(sorted(late))
"""


def test_nothing_compiles_on_the_clock():
    done = subprocess.run([sys.executable, "-c", COUNT_LATE_COMPILATIONS], capture_output=True, text=True, check=True)
    assert done.stdout.strip() == "[]"


def test_a_change_in_any_kernel_file_moves_the_cache(monkeypatch, write, tmp_path):
    monkeypatch.setattr(compiled, "_PACKAGE", tmp_path)
    digests = set()
    for name in ("algorithms/search/tuning.py", "kernels/lists.py", "io/tables/scan.py", "plans/assignment.py"):
        write(
            name,
            "x = 1" if name.startswith(("algorithms", "kernels")) else "from mincds.kernels.compiled import kernel",
        )
        digests.add(compiled._source_digest.__wrapped__())
    assert len(digests) == 4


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
