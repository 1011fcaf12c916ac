"""Tables as people save them. Each gives the graph of its clean twin, or a message that names the cause."""

import io
from pathlib import Path

import networkx as nx
import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mincds
from mincds.io.tables import links

from strategies import edges_of, graphs, read

LINKS = [("Köln", "Bonn 2"), ("Bonn 2", "007"), ("007", "7"), ("7", "NA"), ("NA", "a#b"), ("a#b", "1e3")]
EXPECTED = set(map(frozenset, LINKS))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("mark", [",", ";", "\t", ", "])
def test_encodings_line_ends_and_separators(encoding, newline, mark):
    text = newline.join(mark.join(row) for row in [("FROM", "To"), *LINKS])
    assert edges_of(read(text.encode(encoding))) == EXPECTED


@pytest.mark.parametrize(
    ("top", "row"),
    [
        ("", "{},{}"),
        ("", '"{}";"{}"'),
        ("", '"{}" "{}"'),
        ("sep=;\nsource;target\n", "{};{}"),
        ("Site survey\n\n,,\nNo,Node A,Node B\n", "12,{},{}"),
        ("# made by hand\nrssi;target;source\n", "-71,5; {} ; {} \n"),
        ("source,target,note\n", '{},{},"two\nlines, quoted"'),
    ],
)
def test_layouts(top, row):
    assert edges_of(read(top + "\n".join(row.format(*link) for link in LINKS))) == EXPECTED


def test_long_ids_stay_exact():
    assert read("18446744073709551615 18446744073709551614\n").names == [str(2**64 - 1), str(2**64 - 2)]


def test_columns_can_be_named_and_a_doubt_names_the_option():
    text = "cable,near,far\n1,2,3\n2,3,4\n3,4,2\n"
    with pytest.raises(mincds.InputError, match="`columns`"):
        read(text)
    assert edges_of(read(text, columns="near,far")) == {frozenset(pair) for pair in ("23", "34", "42")}


def test_a_guessed_header_gets_a_notice_and_can_be_overruled():
    text = "left_id right_one\n1 2\n2 3\n3 1\n"
    assert (read(text).vertices, read(text, header=False).vertices) == (3, 5)
    assert "header" in read(text).reading.notices[0]


@pytest.mark.parametrize(
    ("text", "format_name", "vertices", "edges"),
    [
        ("4 3\n0 1\n1 2\n2 3\n", "nm", 4, 3),
        ("3 2\n10 20\n20 9000\n", "nm", 3, 2),
        ("1 2\n2 3\n3 4\n4 5\n", "edgelist", 5, 4),
        ("# Nodes: 3 Edges: 2\n# FromNodeId\tToNodeId\n5\t90\n90\t7\n", "snap", 3, 2),
        ("p q\nq e\ne c\n", "edgelist", 4, 3),
        ("0,1,0\n1,0,1\n0,1,0\n", "matrix", 3, 2),
        (",a,b,c\na,0,1,0\nb,1,0,2.5\nc,0,2.5,0\n", "matrix", 3, 2),
    ],
)
def test_kinds_of_table(text, format_name, vertices, edges):
    graph = read(text)
    assert (graph.reading.format, graph.vertices, graph.edges) == (format_name, vertices, edges)


def test_what_networkx_writes():
    graph, stream = nx.grid_2d_graph(2, 3), io.BytesIO()
    nx.set_edge_attributes(graph, 1.5, "weight")
    nx.write_edgelist(graph, stream)
    assert edges_of(read(stream.getvalue())) == {frozenset(map(str, edge)) for edge in graph.edges}


def test_workbooks_frames_paths_and_open_files(tmp_path, write):
    workbook = openpyxl.Workbook()
    for row in [("Links",), (), ("from", "to"), (1, 2.0), (2, "007")]:
        workbook.active.append(row)
    workbook.save(tmp_path / "links.xlsx")
    assert mincds.read_graph(Path(tmp_path, "links.xlsx")).names == ["1", "2", "007"]
    assert mincds.solve(pd.DataFrame({"source": [1, 2], "target": [2, 3]})).backbone == [2]
    with write("links.txt", "a b\n").open() as stream:
        assert mincds.read_graph(stream).edges == 1


@pytest.mark.parametrize(
    ("text", "radius", "edges"),
    [
        ("id,X (m),Y (m)\na,0,0\nb,3,4\nc,9,9\n", 5, 1),
        ("name;x;y\na;0,5;0\nb;1,5;0\nc;2,6;0\n", 1, 1),
        ("x y z\n0 0 0\n0 0 2\n0 1 0\n", 1.5, 1),
        ("1 0.5 0.5\n2 1.5 0.5\n3 2.5 0.5\n", 1, 2),
        ("site,lon,lat\na,179.9995,0\nb,-179.9995,0\nc,179.99,0\n", 120, 1),
        ("Latitude,Longitude\n60,10\n60,10.002\n60.002,10\n", 120, 1),
    ],
)
def test_positions(text, radius, edges):
    graph = read(text, radius=radius)
    assert (graph.vertices, graph.edges) == (3, edges)
    with pytest.raises(mincds.InputError, match="`radius`"):
        read(text)


def test_the_spatial_index_finds_every_pair():
    points = np.random.default_rng(0).random((150, 2))
    graph = read("x,y\n" + "".join(f"{x!r},{y!r}\n" for x, y in points.tolist()), radius=0.15)
    assert 2 * graph.edges == (np.linalg.norm(points[:, None] - points, axis=2) <= 0.15).sum() - 150


def test_a_table_of_vertices(caplog):
    nodes = io.StringIO("Name;Cost;Required;Forbidden\na;1,5;yes;\nb;9;;x\nc;2;;\nd;2;;\nlone;1;;\n")
    result = mincds.solve(read("a b\nb c\nc d\nd a\n", nodes=nodes), cost="cost")
    assert (result.backbone, result.cost) == (["a", "d", "lone"], 4.5)
    assert "1 lone node" in caplog.text


@given(graphs(3, 20), st.sampled_from([" ", ",", "\t", " ; "]), st.sampled_from(["{}", "long name é{}", '"q{}"']))
def test_the_compiled_scanner_reads_what_the_careful_reader_does(graph, mark, name):
    name = name.replace(" ", "_") if mark == " " else name
    rows = [f"{name.format(u)}{mark}{name.format(v)}{mark}0.5\n" for u, v in graph.edges]
    text = f"source{mark}target{mark}w\n" + "\n# note\n".join(rows)
    careful = read(text)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(links, "_FAST_PATH_BYTES", 0)
        patch.setattr(links, "_row_by_row", None)
        fast = read(text)
    assert (fast.names, edges_of(fast)) == (careful.names, edges_of(careful))


def test_a_table_of_vertices_needs_a_header_but_no_numbers():
    graph = read("a b\nb c\n", nodes=io.StringIO("Site plan\nid,required\na,yes\nb,\nc,\n"))
    assert graph.required.tolist() == [True, False, False]
    with pytest.raises(mincds.InputError, match="line 1: a table of nodes needs a header"):
        read("a b\nb c\n", nodes=io.StringIO("a,1\nb,2\n"))


def test_units_and_totals_are_not_vertices():
    graph = read("id,x,y\n,m,[m]\na,0,0\nb,1,0\nc,2,0\nTotal,3,0\n", radius=1)
    assert (graph.names, len(graph.reading.notices)) == (["a", "b", "c"], 2)


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (b"a,b\n\xff,c\n" + "Köln,Zürich\nZürich,c\n".encode(), {}, "line 2: this is not valid utf-8"),
        ("x,y\n1,2\n#N/A,3\n", {"radius": 1}, "line 3: the x coordinate is not a number"),
    ],
)
def test_damage_is_not_taken_for_a_code_page_or_a_comment(content, options, message):
    with pytest.raises(mincds.InputError, match=message):
        read(content, **options)
