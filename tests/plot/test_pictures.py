import itertools
from xml.etree import ElementTree

import networkx as nx
import numpy as np
import pytest
from matplotlib.figure import Figure

import mincds
from mincds.cli import solve as solve_command
from mincds.io.objects import as_graph
from mincds.plot import figure, layout


def _marks(ax):
    return {line.get_label(): line.get_xydata() for line in ax.get_lines()}


def test_the_network_is_drawn_at_its_own_positions_on_the_given_axes():
    graph = nx.path_graph(4)
    nx.set_node_attributes(graph, {vertex: (vertex, vertex**2) for vertex in graph}, "pos")
    ax = Figure().add_subplot()
    assert mincds.plot.network(graph, mincds.solve(graph, require=[1], forbid=[3]), ax) is ax
    marks = _marks(ax)
    assert [marks[key].tolist() for key in ("backbone", "required", "forbidden")] == [
        [[1, 1], [2, 4]],
        [[1, 1]],
        [[3, 9]],
    ]
    assert ax.get_title("left") == "Backbone of 2 vertices; optimal"


def test_a_layout_depends_only_on_the_seed():
    graph = as_graph(nx.disjoint_union(nx.petersen_graph(), nx.path_graph(3)))
    assert np.array_equal(layout.points_for(graph, 1)[0], layout.points_for(graph, 1)[0])


def test_the_charts_show_the_history_and_the_front():
    result = mincds.solve(nx.petersen_graph(), "semo")
    assert _marks(mincds.plot.front(result, Figure().add_subplot()))["member"][:, ::-1].tolist() == result.front
    assert _marks(mincds.plot.history(result, Figure().add_subplot()))["best backbone"][-1, 1] == result.size


def test_names_stay_plain_text(tmp_path):
    names = ["$a_$", "<b>", r"$\frac$", "x & y"]
    graph = as_graph(list(itertools.pairwise(names)))
    figure.save_picture(tmp_path / "p.svg", graph, mincds.solve(graph))
    assert set(names) <= {element.text for element in ElementTree.parse(tmp_path / "p.svg").iter()}


@pytest.mark.parametrize(("name", "magic"), [("p.png", b"\x89PNG"), ("p.pdf", b"%PDF")])
@pytest.mark.parametrize(("vertices", "options"), [(1, {}), (30, {"method": "semo", "iterations": 1})])
def test_files_of_each_kind_also_of_odd_results(tmp_path, name, magic, vertices, options):
    graph = as_graph(nx.path_graph(vertices))
    figure.save_picture(tmp_path / name, graph, mincds.solve(graph, **options))
    assert (tmp_path / name).read_bytes().startswith(magic)


def test_too_large_a_layout_is_announced_before_the_solve(caplog):
    figure.check_drawable(as_graph(nx.path_graph(layout.MOST_VERTICES + 1)), "auto")
    assert "too large to lay out" in caplog.text


def test_a_failed_picture_is_only_reported(monkeypatch, tmp_path, capsys):
    monkeypatch.setattr(figure, "save_picture", lambda *_: 1 / 0)
    assert not solve_command._draw(solve_command.Files(plot=tmp_path / "p.png"), None, None)
    assert "the picture failed" in capsys.readouterr().err
