"""Specs, and the functions that take one as text."""

from __future__ import annotations

import functools
import json
import os
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from . import _undom
from ._data import Conversion, Data, Path
from ._options import Options, observer, settings, submitted
from ._results import Derivation, Result, Verdict
from ._solutions import Labeller

if TYPE_CHECKING:
    from typing_extensions import Unpack

Columns = Mapping[str, object] | None


class Spec:
    """A spec that is parsed once and solved many times, from any thread.

    It keeps its machine code, and compiles again only for data that calls for other instructions.

    `data` is a dict with a key for each `given`, or the path of a file, or a list of these in which later ones count.
    `columns` says what the data calls a column, or gives it a constant: `{"roads.length": "km"}`.
    """

    def __init__(self, text: Path, name: str = "spec") -> None:
        """Takes the spec's text, which errors call `name`, or the path of a `.undom` file."""
        self._name = name if _is_text(text) else os.fspath(text)
        self._spec = _undom.Spec.parse(name, str(text)) if _is_text(text) else _undom.Spec.read(text)
        self._outline: dict[str, Any] = json.loads(self._spec.outline())

    def __reduce__(self) -> tuple[type[Spec], tuple[str, str]]:
        return Spec, (self._spec.text(), self._name)

    @property
    def compilations(self) -> int:
        """How many of its runs have had to compile."""
        return self._spec.compilations()

    def _convert(self, data: Data, columns: Columns) -> tuple[_undom.Inputs, Labeller]:
        conversion = Conversion(self._outline["givens"], data, columns)
        return conversion.inputs, Labeller(self._outline, conversion.names)

    def solve(self, data: Data = None, *, columns: Columns = None, **options: Unpack[Options]) -> Result:
        """Finds a best solution, or as good a one as the limits allow. Ctrl-C acts as a limit does."""
        inputs, labeller = self._convert(data, columns)
        answer, interrupted = self._spec.solve(inputs, settings(options, labeller), observer(options, labeller))
        return Result(answer, labeller, interrupted)

    def load(self, data: Data, *, columns: Columns = None) -> Problem:
        """Reads data once, for many runs. It may lack single values, sets and arrays, which each run then gives."""
        conversion = Conversion(self._outline["givens"], data, columns)
        return Problem(self._spec.load(conversion.inputs), conversion, Labeller(self._outline, conversion.names))

    def derive(
        self,
        data: Data = None,
        *,
        columns: Columns = None,
        schema: str | None = None,
        without: str | Sequence[str] = (),
    ) -> Derivation:
        """Derives the algorithm without running it. With no data, it derives what holds for all data."""
        inputs, labeller = self._convert(data, columns)
        return Derivation(self._spec.derive(inputs, settings({"schema": schema, "without": without}, labeller)))

    def check(self, data: Data, solution: Any, *, columns: Columns = None) -> Verdict:
        """Judges a `Result`, its `solution`, what that holds, or a file that `Result.write` wrote."""
        inputs, labeller = self._convert(data, columns)
        if isinstance(solution, str | os.PathLike):
            return Verdict(self._spec.check_file(inputs, solution))
        return Verdict(self._spec.check(inputs, submitted(solution, labeller)))


class Problem:
    """A spec with its data read, from `Spec.load`. It is solved many times, from any thread.

    A graph is indexed once. Where the spec comes to a search for the closest node, and only the ends of the route
    change, it is derived once too.
    """

    def __init__(self, problem: _undom.Problem, conversion: Conversion, labeller: Labeller) -> None:
        self._problem, self._conversion, self._labeller = problem, conversion, labeller
        # It holds all the data as text.
        del conversion.inputs

    def solve(self, changes: Mapping[str, Any] | None = None, **options: Unpack[Options]) -> Result:
        """As `Spec.solve`, with the values in `changes` in place of those that were loaded, for this run alone."""
        inputs, labeller = self._conversion.changes(changes or {}), self._labeller
        answer, interrupted = self._problem.solve(inputs, settings(options, labeller), observer(options, labeller))
        return Result(answer, labeller, interrupted)


def _is_text(spec: Path) -> bool:
    return isinstance(spec, str) and ("\n" in spec or not spec.endswith(".undom"))


_parsed = functools.lru_cache(maxsize=16)(Spec)


def _spec(spec: Spec | Path) -> Spec:
    """A file is read anew, since it may have changed."""
    return spec if isinstance(spec, Spec) else _parsed(str(spec)) if _is_text(spec) else Spec(spec)


def solve(spec: Spec | Path, data: Data = None, *, columns: Columns = None, **options: Unpack[Options]) -> Result:
    """Finds a best solution of a spec, which is its text or its path. See `Spec` and `Options`."""
    return _spec(spec).solve(data, columns=columns, **options)


def derive(
    spec: Spec | Path,
    data: Data = None,
    *,
    columns: Columns = None,
    schema: str | None = None,
    without: str | Sequence[str] = (),
) -> Derivation:
    """The algorithm that follows from a spec, with its proofs."""
    return _spec(spec).derive(data, columns=columns, schema=schema, without=without)


def check(spec: Spec | Path, data: Data, solution: Any, *, columns: Columns = None) -> Verdict:
    """Says whether a solution is feasible, and what it costs."""
    return _spec(spec).check(data, solution, columns=columns)
