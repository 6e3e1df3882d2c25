"""A solution between undom's names and the caller's labels."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

from ._errors import refusal
from ._names import Names
from ._sheets import is_collection, listed, members


class Labeller:
    """With no outline, as for a DyPDL model, it changes nothing."""

    def __init__(self, outline: dict[str, Any], names: Mapping[str, Names]) -> None:
        self._result: dict[str, Any] | None = outline.get("result")
        self._moves: dict[str, dict[str, str | None]] = outline.get("moves", {})
        self._names = names

    def _of(self, rows: str | None) -> Names:
        return self._names.get(rows or "") or Names()

    def _steps(self, steps: Any, convert: Callable[[Names, Any], Any]) -> list[Any]:
        def step(own: Mapping[str, Any]) -> dict[str, Any]:
            params = self._moves.get(own.get("move", ""), {})
            return {
                key: convert(self._of(params[key]), value) if key in params else value for key, value in own.items()
            }

        return [step(own) if isinstance(own, Mapping) else own for own in steps]

    @property
    def is_a_route(self) -> bool:
        return self._result is not None and "route" in self._result

    def solution(self, solution: dict[str, Any] | None, nodes: list[Any] | None) -> dict[str, Any] | None:
        """`nodes` are those of any route from the same start, with the caller's labels."""
        if solution is None:
            return None
        if self._result is None:
            return {"moves": self._steps(solution["moves"], lambda names, name: names.label(name))}
        name, rows = self._result["name"], self._of(self._result["rows"])
        if "to" in self._result:
            values = self._of(self._result["to"])
            return {name: {rows.key(key): values.label(value) for key, value in solution[name].items()}}
        labels = [rows.label(row) for row in solution[name]]
        return {name: rows.along(labels, nodes[0]) if self.is_a_route and nodes else labels}

    def nodes(self, nodes: list[Any]) -> list[Any]:
        """Those of a route, or of a tree."""
        graph = self._result["rows"].removesuffix(".edges") if self._result else ""
        label = self._of(f"{graph}.nodes").label
        if not nodes or not isinstance(nodes[0], dict):
            return [label(node) for node in nodes]
        for entry in nodes:
            entry["node"] = label(entry["node"])
            entry["parent"] = None if entry["parent"] is None else label(entry["parent"])
        return nodes

    def named(self, solution: Any) -> dict[str, Any]:
        """A solution from the caller, with or without the name of the result around it, for undom to read."""
        name = self._result["name"] if self._result else "moves"
        if isinstance(solution, Mapping) and "solution" in solution and "cost" in solution:
            solution = solution["solution"]
        if isinstance(solution, Iterator):
            solution = list(solution)
        if isinstance(solution, dict) and is_collection(solution.get(name)):
            solution = solution[name]
        if not is_collection(solution):
            raise refusal(f"expected a solution, found {solution!r}")
        if self._result is None:
            return {name: self._steps(solution, lambda names, label: names.name(label))}
        rows = self._of(self._result["rows"])
        if "to" not in self._result:
            return solution if isinstance(solution, dict) else {name: rows.names(members(solution))}
        values = self._of(self._result["to"])
        if hasattr(solution, "items"):
            return {name: {rows.name(key): values.name(value) for key, value in solution.items()}}
        return {name: values.names(listed(solution))}
