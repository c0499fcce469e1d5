"""Immutable rows kept as one array a column."""

import hashlib
from collections.abc import Mapping
from functools import cached_property
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from core.arrays import Bools


class Column(NamedTuple):
    dtype: DTypeLike
    default: object
    choices: tuple[str, ...] = ()


class Table:
    """Rows by column. A column that is left out, or given as one value, fills every row.

    The first column is the key: inside a study it is unique and sorted.
    """

    COLUMNS: ClassVar[Mapping[str, Column]]
    TYPES: ClassVar[dict[str, type["Table"]]] = {}  # by class name, for reading tables back

    def __init_subclass__(cls) -> None:
        Table.TYPES[cls.__name__] = cls

    def __init__(self, **columns: Any) -> None:
        if unknown := columns.keys() - self.COLUMNS.keys():
            raise TypeError(f"{type(self).__name__} has no column {', '.join(sorted(unknown))}")
        lengths = {len(given) for given in columns.values() if _is_column(given)}
        if len(lengths) > 1:
            raise ValueError(f"the columns of {type(self).__name__} differ in length")
        length = lengths.pop() if lengths else int(bool(columns))
        for name, column in self.COLUMNS.items():
            values = np.empty(length, column.dtype)
            values[:] = columns.get(name, column.default)
            if column.choices and not (known := np.isin(values, column.choices)).all():
                raise ValueError(f"{name} cannot be '{values[~known][0]}'")
            self._keep(name, values)

    def _keep(self, name: str, values: np.ndarray) -> None:
        values.flags.writeable = False
        self.__dict__[name] = values

    @classmethod
    def _of_checked(cls, columns: Mapping[str, np.ndarray]) -> Self:
        table = cls.__new__(cls)
        for name, values in columns.items():
            table._keep(name, values)
        return table

    @classmethod
    def joined(cls, *tables: Self) -> Self:
        """The rows of all the tables, one after the other."""
        parts = tables or (cls(),)
        return cls._of_checked(
            {name: np.concatenate([part.__dict__[name] for part in parts]) for name in cls.COLUMNS}
        )

    @property
    def columns(self) -> dict[str, np.ndarray]:
        return {name: self.__dict__[name] for name in self.COLUMNS}

    @property
    def keys(self) -> np.ndarray:
        return self.__dict__[next(iter(self.COLUMNS))]

    def __len__(self) -> int:
        return len(self.keys)

    def __getitem__(self, rows: slice | ArrayLike) -> Self:
        """The rows that a slice, a mask or indices pick."""
        if not isinstance(rows, slice):
            rows = np.atleast_1d(rows)
            rows = rows if rows.dtype == bool else rows.astype(np.intp)
        return self._of_checked({name: values[rows] for name, values in self.columns.items()})

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Table) or type(other) is not type(self):
            return False
        return len(self) == len(other) and bool(self._same_rows(other).all())

    def __repr__(self) -> str:
        return f"{type(self).__name__}({len(self)} rows)"

    def replaced(self, **columns: Any) -> Self:
        return type(self)(**(self.columns | columns))

    def rows(self) -> list[dict[str, Any]]:
        lists = [values.tolist() for values in self.columns.values()]
        return [dict(zip(self.COLUMNS, row, strict=True)) for row in zip(*lists, strict=True)]

    def with_keys(self, keys: ArrayLike) -> Self:
        return self[np.isin(self.keys, keys)]

    def patched(self, put: Self, drop: ArrayLike) -> Self:
        """This table without the keys `drop`, and with the rows `put` added or overwritten."""
        both = self.joined(put, self[~np.isin(self.keys, drop)])
        return both[np.unique(both.keys, return_index=True)[1]]

    def not_in(self, other: Self) -> Self:
        """The rows that `other`, which is sorted, lacks or holds with other values."""
        if not len(other):
            return self
        nearest = np.searchsorted(other.keys, self.keys).clip(max=len(other) - 1)
        return self[~self._same_rows(other[nearest])]

    def _same_rows(self, other: "Table") -> Bools:
        same = np.ones(len(self), bool)
        for ours, theirs in zip(self.columns.values(), other.columns.values(), strict=True):
            both_nan = np.isnan(ours) & np.isnan(theirs) if ours.dtype.kind == "f" else False
            same &= (ours == theirs) | both_nan
        return same

    @cached_property
    def digest(self) -> str:
        """Equal for equal tables, in any process."""
        digest = hashlib.blake2b(digest_size=16)
        for values in self.columns.values():
            text = values.dtype == object
            digest.update(ascii([str(v) for v in values]).encode() if text else values.tobytes())
        return digest.hexdigest()

    def to_json(self) -> dict[str, Any]:
        columns = {name: values.tolist() for name, values in self.columns.items()}
        return {"type": type(self).__name__, "columns": columns}

    @staticmethod
    def from_json(data: Mapping[str, Any]) -> "Table":
        return Table.TYPES[data["type"]](**data["columns"])


def _is_column(given: Any) -> bool:
    return isinstance(given, list | tuple | range) or np.ndim(given) > 0
