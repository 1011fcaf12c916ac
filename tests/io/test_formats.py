import bz2
import gzip
import io
import json
import lzma
import tarfile
import zipfile

import networkx as nx
import pytest
import scipy.io
from hypothesis import given, settings
from hypothesis import strategies as st

import mincds

from strategies import edges_of, graphs, read


def _saved(writer):
    def save(graph):
        writer(graph, stream := io.BytesIO())
        return stream.getvalue()

    return save


def _lines(top, row):
    def save(graph):
        rows = "".join(row.format(u + 1, v + 1) for u, v in graph.edges)
        return (top.format(n=len(graph), m=graph.number_of_edges()) + rows).encode()

    return save


def _metis(graph):
    rows = "".join(" ".join(str(other + 1) for other in graph[vertex]) + "\n" for vertex in graph)
    return f"{len(graph)} {graph.number_of_edges()}\n{rows}".encode()


def _zip(data, *side_files):
    with zipfile.ZipFile(stream := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name in ("net/links.txt", *side_files):
            archive.writestr(name, data)
    return stream.getvalue()


def _tar(data):
    with tarfile.open(fileobj=(stream := io.BytesIO()), mode="w:gz") as archive:
        entry = tarfile.TarInfo("out.net")
        entry.size = len(data)
        archive.addfile(entry, io.BytesIO(data))
    return stream.getvalue()


WRITERS = {  # format: (writer, the number of the first vertex)
    "pace": (_lines("c note\np ds {n} {m}\n", "{} {}\n"), 1),
    "dimacs": (_lines("p edge {n} {m}\n", "e {} {}\n"), 1),
    "konect": (_lines("% sym unweighted\n% {m} {n} {n}\n", "{} {}\n"), 1),
    "csv": (_lines("source,target\n", "{},{}\n"), 1),
    "metis": (_metis, 1),
    "mtx": (_saved(lambda graph, stream: scipy.io.mmwrite(stream, nx.to_scipy_sparse_array(graph))), 1),
    "gml": (_saved(nx.write_gml), 0),
    "graphml": (_saved(nx.write_graphml), 0),
    "gexf": (_saved(nx.write_gexf), 0),
    "pajek": (_saved(nx.write_pajek), 0),
    "graph6": (_saved(nx.write_graph6), 0),
    "sparse6": (_saved(nx.write_sparse6), 0),
    "json": (lambda graph: json.dumps(nx.node_link_data(graph, edges="links")).encode(), 0),
}
WRAPPERS = [bytes, gzip.compress, bz2.compress, lzma.compress, _zip, _tar, lambda data: data.decode().encode("utf-16")]


@pytest.mark.parametrize("format_name", WRITERS)
@settings(max_examples=25)
@given(graphs(3, 14), st.sampled_from(WRAPPERS))
def test_a_written_graph_reads_back_the_same(format_name, graph, wrap):
    writer, first = WRITERS[format_name]
    found = read(wrap(writer(graph)))
    assert found.reading.format == format_name
    assert edges_of(found) == {frozenset((str(u + first), str(v + first))) for u, v in graph.edges}


@pytest.mark.parametrize("format_name", WRITERS)
@given(st.sampled_from(WRAPPERS[:1] * 6 + WRAPPERS), st.randoms(use_true_random=True))
def test_a_damaged_file_gives_a_graph_or_our_own_error(format_name, wrap, rng):
    data = bytearray(wrap(WRITERS[format_name][0](nx.petersen_graph())))
    for _ in range(rng.randint(1, 3)):
        start = rng.randrange(len(data) + 1)
        patch = rng.choice([b"", b"\n", b" ", b'"', b"-1", b"9" * 25, b"[", b",", "²".encode(), rng.randbytes(2)])
        data[start : start + rng.choice([0, 1, 5, 10_000])] = patch
    try:
        outcome = read(bytes(data), max_vertices=10_000)
    except mincds.InputError as error:
        outcome = error
    assert isinstance(outcome, mincds.Graph) or str(outcome).startswith("the input")


@pytest.mark.parametrize("code", ["0", "1", "10", "11", "100", "101", "110", "111"])
def test_every_metis_code(code):
    has_size, has_weight, has_edge_weight = (digit == "1" for digit in code.zfill(3))
    rows = [
        ["1"] * has_size + [str(weight)] * has_weight + [f"{other} 9" if has_edge_weight else other for other in others]
        for weight, others in ((4, "2"), (5, "13"), (6, "2"))
    ]
    graph = read(f"% note\n3 2 {code}\n" + "\n".join(map(" ".join, rows)))
    assert (graph.edges, graph.attributes.get("weight")) == (2, [4, 5, 6] if has_weight else None)


def test_what_other_libraries_refuse(write):
    nodes = "".join(f'node [ id {i} label "Zürich" Longitude {i} Latitude 47 ]\n' for i in range(2))
    zoo = read(f"graph [\n{nodes}edge [ source 0 target 1 ]\nedge [ source 0 target 1 ]\n]")
    assert (zoo.names, zoo.edges, zoo.geographic, zoo.attributes["label"]) == (["0", "1"], 1, True, ["Zürich"] * 2)
    assert mincds.read_graph(write("bare.mtx", "3 2\n2 1\n3 2\n")).reading.format == "mtx"


def test_an_archive_may_hold_a_readme_but_not_two_graphs():
    assert read(_zip("a b\n", "net/README", "__MACOSX/._links.txt")).edges == 1
    with pytest.raises(mincds.InputError, match="holds 2 files"):
        read(_zip("a b\n", "other.txt"))


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("", {}, "empty"),
        ("p ds 3 2\n1 2\n2", {}, "line 3: a link needs two ends"),
        ("p ds 3 7\n1 2\n2 3\n", {}, "7 links declared here, but the file has 2"),
        ("p edge 3 1\ne 1 9\n", {}, "line 2: node 9 is out of range"),
        ("source,target\na,b\nc,\n", {}, "line 3: a link needs two ends"),
        ("x,y\n1,2\nNaN,3\n", {"radius": 1}, "line 3: the x coordinate is not a number"),
        ('a,b\n"b,c\nc,d\n', {}, "line 2: a quote opens"),
        (gzip.compress(b"1 2\n" * 99, mtime=0)[:-9], {}, "gzip data is damaged"),
        ("graph [\nnode [ id 1 ]\nnode [ id", {}, "line 3"),
        ('<!DOCTYPE g [<!ENTITY e SYSTEM "secret.txt">]><graphml>&e;</graphml>', {}, "entities are never loaded"),
        ("a b\n", {"format": "grahpml"}, "did you mean 'graphml'"),
    ],
)
def test_bad_files_name_the_cause_and_the_place(content, options, message):
    with pytest.raises(mincds.InputError, match=message):
        read(content, **options)


def test_a_folder_and_a_missing_file(tmp_path):
    for path, message in ((tmp_path, "folder"), (tmp_path / "none", "cannot read")):
        with pytest.raises(mincds.InputError, match=message):
            mincds.read_graph(path)


@pytest.mark.parametrize(
    ("content", "options", "option"),
    [
        ("p ds 4000000000 1\n1 2\n", {}, "max_vertices"),
        ("*Vertices 4000000000\n", {}, "max_vertices"),
        ("x,y\n" + "1,1\n" * 5000, {"radius": 1, "max_edges": 10**6}, "max_edges"),
        (gzip.compress(b"1 2\n" * 10**5, mtime=0), {"max_bytes": 10**4}, "max_bytes"),
        ("graph [" + "a [" * 100, {}, "max_nesting"),
    ],
    ids=["pace", "pajek", "radius", "gzip", "gml"],
)
def test_limits_name_the_option_that_raises_them(content, options, option):
    with pytest.raises(mincds.LimitError, match=option):
        read(content, **options)
