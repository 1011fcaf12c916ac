"""Lists and dictionaries that cannot be changed, yet compare, print and pickle as the plain ones do."""

from typing import Any, NoReturn, TypeVar

_Item = TypeVar("_Item")
_Key = TypeVar("_Key")


def _refuse(*_: object, **__: object) -> NoReturn:
    raise TypeError("a Graph is immutable; change a copy of this")


class FrozenList(list[_Item]):
    """A list that cannot be changed."""

    append = extend = insert = remove = pop = clear = sort = reverse = _refuse
    __setitem__ = __delitem__ = __iadd__ = __imul__ = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (list(self),)


class FrozenDict(dict[_Key, _Item]):
    """A dictionary that cannot be changed."""

    pop = popitem = clear = update = setdefault = __setitem__ = __delitem__ = __ior__ = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (dict(self),)
