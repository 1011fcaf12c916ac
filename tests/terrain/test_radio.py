"""Radios, and Longley-Rice."""

import math

import numpy as np
import pytest

import mincds
from mincds.io.radios import sensitivity_of
from mincds.model.graph import link_table
from mincds.terrain.files import rasters_in
from mincds.terrain.ground import Ground
from mincds.terrain.links import measure
from mincds.terrain.longley_rice.attenuation import reference_attenuation, wave_of
from mincds.terrain.longley_rice.geometry import new_profile, new_scratch, path_over
from mincds.terrain.rasters import Box
from mincds.terrain.rays import losses_round

RADIO = {"radio": "LongFast", "frequency": 915, "height": "height"}


def _attenuation(ground, length, antennas):
    steps = len(ground) - 1
    profile = new_profile(steps)
    profile.heights[: steps + 1] = ground
    path = path_over(profile, steps, length, antennas, 301.0, new_scratch())
    return reference_attenuation(path, wave_of(915, 15, 0.005, is_vertical=True))


def _hills(steps, height):
    along = np.arange(steps + 1)
    return 300 + height * (np.sin(along / 17) + np.sin(along / 5.3 + 1) / 3)


# The reference attenuation that NTIA's program gives for the same profiles.
@pytest.mark.parametrize(
    ("steps", "length", "hills", "heights", "expected"),
    [
        (67, 2011.0, 0, (2.0, 1.5), 24.37),
        (333, 9990.0, 3, (10.0, 2.0), 14.97),
        (333, 9990.0, 60, (10.0, 1.5), 46.88),
        (101, 3030.0, 40, (120.0, 90.0), 0.00),
        (997, 29910.0, 15, (5.0, 5.0), 41.45),
        (1501, 150100.0, 20, (10.0, 30.0), 61.99),
        (1501, 450300.0, 20, (3.0, 300.0), 78.18),
    ],
)
def test_longley_rice_agrees_with_the_reference(steps, length, hills, heights, expected):
    profile = _hills(steps, hills)
    assert _attenuation(profile, length, heights) == pytest.approx(expected, abs=0.05)
    assert _attenuation(profile[::-1], length, heights[::-1]) == pytest.approx(expected, abs=0.05)


@pytest.mark.parametrize(
    ("name", "dbm"),
    [("LongFast", -131.5), ("SHORT_TURBO", -118.5), ("long slow", -137), ("EU/UK (Narrow)", -130), (-120, -120)],
)
def test_a_preset_has_its_sensitivity(name, dbm):
    assert sensitivity_of(name) == dbm


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"radio": "LongFats"}, "did you mean 'LongFast'"),
        ({"radio": 130}, "below 0 dBm"),
        ({"frequency": None}, "needs `frequency`"),
        ({"frequency": 15}, "20 to 20,000 MHz"),
        ({"power": 500}, "-40 to 60 dBm"),
        ({"radio": None, "gain": 3, "radius": 99}, "needs `radio`"),
    ],
)
def test_a_radio_that_cannot_be_is_refused(tile, sites, options, words):
    with pytest.raises(mincds.InputError, match=words):
        mincds.read_graph(sites((10.5, 20.5, 2), (10.5, 20.51, 2)), terrain=tile(20, 10), **RADIO | options)


def test_the_margin_is_that_of_the_worse_direction(tile, write):
    path = write("sites.csv", "name,lat,lon,height,power_mw,gain\na,10.5,20.5,30,100,3\nb,10.5,20.51,30,10,5\n")
    columns = link_table(mincds.read_graph(path, terrain=tile(20, 10), power="power_mw", gain="gain", **RADIO)).columns
    assert columns["loss"][0] == pytest.approx(32.45 + 20 * math.log10(915 * 1.0934), abs=0.1)
    assert columns["margin"][0] == pytest.approx(10 + 3 + 5 - columns["loss"][0] + 131.5)


def test_a_link_needs_its_margin_and_no_clear_ray(tile, sites):
    ridge = tile(20, 10, lambda lon, lat: 100 + 40 * np.exp(-(((lon - 20.51) / 0.002) ** 2)))
    path = sites((10.5, 20.5, 2), (10.5, 20.52, 2))
    graph = mincds.read_graph(path, terrain=ridge, **RADIO | {"radio": -150})
    [margin], [clearance] = (link_table(graph).columns[key] for key in ("margin", "clearance"))
    assert clearance < 0
    faint = RADIO | {"radio": -150 + margin - 8}
    assert mincds.read_graph(path, terrain=ridge, **faint).edges == 0
    graph = mincds.read_graph(path, terrain=ridge, where=["link:margin>=0"], **faint)
    assert mincds.audit(graph, quality="auto").delivery == pytest.approx(0.8413, abs=1e-4)


def test_a_node_takes_the_relay_with_the_best_margin_within_the_hop_limit(tile, sites):
    graph = mincds.read_graph(
        sites((10.5, 20.5, 20), (10.5, 20.53, 20), (10.5, 20.535, 20)), terrain=tile(20, 10), **RADIO
    )
    for max_hops, relay in ((None, "b"), (1, "a")):
        assert (
            mincds.routes(graph, mincds.solve(graph, gateways="a", require="b", max_hops=max_hops)).next_hop["c"]
            == relay
        )


def test_two_workers_find_the_same_losses(tile, write):
    places = np.random.default_rng(0).uniform([10.4, 20.4], [10.45, 20.45], (300, 2))
    path = write("sites.csv", "name,lat,lon,height\n" + "".join(f"s{n},{y},{x},3\n" for n, (y, x) in enumerate(places)))
    hills = tile(20, 10, lambda lon, lat: 100 + 50 * np.sin(300 * lon) * np.cos(200 * lat))
    one, two = (link_table(mincds.read_graph(path, terrain=hills, workers=count, **RADIO)) for count in (1, 2))
    assert np.array_equal(one.columns["loss"], two.columns["loss"])


def _swept_and_single(tile, sites, cells, side):
    """The losses from a site near the tile's west edge, by a sweep and path by path."""
    hills = tile(8, 47, lambda lon, lat: 500 + 90 * np.sin(lon * 170) * np.cos(lat * 130) + 25 * np.sin(lon * 610))
    graph = mincds.read_graph(sites((47.5, 8.03, 25)), terrain=hills, **RADIO)
    ground = Ground(rasters_in([hills]), Box(7.9, 47.4, 8.2, 47.6))
    points = np.concatenate([graph.positions[:, :2], cells])
    pairs = np.column_stack([np.zeros(len(cells), int), np.arange(1, len(points))])
    single = measure(ground, points, graph.survey.with_points(len(cells)), pairs, ["loss"])["loss"]
    return losses_round(ground, points[0], 25, cells, side, 915), single


def test_a_ray_to_each_point_gives_its_own_loss(tile, sites):
    cells = np.random.default_rng(0).uniform([8.001, 47.46], [8.1, 47.54], (80, 2))
    swept, single = _swept_and_single(tile, sites, cells, side=0.1)
    assert np.ptp(single) > 40
    assert swept == pytest.approx(single, abs=0.1)


def test_points_that_share_a_ray_get_nearly_their_own_loss_until_the_ground_ends(tile, sites):
    cells = np.column_stack([np.linspace(7.95, 8.15, 301), np.full(301, 47.5)])
    swept, single = _swept_and_single(tile, sites, cells, side=100)
    is_known = cells[:, 0] > 8
    assert np.isnan(swept[cells[:, 0] < 7.998]).all()
    assert np.quantile(abs(swept - single)[is_known], 0.9) < 2.5
