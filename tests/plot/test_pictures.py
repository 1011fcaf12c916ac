import itertools
from xml.etree import ElementTree

import networkx as nx
import numpy as np
import pytest
from matplotlib.figure import Figure

import mincds
from mincds.cli import files
from mincds.io.objects import as_graph
from mincds.plans.routing import plan_for
from mincds.plot import figure, layout, scenes


def _marks(ax):
    return {line.get_label(): line.get_xydata() for line in ax.get_lines()}


def test_the_network_is_drawn_at_its_own_positions_on_the_given_axes():
    graph = nx.path_graph(4)
    nx.set_node_attributes(graph, {vertex: (vertex, vertex**2) for vertex in graph}, "pos")
    ax = Figure().add_subplot()
    assert mincds.plot.network(graph, mincds.solve(graph, require=[1], forbid=[3]), ax) is ax
    marks = _marks(ax)
    assert [marks[key].tolist() for key in ("relay", "required", "forbidden")] == [
        [[1, 1], [2, 4]],
        [[1, 1]],
        [[3, 9]],
    ]
    assert ax.get_title("left") == "2 relays serve all 4 nodes; optimal"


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
    _save(tmp_path / "p.svg", graph, mincds.solve(graph))
    assert set(names) <= {element.text for element in ElementTree.parse(tmp_path / "p.svg").iter()}


@pytest.mark.parametrize(("name", "magic"), [("p.png", b"\x89PNG"), ("p.pdf", b"%PDF")])
@pytest.mark.parametrize(("vertices", "options"), [(1, {}), (30, {"method": "semo", "iterations": 1})])
def test_files_of_each_kind_also_of_odd_results(tmp_path, name, magic, vertices, options):
    graph = as_graph(nx.path_graph(vertices))
    _save(tmp_path / name, graph, mincds.solve(graph, **options))
    assert (tmp_path / name).read_bytes().startswith(magic)


def test_too_large_a_layout_is_announced_before_the_solve(caplog):
    figure.check_drawable(as_graph(nx.path_graph(layout.MOST_VERTICES + 1)), "auto")
    assert "too large to lay out" in caplog.text


def test_a_failed_picture_is_only_reported(tmp_path, capsys):
    assert not files.draw([tmp_path / "p.png"], None, lambda _: 1 / 0)
    assert "the picture failed" in capsys.readouterr().err


def _placed(graph, points):
    nx.set_node_attributes(graph, dict(zip(graph, points, strict=True)), "pos")
    return graph


def test_each_role_and_change_has_its_own_mark():
    graph = _placed(nx.path_graph(7), [(vertex, 0) for vertex in range(7)])
    graph.add_edge(0, 7)
    graph.nodes[7]["pos"] = 7, 0
    result = mincds.solve(graph, gateways=[0], optional=[7], max_hops=3, skip_unreachable=True, start=[0, 1, 7])
    marks = {
        label: points[:, 0].tolist()
        for label, points in _marks(mincds.plot.network(graph, result, Figure().add_subplot())).items()
    }
    expected = {"gateway": [0], "unused site": [7], "without service": [4, 5, 6], "added relay": [2]}
    assert marks.items() >= (expected | {"removed relay": [7], "single point of failure": [0, 1, 2]}).items()


def test_far_nodes_do_not_set_the_scale_and_relays_are_named():
    grid = nx.grid_2d_graph(15, 15)
    grid.add_edge((0, 0), (900, 900))
    graph = _placed(grid, list(grid))
    result = mincds.solve(graph, "greedy")
    ax = mincds.plot.network(graph, result, Figure().add_subplot())
    texts = [text.get_text() for text in ax.texts]
    assert ax.get_xlim()[1] < 30
    assert texts[0].endswith("1 outside the frame")
    assert len(texts) > 10
    assert set(texts[1:]) <= set(map(str, result.backbone))


def test_a_letter_that_no_font_has_is_reported(caplog):
    graph = [("a", "\U0010fffd"), ("\U0010fffd", "b")]
    mincds.plot.network(graph, mincds.solve(graph), Figure().add_subplot())
    assert "no installed font has" in caplog.text


def _save(path, graph, result):
    figure.save_picture(path, scenes.of_result(graph, result, lambda graph: plan_for(graph, result)))


def test_a_size_that_never_changed_gets_no_chart(tmp_path):
    graph = as_graph(nx.path_graph(5))
    _save(tmp_path / "p.svg", graph, mincds.solve(graph))
    assert "over time" not in (tmp_path / "p.svg").read_text()


def test_a_city_gets_a_close_view_of_its_weak_point(cli, write, tmp_path):
    rows = [f"n{row}-{place},{50 + row / 100},{8 + place / 100}" for row in range(12) for place in range(12)]
    write("city.csv", "\n".join(["id,lat,lon", *rows, "mast,49.99,8", "farm,49.98,8"]))
    assert cli("audit", "city.csv", "--radius", 1200, "--gateway", "n5-5", "--plot", "city.svg").returncode == 0
    assert "n0-0 cuts off 2 nodes" in (tmp_path / "city.svg").read_text()


def test_a_graph_too_large_to_lay_out_still_gets_its_charts(monkeypatch, tmp_path):
    monkeypatch.setattr(layout, "MOST_VERTICES", 5)
    graph = as_graph(nx.petersen_graph())
    _save(tmp_path / "run.svg", graph, mincds.solve(graph, "semo"))
    assert "iterations" in (tmp_path / "run.svg").read_text()
