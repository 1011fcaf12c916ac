"""The files that mesh operators and GIS programs have."""

import io
import json
import random
import zipfile

import numpy as np
import pytest
from hypothesis import given, settings

import mincds

from strategies import edges_of, read, seeds

LINKS = [("a", "b"), ("b", "c"), ("b", "d")]
PLACES = {"a": (8.4, 47.3), "b": (8.4, 47.3005), "c": (8.4, 47.301), "d": (8.4007, 47.3005)}  # about 55 m from b
NODES, EDGES = [{"id": name} for name in PLACES], [{"source": u, "target": v, "snr": 4} for u, v in LINKS]
SITES = [{"name": name, "position": {"lat": lat, "lng": lon}} for name, (lon, lat) in PLACES.items()]


def _feature(kind, coordinates, **properties):
    return {"type": "Feature", "properties": properties, "geometry": {"type": kind, "coordinates": coordinates}}


def _collection(*features, **more):
    return json.dumps({"type": "FeatureCollection", "features": features, **more})


POINTS = [_feature("Point", point, name=name) for name, point in PLACES.items()]
LINES = [_feature("LineString", [PLACES[u], (8.5, 47.5), PLACES[v]], snr=4) for u, v in LINKS]
MARKS = "".join(
    f"<Placemark><name>{n}</name><Point><coordinates> {x}, {y},0 </coordinates></Point></Placemark>"
    for n, (x, y) in PLACES.items()
)
KML = f'<?xml version="1.0"?>\n<kml xmlns="k"><Document><name>plan</name>{MARKS}</Document></kml>'
WITH_LINKS = {
    "netjson": json.dumps(
        {"type": "NetworkGraph", "nodes": [node | {"properties": {"x": 1}} for node in NODES], "links": EDGES}
    ),
    "meshviewer": json.dumps({"nodes": [{"node_id": name, "hostname": "same"} for name in PLACES], "links": EDGES}),
    "zigbee": json.dumps(
        {
            "data": {
                "value": {
                    "nodes": [{"ieeeAddr": name, "networkAddress": n} for n, name in enumerate(PLACES)],
                    "links": [{"source": {"ieeeAddr": u}, "target": {"ieeeAddr": v}, "routes": []} for u, v in LINKS],
                }
            }
        }
    ),
    "keyed": json.dumps({"graph": {"nodes": {name: {"label": "x"} for name in PLACES}, "edges": EDGES}}),
    "vis": json.dumps({"nodes": NODES, "edges": [{"from": u, "to": v} for u, v in LINKS]}),
    "cytoscape": json.dumps(
        {"elements": {"nodes": [{"data": one} for one in NODES], "edges": [{"data": one} for one in EDGES]}}
    ),
    "cytoscape, flat": json.dumps({"elements": [{"data": one} for one in NODES + EDGES]}),
    "records": json.dumps(EDGES),
    "lines of json": "\n".join(map(json.dumps, EDGES)),
    "pairs": json.dumps(LINKS),
    "neighbours": json.dumps(
        [{"node_id": u, "neighbors": [{"node_id": w, "snr": 1} for v, w in LINKS if v == u]} for u in PLACES]
    ),
    "mapping": json.dumps({"a": ["b"], "b": ["c", "d"]}),
    "olsr": json.dumps({"topology": [{"lastHopIP": u, "destinationIP": v} for u, v in LINKS]}),
    "geojson": _collection(*POINTS, *LINES),
    "dot": '/* made */ strict digraph "t" { rankdir=LR; node [shape=box]\n'
    ' a:p:n -> "b" [label=<<b>x</b>>]; // c -> a\n b -> {c; d} }',
    "adjlist": "# networkx\na b\nb c d\nc\nd\n",
    "pointers": "a: b\nb: a, c, d\n",
    "sif": "a\tlink\tb\nb\tlink\tc\td\n",
    "cells": 'node,neighbours,cost\na,b,1\nb,"a; c; d",2\nc,,3\n',
    "cells_first": 'neighbours,node\nb,a\n"a, c, d",b\nb,c\nb,d\n',
    "labels_behind": "d,c,b,a,\n0,0,1,0,a\n1,1,0,1,b\n0,0,1,0,c\n0,0,1,0,d\n",
    "labels_in_capitals": ",a,b,c,d\nA,0,1,0,0\nB,1,0,1,1\nC,0,1,0,0\nd,0,1,0,0\n",
    "matrix": ",a,b,c,d\na,NA,1,0,0\nb,1,-,1,1\nc,0,1,NaN,0\nd,0,1,0,\n",
}
WITH_POSITIONS = {
    "records": json.dumps({"result": SITES}),
    "meshtastic": json.dumps(
        {
            name: {"position": {"latitudeI": round(y * 1e7), "longitudeI": round(x * 1e7)}}
            for name, (x, y) in PLACES.items()
        }
    ),
    "geojson": _collection(*POINTS, crs={"type": "name", "properties": {"name": "urn:ogc:def:crs:OGC:1.3:CRS84"}}),
    "kml": KML,
    "prefixed": "siteName,siteLat,siteLon\n" + "".join(f"{name},{y},{x}\n" for name, (x, y) in PLACES.items()),
    "wkt": "geom;name\n" + "".join(f"POINT Z ({x} {y} 5);{name}\n" for name, (x, y) in PLACES.items()),
    "copied": "name,location\n" + "".join(f'{name},"{y}, {x}"\n' for name, (x, y) in PLACES.items()),
    "minutes": "name,lat,lon\n"
    + "".join(f"{name},47° {(y - 47) * 60:.3f}' S,W 8°24′{(x - 8.4) * 3600:.2f}″\n" for name, (x, y) in PLACES.items()),
}


@pytest.mark.parametrize("kind", WITH_LINKS)
def test_files_with_links(kind):
    graph = read(WITH_LINKS[kind])
    assert (edges_of(graph), graph.vertices) == (set(map(frozenset, LINKS)), 4)


@pytest.mark.parametrize("kind", WITH_POSITIONS)
def test_files_of_sites_with_a_radius_or_as_nodes(kind):
    content = WITH_POSITIONS[kind]
    assert edges_of(read(content, radius=60)) == set(map(frozenset, LINKS))
    joined = read("a b\nb c\n", nodes=io.StringIO(content))
    assert (joined.vertices, np.abs(joined.positions[0]).tolist()) == (4, pytest.approx(PLACES["a"]))
    with pytest.raises(mincds.InputError, match=r"`radius` says .*55\.6 m connects"):
        read(content)


def test_a_kmz_holds_icons_too():
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
        archive.writestr("files/icon.jpg", "x")
        archive.writestr("doc.kml", KML)
    assert read(stream.getvalue(), radius=60).edges == 3


def test_nested_attributes_are_kept_and_end_devices_cannot_relay():
    nodes = [
        {"ieeeAddr": name, "type": "Router" if name == "b" else "EndDevice", "definition": {"model": "m"}}
        for name in PLACES
    ]
    graph = read(json.dumps({"nodes": nodes, "links": EDGES}))
    assert (graph.attributes["definition.model"], graph.forbidden.tolist()) == (["m"] * 4, [True, False, True, True])
    assert "cannot relay" in graph.reading.notices[0]


@pytest.mark.parametrize(
    ("x", "more"), [(10, {"crs": {"type": "name", "properties": {"name": "EPSG:25832"}}}), (500_000, {})]
)
def test_projected_coordinates_are_not_degrees(x, more):
    graph = read(_collection(_feature("Point", [x, 0]), _feature("Point", [x + 50, 0]), **more), radius=60)
    assert (graph.geographic, graph.edges) == (False, 1)


def test_rows_are_numbered_if_no_column_names_each_once():
    assert list(read("name,x,y\nlamp,0,0\nlamp,1,0\n", radius=1).names) == ["1", "2"]


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ('<!DOCTYPE kml [<!ENTITY e "x">]><kml>&e;</kml>', {}, "entities are never loaded"),
        ("<kml>" + "<Folder>" * 40, {}, "max_nesting"),
        ("graph {" + "{" * 40, {}, "max_nesting"),
        ('{"a": ' + "[" * 100_000, {}, "max_nesting"),
        (KML, {"max_vertices": 3}, "max_vertices"),
        (WITH_LINKS["geojson"], {"max_vertices": 3}, "max_vertices"),
        (WITH_LINKS["adjlist"], {"max_edges": 2}, "max_edges"),
        ("graph { {a b c} -- {d e f} }", {"max_edges": 8}, "max_edges"),
        ("graph {\na -- b\nb --", {}, "line 3: expected a name, found the end"),
        (_collection(_feature("Point", ["8", None])), {}, "feature 1 has no valid geometry"),
    ],
    ids=lambda value: str(value)[:25],
)
def test_limits_and_faults(content, options, message):
    with pytest.raises(mincds.InputError, match=message):
        read(content, **options)


def _outcome(content, **options):
    try:
        return read(content, **options)
    except mincds.InputError as error:
        return error


SAMPLES = [(content, {}) for content in WITH_LINKS.values()] + [
    (content, {"radius": 60}) for content in WITH_POSITIONS.values()
]


@settings(max_examples=20 * settings().max_examples)
@given(seeds)
def test_damaged_text_gives_a_graph_or_our_own_error(seed):
    rng = random.Random(seed)
    content, options = rng.choice(SAMPLES)
    for _ in range(rng.randint(1, 3)):
        start = rng.randrange(len(content) + 1)
        patch = rng.choice(["", "\n", " ", '"', "-1", "9" * 400, *"[]{},;<>°", "->", "1e999", "NaN"])
        content = content[:start] + patch + content[start + rng.choice([0, 1, 5, 10_000]) :]
    outcome = _outcome(content, **options)
    assert isinstance(outcome, mincds.Graph) or str(outcome).startswith("the input")


def _with_a_value_replaced(value, rng):
    if not (isinstance(value, dict | list) and value) or rng.random() < 0.15:
        return rng.choice([None, True, 3, 1.5, 10**400, "", "a", [], {}, [[]], [1, 2], {"id": []}, [None]])
    key = rng.choice(list(value) if isinstance(value, dict) else range(len(value)))
    value[key] = _with_a_value_replaced(value[key], rng)
    return value


@settings(max_examples=20 * settings().max_examples)
@given(seeds)
def test_json_of_the_wrong_shape_gives_a_graph_or_our_own_error(seed):
    rng = random.Random(seed)
    content, options = rng.choice([sample for sample in SAMPLES if sample[0][0] in "[{" and "\n" not in sample[0]])
    outcome = _outcome(json.dumps(_with_a_value_replaced(json.loads(content), rng)), format="json", **options)
    assert isinstance(outcome, mincds.Graph) or str(outcome).startswith("the input")
