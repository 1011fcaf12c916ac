"""The cache of the work on terrain, and sites that are placed after it."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import mincds
from mincds.io import surveying
from mincds.terrain import cache

from strategies import edges_of

ROWS = (47.5, 8.45, 5), (47.5, 8.55, 5), (47.52, 8.46, 5)


def ridge(lon, lat):
    return 100 + 300 * (np.abs(lon - 8.5) < 0.004) + 0 * lat


@pytest.fixture
def read(tile, sites, tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    monkeypatch.setattr(cache, "LEAST_PATHS", 0)
    options = {"terrain": tile(8, 47, ridge), "radius": "9km", "height": "height"}
    return lambda rows=ROWS, **more: mincds.read_graph(sites(*rows), **options | more)


@pytest.fixture
def looks(monkeypatch):
    calls = []
    measure = surveying.measure
    monkeypatch.setattr(surveying, "measure", lambda *given: calls.append(1) or measure(*given))
    return calls


def entries(tmp_path):
    return list((tmp_path / "cache").rglob("*.npz"))


def test_the_same_content_is_looked_at_once(read, looks, tile):
    first = edges_of(read(hilltops=5))
    tile(8, 47, ridge)
    assert (edges_of(read(hilltops=5)), len(looks)) == (first, 1)
    assert len(edges_of(read())) == 1
    assert len(edges_of(read(height=400))) == 3
    tile(8, 47)
    assert len(edges_of(read())) == 3


@pytest.mark.parametrize(
    "damage", [lambda data: data[:99], lambda data: data[:200] + bytes([data[200] ^ 1]) + data[201:]]
)
def test_a_damaged_entry_is_made_again(read, looks, tmp_path, damage):
    first = edges_of(read())
    for entry in entries(tmp_path):
        entry.write_bytes(damage(entry.read_bytes()))
    assert edges_of(read()) == edges_of(read()) == first
    assert len(looks) == 2


def test_it_keeps_to_its_size(read, tmp_path, monkeypatch):
    read()
    monkeypatch.setattr(cache, "MOST_BYTES", most := sum(entry.stat().st_size for entry in entries(tmp_path)) + 2000)
    for height in range(4):
        read(height=height)
    assert most / 2 < sum(entry.stat().st_size for entry in entries(tmp_path)) <= most


def test_runs_at_once_and_no_folder_do_no_harm(read, tile, sites, write, monkeypatch):
    options = {"source": sites(*ROWS), "terrain": tile(8, 47, ridge), "radius": "9km"}
    with ThreadPoolExecutor(4) as pool:
        assert [graph.edges for graph in pool.map(lambda _: mincds.read_graph(**options), range(8))] == [1] * 8
    monkeypatch.setenv("XDG_CACHE_HOME", str(write("a-file", "")))
    assert read().edges == 1


def test_a_moved_site_is_as_if_the_file_had_it_there(read, write):
    area = write(
        "area.json", '{"type": "Polygon", "coordinates": [[[8.47, 47.49], [8.53, 47.49], [8.5, 47.51], [8.47, 47.49]]]}'
    )
    options = {"area": area, "spacing": 500, "radio": "LongFast", "frequency": 868}
    moved = read(sites="c=47.52,8.54", **options)
    there = read([*ROWS[:2], (47.52, 8.54, 5)], **options)
    assert edges_of(moved) == edges_of(there) != edges_of(read(**options))
    assert np.array_equal(moved.survey.area.planned.bits, there.survey.area.planned.bits)
    assert (
        mincds.solve(moved, "greedy", quality="auto").delivery == mincds.solve(there, "greedy", quality="auto").delivery
    )


def test_a_new_site_is_a_hilltop_and_a_node_can_be_off(read):
    result = mincds.solve(read(sites="top=47.5,8.5", mast=40, without="c"), gateways="a")
    assert (result.backbone, result.hilltops) == (["a", "top"], [("top", 47.5, 8.5, 400, 40)])
