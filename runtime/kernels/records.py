"""Records that kernels can change in place, and whose fields the type checker knows.

A subclass of `Record` only declares fields. The objects that stand for it at run time are NumPy
records with that layout, which Numba compiles to plain loads and stores.
"""

from collections.abc import Iterator
from operator import itemgetter, setitem
from typing import Any, ClassVar, Protocol, Self, TypeVar, cast, overload

import numpy as np
from numpy.typing import NDArray

from .compiled import inline

_LAYOUTS = {int: "i8", float: "f8", bool: "?"}
Item = TypeVar("Item")


class Records(Protocol[Item]):
    """An array of records."""

    @overload
    def __getitem__(self, index: int, /) -> Item: ...
    @overload
    def __getitem__(self, part: slice, /) -> Self: ...
    def __setitem__(self, index: int, record: Item, /) -> None: ...
    def __iter__(self) -> Iterator[Item]: ...
    def __len__(self) -> int: ...


def _attribute(field: str) -> property:
    return property(itemgetter(field), lambda record, value: setitem(record, field, value))


class Record:
    layout: ClassVar[np.dtype[np.void]]

    def __init_subclass__(cls) -> None:
        fields = [(name, _LAYOUTS[type_]) for name, type_ in cls.__annotations__.items()]
        # np.record would find the fields too, but does so in Python, at every access.
        scalar = type(cls.__name__, (np.void,), {name: _attribute(name) for name, _ in fields})
        cls.layout = np.dtype((scalar, np.dtype(fields, align=True)))
        for name, _ in fields:
            if hasattr(np.void, name):
                raise TypeError(f"NumPy's own attribute would hide the field {name}")
            setattr(cls, name, name)  # for `column`

    @classmethod
    def zeros(cls, count: int) -> Records[Self]:
        return cast(Records[Self], np.zeros(count, cls.layout))

    @classmethod
    def zero(cls) -> Self:
        return cls.zeros(1)[0]


def column(records: Records[Item], field: float) -> NDArray[Any]:
    """One field of all records, as a view for Python code: `column(nodes, ListNode.load)`."""
    return cast(NDArray[Any], cast(Any, records)[field])


@inline
def at(records: Records[Item], index: int) -> Item:
    """An element, without Numba's test for a negative index."""
    return records[np.uint64(index)]  # type: ignore[call-overload, no-any-return]
