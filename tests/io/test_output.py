import csv
import itertools
from pathlib import Path

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mincds
from mincds.io.writers.atomic import replacing

AWKWARD = ["end", "=1+1", "+x", "@a", '<b>&"', "a,b", "#4", "c d", "007", "$x$", "\x1b[31m", " pad ", "'q", "é", "z"]
PATH = list(itertools.pairwise(AWKWARD))
FORMAT_1 = Path(__file__).parent.parent / "fixtures" / "format-1"


@pytest.mark.parametrize("extension", [".json", ".txt", ".csv", ".graphml", ".gexf"])
@given(
    names=st.just(AWKWARD) | st.lists(st.text("ab1 ,;\"'=#-<&\\\né", min_size=1, max_size=3), min_size=3, unique=True)
)
def test_each_output_reads_back(tmp_path, extension, names):
    graph, path = nx.path_graph(names), tmp_path / f"out{extension}"
    result = mincds.solve(graph, "greedy")
    mincds.write_result(result, path, graph)
    verdict = mincds.verify(graph, path)
    assert (verdict.valid, verdict.size) == (True, result.size)


def test_the_format_of_pace(tmp_path):
    graph = nx.path_graph([1, 2, 3, 4])
    mincds.write_result(mincds.solve(graph), tmp_path / "out.sol")
    assert (tmp_path / "out.sol").read_text() == "2\n2\n3\n"
    assert mincds.solve(graph, start=tmp_path / "out.sol").added == []


def test_names_stay_text(tmp_path):
    result = mincds.solve(PATH)
    mincds.write_result(result, tmp_path / "out.csv", PATH)
    cells = [cell for row in csv.reader((tmp_path / "out.csv").read_text("utf-8").splitlines()) for cell in row]
    assert "'=1+1" in cells
    assert not any(cell.startswith(("=", "+", "@")) for cell in cells)
    assert "\x1b" not in result.summary()


@pytest.mark.parametrize(("extension", "reader"), [(".graphml", nx.read_graphml), (".gexf", nx.read_gexf)])
def test_networkx_opens_the_graph_outputs(tmp_path, extension, reader):
    mincds.write_result(mincds.solve(PATH), tmp_path / f"out{extension}", PATH, root="=1+1")
    vertices = reader(tmp_path / f"out{extension}").nodes
    assert (vertices["end"]["backbone"], vertices['<b>&"']["backbone"]) == (False, True)
    assert (vertices['<b>&"']["next_hop"], vertices['<b>&"']["hops"]) == ("@a", 3)


def test_a_failed_write_leaves_the_old_file(write, tmp_path):
    path = write("out.txt", "old")
    with pytest.raises(mincds.InputError, match="No space"), replacing(path) as stream:
        stream.write("half")
        raise OSError(28, "No space left on device")
    assert (path.read_text(), list(tmp_path.iterdir())) == ("old", [path])


def test_a_result_reads_back_whole(tmp_path):
    result = mincds.solve(PATH, "semo")
    mincds.write_result(result, tmp_path / "out.json")
    assert mincds.read_result(tmp_path / "out.json") == result


def test_a_result_of_format_1_opens():
    result = mincds.read_result(FORMAT_1 / "result.json")
    assert (result.backbone, result.cost, result.optimal, result.required) == (
        ["gate", "pump", "007"],
        4.5,
        True,
        ["gate"],
    )
    assert mincds.verify(FORMAT_1 / "ring.csv", FORMAT_1 / "result.json").valid


def test_a_newer_format_is_refused(write):
    with pytest.raises(mincds.InputError, match="upgrade"):
        mincds.read_result(write("new.json", '{"format_version": 99}'))
