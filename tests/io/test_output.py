import csv
import itertools
import json
from pathlib import Path

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mincds
from mincds.io.writers.atomic import replacing

AWKWARD = [
    "end",
    "=1+1",
    "+x",
    "@a",
    '<b>&"',
    "a,b",
    "#4",
    "c d",
    "007",
    "$x$",
    "\x1b[31m",
    " pad ",
    "'q",
    "é",
    "x;=1",
    "x;'=1",
    "z",
]
PATH = list(itertools.pairwise(AWKWARD))
FORMAT_1 = Path(__file__).parent.parent / "fixtures" / "format-1"


@pytest.mark.parametrize("extension", [".json", ".txt", ".csv", ".graphml", ".gexf", ".geojson", ".kml"])
@given(
    names=st.just(AWKWARD) | st.lists(st.text("ab1 ,;\"'=#-<&\\\né", min_size=1, max_size=3), min_size=3, unique=True)
)
def test_each_output_reads_back(tmp_path, extension, names):
    graph, path = nx.path_graph(names), tmp_path / f"out{extension}"
    nx.set_node_attributes(graph, {name: {"lat": 50, "lon": step} for step, name in enumerate(names)})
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


def test_no_cell_is_a_formula_if_a_spreadsheet_splits_on_semicolons(tmp_path):
    graph = nx.path_graph(["a", "x;=1+1", "y\t@b", "c"])
    mincds.write_result(mincds.solve(graph), tmp_path / "out.csv", graph)
    text = (tmp_path / "out.csv").read_text()
    assert '"x;\'=1+1"' in text
    assert not any(
        cell.startswith(("=", "@"))
        for mark in ";\t"
        for row in csv.reader(text.splitlines(), delimiter=mark)
        for cell in row
    )


@pytest.mark.parametrize("extension", [".json", ".txt", ".csv", ".graphml", ".gexf"])
def test_a_number_and_its_text_stay_two_vertices(tmp_path, extension):
    graph = nx.path_graph(["1", 1, "x"])
    mincds.write_result(mincds.solve(graph), tmp_path / f"out{extension}", graph)
    assert mincds.verify(graph, tmp_path / f"out{extension}").pieces == [[1]]


def _planned_ring():
    graph = nx.cycle_graph("abcd")
    graph.add_edge("c", "e")
    for name, lon in zip("abcd", (179.999, -179.999, -179.998, 179.998), strict=True):
        graph.nodes[name].update(lat=0.0, lon=lon)
    return graph, mincds.solve(graph, gateways="a", failures=1)


def test_the_table_of_routes(tmp_path):
    graph, result = _planned_ring()
    mincds.write_result(result, tmp_path / "out.csv", graph)
    header, _, second, *_ = (tmp_path / "out.csv").read_text().splitlines()
    released = "vertex,backbone,served_by,next_hop,hops,load,root,cuts_off,backup,longitude,latitude,link_length"
    assert header == f"{released},label,role,forwards"
    assert second == "b,1,b,a,1,0,a,0,,-179.999,0.0,222.4,,relay,2"  # No backup outlasts the only gateway.


def test_geojson_has_sites_and_routes_and_cuts_them_at_the_date_line(tmp_path):
    graph, result = _planned_ring()
    mincds.write_result(result, tmp_path / "out.geojson", graph)
    features = json.loads((tmp_path / "out.geojson").read_text())["features"]
    sites = [
        (one["properties"]["role"], one["properties"]["cuts_off"], one["geometry"] is None) for one in features[:5]
    ]
    assert sites == [
        ("gateway", 4, False),
        ("relay", 0, False),
        ("relay", 1, False),
        ("relay", 0, False),
        ("served", 0, True),
    ]
    assert features[5]["properties"] == {"role": "backbone", "from": "b", "to": "a", "length": 222.4}
    assert features[5]["geometry"]["coordinates"] == [[[-179.999, 0], [-180, 0]], [[180, 0], [179.999, 0]]]


@pytest.mark.parametrize(
    ("name", "content", "outcome"),
    [
        ("plan.txt", "2\nb\nc\n", "PACE's count"),
        ("plan.sol", "3\nb\nc\n", "must count the nodes"),
        ("plan.json", '{"relays": ["b"]}', "expected a list of nodes"),
        ("plan.json", '{"format_version": 2, "backbone": ["b"]}', "newer"),
    ],
)
def test_a_doubtful_plan_is_never_read_in_silence(cli, write, name, content, outcome):
    done = cli("verify", write("path.txt", "a b\nb c\nc d\n"), write(name, content))
    assert outcome in done.stderr and done.returncode == (0 if name == "plan.txt" else 2)


@pytest.mark.parametrize("name", ["graph.graphml", "graph.gr"])
def test_a_generated_graph_keeps_its_positions(cli, tmp_path, name):
    cli("generate", "udg", 30, "-o", name)
    graph = mincds.read_graph(tmp_path / name, **{"nodes": tmp_path / "graph.nodes.csv"} if name == "graph.gr" else {})
    assert graph.positions.tolist() == mincds.generate("udg", 30).positions.tolist()
