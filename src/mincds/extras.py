"""The optional dependencies."""

from importlib.util import find_spec

from mincds.errors import MincdsError

_EXTRAS = {
    "plot": ("matplotlib", "pictures need Matplotlib and Leaflet"),
    "cluster": ("distributed", "--scheduler needs Dask"),
}


class MissingExtraError(MincdsError, ImportError):
    pass


def require_extra(extra: str, further_module: str | None = None) -> None:
    module, need = _EXTRAS[extra]
    try:
        is_there = find_spec(further_module or module) is not None
    except ModuleNotFoundError:
        is_there = False
    if not is_there:
        raise MissingExtraError(f"{need}: pip install 'mincds[{extra}]'")
