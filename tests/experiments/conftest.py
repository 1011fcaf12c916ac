import pytest

from mincds.experiments.generators import generate
from mincds.io.writers.graphs import write_graph


@pytest.fixture
def graph_folder(tmp_path):
    (tmp_path / "graphs").mkdir()
    for model in ("ba", "er"):
        write_graph(generate(model, 80), tmp_path / "graphs" / f"{model}.gr")
    return tmp_path / "graphs"
