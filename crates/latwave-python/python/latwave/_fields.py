"""What all results share: fields that are made on first use, printing, comparing and pickling."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Generic, TypeVar, overload

import numpy as np

from ._arrays import Shape
from ._native import Attribute
from ._pickling import stamped, unstamped

if TYPE_CHECKING:
    from ._native import Columns

T = TypeVar("T")
R = TypeVar("R", bound="Result")


class Field(Attribute, Generic[T]):
    """An attribute that is read from the job's columns once, and is then an ordinary one."""

    is_list = False
    """Whether it gathers all columns whose names begin with its own."""

    def __init__(self, meaning: str) -> None:
        self.__doc__ = meaning

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name
        # An underscore follows only a name that Python has taken.
        self.column = name.rstrip("_")
        if self.column == name and type(self).read is Field.read:
            self.plain_name = name

    def read(self, columns: Columns, batch: Shape) -> Any:
        """The value, or None if the job gave none."""
        return columns.get(self.column, batch)

    if TYPE_CHECKING:

        @overload
        def __get__(self, result: None, owner: type) -> Field[T]: ...
        @overload
        def __get__(self, result: Result, owner: type) -> T: ...
        def __get__(self, result: Result | None, owner: type) -> Any: ...

    def _fetch(self, result: Result) -> Any:
        columns = result._columns
        value = None if columns is None else self.read(columns, result.shape)
        if value is None:
            raise AttributeError(
                f"this result has no {self.name} ({self.__doc__}); "
                f"it has {', '.join(result.fields)}"
            )
        setattr(result, self.name, value)
        return value


class Result:
    """Named fields. Each is an array that starts with the axes of the batch, or else a scalar.

    Attributes:
        shape: The axes of the batch. It is () for one problem.
    """

    _fields: tuple[str, ...]

    def __init__(self, columns: Columns | None, shape: Shape) -> None:
        self._columns = columns
        self.shape = shape

    @classmethod
    def _holding(cls: type[R], values: Mapping[str, Any], shape: Shape) -> R:
        result = cls(None, shape)
        vars(result).update(values, _fields=tuple(values))
        return result

    @property
    def fields(self) -> tuple[str, ...]:
        """The names of the fields that this result has."""
        if self._columns is None:
            return self._fields
        return tuple(dict.fromkeys(map(self._field_of, self._columns.names())))

    @classmethod
    def _field_of(cls, column: str) -> str:
        owner = column.partition("_")[0]
        if getattr(getattr(cls, owner, None), "is_list", False):
            return owner
        return "class_" if column == "class" else column

    def _values(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self.fields}

    def __repr__(self) -> str:
        return "\n".join([self._title(), *self._lines("  ")])

    def _title(self) -> str:
        return type(self).__name__ + (f" of shape {self.shape}" if self.shape else "")

    def _lines(self, indent: str) -> list[str]:
        lines = []
        width = max(map(len, self.fields)) + 2
        for name, value in self._values().items():
            if isinstance(value, Result):
                lines += [indent + name, *value._lines(indent + "  ")]
            else:
                label = indent + name.ljust(width)
                lines.append(label + _readable(value, label))
        return lines

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Result) or type(other) is not type(self):
            return NotImplemented
        own, theirs = self._values(), other._values()
        alike = self.shape == other.shape and own.keys() == theirs.keys()
        return alike and all(_equal(own[name], theirs[name]) for name in own)

    def __getstate__(self) -> dict[str, Any]:
        return stamped(shape=self.shape, fields=self._values())

    def __setstate__(self, stored: dict[str, Any]) -> None:
        state = unstamped(stored)
        vars(self).update(vars(self._holding(state["fields"], state["shape"])))


def _readable(value: Any, label: str) -> str:
    if isinstance(value, np.ndarray):
        text = np.array2string(value, precision=6, threshold=60, separator=", ", prefix=label)
        return text.replace("\n\n", "\n")
    return f"{value:.6g}" if isinstance(value, float) else str(value)


def _equal(first: Any, second: Any) -> bool:
    if isinstance(first, np.ndarray):
        return np.array_equal(first, second, equal_nan=first.dtype.kind == "f")
    return bool(first == second)
