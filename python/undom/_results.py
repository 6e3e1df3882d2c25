"""What comes back from solving, deriving and checking."""

import html
import json
from functools import cached_property
from typing import Any, NoReturn

from . import _undom
from ._data import Path
from ._errors import refusal
from ._solutions import Labeller


def _number(number: float | str | None) -> float | None:
    """JSON has the infinities as texts."""
    return float(number) if isinstance(number, str) else number


def _framed(page: str) -> str:
    """A page has styles of its own, which must not reach the notebook around it."""
    style = "width: 100%; height: 40em; border: none; resize: vertical"
    return f'<iframe sandbox title="undom report" style="{style}" srcdoc="{html.escape(page)}"></iframe>'


class _Copied:
    """Stands for the answer in a pickled result, which has left its spec and data behind."""

    def __init__(self, text: str) -> None:
        self._text = text

    def text(self) -> str:
        return self._text

    def _refuse(self, *_: object) -> NoReturn:
        raise refusal("a copy of a result cannot be written or drawn", "do that before it is pickled")

    write = html = dot = _refuse


class Result:
    """How a run ended, with the keys of `undom solve --json` as attributes. `print` shows it as the command does."""

    status: str
    """`optimal`, `feasible` (a limit came first), `infeasible`, `unbounded` or `unknown`."""
    cost: float | None
    """An int, where the spec's cost is a whole number."""
    bound: float | None
    """No solution is better than this."""
    schema: str
    stats: dict[str, Any]
    notes: list[str]
    interrupted: bool
    """Whether Ctrl-C ended the search. A loop that solves again and again should then end too."""

    def __init__(self, answer: _undom.Answer, labeller: Labeller, interrupted: bool = False) -> None:
        self._answer, self._labeller, self.interrupted = answer, labeller, interrupted
        self.status, cost, bound, self.schema, self.stats, self.notes = json.loads(answer.summary())
        self.cost, self.bound = _number(cost), _number(bound)

    @cached_property
    def costs(self) -> list[float | None]:
        """Each cost, in order of rank. `cost` is the first."""
        return [_number(cost) for cost in json.loads(self._answer.costs())]

    @cached_property
    def solution(self) -> dict[str, Any] | None:
        """Each result under its name in the spec, with the caller's own labels. None if there is none."""
        nodes = self.nodes if self._labeller.has_routes else None
        return self._labeller.solution(json.loads(self._answer.solution()), nodes)

    @cached_property
    def _details(self) -> dict[str, Any]:
        whole: dict[str, Any] = json.loads(self._answer.json())
        for owner in (whole, whole.get("cycle", {}), *whole.get("solutions", ())):
            if "nodes" in owner:
                owner["nodes"] = self._labeller.nodes(owner["nodes"])
        for owner in (whole, *whole.get("solutions", ())):
            if "costs" in owner:
                owner["costs"] = [_number(cost) for cost in owner["costs"]]
        for entry in whole.get("solutions", ()):
            entry["cost"] = _number(entry["cost"])
            entry["solution"] = self._labeller.solution(entry["solution"], entry.get("nodes"))
        for entry in whole.get("nodes", ()):
            if type(entry) is dict and "cost" in entry:
                entry["cost"] = _number(entry["cost"])
        return whole

    @property
    def nodes(self) -> Any:
        """For a route, its nodes in order. For a tree from a source, each one's `node`, `cost` and `parent`.

        Where a spec finds several results, it is a dict with the nodes of each route.
        """
        return self._details.get("nodes")

    @property
    def cycle(self) -> dict[str, Any] | None:
        """Where the status is `unbounded`, the steps that can be repeated."""
        return self._details.get("cycle")

    @property
    def solutions(self) -> list[dict[str, Any]]:
        """The `cost` and `solution` of each one found, the best first, and the `nodes` of a route.

        `solutions=K`, `front` and `each_target` ask for more than one.
        """
        best = [] if self.cost is None else [{"cost": self.cost, "solution": self.solution}]
        return list(self._details.get("solutions", best))

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints, with the caller's own labels, and the infinities as floats."""
        return self._details | {"cost": self.cost, "bound": self.bound, "solution": self.solution}

    def write(self, path: Path) -> None:
        """Writes the solution's rows to a `.csv` file, or the whole answer to a `.json` file."""
        self._answer.write(path)

    def html(self) -> str:
        """The report as a page. With `report=True` it has the derivations and the course of the search too."""
        return self._answer.html()

    def dot(self) -> str | None:
        """A tree, a route or an order, in Graphviz's language."""
        return self._answer.dot()

    def _repr_html_(self) -> str | None:
        """A notebook shows the report if it has a picture, and else one line."""
        page = "" if isinstance(self._answer, _Copied) or self.cost is None else self.html()
        return _framed(page) if '<figure class="picture' in page else None

    def __getstate__(self) -> dict[str, Any]:
        kept = {"solution": self.solution, "costs": self.costs, "_details": self._details, "_labeller": None}
        return vars(self) | kept | {"_answer": _Copied(self._answer.text())}

    def __str__(self) -> str:
        return self._answer.text().rstrip("\n")

    def __repr__(self) -> str:
        return f"<undom.Result {self.status}, cost {self.cost}, bound {self.bound}>"


class Derivation:
    """The algorithm that follows from a spec. `print` shows it with its proofs, and a notebook as its report."""

    schema: str
    rules: list[str]
    facts: list[dict[str, Any]]
    """What is discarded: each fact's `rule`, its `statement`, and the `steps` of its proof."""
    obstacles: list[dict[str, Any]]
    """What stood in the way of a rule, with the `lines` of the spec."""

    def __init__(self, explanation: _undom.Explanation) -> None:
        self._explanation = explanation
        whole = self.to_dict()
        self.schema, self.rules = whole["schema"], whole["rules"]
        self.facts, self.obstacles = whole["facts"], whole["obstacles"]

    def to_dict(self) -> dict[str, Any]:
        """What `undom derive --json` prints."""
        return dict(json.loads(self._explanation.json()))

    def stage(self, name: str) -> str:
        """One stage of the pipeline: `spec`, `theory`, `facts`, `kernel` or `machine`."""
        return self._explanation.stage(name)

    def html(self) -> str:
        """The report, as a page that needs no other file."""
        return self._explanation.html()

    def _repr_html_(self) -> str:
        return _framed(self.html())

    def __str__(self) -> str:
        return self._explanation.text().rstrip("\n")

    def __repr__(self) -> str:
        return f"<undom.Derivation {self.schema}, {len(self.facts)} facts>"


class Verdict:
    """Whether a solution is feasible, and what it costs. It is true if the solution is feasible."""

    status: str
    """`feasible` or `infeasible`."""
    cost: float | None
    reason: str | None
    line: int | None
    """The line of the spec that an infeasible solution breaks."""

    def __init__(self, verdict: tuple[str, str]) -> None:
        whole, self._text = json.loads(verdict[0]), verdict[1]
        self.status, self.cost = whole["status"], _number(whole["cost"])
        self.reason, self.line = whole.get("reason"), whole.get("line")

    def __bool__(self) -> bool:
        return self.status == "feasible"

    def __str__(self) -> str:
        return self._text.rstrip("\n")

    def __repr__(self) -> str:
        return f"<undom.Verdict {self.status}, {self.reason or f'cost {self.cost}'}>"
