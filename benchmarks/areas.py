"""Covering an area: how much, judged on random points; how long it takes; and one site's map beside SPLAT!."""

import argparse
import json
import logging
import shutil
import subprocess
import tempfile
import zipfile
from pathlib import Path

import numpy as np
from terrain import made_up_mountains

import mincds
from mincds.io.coverage import bits_of, pairs_in_reach, would_link, would_serve
from mincds.io.coverage_map import coverage_map
from mincds.model.survey import Sample
from mincds.terms.given import terms_of
from mincds.terrain.links import LEAST_MARGIN, ground_round, measure

import common

RADIO = {"radio": "LongFast", "frequency": 915, "power": 22, "gain": 0}


def outline(folder, west, south, east, north):
    ring = [[west, south], [east, south], [east, north], [west, north], [west, south]]
    (path := folder / f"{west}.geojson").write_text(json.dumps({"type": "Polygon", "coordinates": [ring]}))
    return path


def gateway(folder, latitude, longitude):
    (path := folder / f"{latitude}.csv").write_text(f"name,lat,lon\ngate,{latitude},{longitude}\n")
    return path


def on_random_points(graph, result):
    survey = graph.survey
    corners = np.reshape(survey.area.outline.bounds, (2, 2))
    points = np.random.default_rng(1).uniform(*corners, (20_000, 2))
    relays = np.flatnonzero(np.isin(graph.names, result.backbone))
    bits = bits_of(ground_round(survey, points), graph.positions, survey, relays, points)
    return Sample(points, np.full(len(points), 1 / len(points)), bits).share_of(np.arange(len(relays)))


def budgets(place, sites, **reading):
    graph, seconds = common.timed(lambda: mincds.read_graph(sites, radius="15km", height=10, hilltops=500, **reading))
    for budget in (6, 10):
        result = mincds.solve(graph, gateways="gate", budget=budget, time_limit=10)
        yield {
            "place": place,
            "reading, s": seconds,
            "budget": budget,
            "covered": result.covered,
            "of random points": on_random_points(graph, result),
            "gap in the area": (result.served_bound - result.served) / (result.served_bound - 1),
        }


def shares(vermont, scratch):
    tile = vermont / "N44W072.hgt.zip"
    yield from budgets(
        "Vermont", gateway(scratch, 44.75083, -71.75158), terrain=tile, area=vermont / "vermont-area.geojson"
    )
    (alps := scratch / "alps").mkdir()
    made_up_mountains(alps, np.random.default_rng(0))
    yield from budgets(
        "mountains", gateway(scratch, 46.01, 8.01), terrain=alps, area=outline(scratch, 7.89, 45.92, 8.11, 46.08)
    )


def rough_losses(vermont, scratch):
    """How often the quick way to an area's points decides otherwise than the full profile."""
    graph = mincds.read_graph(vermont / "vermont-sites.csv", terrain=vermont / "N44W072.hgt.zip", height=10, **RADIO)
    points = np.random.default_rng(1).uniform([-71.9, 44.4], [-71.3, 44.9], (2000, 2))
    pairs = pairs_in_reach(graph.positions, graph.survey, np.arange(graph.vertices), points)
    links = (
        ground_round(graph.survey, points),
        np.concatenate([graph.positions, points]),
        graph.survey.with_points(2000),
        pairs,
    )
    quick, full = would_serve(*links), would_link(*links)
    yield {
        "pairs": len(pairs),
        "served": full.mean(),
        "wrongly": (quick > full).mean(),
        "missed": (quick < full).mean(),
    }


def valley(vermont, scratch):
    """30 by 30 km."""
    sites = str(gateway(scratch, 44.5, -71.5))
    area = str(outline(scratch, -71.689, 44.365, -71.311, 44.635))
    for spacing in (950, 300, 95):
        options = {
            "terrain": str(vermont / "N44W072.hgt.zip"),
            "area": area,
            "spacing": spacing,
            "hilltops": 500,
            **RADIO,
        }
        work = f"mincds.solve(mincds.read_graph({sites!r}, height=10, **{options}), gateways='gate')"
        seconds, memory = common.in_fresh_process("import mincds", work)
        yield {"points": round((30_000 / spacing) ** 2), "seconds": seconds, "MB": memory}


def one_site(vermont, scratch):
    """Both on the tile's own cells, to 15 km. SPLAT! and its converter must be on the path."""
    with zipfile.ZipFile(vermont / "N44W072.hgt.zip") as archive:
        tile = Path(archive.extract(archive.namelist()[0], scratch))
    is_fine = tile.stat().st_size > 10_000_000
    program = "splat-hd" if is_fine else "splat"
    graph = mincds.read_graph(gateway(scratch, 44.5, -71.5), terrain=tile, radius="15km", height=10, **RADIO)
    cells = round(30_000**2 / (30.9 * 22.0) / (1 if is_fine else 9))
    ours = common.timed(lambda: coverage_map(terms_of(graph, {}), np.ones(1, bool), cells), 3)[1]
    (scratch / "site.qth").write_text("site\n44.5\n71.5\n10m\n")
    (scratch / "site.lrp").write_text("15\n0.005\n301\n915\n5\n1\n0.5\n0.5\n")
    subprocess.run(
        [shutil.which("srtm2sdf" + "-hd" * is_fine), tile.name], cwd=scratch, check=True, capture_output=True
    )
    command = [program, "-t", "site", "-L", "1.5", "-R", "15", "-metric", "-olditm", "-o", "map"]
    theirs = common.timed(lambda: subprocess.run(command, cwd=scratch, check=True, capture_output=True), 3)[1]
    yield {"cells": cells, "mincds, s": ours, f"{program}, s": theirs} | swept_errors(graph, cells)


def swept_errors(graph, cells):
    """The map's margins against those of a path to the middle of each cell."""
    box, swept, *_ = coverage_map(terms_of(graph, {}), np.ones(1, bool), cells)
    rows, columns = np.nonzero(np.isfinite(swept))
    longitudes = box.west + (columns + 0.5) * (box.east - box.west) / swept.shape[1]
    latitudes = box.north - (rows + 0.5) * (box.north - box.south) / swept.shape[0]
    points = np.vstack([graph.positions[:, :2], np.column_stack([longitudes, latitudes])])
    pairs = np.column_stack([np.zeros(len(rows), int), np.arange(1, len(points))])
    single = measure(ground_round(graph.survey, points), points, graph.survey.with_points(len(rows)), pairs)["margin"]
    swept = swept[rows, columns]
    return {
        "median error, dB": np.median(abs(swept - single)),
        "within 3 dB": np.mean(abs(swept - single) <= 3),
        "same side of the limit": np.mean((swept >= LEAST_MARGIN) == (single >= LEAST_MARGIN)),
    }


def main():
    parts = {part.__name__: part for part in (shares, rough_losses, valley, one_site)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="with the Vermont tile and its area")
    parser.add_argument("--only", nargs="+", choices=parts, default=parts)
    arguments = parser.parse_args()
    logging.getLogger("mincds").setLevel(logging.ERROR)
    with tempfile.TemporaryDirectory() as scratch:
        for name in arguments.only:
            common.report(list(parts[name](arguments.folder, Path(scratch))))


if __name__ == "__main__":
    main()
