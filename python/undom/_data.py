"""The caller's data in the form that the readers take, led by the types that the spec declares."""

import difflib
import os
import warnings
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, TypeAlias

from . import _undom
from ._arrays import Arrays, Shape
from ._errors import refusal
from ._foreign import is_sparse
from ._graphs import network
from ._names import Names, Positions
from ._sheets import Sheet, field_names, folded, is_collection, is_record, listed, sheet

Path: TypeAlias = str | os.PathLike[str]
Data: TypeAlias = Mapping[str, Any] | Path | Sequence[Mapping[str, Any] | Path] | None

_ENDS = [("from", "to"), ("source", "target"), ("u", "v")]


class Conversion:
    """The data of one run. Rows are named first, since everything else refers to them."""

    def __init__(self, givens: dict[str, Shape], data: Data, columns: Mapping[str, object] | None) -> None:
        self.names: defaultdict[str, Names] = defaultdict(Names)
        self._givens = givens
        self._chosen = {name: _spelled(source) for name, source in (columns or {}).items()}
        parts = [] if data is None else [data] if isinstance(data, Mapping | str | os.PathLike) else data
        if not isinstance(parts, Sequence) or not all(isinstance(part, Mapping | str | os.PathLike) for part in parts):
            raise TypeError(
                f"the data is a {type(data).__name__}; expected a dict with a key for each `given`, or a path"
            )
        # Where two dicts have the same given, the later one counts.
        last = {self._given(key): at for at, part in enumerate(parts) if isinstance(part, Mapping) for key in part}
        spare, absent = [key for key in last if key not in givens], givens.keys() - last.keys()
        self._spare = set(map(folded, spare))
        self._arrays = Arrays(self.names, absent)
        if spare and all(isinstance(part, Mapping) for part in parts):
            _warn_of_typos(spare, absent)
        ordered: list[Any] = []
        for at, part in enumerate(parts):
            if not isinstance(part, Mapping):
                ordered.append((None, part))
                continue
            own = {key: value for key, value in part.items() if last[self._given(key)] == at}
            files = {key: value for key, value in own.items() if self._is_file(self._given(key), value)}
            ordered.append({key: self._declare(self._given(key), own[key]) for key in own if key not in files})
            ordered.extend((self._given(key), path) for key, path in files.items())
        for part in ordered:
            if isinstance(part, dict):
                part.update({key: self._encode(self._given(key), value) for key, value in part.items()})
        self.inputs = _undom.Inputs([part for part in ordered if part], list(self._chosen.items()))

    def changes(self, changes: Mapping[str, Any]) -> _undom.Inputs:
        """Values for one run on this data, under the labels that it has."""
        if not isinstance(changes, Mapping):
            raise TypeError(f"the changes are a {type(changes).__name__}; expected a dict with a key for each `given`")
        parts: list[Any] = []
        for key, value in changes.items():
            given = self._given(key)
            if given not in self._givens:
                raise refusal(f"the spec has no `given {key}`", f"it is given: {', '.join(self._givens)}")
            if self._givens[given]["kind"] != "value":
                raise refusal(f"`{given}` cannot change once the data is loaded", "load the data again")
            own = list(value) if isinstance(value, Iterator) else value
            parts.append((given, own) if self._is_file(given, own) else {given: self._encode(given, own)})
        return _undom.Inputs(parts, [])

    def _given(self, key: str) -> str:
        """The given that a key is for, or else the key."""
        if key in self._givens:
            return key
        return next((name for name in self._givens if folded(self._chosen.get(name, name)) == folded(key)), key)

    def _is_file(self, given: str, value: object) -> bool:
        if given not in self._givens or not isinstance(value, str | os.PathLike):
            return False
        shape = self._givens[given]
        return isinstance(value, os.PathLike) or shape["kind"] != "value" or bool(shape["dims"])

    def _heading(self, given: str, column: str) -> str:
        return self._chosen.get(f"{given}.{column}", column)

    def _declare(self, given: str, value: Any) -> Any:
        shape, value = self._givens.get(given), list(value) if isinstance(value, Iterator) else value
        if shape is None or shape["kind"] == "value" or not (is_collection(value) or is_sparse(value)):
            return value
        order = list(shape["columns"])
        headings = [self._heading(given, column) for column in order]
        if shape["kind"] != "table":
            return self._declare_graph(given, value, order, headings)
        names = self.names[given]
        if not hasattr(value, "items") and not field_names(value):
            names.disorder = "they are a set, which has no order" if isinstance(value, set | frozenset) else None
            value = listed(value)
            if value and self._is_a_label(value[0], headings):
                return names.declare(value)
            if value and not order and not is_record(value[0]):
                return len(value)
        rows = sheet(given, value, order, headings)
        if (ids := self._declare_ids(given, given, rows)) is not None:
            names.indexed = (rows.labels, ids) if rows.labels and ids else None
        elif rows.labels is not None:
            rows.columns["id"] = names.declare(rows.labels)
            names.note_order(rows.labels)
        return rows

    def _is_a_label(self, row: Any, headings: list[str]) -> bool:
        """A table with no columns, or with its columns under keys of their own, may be a list of labels."""
        if not headings:
            return not hasattr(row, "id") if isinstance(row, tuple) else not (is_record(row) or is_collection(row))
        return not (is_record(row) or is_collection(row)) and (len(headings) > 1 or folded(headings[0]) in self._spare)

    def _declare_ids(self, given: str, domain: str, rows: Sheet) -> list[Any] | None:
        """Names the rows by their `id` column, if they have one, and returns it as the caller had it."""
        heading = rows.heading(self._heading(given, "id"))
        if heading is None:
            return None
        ids = rows.columns[heading]
        rows.columns[heading] = self.names[domain].declare(ids)
        return ids

    def _ends(self, given: str, edges: Sheet) -> list[str]:
        """The readers know more names for these, but there the nodes must be plain numbers or texts."""
        chosen = (self._heading(given, "from"), self._heading(given, "to"))
        for pair in [chosen] if chosen != _ENDS[0] else _ENDS:
            tail, head = map(edges.heading, pair)
            if tail is not None and head is not None:
                return [tail, head]
        return []

    def _declare_graph(self, given: str, value: Any, order: list[str], headings: list[str]) -> dict[str, Any]:
        shape = self._givens[given]
        graph = network(given, value, shape["kind"] == "digraph", order, headings)
        edges, nodes, ends = graph.edges, self.names[f"{given}.nodes"], self._ends(given, graph.edges)
        converted: dict[str, Any] = {"edges": edges}
        if graph.nodes is not None:
            converted["nodes"] = nodes.declare(graph.nodes)
            nodes.note_order(graph.nodes if graph.is_from_library else [])
            edges.columns |= {end: nodes.names(edges.columns[end]) for end in ends}
        elif ends:
            named = nodes.declare(edges.columns[ends[0]] + edges.columns[ends[1]])
            edges.columns |= {ends[0]: named[: edges.count], ends[1]: named[edges.count :]}
        numeric = [name for name, column in shape["columns"].items() if not any(column.values())]
        numeric = [name for name in numeric if f"{given}.{name}" not in self._chosen]
        is_free = "weight" in edges.columns and "weight" not in headings
        if graph.is_from_library and is_free and len(numeric) == 1 and edges.heading(numeric[0]) is None:
            edges.columns[numeric[0]] = edges.columns.pop("weight")
        labels = edges.labels
        if graph.edge_names is not None:
            self.names[f"{given}.edges"] = graph.edge_names
        elif self._declare_ids(given, f"{given}.edges", edges) is None and labels is not None:
            if len(set(labels)) < len(labels):
                raise refusal(f"two edges of `{given}` have the same label", "`reset_index(drop=True)` numbers them")
            self.names[f"{given}.edges"] = Positions(lambda: labels)
        return converted

    def _encode(self, given: str, value: Any) -> Any:
        shape = self._givens.get(given)
        if shape is None:
            return self._column_apart(given, value)
        if shape["kind"] == "value":
            return self._arrays.convert(given, value, shape["dims"], shape)
        if shape["kind"] != "table" and isinstance(value, dict):
            return value | {"edges": self._rows(given, value["edges"])}
        return self._rows(given, value) if isinstance(value, Sheet) else value

    def _column_apart(self, key: str, value: Any) -> Any:
        """A key that is no given may be a column of a table that has no rows of its own."""
        for table, shape in self._givens.items():
            for name, column in shape["columns"].items() if shape["kind"] == "table" else ():
                if folded(self._heading(table, name)) == folded(key):
                    return _undom.Loose(self._arrays.convert(key, value, [table, *column["dims"]], column))
        return _undom.Loose(value)

    def _rows(self, given: str, rows: Sheet) -> _undom.Rows:
        shape = self._givens[given]
        ends = [] if shape["kind"] == "table" else self._ends(given, rows)
        wanted = {
            heading: rows.columns[heading] for heading in [*ends, rows.heading(self._heading(given, "id"))] if heading
        }
        complete = shape["kind"] == "table" or bool(ends)
        for name, column in shape["columns"].items():
            if (heading := rows.heading(self._heading(given, name))) is None:
                complete = False
            elif any(column.values()):
                wanted[heading] = [
                    self._arrays.convert(name, cell, column["dims"], column) for cell in rows.columns[heading]
                ]
            else:
                wanted[heading] = rows.columns[heading]
        # Where a column was not found, the reader may still find it, or list those that there are.
        kept = wanted if complete else rows.columns | wanted
        return _undom.Rows(rows.count, [(heading, cells, heading not in wanted) for heading, cells in kept.items()])


def _warn_of_typos(spare: list[str], absent: set[str]) -> None:
    """Keys that the spec does not declare are left alone, but a given with a default would then go unset."""
    for given in absent:
        for key in difflib.get_close_matches(given, map(str, spare), 1, 0.85):
            warnings.warn(f"the spec has no `{key}`; did you mean `{given}`?", stacklevel=5)


def _spelled(source: object) -> str:
    """A heading or a constant, as `--column` takes it."""
    return str(source).lower() if isinstance(source, bool) else str(source)
