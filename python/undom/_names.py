"""The caller's own labels, which may be any hashable objects, and the names that undom knows them by."""

import numbers
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

from ._errors import refusal

_WHOLE = range(-(2**63), 2**63)


def _numeral(text: str) -> int | None:
    """The number that undom takes a name for: `7`, but not `007`."""
    if len(text) <= 20 and text.isascii() and text.removeprefix("-").isdecimal() and str(int(text)) == text:
        return int(text)
    return None


def _is_truth(label: object) -> bool:
    return type(label).__name__ in ("bool", "bool_")


def _whole(label: object) -> int | None:
    """The int that a label equals. pandas makes floats of a column of ints that has had a gap."""
    if isinstance(label, numbers.Integral) or (isinstance(label, float) and label.is_integer()):
        return int(label) if int(label) in _WHOLE else None
    return None


def _is_absent(label: object) -> bool:
    """The readers say best what is wrong with these."""
    is_nan = isinstance(label, float) and label != label
    return label is None or label is ... or is_nan or type(label).__name__ in ("NAType", "NaTType")


def _hashed(label: Any) -> Any:
    """JSON has no tuples, so a list stands for one."""
    try:
        hash(label)
    except TypeError:
        if isinstance(label, list):
            return tuple(map(_hashed, label))
        raise refusal(f"a {type(label).__name__} cannot be a label: {label!r}") from None
    return label


class Names:
    """The labels of one table's rows, or of one graph's nodes."""

    def __init__(self) -> None:
        self.is_declared = False
        # Why an array with no labels cannot be lined up with the rows, if it cannot.
        self.disorder: str | None = None
        # The index of a frame whose `id` column names the rows, and those ids.
        self.indexed: tuple[list[Any], list[Any]] | None = None
        self._are_numbers = False
        self._names: dict[Any, int | str] = {}
        self._labels: dict[str, Any] = {}

    def declare(self, labels: list[Any]) -> list[Any]:
        """Gives distinct labels distinct names, and returns the name of each."""
        self.is_declared = True
        self._are_numbers = set(map(type, labels)) == {int} and min(labels) in _WHOLE and max(labels) in _WHOLE
        if self._are_numbers:
            return labels
        labels = labels if set(map(type, labels)) <= {int, str} else list(map(_hashed, labels))
        distinct = dict.fromkeys(labels)
        for label in (label for label in distinct if not _is_absent(label)):
            name: int | str | None = _whole(label)
            if isinstance(label, str) and label and ((number := _numeral(label)) is None or number not in distinct):
                name = str.__str__(label)
            elif name is None:
                name = repr(label) if isinstance(label, str) else str(label)
                while not name or name in distinct or name in self._labels or _numeral(name) is not None:
                    name += "'"
            self._names[label], self._labels[str(name)] = name, label
        return [self._names.get(label, label) for label in labels]

    def note_order(self, labels: list[Any]) -> None:
        """Labels that are the positions in another order could be taken for them."""
        if self._are_numbers and labels != (positions := list(range(len(labels)))) and sorted(labels) == positions:
            self.disorder = f"they are 0 to {len(labels) - 1} in another order, so a place in it could mean either"

    def name(self, label: Any) -> Any:
        """What to write for a label. One that is not known is left for the reader to refuse."""
        label = _hashed(label)
        name = self._names.get(label)
        if _is_truth(label) and not _is_truth(self._labels.get(str(name))):
            raise refusal(
                f"expected a label, found {label}", "a mask must be a Series; or pass the labels that it picks"
            )
        if name is not None:
            return name
        if type(label) in (int, str) or _is_absent(label):
            return label
        return whole if (whole := _whole(label)) is not None else str(label)

    def names(self, labels: list[Any]) -> list[Any]:
        is_plain = not self._names and set(map(type, labels)) <= {int, str}
        return labels if is_plain else [self.name(label) for label in labels]

    def label(self, name: Any) -> Any:
        return int(name) if self._are_numbers else self._labels.get(str(name), name) if self._labels else name

    def key(self, name: str) -> Any:
        """The label for a key of a JSON object, which is a text even if it was a number."""
        number = _numeral(name)
        return self.label(name if number is None else number)

    def along(self, route: list[Any], start: Any) -> list[Any]:
        """The labels of a route's edges, each in the direction of travel where a label shows one."""
        return route


class Positions(Names):
    """Edges, which undom knows by their positions. Their labels are made only if they are asked for."""

    def __init__(self, labels: Callable[[], Sequence[Any]], either_way: bool = False) -> None:
        """With `either_way`, each label begins with the ends of an undirected edge."""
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
        # NetworkX may add an edge's attributes to it.
        has_attributes = isinstance(label, tuple) and label and isinstance(label[-1], dict)
        label = _hashed(label[:-1] if has_attributes else label)
        if _is_truth(label) or label not in self._positions:
            raise refusal(f"there is no edge {label!r}", *(f"the first is {first!r}" for first in self._listed[:1]))
        return self._positions[label]

    def names(self, labels: list[Any]) -> list[Any]:
        return [self.name(label) for label in labels]

    def label(self, name: Any) -> Any:
        return self._listed[name]

    def along(self, route: list[Any], start: Any) -> list[Any]:
        if not self._either_way:
            return route
        travelled = []
        for u, v, *key in route:
            travelled.append((u, v, *key) if u == start else (v, u, *key))
            start = travelled[-1][1]
        return travelled
