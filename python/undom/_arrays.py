"""Single values, sets and arrays, lined up with the rows that index them."""

from collections import defaultdict
from collections.abc import Container
from typing import Any, TypeAlias

from ._errors import refusal
from ._foreign import is_a, is_sparse
from ._names import Names
from ._sheets import is_collection, keyed_by_label, listed, members

# A part of `Spec::outline`.
Shape: TypeAlias = dict[str, Any]


class Arrays:
    def __init__(self, names: defaultdict[str, Names], implied: Container[str]) -> None:
        """The `implied` tables have no data of their own, and take their rows from the first array by label."""
        self._names, self._implied = names, implied

    def convert(self, given: str, value: Any, dims: list[str], shape: Shape) -> Any:
        rows = self._names[shape["rows"]] if shape["rows"] not in (None, "text") else None
        if not dims:
            if shape["set"] and is_collection(value):
                return listed(value) if rows is None else rows.names(members(value))
            return value if rows is None or shape["set"] else rows.name(value)
        if is_sparse(value):
            value = value.toarray()
        if is_a(value, "pandas", "DataFrame"):
            value = _by_rows(given, value)
        if hasattr(value, "items"):
            return self._by_label(given, keyed_by_label(given, value), dims, shape)
        if not is_collection(value):
            return value
        is_whole = rows is None and is_a(value, "numpy", "ndarray")
        for dim in dims if is_whole else dims[:1]:
            disorder = "it is a set, which has no order" if isinstance(value, set) else self._names[dim].disorder
            if disorder is not None:
                problem = f"`{given}` cannot be lined up with `{dim}`: {disorder}"
                raise refusal(problem, "pass it by label: as a dict, a Series or a DataFrame")
        if is_whole or (type(value) is list and len(dims) == 1 and rows is None and not shape["set"]):
            return value
        return [self.convert(given, item, dims[1:], shape) for item in listed(value)]

    def _by_label(self, given: str, keyed: dict[Any, Any], dims: list[str], shape: Shape) -> dict[Any, Any]:
        keyed, rows = _nested(keyed, dims, shape), self._names[dims[0]]
        labels = list(keyed)
        if rows.indexed is not None and labels == rows.indexed[0] != rows.indexed[1]:
            if set(labels) == set(rows.indexed[1]):
                problem = f"the labels of `{given}` could be the index of `{dims[0]}`, or its column `id`"
                raise refusal(problem, "make them one, with `set_index('id')`")
            labels = rows.indexed[1]
        keys = rows.declare(labels) if dims[0] in self._implied and not rows.is_declared else rows.names(labels)
        if len(set(keys)) < len(keys):
            raise refusal(f"two labels in `{given}` stand for the same one of `{dims[0]}`")
        return {key: self.convert(given, item, dims[1:], shape) for key, item in zip(keys, keyed.values(), strict=True)}


def _by_rows(given: str, frame: Any) -> dict[Any, Any]:
    if not (frame.index.is_unique and frame.columns.is_unique):
        raise refusal(f"a label stands twice in the data for `{given}`")
    # Through its columns, since a row would bring them all to one type.
    cells = {key: column.tolist() for key, column in frame.items()}
    return {label: {key: cells[key][at] for key in cells} for at, label in enumerate(frame.index.tolist())}


def _nested(keyed: dict[Any, Any], dims: list[str], shape: Shape) -> dict[Any, Any]:
    """`{(i, j): x}` as `{i: {j: x}}`. As in a file, a diagonal of numbers that is left out is 0."""
    for key, item in keyed.items():
        is_value = not is_collection(item) or (shape["set"] and not hasattr(item, "items"))
        if not (len(dims) > 1 and isinstance(key, tuple) and len(key) == len(dims) and is_value):
            return keyed
    nested: dict[Any, Any] = {}
    for (first, *rest), item in keyed.items():
        nested.setdefault(first, {})[rest[0] if len(dims) == 2 else tuple(rest)] = item
    if dims == dims[:1] * 2 and shape["rows"] is None and not shape["set"]:
        for label, row in nested.items():
            row.setdefault(label, 0)
    return nested
