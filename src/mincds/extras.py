"""The optional dependencies."""

from importlib.util import find_spec

from mincds.errors import MincdsError

_EXTRAS = {"plot": ("matplotlib", "pictures need Matplotlib"), "cluster": ("distributed", "--scheduler needs Dask")}


class MissingExtraError(MincdsError, ImportError):
    pass


def require_extra(extra: str) -> None:
    module, need = _EXTRAS[extra]
    if find_spec(module) is None:
        raise MissingExtraError(f"{need}: pip install 'mincds[{extra}]'")
