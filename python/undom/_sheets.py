"""Tables in the many forms that people have them, as columns."""

import dataclasses
import functools
import unicodedata
from collections.abc import Collection, Mapping
from typing import Any

from ._errors import refusal
from ._foreign import is_a


@functools.lru_cache(maxsize=1024, typed=True)
def folded(name: object) -> str:
    """A name without its case, spaces, punctuation and Unicode form, as the readers of files match it."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFC", str(name)))).lower()


@dataclasses.dataclass
class Sheet:
    """A cell that a row lacks is `...`."""

    count: int
    columns: dict[str, list[Any]]
    labels: list[Any] | None = None

    def heading(self, name: str) -> str | None:
        if name in self.columns:
            return name
        alike = [heading for heading in self.columns if folded(heading) == folded(name)]
        return alike[0] if len(alike) == 1 else None


def listed(values: Any) -> list[Any]:
    # NumPy's `tolist` would make numbers of fine dates.
    is_dated = is_a(values, "numpy", "ndarray") and values.dtype.kind in "mM"
    return list(values.tolist() if hasattr(values, "tolist") and not is_dated else values)


def members(values: Any) -> list[Any]:
    """The labels in a collection, or those that a Series of truth values picks."""
    is_mask = is_a(values, "pandas", "Series") and values.dtype.kind == "b"
    return listed(values[values].index if is_mask else values)


def is_collection(value: object) -> bool:
    return isinstance(value, Collection) and not isinstance(value, str | bytes) and getattr(value, "ndim", 1) > 0


def field_names(value: object) -> tuple[str, ...]:
    """Those of a structured NumPy array, or of one of its rows."""
    return getattr(getattr(value, "dtype", None), "names", None) or ()


def _fields(row: Any) -> Mapping[Any, Any] | None:
    """The values of a row that names them."""
    if hasattr(row, "items"):
        return dict(row.items())
    if hasattr(row, "_asdict"):
        return dict(row._asdict())
    if dataclasses.is_dataclass(row):
        return {field.name: getattr(row, field.name) for field in dataclasses.fields(row)}
    return {name: row[name] for name in field_names(row)} or None


def is_record(row: object) -> bool:
    return _fields(row) is not None


def from_rows(given: str, rows: list[Any], order: list[str]) -> Sheet:
    """Each row is a record, or has its values in this `order`."""

    def record(row: Any) -> Mapping[Any, Any]:
        if (fields := _fields(row)) is not None:
            return fields
        values = listed(row) if is_collection(row) else [row]
        if len(values) != len(order):
            raise refusal(f"a row of `{given}` is {row!r}", f"expected a dict, or these in order: {', '.join(order)}")
        return dict(zip(order, values, strict=True))

    kinds = set(map(type, rows))
    if rows and kinds <= {tuple, list} and set(map(len, rows)) == {len(order)}:
        return Sheet(len(rows), {name: [row[at] for row in rows] for at, name in enumerate(order)})
    records = rows if kinds <= {dict} else [record(row) for row in rows]
    headings = dict.fromkeys(heading for row in records for heading in row)
    columns = {str(heading): [row.get(heading, ...) for row in records] for heading in headings}
    # This is where pandas puts the label of a row that it gives as a tuple.
    return Sheet(len(rows), columns, columns.get("Index") if rows and isinstance(rows[0], tuple) else None)


def from_columns(given: str, columns: Mapping[Any, Any]) -> Sheet:
    """Columns that have labels are lined up by them."""
    keyed = {name: keyed_by_label(given, column) for name, column in columns.items() if hasattr(column, "items")}
    labels = list(dict.fromkeys(label for column in keyed.values() for label in column)) if keyed else None
    cells = {
        str(name): [keyed[name].get(label, ...) for label in labels or ()] if name in keyed else listed(column)
        for name, column in columns.items()
    }
    counts = {name: len(column) for name, column in cells.items()}
    if len(set(counts.values())) > 1:
        raise refusal(f"the columns of `{given}` differ in length: {counts}")
    return Sheet(max(counts.values(), default=0), cells, labels)


def keyed_by_label(given: str, values: Any) -> dict[Any, Any]:
    """A dict or a Series. Only the latter can have a label twice."""
    keyed = dict(values.items())
    if len(keyed) != len(values):
        raise refusal(f"a label stands twice in the data for `{given}`")
    return keyed


def from_frame(given: str, frame: Any) -> Sheet:
    columns = {str(name): column.tolist() for name, column in frame.items()}
    if len(columns) != len(frame.columns):
        raise refusal(f"two columns of `{given}` have the same name: {', '.join(map(str, frame.columns))}")
    # An index with names, as `set_index` and `groupby` leave it, is columns too.
    for name in frame.index.names:
        if name is not None and str(name) not in columns:
            columns[str(name)] = frame.index.get_level_values(name).tolist()
    return Sheet(len(frame), columns, frame.index.tolist())


def sheet(given: str, table: Any, order: list[str], headings: list[str]) -> Sheet:
    """`headings` are what the data calls the columns that `order` names."""
    if is_a(table, "pandas", "DataFrame"):
        return from_frame(given, table)
    if fields := field_names(table):
        return from_columns(given, {name: table[name] for name in fields})
    if not hasattr(table, "items"):
        return from_rows(given, listed(table), order)
    keyed = keyed_by_label(given, table)
    if all(map(is_collection, keyed.values())) and {*map(folded, keyed)} & {*map(folded, headings or ["id"])}:
        # A row may be called what a column is, but then it has the columns itself.
        first = next(iter(keyed.values()))
        if not (headings and {*map(folded, _fields(first) or ())} >= {*map(folded, headings)}):
            return from_columns(given, keyed)
    rows = from_rows(given, list(keyed.values()), order) if order else Sheet(len(keyed), {})
    return dataclasses.replace(rows, labels=list(keyed))
