"""Files that would pass for something else. Each gives the right graph, or a message that names the cause."""

import io
import json

import numpy as np
import openpyxl
import pytest
import scipy.io

import mincds

from strategies import edges_of, read

PATH = {frozenset("12"), frozenset("23")}
NUMBERED_LINKS = [{"source": 1, "target": 2}, {"source": 2, "target": 0}]


@pytest.mark.parametrize(
    "content",
    [
        "from,to\n1,2.0\n2,3.0\n",
        "from;to\n1,0;2\n2,0;3\n",
        "from,to,metres\n1,2,40\n2,3,40\nTotal,,80\n",
        "from,to,metres\n1,2,40\n2,3,40\nSumme:,7,80\n",
        "from,to,metres\n1,2,40\n2,3,40\n,,80\n",
        "*Vertices 3\n*Matrix\n0.0e+00 1e0 -0.00\n1 0E0 2\n0 2 +0\n",
        "%%MatrixMarket matrix coordinate complex hermitian\n3 3 3\n2 1 0 1\n3 2 1 0\n3 1 0.0 -0e0\n",
        "%%MatrixMarket matrix coordinate real general\n3 3 3\n2 1 0.01\n3 2 1\n3 1 0.0D+00\n",
        "% sym dynamic\n3 1 -1 20\n1 3 +1 10\n1 2 +1 1\n2 1 -1 2\n1 2 +1 3\n2 3 +1 4\n",
        "graph [ node [ id 01 ] node [ id +2 ] node [ id 3 ] edge [ source 1 target 02 ] edge [ source 2 target 3 ] ]",
        json.dumps(
            {
                "nodes": [{"number": n} for n in (3, 1, 2)],
                "links": [{"source": 1, "target": 2.0}, {"source": 2, "target": 3}],
            }
        ),
        '<graphml xmlns="g" xmlns:o="other"><graph>'
        '<node id="1"><data key="k"><node id="inner"/></data></node><node id="2"/>'
        '<o:node id="x"/><node xmlns="other" id="y"/><node id="box"><graph><node id="3"/></graph></node>'
        '<edge source="1" target="2"/><edge source="2" target="3"/></graph></graphml>',
    ],
)
def test_each_is_a_path_of_three(content):
    graph = read(content)
    assert (edges_of(graph), graph.vertices) == (PATH, 3)


@pytest.mark.parametrize("entry", [1.5, 2j])
@pytest.mark.parametrize("symmetry", ["general", "symmetric", "skew-symmetric"])
def test_the_array_form_of_matrix_market(entry, symmetry):
    lower = np.diag([entry] * 2, -1)
    scipy.io.mmwrite(stream := io.BytesIO(), lower + lower.T * (-1 if "skew" in symmetry else 1), symmetry=symmetry)
    assert edges_of(read(stream.getvalue())) == PATH


def test_names_with_fractions_are_not_numbers():
    assert read("from,to\n1,1.0\n1.0,1.1\n").names == ["1", "1.0", "1.1"]


def test_a_two_mode_matrix_has_a_row_for_each_of_the_first_mode():
    assert edges_of(read("*Vertices 4 2\n*Matrix\n1 1\n0 1\n")) == {frozenset(pair) for pair in ("13", "14", "24")}


def test_yeds_labels_name_the_vertices_and_its_ids_still_find_them():
    label = "<y:ShapeNode><y:NodeLabel>{}<y:LabelModel/></y:NodeLabel></y:ShapeNode>"
    node = '<node id="n{}"><data key="d">' + label + "</data></node>"
    graph = read(
        f"<graphml><graph>{node.format(0, 'barn')}{node.format(1, 'mill')}"
        '<edge source="n0" target="n1"/></graph></graphml>'
    )
    assert (graph.names, mincds.solve(graph, require="n1").backbone) == (["barn", "mill"], ["mill"])


def test_the_third_coordinate_of_gexf():
    nodes = "".join(f'<node id="{z}"><viz:position x="1" y="2" z="{z}"/></node>' for z in (0, 7))
    assert read(f"<gexf><graph><nodes>{nodes}</nodes></graph></gexf>").positions.tolist() == [[1, 2, 0], [1, 2, 7]]


@pytest.mark.parametrize(
    ("header", "row"), [("X,Y", "8.4011,{}"), ("POINT_X,POINT_Y,Z", "-0.1275,{},3"), ("x,y", "{},151.2093")]
)
def test_degrees_under_x_and_y_are_not_metres(header, row):
    rows = [row.format(latitude) for latitude in (47.31204, 47.31249, 47.31294)]
    graph = read("\n".join([header, *rows]), radius=60)
    assert (edges_of(graph), graph.geographic) == (PATH, True)


def test_plane_coordinates_stay_so():
    assert read("x,y\n8.4011,47.31204\n8.4011,47.31249\n8.4011,47.31294\n", radius=60, columns="x=x,y=y").edges == 3
    assert not read("x,y\n0.1234,0.5678\n0.9876,0.1357\n0.5555,0.9999\n", radius=2).geographic


def test_a_receiver_without_a_fix_has_no_position():
    graph = read("name,lat,lon\na,47.3,8.4\nb,47.3001,8.4\nc,0,0\nd,0.0,0.0\ne,,\n", radius=60)
    assert (graph.vertices, graph.edges) == (5, 1)


def _workbook(rows, hidden=()):
    workbook = openpyxl.Workbook()
    for sheet, content in ((workbook.active, hidden), (workbook.create_sheet("links"), [("from", "to"), *rows])):
        for row in content:
            sheet.append(row)
    workbook.active.sheet_state, workbook.active = "hidden", 1
    workbook.save(stream := io.BytesIO())
    return stream.getvalue()


def test_a_hidden_sheet_is_passed_over():
    assert edges_of(read(_workbook([(1, 2), (2, 3)], hidden=[("from", "to"), ("a", "b")]))) == PATH


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (_workbook([(1, 2), (2, "#N/A")]), "line 3: '#N/A' is a spreadsheet's failed formula"),
        (_workbook([(1, 2), ("=A2", "=B2"), (2, 3)]), "line 3: a formula has no stored value"),
        ("von;nach\na;b\n#BEZUG!;b\n", "line 3: '#BEZUG!'"),
        ("from,to\n1.23457E+15,7\n7,8\n", "a spreadsheet has rounded"),
        ("*Vertices 3\n*Matrix\n0 1 0\n1 0 1\n", "needs 3 rows, not 2"),
        (",a,b,c\na,0,1,0\nb,1,0,1\nx,0,1,0\n", "line 4: the matrix has a row 'x', but no such column"),
        ("NAME: a\nTYPE: TSP\nNODE_COORD_SECTION\n1 0 0\n2 1 1\nEOF\n", "TSPLIB"),
        ("SECTION Graph\nNodes 2\nEdges 1\nE 1 2 1\nEND\n", "SteinLib"),
        ("DL N=2\nFORMAT=EDGELIST1\nDATA:\n1 2\n", "UCINET"),
        ("47.31204 8.40115\n47.31249 8.40116\n", "look like positions"),
        ("a," * 2_000_000, "Are its line ends lost"),
        (json.dumps({"nodes": [{"rank": n} for n in (2, 0, 1)], "links": NUMBERED_LINKS}), "or by their place"),
    ],
    ids=lambda value: str(value)[:25],
)
def test_what_cannot_be_read_right_is_refused(content, message):
    with pytest.raises(mincds.InputError, match=message):
        read(content)


@pytest.mark.parametrize(
    "start", ["graph [" + "".join(f"node [ id {n} ]" for n in range(20)), '{"nodes": [' + "{}," * 20]
)
def test_the_limit_applies_before_the_rest_is_parsed(start):
    with pytest.raises(mincds.LimitError, match="max_vertices"):
        read(start + " ] ] ] broken", max_vertices=10)


@pytest.mark.parametrize(
    "text",
    [
        "```csv\nid,x,y\na,0,0\nb,3,4\nc,9,9\n```\n",
        "id,x (m),y (m)\na,0,0\nb,3 m,4m\nc,9,9\n",
        "id,x,y\na,0 m,0 m\nb,3 m,4 m\nc,9 m,9 m\n",
        "id,x,y\na,0,0\nb,３．０,４\nc,9,9\n",
    ],
)
def test_positions_as_they_are_pasted_and_typed(text):
    graph = mincds.read_graph(io.StringIO(text), radius=5)
    assert (list(graph.names), graph.positions.tolist()) == (["a", "b", "c"], [[0, 0], [3, 4], [9, 9]])


def test_a_unit_that_differs_from_the_headings_is_refused():
    with pytest.raises(mincds.InputError, match=r"line 3.*'300 m'"):
        mincds.read_graph(io.StringIO("id,x (km),y (km)\na,0,0\nb,300 m,4\nc,9,9\n"), radius=5)


def test_a_coordinate_that_overflows_is_refused():
    with pytest.raises(mincds.InputError, match=r"too large to be a number, in the position of .*b"):
        read("geom;name\nPOINT (8.4 47.3);a\nPOINT (8.4 1e999);b\nPOINT (8.4 47.3001);c\n", radius=60)
