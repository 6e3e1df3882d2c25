"""A solution between undom's names and the caller's labels."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

from ._errors import refusal
from ._names import Names
from ._sheets import is_collection, listed, members


class Labeller:
    """With no outline, as for a DyPDL model, it changes nothing."""

    def __init__(self, outline: dict[str, Any], names: Mapping[str, Names]) -> None:
        self._results: list[dict[str, Any]] = [outline["result"]] if "result" in outline else outline.get("results", [])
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
    def has_routes(self) -> bool:
        return any("route" in result for result in self._results)

    def solution(self, solution: dict[str, Any] | None, nodes: Any) -> dict[str, Any] | None:
        """`nodes` are those of any routes from the same starts, as `Labeller.nodes` gives them."""
        if solution is None:
            return None
        if not self._results:
            return {"moves": self._steps(solution["moves"], lambda names, name: names.label(name))}
        routes = nodes if isinstance(nodes, dict) else {self._results[0]["name"]: nodes}
        return {
            own["name"]: self._labelled(own, solution[own["name"]], routes.get(own["name"])) for own in self._results
        }

    def _labelled(self, result: dict[str, Any], value: Any, nodes: list[Any] | None) -> Any:
        rows = self._of(result["rows"])
        if "to" in result:
            values = self._of(result["to"])
            return {rows.key(key): values.label(own) for key, own in value.items()}
        if result.get("parts"):
            names = self._of(result["parts"])
            return {names.key(key): [rows.label(row) for row in part] for key, part in value.items()}
        if "parts" in result:
            return [[rows.label(row) for row in part] for part in value]
        labels = [rows.label(row) for row in value]
        return rows.along(labels, nodes[0]) if "route" in result and nodes else labels

    def nodes(self, nodes: Any) -> Any:
        """Those of a route, of a tree, or of each route by its name."""
        if isinstance(nodes, dict):
            return {own["name"]: self._nodes(own, nodes[own["name"]]) for own in self._results if own["name"] in nodes}
        return self._nodes(self._results[0], nodes)

    def _nodes(self, result: dict[str, Any], nodes: list[Any]) -> list[Any]:
        label = self._of(f"{result['rows'].removesuffix('.edges')}.nodes").label
        if not nodes or not isinstance(nodes[0], dict):
            return [label(node) for node in nodes]
        for entry in nodes:
            entry["node"] = label(entry["node"])
            entry["parent"] = None if entry["parent"] is None else label(entry["parent"])
        return nodes

    def named(self, solution: Any) -> dict[str, Any]:
        """A solution from the caller, for undom to read. One result need not have its name around it."""
        if isinstance(solution, Mapping) and "solution" in solution and "cost" in solution:
            solution = solution["solution"]
        if len(self._results) > 1:
            names = [own["name"] for own in self._results]
            if not isinstance(solution, Mapping) or any(name not in solution for name in names):
                raise refusal(f"expected a dict with the keys {', '.join(names)}, found {solution!r}")
            return {own["name"]: self._named(own, _collection(solution[own["name"]])) for own in self._results}
        name = self._results[0]["name"] if self._results else "moves"
        if isinstance(solution, dict) and is_collection(solution.get(name)):
            solution = solution[name]
        solution = _collection(solution)
        if not self._results:
            return {name: self._steps(solution, lambda names, label: names.name(label))}
        is_list = "to" not in self._results[0] and not self._results[0].get("parts")
        return solution if is_list and isinstance(solution, dict) else {name: self._named(self._results[0], solution)}

    def _named(self, result: dict[str, Any], value: Any) -> Any:
        rows = self._of(result["rows"])
        if "parts" in result and hasattr(value, "items"):
            names = self._of(result["parts"])
            return {names.name(key): rows.names(members(_collection(part))) for key, part in value.items()}
        if "parts" in result:
            return [rows.names(members(_collection(part))) for part in value]
        if "to" not in result:
            return rows.names(members(value))
        values = self._of(result["to"])
        # A map to `bool` has no labels for its values.
        name: Callable[[Any], Any] = _truth if result.get("truths") else values.name
        if hasattr(value, "items"):
            return {rows.name(key): name(own) for key, own in value.items()}
        return [name(own) for own in listed(value)]


def _collection(value: Any) -> Any:
    if isinstance(value, Iterator):
        return list(value)
    if not is_collection(value):
        raise refusal(f"expected a solution, found {value!r}")
    return value


def _truth(value: Any) -> Any:
    """NumPy's truth values are not Python's. Anything else is left for the reader to refuse."""
    return bool(value) if value in (0, 1) else value
