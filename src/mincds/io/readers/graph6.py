"""graph6 and sparse6, decoded by networkx once the size has passed the limits."""

import re

from mincds.io.context import Context
from mincds.io.draft import Draft
from mincds.io.objects import networkx_ends
from mincds.model.graph import NumberedNames

_ONE_GRAPH = re.compile(rb"(?:>>(?:graph|sparse)6<<)?(:?)([?-~]+)")
_BIAS = 63  # Each character holds six bits, above this code.


def _vertices(code: bytes) -> tuple[int, int]:
    """The count that opens the code, and how many characters it takes."""
    first, end = (2, 8) if code.startswith(b"~~") else (1, 4) if code.startswith(b"~") else (0, 1)
    return sum((character - _BIAS) << 6 * place for place, character in enumerate(code[first:end][::-1])), end


def _has_length_of_graph6(code: bytes) -> bool:
    vertices, used = _vertices(code)
    return len(code) == used + (vertices * (vertices - 1) // 2 + 5) // 6


def is_graph6(data: bytes, _: Context) -> bool:
    """Whether the text is graph6 or sparse6."""
    match = _ONE_GRAPH.match(data)
    if not match or data[match.end() :].strip():
        return data.startswith((b">>graph6<<", b">>sparse6<<"))
    return bool(match[1]) or _has_length_of_graph6(match[2])


def read_graph6(data: bytes, context: Context) -> Draft:
    """Reads one graph in graph6 or sparse6."""
    import networkx

    lines = data.split()
    if len(lines) > 1:
        raise context.error(f"the file holds {len(lines):,} graphs; give it one", 2)
    match = _ONE_GRAPH.fullmatch(lines[0])
    if not match or not (match[1] or _has_length_of_graph6(match[2])):
        raise context.error("this is not graph6 or sparse6, or it is cut off", 1)
    context.check("vertices", _vertices(match[2])[0], 1)
    try:
        graph = networkx.from_sparse6_bytes(b":" + match[2]) if match[1] else networkx.from_graph6_bytes(match[2])
    except (networkx.NetworkXError, IndexError, ValueError):
        raise context.error("the code is damaged or cut off", 1) from None
    ends = networkx_ends(graph)
    return Draft("sparse6" if match[1] else "graph6", NumberedNames(len(graph), first=0), ends, is_symmetric=True)
