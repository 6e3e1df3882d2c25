"""The caller's own labels, which may be any hashable objects, and the names that undom knows them by."""

import numbers
from collections.abc import Callable, Hashable, Sequence
from functools import cached_property
from typing import Any

_WHOLE = range(-(2**63), 2**63)


def _numeral(text: str) -> int | None:
    """The number that undom takes a name for: `7`, but not `007`."""
    if len(text) <= 20 and text.isascii() and text.removeprefix("-").isdigit() and str(int(text)) == text:
        return int(text)
    return None


def _whole(label: object) -> int | None:
    """The int that a label equals. pandas makes floats of a column of ints that has had a gap."""
    if isinstance(label, numbers.Integral) or (isinstance(label, float) and label.is_integer()):
        return int(label) if int(label) in _WHOLE else None
    return None


def is_missing(label: object) -> bool:
    return (
        label is None or (isinstance(label, float) and label != label) or type(label).__name__ in ("NAType", "NaTType")
    )


class Names:
    """The labels of one table's rows, or of one graph's nodes."""

    def __init__(self) -> None:
        self.is_declared = False
        self._names: dict[Hashable, int | str] = {}
        self._labels: dict[str, Hashable] = {}

    def declare(self, labels: list[Any]) -> list[Any]:
        """Gives distinct labels distinct names, and returns the name of each."""
        self.is_declared = True
        if set(map(type, labels)) <= {int} and (not labels or (min(labels) in _WHOLE and max(labels) in _WHOLE)):
            return labels
        distinct = dict.fromkeys(label for label in labels if label is not ... and not is_missing(label))
        for label in distinct:
            name: int | str | None = _whole(label)
            if isinstance(label, str) and label and _numeral(label) not in distinct:
                name = str.__str__(label)
            elif name is None:
                name = repr(label) if isinstance(label, str) else str(label)
                while not name or name in distinct or name in self._labels or _numeral(name) is not None:
                    name += "'"
            self._names[label], self._labels[str(name)] = name, label
        return [self._names.get(label, label) for label in labels]

    def name(self, label: Any) -> Any:
        """What to write for a label. One that is not known is left for the reader to refuse."""
        if isinstance(label, Hashable) and (name := self._names.get(label)) is not None:
            return name
        if type(label) in (int, str) or label is ... or is_missing(label):
            return label
        return whole if (whole := _whole(label)) is not None else str(label)

    def names(self, labels: list[Any]) -> list[Any]:
        is_plain = type(self) is Names and not self._names and set(map(type, labels)) <= {int, str}
        return labels if is_plain else [self.name(label) for label in labels]

    def label(self, name: Any) -> Any:
        return self._labels.get(str(name), name) if self._labels else name

    def key(self, name: str) -> Any:
        """The label for a key of a JSON object, which is a text even if it was a number."""
        number = _numeral(name)
        return self.label(name if number is None else number)


class Positions(Names):
    """Edges, which undom knows by their positions. Their labels are made only if they are asked for."""

    def __init__(self, labels: Callable[[], Sequence[Any]], either_way: bool = False) -> None:
        super().__init__()
        self.is_declared = True
        self._make, self._either_way = labels, either_way

    @cached_property
    def _listed(self) -> Sequence[Any]:
        return self._make()

    @cached_property
    def _positions(self) -> dict[Any, int]:
        turned = {(v, u, *key): at for at, (u, v, *key) in enumerate(self._listed)} if self._either_way else {}
        return turned | {label: at for at, label in enumerate(self._listed)}

    def name(self, label: Any) -> Any:
        label = tuple(label) if isinstance(label, list) else label
        # A number that is no label must not pass for a position.
        return self._positions.get(label, f"{label!r} ")

    def label(self, name: Any) -> Any:
        return self._listed[name]
