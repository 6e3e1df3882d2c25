"""Models in YAML-DyPDL, the language of didp-yaml."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from . import _undom
from ._data import Path
from ._options import Options, observer, settings
from ._results import Derivation, Result, Verdict
from ._solutions import Labeller

if TYPE_CHECKING:
    from typing_extensions import Unpack

_UNLABELLED = Labeller({}, {})


class Model:
    """A domain and a problem. Its own dominance rules and bounds are trusted, and a result's notes say so."""

    _model: _undom.Model

    def __init__(self, domain: str, problem: str) -> None:
        """Takes their texts. `load_dypdl` takes files."""
        self._model = _undom.Model.parse(domain, problem)

    def solve(self, **options: Unpack[Options]) -> Result:
        """Finds a best solution, whose `moves` are the transitions with their parameters."""
        answer, interrupted = self._model.solve(settings(options, _UNLABELLED), observer(options, _UNLABELLED))
        return Result(answer, _UNLABELLED, interrupted)

    def derive(self, *, schema: str | None = None, without: str | Sequence[str] = ()) -> Derivation:
        """Derives the algorithm without running it."""
        return Derivation(self._model.derive(settings({"schema": schema, "without": without}, _UNLABELLED)))

    def check(self, solution: Path) -> Verdict:
        """Judges a file in the form of didp-yaml's `solution.yaml`."""
        return Verdict(self._model.check_file(solution))


def load_dypdl(domain: Path, problem: Path) -> Model:
    """Reads a domain file and a problem file."""
    model = Model.__new__(Model)
    model._model = _undom.Model.read(domain, problem)
    return model
