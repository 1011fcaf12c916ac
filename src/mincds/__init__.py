"""Small connected dominating sets, with a proven gap to the optimum.

The names below, and those of `mincds.plot`, are the public interface. Each is imported when it is first used.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from mincds.api import routes, solve, verify
    from mincds.dropin import connected_dominating_set
    from mincds.errors import InputError, LimitError, MincdsError
    from mincds.experiments.batch import batch
    from mincds.io.read import read_graph
    from mincds.io.readers.solutions import read_result
    from mincds.io.writers.results import write_result
    from mincds.model.graph import Graph
    from mincds.model.result import Interrupted, Result

__version__ = "0.1.0"

__all__ = [
    "Graph",
    "InputError",
    "Interrupted",
    "LimitError",
    "MincdsError",
    "Result",
    "batch",
    "connected_dominating_set",
    "read_graph",
    "read_result",
    "routes",
    "solve",
    "verify",
    "write_result",
]

_HOMES = {
    **dict.fromkeys(("routes", "solve", "verify"), "api"),
    **dict.fromkeys(("InputError", "LimitError", "MincdsError"), "errors"),
    "Graph": "model.graph",
    **dict.fromkeys(("Interrupted", "Result"), "model.result"),
    "batch": "experiments.batch",
    "connected_dominating_set": "dropin",
    "read_graph": "io.read",
    "read_result": "io.readers.solutions",
    "write_result": "io.writers.results",
}


def __getattr__(name: str) -> Any:
    if name == "plot":
        return importlib.import_module("mincds.plot")
    if name not in _HOMES:
        raise AttributeError(f"module 'mincds' has no attribute {name!r}")
    return getattr(importlib.import_module(f"mincds.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
