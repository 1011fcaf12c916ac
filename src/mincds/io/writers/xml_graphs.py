"""Writes GraphML and GEXF as streams, so that a large graph needs no second copy in memory."""

import numbers
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from mincds.io.escaping import xml_text
from mincds.model.coordinates import coordinate_columns
from mincds.model.graph import Array, Graph, edge_array
from mincds.model.names import distinct_texts

Columns = Mapping[str, Sequence[Any]]
_DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n'


def vertex_columns(graph: Graph) -> dict[str, Sequence[Any]]:
    """The graph's own attributes, and its positions unless they are among them."""
    columns = {str(key): values for key, values in graph.attributes.items() if key != "pos"}
    if graph.positions is not None and not coordinate_columns(list(columns)):
        axes = ("longitude", "latitude") if graph.geographic else "xyz"
        for axis, values in zip(axes, graph.positions.T.tolist(), strict=False):
            columns[axis] = [None if np.isnan(value) else value for value in values]
    return columns


def _type_of(values: Sequence[Any]) -> str:
    kinds = {type(value) for value in values} - {type(None)}
    for name, kind in (("boolean", bool), ("long", numbers.Integral), ("double", numbers.Real)):
        if kinds and all(issubclass(found, kind) for found in kinds):
            return name
    return "string"


def _values_at(columns: Columns, vertex: int) -> Iterator[tuple[int, str]]:
    for key, values in enumerate(columns.values()):
        if (value := values[vertex]) is not None:
            yield key, str(value).lower() if isinstance(value, bool) else xml_text(value)


def _edges(graph: Graph, names: list[str], next_hop: Array | None) -> Iterator[tuple[str, str]]:
    """Each edge's ends as XML attributes, and whether a route uses it."""
    ends = edge_array(graph)
    is_route = np.zeros(len(ends), bool) if next_hop is None else (next_hop[ends] == ends[:, ::-1]).any(axis=1)
    for source, target, used in zip(ends[:, 0].tolist(), ends[:, 1].tolist(), is_route.tolist(), strict=True):
        yield f'source="{names[source]}" target="{names[target]}"', "true" if used else "false"


def graphml_lines(graph: Graph, columns: Columns, next_hop: Array | None = None) -> Iterator[str]:
    names = [xml_text(name) for name in distinct_texts(graph.names)]
    yield _DECLARATION + '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n'
    for key, (title, values) in enumerate(columns.items()):
        yield f'<key id="d{key}" for="node" attr.name="{xml_text(title)}" attr.type="{_type_of(values)}"/>\n'
    if next_hop is not None:
        yield '<key id="route" for="edge" attr.name="route" attr.type="boolean"/>\n'
    yield '<graph edgedefault="undirected">\n'
    for vertex, name in enumerate(names):
        data = "".join(f'<data key="d{key}">{text}</data>' for key, text in _values_at(columns, vertex))
        yield f'<node id="{name}">{data}</node>\n'
    for ends, used in _edges(graph, names, next_hop):
        yield f"<edge {ends}/>\n" if next_hop is None else f'<edge {ends}><data key="route">{used}</data></edge>\n'
    yield "</graph>\n</graphml>\n"


def gexf_lines(graph: Graph, columns: Columns, next_hop: Array | None = None) -> Iterator[str]:
    names, labels = [xml_text(name) for name in distinct_texts(graph.names)], columns.get("label")
    columns = {title: values for title, values in columns.items() if title != "label"}
    yield _DECLARATION + '<gexf xmlns="http://www.gexf.net/1.2draft" xmlns:viz="http://www.gexf.net/1.2draft/viz"'
    yield ' version="1.2">\n<graph defaultedgetype="undirected" mode="static">\n<attributes class="node">\n'
    for key, (title, values) in enumerate(columns.items()):
        yield f'<attribute id="{key}" title="{xml_text(title)}" type="{_type_of(values)}"/>\n'
    yield "</attributes>\n"
    if next_hop is not None:
        yield '<attributes class="edge"><attribute id="route" title="route" type="boolean"/></attributes>\n'
    yield "<nodes>\n"
    for vertex, name in enumerate(names):
        label = name if labels is None or labels[vertex] is None else xml_text(labels[vertex])
        data = "".join(f'<attvalue for="{key}" value="{text}"/>' for key, text in _values_at(columns, vertex))
        yield f'<node id="{name}" label="{label}"><attvalues>{data}</attvalues>{_gexf_position(graph, vertex)}</node>\n'
    yield "</nodes>\n<edges>\n"
    for number, (ends, used) in enumerate(_edges(graph, names, next_hop)):
        route = "" if next_hop is None else f'<attvalues><attvalue for="route" value="{used}"/></attvalues>'
        yield f'<edge id="{number}" {ends}>{route}</edge>\n'
    yield "</edges>\n</graph>\n</gexf>\n"


def _gexf_position(graph: Graph, vertex: int) -> str:
    if graph.positions is None or np.isnan(graph.positions[vertex]).any():
        return ""
    x, y, z = [*graph.positions[vertex].tolist(), 0.0][:3]
    return f'<viz:position x="{x}" y="{y}" z="{z}"/>'
